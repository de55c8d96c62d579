"""The pure liquids' part of a mixture's property, and the scale on which the excess is taken."""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary.measurements import fractions
from tde_core.evaluation.results import Pure
from tde_core.models import curves, redlich_kister
from tde_core.models.model import Model

PURE_MODELS = {
    "density": "liquidMassDensity",
    "viscosity": "viscosityOfLiquid",
    "thermalConductivity": "thermalConductivityOfLiquid",
    "surfaceTension": "surfaceTensionSatLiquid",
    "refractiveIndex": "refractiveIndex",
    "criticalTemperature": "criticalTemperature",
    "criticalPressure": "criticalPressure",
}
# Of the excess: density is fitted as molar volume, and viscosity as its logarithm.
UNITS = {
    "excessVolume": "m3/mol",
    "excessEnthalpy": "J/mol",
    "viscosity": "ln",
    "thermalConductivity": "W/(m K)",
    "surfaceTension": "N/m",
    "refractiveIndex": "",
    "criticalTemperature": "K",
    "criticalPressure": "Pa",
}


def additive(kind: str, values: Floats, molar_mass: Floats | float) -> Floats:
    """On the scale where an ideal mixture is linear in mole fraction."""
    return molar_mass / values if kind == "density" else np.log(values) if kind == "viscosity" else values


def per_relative(kind: str, on_scale: Floats) -> Floats:
    """What a relative error of 1 is on that scale."""
    return np.ones(on_scale.shape) if kind == "viscosity" else np.abs(on_scale)


def evaluated(kind: str, pure: Pure, T: Floats) -> tuple[Floats, Floats]:
    """On the additive scale, with standard errors; NaN if the compound has no such model, or no liquid."""
    model = pure.models.get(PURE_MODELS[kind])
    if model is None:
        return np.nan * T, np.nan * T
    if model.equation == "constant":
        values = additive(kind, np.full(len(T), model.value), pure.molar_mass)
        return values, per_relative(kind, values) * model.uncertainty / model.value / COVERAGE
    critical = pure.models.get("criticalTemperature")
    is_liquid = (critical.value if critical else np.inf) > T
    values = np.where(is_liquid, additive(kind, curves.values(model, T), pure.molar_mass), np.nan)
    return values, per_relative(kind, values) * curves.relative_uncertainties(model, T) / COVERAGE


def mixture_values(
    kind: str, excess: Model, pures: Sequence[Pure], T: Floats, x1: Floats
) -> tuple[Floats, Floats, Bools]:
    """Values in SI units (density in kg/m³), expanded uncertainties, and whether each is extrapolated."""
    value, U = redlich_kister.excess(excess, T, x1)
    is_outside = (x1 < excess.constants["x_low"]) | (x1 > excess.constants["x_high"])
    if excess.T_range:
        is_outside |= curves.is_outside(excess, T)
    if kind not in PURE_MODELS:
        return value, U, is_outside
    x = fractions(x1)
    for share, pure in zip(x.T, pures, strict=True):
        own, error = evaluated(kind, pure, T)
        if np.isnan(own).any():
            raise NotAvailable(
                f"no {PURE_MODELS[kind]} for the liquid of {pure.compound.name} at these states"
            )
        value, U = value + share * own, np.hypot(U, COVERAGE * share * error)
    if kind == "density":
        density = (x * [pure.molar_mass for pure in pures]).sum(axis=1) / value
        return density, U / value * density, is_outside
    return (np.exp(value), U * np.exp(value), is_outside) if kind == "viscosity" else (value, U, is_outside)
