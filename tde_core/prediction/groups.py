"""Estimates from a molecule's structure. Each is None where its groups do not cover the molecule.

Uncertainties are expanded (95 %), and generous: the methods were fitted to small, simple molecules.
"""

from typing import NamedTuple

import numpy as np
from chemicals import elements, heat_capacity
from thermo.group_contribution.joback import Joback
from thermo.group_contribution.wilson_jasperson import Wilson_Jasperson

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound, atom_counts
from tde_core.constants import Floats


class Estimate(NamedTuple):
    value: float
    uncertainty: float
    method: str


def is_organic_molecule(compound: Compound) -> bool:
    return structure.is_single_molecule(compound) and structure.has_group(compound, "[#6]")


def boiling_point(compound: Compound) -> Estimate | None:
    """Joback and Reid, Chem. Eng. Commun. 1987, 57, 233. K. It overshoots for large molecules."""
    groups = _joback_groups(compound)
    T = groups and Joback.Tb(groups)
    return Estimate(T, 45 + 0.6 * max(T - 500, 0), "Joback") if T else None


def critical_point(compound: Compound, boiling: Estimate) -> tuple[Estimate, Estimate] | None:
    """Wilson and Jasperson (Poling et al., The Properties of Gases and Liquids, 5th ed., 2-2). K and Pa."""
    if not is_organic_molecule(compound):
        return None
    Tc, pc, lacks_Tc, lacks_pc = Wilson_Jasperson(structure.molecule_of(compound), boiling.value)
    if lacks_Tc or lacks_pc or pc < 2e5 or Tc < 1.08 * boiling.value:
        return None
    doubt = boiling.uncertainty / boiling.value
    size = max(1.0, boiling.value / 450) ** 2
    return (
        Estimate(Tc, Tc * float(np.hypot(0.03 * size, doubt)), "Wilson-Jasperson"),
        Estimate(pc, pc * float(np.hypot(0.15 * size, doubt)), "Wilson-Jasperson"),
    )


def gas_heat_capacity(compound: Compound, T: Floats) -> tuple[Floats, float, str] | None:
    """J/(mol K) from 250 to 1000 K, its relative uncertainty, and the method.

    Joback's groups, or else the formula alone (Lastovka and Shaw, Fluid Phase Equilib. 2013, 356, 338).
    """
    groups = _joback_groups(compound)
    if groups and (coefficients := Joback.Cpig_coeffs(groups)):
        values = np.polynomial.polynomial.polyval(T, coefficients)
        if values[0] > 30 and np.all(np.diff(values) > 0):
            return values, 0.08, "Joback"
    atoms = atom_counts(compound.formula)
    if not is_organic_molecule(compound) or atoms["H"] < atoms.total() / 3:
        return None
    grams = 1000 * structure.molar_mass(compound)
    similarity = elements.similarity_variable(dict(atoms), grams)
    return np.array([heat_capacity.Lastovka_Shaw(t, similarity, MW=grams) for t in T]), 0.2, "Lastovka-Shaw"


def _joback_groups(compound: Compound) -> dict[int, int]:
    if not is_organic_molecule(compound):
        return {}
    found = Joback(structure.molecule_of(compound))
    return dict(found.counts) if found.success else {}
