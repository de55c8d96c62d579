"""Every basis of composition, as the mole fraction of a pair's first compound."""

from collections.abc import Sequence

import numpy as np

from tde_core.archive.content import Column, DataSet
from tde_core.constants import Floats
from tde_core.evaluation.evidence import column
from tde_core.evaluation.results import Pure
from tde_core.models import curves

# kg/m³, for a solute that has no liquid density. The doubt of it goes into the uncertainty.
_SOLUTE_DENSITY, _SOLUTE_DENSITY_DOUBT = 1300.0, 0.5
_MIXING_DOUBT = 0.02

_BY_VOLUME = ("Amount concentration (molarity)", "Mass concentration", "Volume fraction")
_SYNONYMS = {
    "Azeotropic composition: mole fraction": "Mole fraction",
    "Azeotropic composition: mass fraction": "Mass fraction",
}


def mole_fractions(data: DataSet, at: int, pures: Sequence[Pure]) -> tuple[Floats, Floats] | None:
    """With expanded uncertainties. None if the column is no composition, or cannot be converted."""
    described, value, U = data.columns[at], data.values[:, at], data.uncertainties[:, at]
    place = _subject(data, described, pures)
    if place is None or not described.is_direct:
        return None
    quantity, own, other = (
        _SYNONYMS.get(described.quantity, described.quantity),
        pures[place],
        pures[1 - place],
    )
    masses = own.molar_mass, other.molar_mass
    if quantity in _BY_VOLUME:
        if described.phase == "Gas" or "liquidMassDensity" not in other.models:
            return None
        x, U = _from_volumes(data, quantity, value, U, own, other)
    elif (amounts := _amounts(quantity, value, *masses)) and (
        moved := _amounts(quantity, value + U, *masses)
    ):
        x = amounts[0] / (amounts[0] + amounts[1])
        U = np.abs(moved[0] / (moved[0] + moved[1]) - x)
    else:
        return None
    return 1 - x if place else x, U


def _subject(data: DataSet, described: Column, pures: Sequence[Pure]) -> int | None:
    """A solubility that names no compound is that of the crystal."""
    keys = [pure.compound.key for pure in pures]
    named = {described.compound} if described.compound else {p.compound for p in data.phases if p.compound}
    return keys.index(named.pop()) if len(named) == 1 and named <= set(keys) else None


def _amounts(quantity: str, value: Floats, own: float, other: float) -> tuple[Floats, Floats | float] | None:
    match quantity:
        case "Mole fraction":
            return value, 1 - value
        case "Mass fraction":
            return value / own, (1 - value) / other
        case "Molality":
            return value, 1 / other
        case "Amount ratio of solute to solvent":
            return value, 1.0
        case "Mass ratio of solute to solvent":
            return value / own, 1 / other
        case "Ratio of amount of solute to mass of solution":
            return value, (1 - value * own) / other
    return None


def _from_volumes(
    data: DataSet, quantity: str, value: Floats, U: Floats, own: Pure, other: Pure
) -> tuple[Floats, Floats]:
    """With the solution's density if the table has it, and else with volumes that add."""
    T = np.nan_to_num(column(data, "Temperature")[0], nan=298.15)
    solvent = curves.values(other.model("liquidMassDensity"), T)
    is_known = "liquidMassDensity" in own.models
    solute = (
        curves.values(own.model("liquidMassDensity"), T) if is_known else np.full(len(T), _SOLUTE_DENSITY)
    )
    measured = column(data, "Mass density")[0] if quantity != "Volume fraction" else np.nan * T

    def converted(value: Floats, solute: Floats) -> Floats:
        per_unit = own.molar_mass if quantity.startswith("Amount") else 1.0
        mass = value * (solute if quantity == "Volume fraction" else per_unit)
        rest = np.where(measured > 0, measured - mass, solvent * (1 - mass / solute))
        return np.asarray(1 / (1 + rest / other.molar_mass / (mass / own.molar_mass)))

    x = converted(value, solute)
    of_volume = converted(value, solute * (1 + (_MIXING_DOUBT if is_known else _SOLUTE_DENSITY_DOUBT))) - x
    return x, np.hypot(converted(value + np.where(U > 0, U, 0.01 * value), solute) - x, of_volume)
