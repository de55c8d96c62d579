"""Points where nothing may have been measured: along the evaluated curves, and by corresponding states."""

from collections.abc import Iterator

import numpy as np

from tde_core.constants import Floats, R
from tde_core.evaluation.eos import points
from tde_core.evaluation.eos.points import Points
from tde_core.evaluation.results import Pure
from tde_core.models import curves, pure_gas
from tde_core.models.helmholtz.states import Substance

_CURVES = {
    "vaporPressure": ("vaporPressure", "pressure"),
    "liquidMassDensity": ("saturatedLiquidDensity", "density"),
    "heatOfVaporization": ("heatOfVaporization", "vaporization"),
    "heatCapacityOfLiquid": ("heatCapacityOfLiquid", "cp"),
    "speedOfSoundInLiquid": ("speedOfSound", "sound"),
}
HIGHEST_PRESSURE = 1e8
HIGHEST_REDUCED_TEMPERATURE = 2.0


def along_curves(pure: Pure, T_low: float, T_top: float, volume: float) -> Iterator[Points]:
    """With the curves' own uncertainties, which grow where their data end."""
    Tc, grid = pure.model("criticalTemperature").value, np.linspace(T_low, T_top, 16)

    def read(name: str, T: Floats) -> tuple[Floats, Floats, Floats]:
        model = pure.models[name]
        T = T[(model.constants["T_low"] <= T) & (model.constants["T_high"] >= T)]
        return T, curves.values(model, T), curves.relative_uncertainties(model, T)

    for name, (kind, quantity) in _CURVES.items():
        if name in pure.models and (quantity not in ("cp", "sound") or "idealGasHeatCapacity" in pure.models):
            T, value, doubt = read(name, grid)
            yield points.made(
                kind, quantity, T, value / pure.molar_mass if quantity == "density" else value, doubt
            )
    if "vaporNonideality" in pure.models:
        T, h, doubt = read("vaporNonideality", grid[grid > 0.65 * Tc])
        pressure = pure.models["vaporPressure"]
        p = curves.values(pressure, T)
        Z = pure_gas.saturated_compressibility(h, p / pure.model("criticalPressure").value)
        doubt = np.hypot(curves.relative_uncertainties(pressure, T), doubt * (1 - Z) / Z)
        yield points.made("saturatedVaporDensity", "density", T, p / (Z * R * T), doubt, is_liquid=False)
    if "virialCoefficient" in pure.models:
        T, B, _ = read("virialCoefficient", np.geomspace(max(T_low, 0.5 * Tc), 2 * Tc, 10))
        doubt = curves.uncertainties(pure.models["virialCoefficient"], T) / np.hypot(B, volume)
        yield points.made(
            "virialCoefficient", "virial", T, points.as_positive(B, volume), doubt, is_liquid=False
        )


def _single_phases(like: Substance) -> tuple[Floats, Floats]:
    """Temperatures and pressures over the whole range, away from the critical point and from saturation."""
    (Tc, _, pc), T_low = like.fluid.critical, like.fluid.T_low
    warm = Tc * np.array([1.04, 1.15, 1.4, HIGHEST_REDUCED_TEMPERATURE])
    pressures = [0.3 * pc, 0.75 * pc, *np.geomspace(1.8 * pc, max(HIGHEST_PRESSURE, 2 * pc), 4)]
    T, p = (a.ravel() for a in np.meshgrid([*np.linspace(1.05 * T_low, 0.94 * Tc, 6), *warm], pressures))
    wanted = (p > 1.5 * pc) | (0.9 * Tc < T) & ((p < 0.5 * pc) | (Tc < T))
    return T[wanted], p[wanted]


def by_corresponding_states(pure: Pure, like: Substance, strangeness: float) -> Iterator[Points]:
    """`like` is a generalised equation. It gives a liquid's compression, but not its density at saturation."""
    T, p = _single_phases(like)
    boiling, curve = like.fluid.saturation(T), pure.model("liquidMassDensity")
    is_liquid = p > boiling.p
    states = like.at(T, p, is_liquid)
    Tc, pc = (pure.model(name) for name in ("criticalTemperature", "criticalPressure"))
    of_scales = np.hypot(pc.uncertainty / pc.value, 2 * Tc.uncertainty / Tc.value)
    crowding = np.minimum(states.density / like.fluid.critical.density, 1)
    softness = states.d.Z / states.d.stiffness
    as_gas = np.hypot(0.03 * strangeness, of_scales) * crowding * (0.3 + softness)
    held, compression = np.minimum(T, Tc.value), states.density / boiling.liquid
    as_liquid = np.hypot(
        curves.relative_uncertainties(curve, held),
        np.hypot(0.15 * strangeness, of_scales) * np.log(compression),
    )
    density = np.where(is_liquid, curves.values(curve, held) / pure.molar_mass * compression, states.density)
    doubt = np.where(is_liquid, as_liquid, as_gas)
    yield points.made("correspondingStates", "density", T, density, doubt, p, is_liquid)
    if like.heat_capacity:
        cv, ideal = states.cv(), curves.values(like.heat_capacity, T) - R
        doubt = (0.4 * strangeness**2 * np.abs(cv - ideal) + 0.2 * R * crowding) / cv
        yield points.made("correspondingStates", "cv", T, cv, doubt, p, is_liquid)


def of_reference(reference: Substance) -> Iterator[Points]:
    """The equation's own values. CoolProp gives no uncertainties, so these suit its less exact equations too."""
    T, p = _single_phases(reference)
    is_liquid = p > reference.fluid.saturation(T).p
    states = reference.at(T, p, is_liquid)
    for quantity, value, doubt in (
        ("density", states.density, np.where(is_liquid, 0.002, 0.005)),
        ("cp", states.cp(), 0.02),
        ("sound", states.speed_of_sound(), 0.01),
    ):
        yield points.made("correspondingStates", quantity, T, value, doubt, p, is_liquid)
