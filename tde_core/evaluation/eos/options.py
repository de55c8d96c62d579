"""What a user may choose of a fit."""

import math
from dataclasses import dataclass, field

from tde_core.errors import InvalidInput
from tde_core.models.helmholtz import registry, span_wagner
from tde_core.models.model import Model

# The equations that each name stands for; of several, the fit chooses.
MODELS = {
    "span-wagner": tuple(span_wagner.FORMS),
    **{name: (name,) for name in (*registry.EQUATIONS, registry.REFERENCE)},
}
PROPERTIES = (
    "vaporPressure",
    "saturatedLiquidDensity",
    "saturatedVaporDensity",
    "singlePhaseDensity",
    "heatOfVaporization",
    "heatCapacityOfLiquid",
    "singlePhaseHeatCapacity",
    "speedOfSound",
    "virialCoefficient",
    "correspondingStates",
)
CONSTRAINTS = (
    "criticalTemperature",
    "criticalDensity",
    "criticalIsotherm",
    "virialSlope",
    "heatCapacityCurvature",
)
_GREATEST_WEIGHT = 1e6


@dataclass(frozen=True)
class Options:
    """`weights` has factors for any of PROPERTIES and CONSTRAINTS; 0 excludes one. Ranges are in K and Pa.

    `start` is an equation of any compound. With `fit` off it is kept as it is, and only compared with the data.
    `stopped_at` names an equation and the parameters at which its fit was interrupted, to be made a result.
    """

    weights: dict[str, float] = field(default_factory=dict)
    T_range: tuple[float, float] = (0.0, math.inf)
    p_high: float = math.inf
    global_search: bool = False
    start: Model | None = None
    fit: bool = True
    stopped_at: tuple[str, tuple[float, ...]] | None = None

    def __post_init__(self) -> None:
        for name, weight in self.weights.items():
            if not 0 <= weight <= _GREATEST_WEIGHT:
                raise InvalidInput(
                    f"the weight of {name} must be from 0 to {_GREATEST_WEIGHT:g}, not {weight}"
                )
        if not 0 <= self.T_range[0] < self.T_range[1]:
            raise InvalidInput("the lowest temperature must be positive, and below the highest")
        if not self.p_high > 0:
            raise InvalidInput("the highest pressure must be positive")
        if not self.fit and self.start is None:
            raise InvalidInput("without a fit, a saved equation must be given")
