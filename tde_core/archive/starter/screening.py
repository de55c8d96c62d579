"""Misprints that the tables betray by themselves. Values that are merely poor are left to the evaluation."""

from itertools import combinations

from tde_core.archive.starter.tables import GAS_HEAT_CAPACITY, Entry
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound, atom_counts, canonical_formula

# These temperatures rise in this order.
_ORDER = {
    "Triple point temperature": 0,
    "Normal melting temperature": 0,
    "Normal boiling temperature": 1,
    "Critical temperature": 2,
}


def is_drawn_as_stated(compound: Compound, entries: list[Entry]) -> bool:
    """False where a table gives another formula than the list, which loses some hydrides' hydrogen."""
    stated = {canonical_formula(entry.formula) for entry in entries if entry.formula} - {""}
    return not stated or canonical_formula(compound.formula) in stated


def possible(compound: Compound, entries: list[Entry]) -> list[Entry]:
    """One compound's entries, without those that cannot be true."""
    disordered = _out_of_order([entry for entry in entries if entry.kind.quantity in _ORDER])
    return [
        entry
        for entry in entries
        if entry not in disordered and _fits_the_atoms(entry, compound) and _fits_the_mass(entry, compound)
    ]


def _out_of_order(points: list[Entry]) -> list[Entry]:
    """Of two that contradict each other, the one that contradicts more others; in a draw, both."""
    ranked = sorted(points, key=lambda entry: _ORDER[entry.kind.quantity])
    pairs = [
        (low, high)
        for low, high in combinations(ranked, 2)
        if _ORDER[low.kind.quantity] < _ORDER[high.kind.quantity] and low.values[0] >= high.values[0]
    ]
    blamed = [entry for pair in pairs for entry in pair]
    return [e for pair in pairs for e in pair if blamed.count(e) == max(map(blamed.count, pair))]


def _fits_the_atoms(entry: Entry, compound: Compound) -> bool:
    """Wide bounds on a heat capacity, J/(K mol). An ideal gas has from 5R/2 to about 3R for each atom."""
    if entry.kind.unit != "J/K/mol":
        return True
    atoms = atom_counts(compound.formula.rstrip("+-")).total()
    if not atoms:
        return min(entry.values) > 0
    if entry.kind == GAS_HEAT_CAPACITY:
        return max(20.7, 1.5 * atoms) < min(entry.values) and max(entry.values) < 25 * atoms + 15
    # A liquid's diverges towards the critical point, so only its least value is bounded.
    return 5 * atoms < min(entry.values) < 70 * atoms


def _fits_the_mass(entry: Entry, compound: Compound) -> bool:
    return not entry.molar_mass or abs(entry.molar_mass / structure.molar_mass(compound) - 1) < 0.005
