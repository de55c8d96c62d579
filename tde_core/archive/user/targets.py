"""From what the user typed to the paper, data set, points or column that it means."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from tde_core.archive.content import Column, DataSet
from tde_core.archive.records import Record
from tde_core.archive.user.entries import Entry, Target, likeness_of
from tde_core.archive.user.overlay import Overlay
from tde_core.errors import InvalidInput

ID_LENGTH = 12

_DOI = re.compile(r"(?i)(?:https?://(?:dx\.)?doi\.org/|doi:\s*)?(10\.\d+/\S+)")


def data_set(snapshot: Overlay, name: str) -> tuple[Record, DataSet]:
    digits = name.strip().lower()
    is_id = re.fullmatch("[0-9a-f]{8,64}", digits)
    found = [(r, r.content) for r in (snapshot.starting_with(digits) if is_id else ())]
    tables = [(record, data) for record, data in found if isinstance(data, DataSet)]
    if len(tables) != 1:
        raise InvalidInput(
            f"{name[:80]!r} is not the id of one data set in version {snapshot.version.name};"
            " `tde data list COMPOUND...` shows the ids"
        )
    return tables[0]


def aim(snapshot: Overlay, name: str, points: Sequence[int], whole_paper: bool) -> list[tuple[Target, str]]:
    """Each target with its description. `name` is a DOI or a data set's id; points count from 1."""
    doi = _DOI.fullmatch(name.strip())
    if points and (doi or whole_paper):
        raise InvalidInput("points belong to a data set, not to a paper: give the data set's id alone")
    if doi:
        for record in snapshot.records(f"doi:{doi[1].lower()}"):
            return [(Target(doi[1].lower()), snapshot.citation(record.hash).label)]
        if snapshot.originals(f"behind:{doi[1].lower()}"):
            return [(Target(doi[1].lower()), f"doi:{doi[1].lower()}")]
        raise InvalidInput(f"version {snapshot.version.name} has no paper with the DOI {doi[1][:200]}")
    record, data = data_set(snapshot, name)
    paper, label = snapshot.paper_name(data.citation), snapshot.citation(data.citation).label
    if whole_paper:
        return [(Target(paper), label)]
    whole, about = Target(paper, record.hash, likeness_of(data)), f"{record.hash[:ID_LENGTH]} ({label})"
    found = []
    for point in dict.fromkeys(points):
        if not 1 <= point <= len(data.values):
            raise InvalidInput(f"data set {about} has the points 1 to {len(data.values)}, not {point}")
        cells = tuple(None if math.isnan(cell) else cell for cell in data.values[point - 1].tolist())
        found.append((replace(whole, row=point - 1, cells=cells), f"point {point} of {about}"))
    return found or [(whole, f"data set {about}")]


def column(data: DataSet, name: str) -> int:
    """By its number from 1 or a part of its name; without either, the only property."""
    wanted = name.strip().casefold()
    wanted = {"t": "temperature", "p": "pressure"}.get(wanted, wanted)
    fitting = [
        at
        for at, one in enumerate(data.columns)
        if (wanted in (str(at + 1), one.quantity.casefold()) if wanted else one.role == "property")
    ] or [at for at, one in enumerate(data.columns) if wanted in one.quantity.casefold()]
    if len(fitting) != 1:
        listed = "; ".join(f"{at + 1} {column_name(one)}" for at, one in enumerate(data.columns))
        raise InvalidInput(f"say which column with --column NUMBER: {listed}")
    return fitting[0]


def column_name(described: Column) -> str:
    is_share = "fraction" in described.quantity and described.phase
    return f"{described.quantity} in the {described.phase.lower()}" if is_share else described.quantity


def reached(snapshot: Overlay, entry: Entry) -> list[Record]:
    """The data sets that an entry adds or changes at this version."""
    if entry.target is None:
        return [snapshot.own[known] for known in entry.records if snapshot.own[known].kind == "dataset"]
    target = entry.target
    if target.data_set and snapshot.holds(target.data_set):
        return [snapshot.record(target.data_set)]
    citations = [record.hash for record in snapshot.records(f"doi:{target.paper}")] or [target.paper]
    return [
        record
        for citation in citations
        for record in snapshot.originals(f"cites:{citation[:16]}")
        if isinstance(record.content, DataSet)
        and target.likeness in ("", likeness_of(record.content))
        and target.rows_in(record.hash, record.content).any()
    ]


def set_aside(snapshot: Overlay, entry: Entry) -> int:
    """How many pre-evaluated models would serve but for an entry."""
    if entry.target is None or snapshot.records(f"doi:{entry.target.paper}"):
        return 0
    return len(snapshot.originals(f"behind:{entry.target.paper}"))
