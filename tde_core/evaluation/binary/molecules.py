"""What the gas models need to know of a molecule's structure, as constant models."""

import numpy as np

from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.evaluation.results import Pure
from tde_core.models.hayden_oconnell import BONDING_CLASSES, DEBYE
from tde_core.models.model import Model, constant

_PATTERNS = {
    "acid": "[CX3](=O)[OX2H1]",
    "water": "[OX2H2]",
    "alcohol": "[CX4][OX2H1]",
    "ester": "[CX3](=O)[OX2][#6]",
    "ketone": "[#6][CX3](=O)[#6]",
    "nitrile": "[#6]C#N",
}


def bonding_class(pure: Pure) -> Model:
    """Its value is a place in BONDING_CLASSES."""
    name = next(
        (name for name, smarts in _PATTERNS.items() if structure.has_group(pure.compound, smarts)), "other"
    )
    return constant(BONDING_CLASSES.index(name), 0, "predicted")


def dipole_moment(pure: Pure) -> Model:
    """C m, from the tables of chemicals, or else a usual value."""
    from chemicals import dipole

    known = [value for cas in pure.compound.cas if (value := dipole.dipole_moment(cas)) is not None]
    if known:
        return constant(known[0] * DEBYE, 0.1 * DEBYE, "handbook")
    is_hydrocarbon = atom_counts(pure.compound.formula).keys() <= {"C", "H"}
    return constant(
        0 if is_hydrocarbon else 1.7 * DEBYE, (0.5 if is_hydrocarbon else 1.5) * DEBYE, "predicted"
    )


def radius_of_gyration(pure: Pure) -> Model:
    """Thompson's mean radius in m, from the tables of chemicals, or else from the size that Tc/pc shows."""
    from chemicals import molecular_geometry

    known = [value for cas in pure.compound.cas if (value := molecular_geometry.RG(cas)) is not None]
    if known:
        return constant(known[0], 0.05 * known[0], "handbook")
    size = np.cbrt(1e5 * pure.model("criticalTemperature").value / pure.model("criticalPressure").value)
    return constant(1e-10 * np.clip(3.05 * size - 4, 0.3, 7), 5e-11, "predicted")


CONSTANTS = {
    "bondingClass": bonding_class,
    "dipoleMoment": dipole_moment,
    "radiusOfGyration": radius_of_gyration,
}
