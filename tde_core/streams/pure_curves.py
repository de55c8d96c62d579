"""A pure compound's values at given states, from its evaluated curves."""

from dataclasses import dataclass, replace

import numpy as np

from tde_core.constants import Bools, Floats, R
from tde_core.evaluation.results import Pure
from tde_core.models import curves, pure_gas, tait
from tde_core.models.model import Basis, Model, Source, weakest

_OF_THE_LIQUID = (
    "vaporPressure",
    "liquidMassDensity",
    "heatOfVaporization",
    "heatCapacityOfLiquid",
    "speedOfSoundInLiquid",
    "viscosityOfLiquid",
    "thermalConductivityOfLiquid",
    "surfaceTensionSatLiquid",
    "refractiveIndex",
    "vaporNonideality",
)
# The equations of these continue smoothly below their domain, since flashes need them there.
_CONTINUED = ("vaporPressure", "liquidMassDensity", "heatOfVaporization")
# Tait's equation is followed up to this many times the highest pressure of its evidence.
_MOST_OVERPRESSURE = 3.0


@dataclass(frozen=True)
class Reading:
    """`value` and `uncertainty` (expanded, 95 %) hold only where `is_inside`, which `limits` explains."""

    value: Floats
    uncertainty: Floats
    is_inside: Bools
    extrapolated: Bools
    basis: Basis
    sources: tuple[Source, ...]
    limits: str


def is_frozen(pure: Pure, T: Floats) -> Bools:
    """Below the melting point, where a liquid is supercooled."""
    melting = pure.models.get("normalFreezingPoint")
    return (melting.value - melting.uncertainty if melting else 0) > T


def _limits(pure: Pure, key: str, model: Model) -> tuple[float, float]:
    if key == "idealGasHeatCapacity":
        return 10.0, 5000.0
    low, high = model.constants["T_low"], model.constants["T_high"]
    if key in _OF_THE_LIQUID and (critical := pure.models.get("criticalTemperature")):
        high = min(high, critical.value)
    return (min(0.6 * model.T_range[0], low) if key in _CONTINUED else low), high


def along(pure: Pure, key: str, T: Floats) -> Reading:
    """One of the compound's curves."""
    model, critical = pure.model(key), pure.models.get("criticalTemperature")
    low, high = _limits(pure, key, model)
    held = np.clip(T, low, high)
    extrapolated = curves.is_outside(model, T) | ((key in _OF_THE_LIQUID) & is_frozen(pure, T))
    limits = f"from {low:.6g} to {high:.6g} K" + (
        ", the critical temperature" if critical and high == critical.value else ""
    )
    value, uncertainty = curves.values(model, held), curves.uncertainties(model, held)
    return Reading(value, uncertainty, held == T, extrapolated, model.basis, model.sources, limits)


def _vapor_pressure(pure: Pure, T: Floats) -> tuple[Floats, Floats]:
    """With its uncertainty. Infinite above the critical temperature, and zero for an involatile liquid."""
    if "vaporPressure" not in pure.models:
        return np.zeros(len(T)), np.zeros(len(T))
    found, critical = along(pure, "vaporPressure", T), pure.models.get("criticalTemperature")
    return np.where(critical is not None and critical.value < T, np.inf, found.value), found.uncertainty


def compressed_liquid_density(pure: Pure, T: Floats, p: Floats) -> Reading:
    saturated, model = along(pure, "liquidMassDensity", T), pure.model("liquidCompression")
    (boiling, doubt), given = _vapor_pressure(pure, T), model.constants
    held, highest = np.clip(T, given["T_low"], given["T_high"]), _MOST_OVERPRESSURE * given["p_high"]
    change, relative = tait.compression(model, held, np.clip(p - boiling, 0, highest))
    value = saturated.value * np.exp(change)
    is_inside = (
        saturated.is_inside & (held == T) & (p >= boiling - np.minimum(doubt, 0.5 * boiling)) & (p <= highest)
    )
    # A slight compression is as good as the saturated density, whatever Tait's equation rests on.
    matters = relative > 0.3 * saturated.uncertainty / saturated.value
    return Reading(
        value,
        value
        * np.hypot(
            saturated.uncertainty / saturated.value,
            relative + 0.03 * change * np.maximum(p / given["p_high"] - 1, 0),
        ),
        is_inside,
        saturated.extrapolated | (matters & (curves.is_outside(model, T) | (p > given["p_high"]))),
        weakest([saturated.basis, model.basis]) if (matters & is_inside).any() else saturated.basis,
        tuple(dict.fromkeys(saturated.sources + model.sources)),
        f"from {given['T_low']:.6g} to {given['T_high']:.6g} K and from saturation to {highest:.3g} Pa",
    )


def saturated_vapor_density(pure: Pure, T: Floats) -> Reading:
    h, pressure = along(pure, "vaporNonideality", T), along(pure, "vaporPressure", T)
    pc, held = pure.model("criticalPressure").value, np.where(h.is_inside, T, 1.0)
    Z = pure_gas.saturated_compressibility(h.value, pressure.value / pc)
    # Near Tc an error in p is all but that of pc, so it counts once and not through Z too.
    relative = np.hypot(pressure.uncertainty / pressure.value, h.uncertainty * pressure.value / pc / Z)
    value = pressure.value * pure.molar_mass / (Z * R * held)
    return replace(
        h,
        value=value,
        uncertainty=value * relative,
        is_inside=h.is_inside & pressure.is_inside,
        extrapolated=pressure.extrapolated | (h.extrapolated & (Z < 0.98)),
        basis=weakest([h.basis, pressure.basis]),
    )


def gas_density(pure: Pure, T: Floats, p: Floats) -> Reading:
    """By the virial equation, truncated after B. The uncertainty includes what C would add."""
    B, (boiling, doubt) = along(pure, "virialCoefficient", T), _vapor_pressure(pure, T)
    defect = -B.value * p / (R * T)
    Z, volume = pure_gas.virial_compressibility(defect), pure.model("criticalVolume").value
    density = p / (Z * R * T)
    neglected = np.maximum(0.6 * (volume * density) ** 2, 0.5 * defect**2)
    relative = np.hypot(B.uncertainty * density, neglected) / (2 * Z - 1)
    is_dilute = (
        (defect < pure_gas.MOST_DEFECT)
        & (volume * density < 0.2)
        & (p <= boiling + np.minimum(doubt, boiling))
    )
    value = density * pure.molar_mass
    limits = f"{B.limits}, up to the vapor pressure and a fifth of the critical density, while Z > 0.8"
    return replace(
        B,
        value=value,
        uncertainty=value * np.hypot(relative, 1e-4),
        is_inside=B.is_inside & is_dilute,
        limits=limits,
    )


def boiling_temperature(pure: Pure, p: Floats) -> Reading:
    model = pure.model("vaporPressure")
    curve, limits = curves.packed(model), _limits(pure, "vaporPressure", model)
    (least, most), (low, high) = curves.values(model, limits), (np.full(len(p), limit) for limit in limits)
    held = np.clip(p, least, most)
    for _ in range(50):
        T = (low + high) / 2
        is_below = curves.ln_values(curve, T) < np.log(held)
        low, high = np.where(is_below, T, low), np.where(is_below, high, T)
    uncertainty = T * curves.relative_uncertainties(model, T) / curves.slopes(model, T)
    extrapolated = curves.is_outside(model, T) | is_frozen(pure, T)
    return Reading(
        T,
        uncertainty,
        held == p,
        extrapolated,
        model.basis,
        model.sources,
        f"from {least:.3g} to {most:.6g} Pa",
    )
