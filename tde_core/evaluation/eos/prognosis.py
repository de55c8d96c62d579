"""Whether an equation can be made at all, and how well a Span-Wagner fit will go (part 2, section 3)."""

from tde_core.compounds import structure
from tde_core.errors import NotAvailable
from tde_core.evaluation.eos.points import Points
from tde_core.evaluation.eos.results import Prognosis
from tde_core.evaluation.results import Pure

_NEEDED = (
    "criticalTemperature",
    "criticalPressure",
    "acentricFactor",
    "criticalVolume",
    "vaporPressure",
    "liquidMassDensity",
)
_ESSENTIAL = {
    "vaporPressure": "vapor pressures",
    "liquidMassDensity": "densities of the saturated liquid",
    "heatCapacityOfLiquid": "heat capacities of the saturated liquid",
}
_HIGHEST_BOILING_POINT = 700.0


def require_constants(pure: Pure) -> None:
    """Measured or predicted."""
    for name in _NEEDED:
        if name not in pure.models:
            why = pure.missing.get(name, "not evaluated")
            raise NotAvailable(f"no equation of state for {pure.compound.name}: it has no {name} ({why})")


def is_associating(pure: Pure) -> bool:
    """Water, alcohols, acids, amides with a hydrogen on the nitrogen, and hydrogen fluoride."""
    return structure.has_group(pure.compound, "[OH1,OH2,FH1,$([NX3;!H0]C=O)]")


def of(pure: Pure, points: Points) -> Prognosis:
    negative = [
        f"It has no measured {words}."
        for name, words in _ESSENTIAL.items()
        if name not in pure.models or pure.models[name].basis == "predicted"
    ]
    doubtful, limits = [], []
    if is_associating(pure):
        doubtful.append("Its molecules associate strongly, which these equations do not describe well.")
    if (boiling := pure.models.get("normalBoilingPoint")) and boiling.value > _HIGHEST_BOILING_POINT:
        doubtful.append(f"It boils above {_HIGHEST_BOILING_POINT:g} K, where these equations do poorly.")
    if "idealGasHeatCapacity" not in pure.models:
        doubtful.append("It has no ideal-gas heat capacity, so no enthalpy, entropy, cp or speed of sound.")
    if not (points.of_kind("singlePhaseDensity") & points.is_liquid).any():
        limits.append(
            "It has no measured densities of the liquid above 200 kPa, so its compression is predicted."
        )
    return Prognosis(
        "negative" if negative else "doubtful" if doubtful else "good", (*negative, *doubtful, *limits)
    )
