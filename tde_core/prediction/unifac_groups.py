"""The four UNIFAC tables that thermo installs, and a molecule's subgroups in each."""

import functools
from collections import Counter
from dataclasses import dataclass
from typing import Any

from thermo import unifac
from thermo.group_contribution.group_contribution_base import smarts_fragment_priority

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound, atom_counts
from tde_core.errors import NotAvailable

METHODS = ("unifac", "unifac-dortmund", "unifac-nist-kt", "unifac-nist-modified")
ORIGINAL, DORTMUND, NIST_KT, NIST_MODIFIED = METHODS


@dataclass(frozen=True)
class Tables:
    """Subgroups by number, interactions by the numbers of two main groups, assignments by InChIKey."""

    subgroups: dict[int, Any]
    interactions: dict[int, dict[int, Any]]
    assignments: dict[str, dict[int, int]]


@functools.cache
def tables(method: str) -> Tables:
    _load()
    return {
        ORIGINAL: Tables(unifac.UFSG, unifac.UFIP, unifac.DDBST_UNIFAC_assignments),
        DORTMUND: Tables(unifac.DOUFSG, unifac.DOUFIP2016, unifac.DDBST_MODIFIED_UNIFAC_assignments),
        NIST_KT: Tables(unifac.NISTKTUFSG, unifac.NISTKTUFIP, {}),
        NIST_MODIFIED: Tables(unifac.NISTUFSG, unifac.NISTUFIP, {}),
    }[method]


def subgroups(compound: Compound, method: str) -> dict[int, int]:
    """Counts by subgroup number: the published assignment where there is one, else from the structure."""
    counts, problem = _assignment(compound, method)
    if problem:
        raise NotAvailable(problem)
    return dict(counts)


def polar_count(compound: Compound, method: str) -> int:
    """Of its subgroups with nitrogen, oxygen or sulfur."""
    known, counts = tables(method).subgroups, subgroups(compound, method)
    return sum(count for number, count in counts.items() if {"N", "O", "S"} & set(known[number].atoms or ()))


def size_and_area(compound: Compound) -> tuple[float, float]:
    """UNIQUAC's r and q, from the groups of the original UNIFAC."""
    groups = [(tables(ORIGINAL).subgroups[n], count) for n, count in subgroups(compound, ORIGINAL).items()]
    return sum(group.R * count for group, count in groups), sum(group.Q * count for group, count in groups)


@functools.lru_cache(4096)
def _assignment(compound: Compound, method: str) -> tuple[dict[int, int], str]:
    known = tables(method)
    if not structure.is_single_molecule(compound):
        return {}, f"UNIFAC needs one uncharged molecule, which {compound.name} is not"
    published = known.assignments.get(compound.key)
    if published and published.keys() <= known.subgroups.keys() and _adds_up(compound, published, known):
        return published, ""
    molecule = structure.molecule_of(compound)
    elements = atom_counts(compound.formula).keys() | {"H"}
    catalogue = [g for g in known.subgroups.values() if g.smarts and g.atoms and g.atoms.keys() <= elements]
    counts, _, matched, success, _ = smarts_fragment_priority(catalogue, molecule)
    if success:
        problem = f"the UNIFAC groups that match {compound.name} do not add up to its atoms"
        return (counts, "") if _adds_up(compound, counts, known) else ({}, problem)
    left = [f"{a.GetSymbol()}{a.GetIdx() + 1}" for a in molecule.GetAtoms() if a.GetIdx() not in matched]
    return {}, f"no UNIFAC groups cover {compound.name} (atoms left over: {', '.join(left) or 'H'})"


def _adds_up(compound: Compound, counts: dict[int, int], known: Tables) -> bool:
    """Some of the patterns and published assignments give a ketone the group of a lactam, or a pyrrole that
    of a pyridine.

    Carbon and most hydrogen are not counted, since groups in rings share them.
    """
    atoms: Counter[str] = Counter()
    for number, count in counts.items():
        atoms.update({atom: count * each for atom, each in (known.subgroups[number].atoms or {}).items()})
    formula = atom_counts(compound.formula)
    skipped = {"C", "D"} if structure.has_group(compound, "[nH]") else {"C", "D", "H"}
    return all(atoms[atom] == formula.get(atom, 0) for atom in (atoms.keys() | formula.keys()) - skipped)


@functools.cache
def _load() -> None:
    unifac.load_unifac_ip()
    unifac.load_group_assignments_DDBST()
