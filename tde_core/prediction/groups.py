"""Published group-contribution methods. Each gives None where its groups do not cover the molecule.

They take the molecule and its normal boiling point, and give SI units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from chemicals import elements, heat_capacity
from thermo.group_contribution.fedors import Fedors
from thermo.group_contribution.joback import Joback
from thermo.group_contribution.wilson_jasperson import Wilson_Jasperson

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound, atom_counts
from tde_core.compounds.structure import Molecule
from tde_core.constants import Floats

Method = Callable[[Molecule, float], float | None]


class Estimate(NamedTuple):
    """`uncertainty` is expanded (95 %)."""

    value: float
    uncertainty: float
    method: str


def is_organic_molecule(compound: Compound) -> bool:
    return structure.is_single_molecule(compound) and structure.has_group(compound, "[#6]")


def _joback_groups(molecule: Molecule) -> dict[int, int]:
    """Joback and Reid, Chem. Eng. Commun. 1987, 57, 233."""
    found = Joback(molecule)
    return dict(found.counts) if found.success else {}


def joback_boiling_point(molecule: Molecule, boiling: float) -> float | None:
    return Joback.Tb(groups) if (groups := _joback_groups(molecule)) else None


def corrected_boiling_point(molecule: Molecule, boiling: float) -> float | None:
    """Joback's sum, which overshoots for large molecules, on Stein and Brown's curve but not their groups.

    J. Chem. Inf. Comput. Sci. 1994, 34, 581.
    """
    if not (T := joback_boiling_point(molecule, boiling)):
        return None
    return T - 94.84 + 0.5577 * T - 0.0007705 * T**2 if T <= 700 else T + 282.7 - 0.5209 * T


def joback_temperature(molecule: Molecule, boiling: float) -> float | None:
    return Joback.Tc(groups, boiling) if (groups := _joback_groups(molecule)) else None


def joback_pressure(molecule: Molecule, boiling: float) -> float | None:
    groups = _joback_groups(molecule)
    return Joback.Pc(groups, molecule.GetNumAtoms(onlyExplicit=False)) if groups else None


def joback_volume(molecule: Molecule, boiling: float) -> float | None:
    return Joback.Vc(groups) if (groups := _joback_groups(molecule)) else None


def wilson_temperature(molecule: Molecule, boiling: float) -> float | None:
    """Wilson and Jasperson (Poling et al., The Properties of Gases and Liquids, 5th ed., 2-2)."""
    Tc, _, lacks_Tc, _ = Wilson_Jasperson(molecule, boiling)
    return None if lacks_Tc or not isinstance(Tc, float) else Tc


def wilson_pressure(molecule: Molecule, boiling: float) -> float | None:
    _, pc, lacks_Tc, lacks_pc = Wilson_Jasperson(molecule, boiling)
    return None if lacks_Tc or lacks_pc or not isinstance(pc, float) else pc


def fedors_volume(molecule: Molecule, boiling: float) -> float | None:
    """Fedors, AIChE J. 1979, 25, 202."""
    volume, status, *_ = Fedors(molecule)
    return float(volume) if status == "OK" else None


def gas_heat_capacity(compound: Compound, T: Floats) -> tuple[Floats, float, str] | None:
    """J/(mol K) from 250 to 1000 K, its relative expanded uncertainty, and the method.

    Joback's groups, or else the formula alone (Lastovka and Shaw, Fluid Phase Equilib. 2013, 356, 338).
    """
    if not is_organic_molecule(compound):
        return None
    groups = _joback_groups(structure.molecule_of(compound))
    if groups and (coefficients := Joback.Cpig_coeffs(groups)):
        values = np.polynomial.polynomial.polyval(T, coefficients)
        if values[0] > 30 and np.all(np.diff(values) > 0):
            return values, 0.1, "Joback"
    atoms = atom_counts(compound.formula)
    if atoms["H"] < atoms.total() / 3:
        return None
    grams = 1000 * structure.molar_mass(compound)
    similarity = elements.similarity_variable(dict(atoms), grams)
    return np.array([heat_capacity.Lastovka_Shaw(t, similarity, MW=grams) for t in T]), 0.2, "Lastovka-Shaw"
