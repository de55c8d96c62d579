"""A pure compound's properties under their CAPE-OPEN identifiers, with uncertainties."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.model import Basis, Model, Source, constant

CONSTANTS = {
    "molecularWeight": "g/mol",
    "normalFreezingPoint": "K",
    "normalBoilingPoint": "K",
    "criticalTemperature": "K",
    "criticalPressure": "Pa",
    "criticalVolume": "m3/mol",
    "acentricFactor": "",
}
CURVES = {
    "vaporPressure": "Pa",
    "liquidMassDensity": "kg/m3",
    "heatOfVaporization": "J/mol",
    "idealGasHeatCapacity": "J/(mol K)",
}
UNITS = CONSTANTS | CURVES | {"volumeOfLiquid": "m3/mol", "boilingPointTemperature": "K"}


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
    needed = None if name in CONSTANTS else "p" if name == "boilingPointTemperature" else "T"
    given = {"T": T, "p": p}
    for variable, column in given.items():
        if (column is None) == (variable == needed):
            raise InvalidInput(f"{name} {'needs' if column is None else 'takes no'} {variable}")
    if T is not None:
        return _at_temperatures(pure, name, T)
    if p is not None:
        return _boiling_temperatures(pure, p)
    # Standard atomic weights vary by about this much in nature.
    grams = 1000 * pure.molar_mass
    model = constant(grams, 1e-4 * grams, "reference") if name == "molecularWeight" else pure.model(name)
    value, uncertainty = np.array([model.value]), np.array([model.uncertainty])
    return Values(
        name, UNITS[name], value, uncertainty, np.zeros(1, int), np.zeros(1, bool), model.basis, model.sources
    )


def is_frozen(pure: Pure, T: Floats) -> Bools:
    """Below the melting point, where a liquid is supercooled."""
    melting = pure.models.get("normalFreezingPoint")
    return (melting.value - melting.uncertainty if melting else 0) > T


def _at_temperatures(pure: Pure, name: str, T: Floats) -> Values:
    model = pure.model("liquidMassDensity" if name == "volumeOfLiquid" else name)
    is_liquid = name != "idealGasHeatCapacity"
    low, high = _limits(pure, model) if is_liquid else (10.0, 5000.0)
    status = np.select(
        [~((T > 0) & (np.inf > T)), (low > T) | (high < T)], [Status.INVALID_STATE, Status.OUT_OF_RANGE]
    )
    is_ok = status == Status.OK
    held = np.where(is_ok, T, high)
    value = np.where(is_ok, curves.values(model, held), np.nan)
    value = pure.molar_mass / value if name == "volumeOfLiquid" else value
    # The interval is symmetric in the logarithm; this is its longer side.
    uncertainty = value * np.expm1(np.minimum(curves.relative_uncertainties(model, held), 100))
    extrapolated = is_ok & (curves.is_outside(model, T) | (is_liquid & is_frozen(pure, T)))
    limits = f"{name} of {pure.compound.name} is given from {low:.6g} to {high:.6g} K"
    limits += ", the critical temperature" if is_liquid and "criticalTemperature" in pure.models else ""
    return Values(
        name, UNITS[name], value, uncertainty, status, extrapolated, model.basis, model.sources, limits
    )


def _limits(pure: Pure, model: Model) -> tuple[float, float]:
    critical = pure.models.get("criticalTemperature")
    high = min(critical.value if critical else np.inf, model.constants["T_high"])
    return min(0.6 * model.T_range[0], model.constants["T_low"]), high


def _boiling_temperatures(pure: Pure, p: Floats) -> Values:
    model = pure.model("vaporPressure")
    curve, limits = curves.packed(model), _limits(pure, model)
    least, most = curves.values(model, limits)
    status = np.select(
        [~((p > 0) & (np.inf > p)), (p < least) | (p > most)], [Status.INVALID_STATE, Status.OUT_OF_RANGE]
    )
    is_ok = status == Status.OK
    wanted, (low, high) = np.log(np.where(is_ok, p, most)), (np.full(len(p), limit) for limit in limits)
    for _ in range(50):
        T = (low + high) / 2
        is_below = curves.ln_values(curve, T) < wanted
        low, high = np.where(is_below, T, low), np.where(is_below, high, T)
    slope = (curves.ln_values(curve, T) - curves.ln_values(curve, T - 1e-3)) / 1e-3
    value, uncertainty = np.where(is_ok, [T, curves.relative_uncertainties(model, T) / slope], np.nan)
    extrapolated = is_ok & (curves.is_outside(model, T) | is_frozen(pure, T))
    reach = f"the boiling temperature of {pure.compound.name} is given from {least:.3g} to {most:.6g} Pa"
    return Values(
        "boilingPointTemperature",
        "K",
        value,
        uncertainty,
        status,
        extrapolated,
        model.basis,
        model.sources,
        reach,
    )
