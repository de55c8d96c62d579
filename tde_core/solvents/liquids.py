"""Whether a compound is a liquid at a temperature, under one atmosphere."""

from tde_core.constants import ATMOSPHERE
from tde_core.evaluation.results import Pure
from tde_core.models import curves

_OF_THE_LIQUID = ("liquidMassDensity", "viscosityOfLiquid", "refractiveIndex", "surfaceTensionSatLiquid")


def fault(pure: Pure, T: float) -> str:
    """Why it is not, or is not known to be."""
    if melting := pure.models.get("normalFreezingPoint"):
        if melting.value > T:
            return f"it melts at {melting.value:.2f} K"
    else:
        measured = [model for name in _OF_THE_LIQUID if (model := pure.models.get(name))]
        if not any(model.basis != "predicted" and model.T_range[0] <= T for model in measured):
            return "its melting point is unknown, and nobody measured the liquid so cold"
    critical, pressure = map(pure.models.get, ("criticalTemperature", "vaporPressure"))
    if (critical and critical.value <= T) or (pressure and curves.values(pressure, [T])[0] >= ATMOSPHERE):
        return "it boils"
    return ""
