"""A pure compound's properties under their CAPE-OPEN identifiers, with uncertainties."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput
from tde_core.evaluation.results import Pure
from tde_core.models.model import Basis, Source, constant
from tde_core.streams import pure_curves
from tde_core.streams.pure_curves import Reading, is_frozen

__all__ = ["CONSTANTS", "CURVES", "SYNONYMS", "UNITS", "Values", "identifier", "is_frozen", "pure_property"]

CONSTANTS = {
    "molecularWeight": "g/mol",
    "normalFreezingPoint": "K",
    "triplePointTemperature": "K",
    "triplePointPressure": "Pa",
    "heatOfFusionAtNormalFreezingPoint": "J/mol",
    "solidTransitionTemperature": "K",
    "heatOfSolidTransition": "J/mol",
    "normalBoilingPoint": "K",
    "criticalTemperature": "K",
    "criticalPressure": "Pa",
    "criticalVolume": "m3/mol",
    "acentricFactor": "",
    "standardFormationEnthalpyGas": "J/mol",
    "standardFormationEnthalpyLiquid": "J/mol",
    "standardFormationEnthalpySolid": "J/mol",
    "standardEntropyGas": "J/(mol K)",
    "calorimetricEntropyGas": "J/(mol K)",
    "standardFormationEntropyGas": "J/(mol K)",
}
# Each has a model under its own name.
CURVES = {
    "vaporPressure": "Pa",
    "sublimationPressure": "Pa",
    "meltingPressure": "Pa",
    "liquidMassDensity": "kg/m3",
    "virialCoefficient": "m3/mol",
    "thirdVirialCoefficient": "m6/mol2",
    "heatOfVaporization": "J/mol",
    "heatOfSublimation": "J/mol",
    "idealGasHeatCapacity": "J/(mol K)",
    "heatCapacityOfLiquid": "J/(mol K)",
    "heatCapacityOfSolid": "J/(mol K)",
    "speedOfSoundInLiquid": "m/s",
    "viscosityOfLiquid": "Pa s",
    "viscosityOfVapor": "Pa s",
    "thermalConductivityOfLiquid": "W/(m K)",
    "thermalConductivityOfVapor": "W/(m K)",
    "surfaceTensionSatLiquid": "N/m",
    "refractiveIndex": "",
}
# Those of the saturated phase, or with a pressure those of the single phase.
_DENSITIES = {"liquidMassDensity": "kg/m3", "volumeOfLiquid": "m3/mol", "vaporMassDensity": "kg/m3"}
SYNONYMS = {"idealGasEnthalpyOfFormationAt25C": "standardFormationEnthalpyGas"}
UNITS = CONSTANTS | CURVES | _DENSITIES | {"boilingPointTemperature": "K"}
UNITS |= {name: UNITS[meant] for name, meant in SYNONYMS.items()}


@dataclass(frozen=True)
class Values:
    """A column of results. Where the status is not OK, value and uncertainty (expanded, 95 %) are NaN."""

    name: str
    unit: str
    value: Floats
    uncertainty: Floats
    status: Ints
    extrapolated: Bools
    basis: Basis
    sources: tuple[Source, ...] = ()
    out_of_range: str = ""


def identifier(name: str, known: Iterable[str], what: str) -> str:
    """The known spelling of a name given in any letter case."""
    spellings = {spelling.lower(): spelling for spelling in known}
    if name.lower() not in spellings:
        near = difflib.get_close_matches(name.lower(), spellings, n=1)
        hint = (
            f"did you mean {spellings[near[0]]}?" if near else f"choose from {', '.join(spellings.values())}"
        )
        raise InvalidInput(f"unknown {what} {name[:80]!r}; {hint}")
    return spellings[name.lower()]


def pure_property(pure: Pure, name: str, T: Floats | None = None, p: Floats | None = None) -> Values:
    name = identifier(name, UNITS, "property")
    key = SYNONYMS.get(name, name)
    needed = None if key in CONSTANTS else "p" if name == "boilingPointTemperature" else "T"
    for variable, column in ({"T": T} if name in _DENSITIES else {"T": T, "p": p}).items():
        if (column is None) == (variable == needed):
            raise InvalidInput(f"{name} {'needs' if column is None else 'takes no'} {variable}")
    if T is None and p is None:
        return _constant(pure, name, key)
    given = [column for column in (T, p) if column is not None]
    if len({len(column) for column in given} - {1}) > 1:
        raise InvalidInput(f"T has {len(given[0])} entries, and p has {len(given[1])}")
    states = np.array(np.broadcast_arrays(*given), float)
    is_valid = np.all((states > 0) & (states < np.inf), axis=0)
    with np.errstate(all="ignore"):
        found = _reading(pure, name, *np.where(is_valid, states, 300.0))
    status = np.select([~is_valid, ~found.is_inside], [Status.INVALID_STATE, Status.OUT_OF_RANGE])
    is_ok = status == Status.OK
    value, uncertainty = np.where(is_ok, [found.value, found.uncertainty], np.nan)
    if name == "volumeOfLiquid":
        value, uncertainty = pure.molar_mass / value, pure.molar_mass * uncertainty / value**2
    limits = f"{name} of {pure.compound.name} is given {found.limits}"
    return Values(
        name,
        UNITS[name],
        value,
        uncertainty,
        status,
        is_ok & found.extrapolated,
        found.basis,
        found.sources,
        limits,
    )


def _constant(pure: Pure, name: str, key: str) -> Values:
    # Standard atomic weights vary by about this much in nature.
    grams = 1000 * pure.molar_mass
    model = constant(grams, 1e-4 * grams, "reference") if name == "molecularWeight" else pure.model(key)
    value, uncertainty = np.array([model.value]), np.array([model.uncertainty])
    return Values(
        name, UNITS[name], value, uncertainty, np.zeros(1, int), np.zeros(1, bool), model.basis, model.sources
    )


def _reading(pure: Pure, name: str, first: Floats, p: Floats | None = None) -> Reading:
    if name == "boilingPointTemperature":
        return pure_curves.boiling_temperature(pure, first)
    if name == "vaporMassDensity":
        if p is None:
            return pure_curves.saturated_vapor_density(pure, first)
        return pure_curves.gas_density(pure, first, p)
    if p is not None:
        return pure_curves.compressed_liquid_density(pure, first, p)
    return pure_curves.along(pure, "liquidMassDensity" if name == "volumeOfLiquid" else name, first)
