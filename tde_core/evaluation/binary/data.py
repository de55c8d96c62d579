"""A pair's vapor-liquid equilibria, as p-T-x-y points (Diky et al., J. Chem. Inf. Model. 2009, 49, 503)."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tde_core.archive.content import Citation, Column, DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.constants import Bools, Floats
from tde_core.evaluation.evidence import column
from tde_core.evaluation.results import Pure

T, P, X, Y = range(4)


@dataclass(frozen=True)
class Equilibria:
    """One table: points × (T, p, x₁, y₁), and expanded uncertainties. y₁ and uncertainties may be NaN."""

    citation: Citation
    states: Floats
    uncertainties: Floats
    reason: str = ""

    def where(self, wanted: Bools) -> "Equilibria":
        return replace(self, states=self.states[wanted], uncertainties=self.uncertainties[wanted])


def has_two_liquids(snapshot: Snapshot, first: Pure, second: Pure) -> bool:
    sets = snapshot.data_sets(first.compound.key, second.compound.key)
    return any("Liquid mixture 2" in data.phase_names for data in sets)


def vapor_liquid_equilibria(snapshot: Snapshot, first: Pure, second: Pure) -> list[Equilibria]:
    papers = defaultdict(list)
    for data in snapshot.data_sets(first.compound.key, second.compound.key):
        if data.phase_names == {"Liquid", "Gas"} and (table := _read(data, first, second)) is not None:
            papers[data.citation].append(table)
    found = []
    for record, tables in papers.items():
        for states, uncertainties in _joined(tables):
            is_whole = (states[:, :2] > 0).all(axis=1) & (states[:, X] >= 0) & (states[:, X] <= 1)
            if is_whole.any():
                found.append(Equilibria(snapshot.citation(record), states, uncertainties).where(is_whole))
    return found


def _read(data: DataSet, first: Pure, second: Pure) -> Floats | None:
    """Values and uncertainties, 2 × points × 4; None unless the set gives a part of the state itself."""
    table = np.full((2, len(data.values), 4), np.nan)
    table[:, :, T] = column(data, "Temperature", "Boiling temperature at pressure P")
    table[:, :, P] = column(data, "Pressure", "Vapor or sublimation pressure")
    is_state = False
    for at, described in enumerate(data.columns):
        if described.details.keys() & {"Prediction", "CriticalEvaluation"}:
            return None
        value, U = data.values[:, at], data.uncertainties[:, at]
        fraction = _mole_fraction(described, value, first, second)
        if fraction is not None:
            moved = _mole_fraction(described, value + U, first, second)
            assert moved is not None
            table[:, :, X if described.phase == "Liquid" else Y] = fraction, np.abs(moved - fraction)
        if described.role == "property":
            is_total = described.quantity.startswith(("Vapor or", "Boiling temp")) and not described.compound
            is_state |= fraction is not None or is_total
    return table if is_state else None


def _mole_fraction(described: Column, value: Floats, first: Pure, second: Pure) -> Floats | None:
    """Of the first compound; None if the column is no composition of a whole phase."""
    keys = (first.compound.key, second.compound.key)
    if described.phase not in ("Liquid", "Gas") or described.compound not in keys or not described.is_direct:
        return None
    own, other = (first, second) if described.compound == keys[0] else (second, first)
    forms: dict[str, tuple[Floats, Floats | float]] = {
        "Mole fraction": (value, 1 - value),
        "Mass fraction": (value / own.molar_mass, (1 - value) / other.molar_mass),
        "Molality": (value, 1 / other.molar_mass),
        "Amount ratio of solute to solvent": (value, 1.0),
        "Mass ratio of solute to solvent": (value / own.molar_mass, 1 / other.molar_mass),
    }
    amounts = forms.get(described.quantity)
    if amounts is None:
        return None
    return np.asarray((amounts[0] if own is first else amounts[1]) / (amounts[0] + amounts[1]))


def _joined(tables: list[Floats]) -> list[Floats]:
    """The files split a p-T-x-y table into blocks. Join the rows that alone share two values."""
    tables = sorted(tables, key=lambda table: -int(np.isfinite(table[0, 0, :Y]).sum()))
    for target, source in combinations(tables, 2):
        if (np.isnan(target[0]).any(axis=0) & np.isfinite(source[0]).any(axis=0)).any():
            _take_rows(target, source)
    return tables


def _take_rows(target: Floats, source: Floats) -> None:
    """Fill the target's gaps from the source, and blank the rows that were used."""
    for shared in map(list, combinations(range(4), 2)):
        keys = [
            [tuple(row) for row in np.round(table[0][:, shared], 7).tolist()] for table in (target, source)
        ]
        counts = [Counter(side) for side in keys]
        places = {key: j for j, key in enumerate(keys[1])}
        for i, key in enumerate(keys[0]):
            if np.isnan(key).any() or counts[0][key] != 1 or counts[1][key] != 1:
                continue
            mine, theirs = target[:, i], source[:, places[key]]
            gaps = np.isnan(mine[0]) & np.isfinite(theirs[0])
            if gaps.any() and not (np.abs(mine[0] - theirs[0]) > 1e-7).any():
                mine[:, gaps] = theirs[:, gaps]
                theirs[:] = np.nan
