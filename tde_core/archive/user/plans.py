"""What each request does to the entries that are in force."""

from collections.abc import Iterator, Mapping, Sequence

from tde_core.archive.content import DataSet
from tde_core.archive.records import Record
from tde_core.archive.user.entries import Entry, Target
from tde_core.archive.user.overlay import Overlay
from tde_core.archive.user.store import Plan
from tde_core.errors import InvalidInput

Entries = Mapping[int, Entry]


def addition(name: str, records: Sequence[Record]) -> Entry:
    return Entry("addition", name, records=tuple(sorted({record.hash for record in records})))


def entering(entries: Sequence[Entry], records: Sequence[Record], in_force: Entries) -> Plan:
    """The same data or rejection twice count once. An amendment may have to override another, so it is new."""
    known = {entry.effect for entry in in_force.values() if not entry.is_amendment}
    return Plan([entry for entry in entries if entry.effect not in known], records)


def removing(names: Sequence[str], in_force: Entries) -> Plan:
    """Each name is an entry's number, the name of a file that was added, or the id of a data set in it."""
    numbers = []
    for name in names:
        found = [n for n in in_force if str(n) == name] or [
            n for n, entry in in_force.items() if _answers_to(entry, name)
        ]
        if len(found) != 1:
            raise InvalidInput(
                f"the entries {', '.join(map(str, found))} came from {name}: give a number"
                if found
                else f"no entry {name[:200]!r} is in force; `tde data list` shows those that are"
            )
        numbers += found
    return Plan(removed=numbers)


def _answers_to(entry: Entry, name: str) -> bool:
    has_id = len(name) >= 8 and any(known.startswith(name) for known in entry.records)
    return entry.kind == "addition" and (entry.about == name or has_id)


def reviving(number: int, ever: Entries, in_force: Entries) -> Plan:
    """Puts back an entry that was removed, or lifts a rejection."""
    if number not in ever:
        raise InvalidInput(f"there never was an entry {number}; `tde data list --history` shows all")
    if number not in in_force:
        return Plan(revived=[number] if entering([ever[number]], (), in_force).new else [])
    if ever[number].kind != "rejection":
        raise InvalidInput(f"entry {number} is in force; `tde data remove {number}` undoes it")
    return Plan(removed=[number])


def lifting(targets: Sequence[tuple[Target, str]], in_force: Entries) -> Plan:
    """Lifts every rejection of the targets and of their parts."""
    rejections = {n: one.target for n, one in in_force.items() if one.kind == "rejection" and one.target}
    numbers = []
    for target, about in targets:
        for number, wider in rejections.items():
            if wider != target and wider.contains(target):
                raise InvalidInput(
                    f"{about} is rejected as a part of {in_force[number].about}:"
                    f" `tde data restore {number}` restores all of that"
                )
        if not (inside := [number for number, part in rejections.items() if target.contains(part)]):
            raise InvalidInput(f"no rejection names {about}; `tde data list` shows those that are in force")
        numbers += inside
    return Plan(removed=numbers)


def overlaps(new: Entry, in_force: Entries, snapshot: Overlay) -> Iterator[str]:
    """A file that has grown or was mended holds points that were added before, which would count twice."""
    points = _points(new, snapshot)
    for number, old in in_force.items():
        if old.kind == "addition" and old.effect != new.effect and all(map(snapshot.holds, old.records)):
            advice = f"`tde data remove {number}` if this replaces it."
            if shared := len(points & _points(old, snapshot)):
                yield f"{shared} of these points are in entry {number} too: {advice}"
            elif old.about == new.about:
                yield f"Entry {number} came from a file of this name: {advice}"


def _points(addition: Entry, snapshot: Overlay) -> set[tuple[object, ...]]:
    sets = (snapshot.record(known).content for known in addition.records)
    return {
        (data.compounds, row.tobytes()) for data in sets if isinstance(data, DataSet) for row in data.values
    }
