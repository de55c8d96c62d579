"""What a version has data on."""

from tde_core.archive.records import system_term
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.user.overlay import Overlay


def terms(snapshot: Snapshot, prefix: str) -> list[str]:
    """In order. The prefix ends with its colon."""
    rows = snapshot._database.query(
        "SELECT DISTINCT term FROM (SELECT term, record AS id FROM terms) r"
        f" WHERE term >= ? AND term < ? AND {snapshot._is_member}",
        [prefix, f"{prefix[:-1]};"],
    )
    own = snapshot.own.values() if isinstance(snapshot, Overlay) else ()
    added = {term for record in own for term in record.terms() if term.startswith(prefix)}
    return sorted({term for (term,) in rows} | added)


def systems(snapshot: Snapshot, size: int) -> list[tuple[str, ...]]:
    """The keys of each system of so many compounds."""
    prefix = system_term([])
    found = (tuple(term.removeprefix(prefix).split("|")) for term in terms(snapshot, prefix))
    return [keys for keys in found if len(keys) == size]
