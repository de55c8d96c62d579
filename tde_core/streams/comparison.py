"""What a change of archive version does to some compounds and their pairs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

import numpy as np

from tde_core.archive.content import Citation, DataSet
from tde_core.archive.records import system_term
from tde_core.archive.snapshot import Snapshot
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.errors import InvalidInput, NotAvailable, UnknownCompound
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models import table
from tde_core.models.model import Basis
from tde_core.streams import properties
from tde_core.streams.flashing import flash
from tde_core.streams.package import MAX_COMPOUNDS, Package, assemble

_COMPOSITIONS = np.array([0.01, 0.05, *np.linspace(0.1, 0.9, 9), 0.95, 0.99])


@dataclass(frozen=True)
class PaperChange:
    """`values` counts the paper's values on this system in the version that has it, or in the new one."""

    citation: Citation
    change: Literal["added", "removed", "corrected"]
    values: int


@dataclass(frozen=True)
class Reading:
    value: float
    uncertainty: float
    basis: Basis


@dataclass(frozen=True)
class Move:
    """A property where it moved by most, in units of its old uncertainty. None: not available."""

    name: str
    unit: str
    state: dict[str, float]
    old: Reading | None
    new: Reading | None


@dataclass(frozen=True)
class SystemChange:
    compounds: tuple[str, ...]
    papers: list[PaperChange]
    moves: list[Move]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Column:
    values: Floats
    uncertainties: Floats
    basis: Basis

    def at(self, place: int) -> Reading | None:
        value = float(self.values[place])
        return Reading(value, float(self.uncertainties[place]), self.basis) if np.isfinite(value) else None


def compare(old: Evaluator, new: Evaluator, identifiers: Sequence[str], model: str) -> list[SystemChange]:
    """Each compound, then each pair."""
    if not 0 < len(identifiers) <= MAX_COMPOUNDS:
        raise InvalidInput(f"compounds: give 1 to {MAX_COMPOUNDS}")
    sides = [_in_both(old, new, identifier) for identifier in identifiers]
    changes = [_compound_change(old.snapshot, new.snapshot, *pures) for pures in sides]
    for places in combinations(range(len(sides)), 2):
        keys = [[sides[i][side].compound.key for i in places] for side in (0, 1)]
        packages: list[Package | None] = [None, None]
        notes = []
        for side, evaluator in enumerate((old, new)):
            try:
                packages[side] = assemble(evaluator, [sides[i][side].identifier for i in places], model)
            except NotAvailable as error:
                notes.append(f"In {evaluator.snapshot.version.name}: {error}")
        names = tuple(sides[i][1].compound.name for i in places)
        papers = _paper_changes(old.snapshot, new.snapshot, *keys)
        changes.append(SystemChange(names, papers, list(_pair_moves(packages)), notes))
    return changes


def _in_both(old: Evaluator, new: Evaluator, identifier: str) -> tuple[Pure, Pure]:
    """A name may come or go with a paper; the other version then knows the compound by its structure."""
    try:
        after = new.pure(identifier)
    except UnknownCompound:
        before = old.pure(identifier)
        return before, new.pure(before.compound.inchi or identifier)
    try:
        return old.pure(identifier), after
    except UnknownCompound:
        return old.pure(after.compound.inchi or identifier), after


def _compound_change(old: Snapshot, new: Snapshot, before: Pure, after: Pure) -> SystemChange:
    moves = []
    for name, unit in (properties.CONSTANTS | properties.CURVES).items():
        ranges = [pure.models[name].T_range for pure in (before, after) if name in pure.models]
        if ranges:
            T = (
                np.linspace(np.min(ranges), 0.98 * np.max(ranges), 25).round(1)
                if name in properties.CURVES
                else None
            )
            found = [
                properties.pure_property(pure, name, T) if name in pure.models else None
                for pure in (before, after)
            ]
            columns = [
                None if one is None else _Column(one.value, one.uncertainty, one.basis) for one in found
            ]
            moves.append(_largest_move(name, unit, {} if T is None else {"T": T}, *columns))
    keys = ([before.compound.key], [after.compound.key])
    notes = [] if keys[0] == keys[1] else [f"The name meant {keys[0][0]}, and now means {keys[1][0]}."]
    return SystemChange((after.compound.name,), _paper_changes(old, new, *keys), moves, notes)


def _pair_moves(packages: list[Package | None]) -> Iterator[Move]:
    """Along the bubble curve: at 101325 Pa, or for a pair with a light gas at one temperature."""
    known = next((package for package in packages if package), None)
    if known is None:
        return
    ones = np.ones(len(_COMPOSITIONS))
    given, unknown = {"p": ATMOSPHERE * ones}, ("T", "bubbleTemperature", "K")
    if known.family == table.CUBIC:
        T = min(300.0, round(0.85 * known.table[:, table.TC].max()))
        given, unknown = {"T": T * ones}, ("p", "bubblePressure", "Pa")
    z = np.column_stack([_COMPOSITIONS, 1 - _COMPOSITIONS])
    bubbles: list[_Column | None] = []
    vapors: list[_Column | None] = []
    for package in packages:
        found = flash(package, z, {**given, "vapor_fraction": 0 * ones}, True) if package else None
        U = found.uncertainty if found else None
        bubbles.append(
            _Column(getattr(found, unknown[0]), getattr(U, unknown[0]), found.basis) if found and U else None
        )
        vapors.append(_Column(found.y[:, 0], U.y[:, 0], found.basis) if found and U else None)
    states = {**given, "x1": _COMPOSITIONS}
    yield _largest_move(*unknown[1:], states, *bubbles)
    yield _largest_move("bubbleVaporFraction1", "", states, *vapors)


def _largest_move(name: str, unit: str, states: dict[str, Floats], *columns: _Column | None) -> Move:
    old, new = columns
    present = [column for column in columns if column]
    size = sum(np.isfinite(column.values) for column in present) - 3.0
    if old and new:
        with np.errstate(divide="ignore", invalid="ignore"):
            size = np.fmax(size, np.abs(new.values - old.values) / old.uncertainties)
    best = np.flatnonzero(size == np.max(size))
    place = int(best[len(best) // 2])
    state = {variable: float(column[place]) for variable, column in states.items()}
    return Move(name, unit, state, old.at(place) if old else None, new.at(place) if new else None)


def _paper_changes(
    old: Snapshot, new: Snapshot, old_keys: list[str], new_keys: list[str]
) -> list[PaperChange]:
    (before, old_citations), (after, new_citations) = _papers(old, old_keys), _papers(new, new_keys)
    changes = []
    for paper, citation in (old_citations | new_citations).items():
        if before[paper] != after[paper]:
            count = sum((after[paper] or before[paper]).values())
            kind: Literal["added", "removed", "corrected"] = (
                "added" if not before[paper] else "corrected" if after[paper] else "removed"
            )
            changes.append(PaperChange(citation, kind, count))
    return sorted(changes, key=lambda change: (change.change, change.citation.label))


def _papers(snapshot: Snapshot, keys: list[str]) -> tuple[dict[str, dict[str, int]], dict[str, Citation]]:
    """By DOI, or else by citation: the number of values in each of the paper's records, and its citation."""
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    citations = {}
    for record in snapshot.records(system_term(keys)):
        assert isinstance(record.content, DataSet)
        citation = snapshot.citation(record.content.citation)
        paper = citation.doi.lower() or record.content.citation
        counts[paper][record.hash], citations[paper] = record.value_count, citation
    return counts, citations
