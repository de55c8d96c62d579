"""How much each property and constraint counts for each equation, and the scores that follow."""

import numpy as np

from tde_core.constants import Bools
from tde_core.errors import InvalidInput
from tde_core.evaluation.eos import prognosis
from tde_core.evaluation.eos.case import Case
from tde_core.evaluation.eos.objective import Objective, Trial
from tde_core.evaluation.eos.options import CONSTRAINTS, PROPERTIES, Options
from tde_core.evaluation.eos.points import Points
from tde_core.evaluation.eos.results import Score
from tde_core.models.helmholtz.registry import REFERENCE
from tde_core.models.helmholtz.span_wagner import FORMS

# The properties that an equation is fitted to unless the user chooses, and how many times rougher it is than
# Span-Wagner. A shift of the volume changes no vapor pressure.
_USUAL: dict[str, tuple[tuple[str, ...], float]] = {
    "translated-peng-robinson": (("saturatedLiquidDensity",), 20.0),
    "sanchez-lacombe": (("saturatedLiquidDensity",), 20.0),
    "pc-saft": (("vaporPressure", "saturatedLiquidDensity"), 8.0),
    REFERENCE: ((), 1.0),
} | dict.fromkeys(FORMS, (PROPERTIES, 1.0))
_FAINT = 0.01


def factors(case: Case, name: str, options: Options) -> dict[str, float]:
    """Of each property, and of the constraints that this equation and compound can have."""
    found = {kind: float(kind in _USUAL[name][0]) for kind in PROPERTIES}
    if name in FORMS:
        found |= dict.fromkeys(CONSTRAINTS, 1.0)
        found["heatCapacityCurvature"] = float(not prognosis.is_associating(case.pure))
        if "idealGasHeatCapacity" not in case.pure.models:
            del found["heatCapacityCurvature"]
    if strange := [key for key, weight in options.weights.items() if weight and key not in found]:
        raise InvalidInput(f"{strange[0]} does not apply to {name} for {case.pure.compound.name}")
    return {key: options.weights.get(key, usual) for key, usual in found.items()}


def is_in_range(points: Points, options: Options) -> Bools:
    return (options.T_range[0] <= points.T) & (options.T_range[1] >= points.T) & ~(points.p > options.p_high)


def objective(case: Case, name: str, options: Options) -> Objective:
    points, given = case.points, factors(case, name, options)
    # Twelve terms that were left quite free outside the range would lose their shape there.
    elsewhere = _FAINT * ~points.is_measured * (name in FORMS)
    shares = np.where(is_in_range(points, options), 1.0, elsewhere)
    weights = case.votes * shares * np.array([given[kind] for kind in PROPERTIES])[points.kind]
    tolerances = np.hypot(points.uncertainty, _USUAL[name][1] * case.floors)
    return Objective(case, weights, tolerances, {key: given[key] for key in CONSTRAINTS if given.get(key)})


def scores(
    goal: Objective, given: dict[str, float], first: Trial, now: Trial, kept: Bools
) -> tuple[Score, ...]:
    """A property that is not fitted has no errors to minimise, but its adequacy shows how well it comes out."""
    points, found = goal.case.points, []
    before, after = (
        (np.nan_to_num(t.deviations, nan=1, posinf=1, neginf=1) / points.uncertainty) ** 2
        for t in (first, now)
    )
    for kind in PROPERTIES:
        if (own := points.of_kind(kind)).any():
            weights, counted = goal.weights * own, own & kept
            found.append(
                Score(
                    kind,
                    given[kind],
                    float(weights @ before),
                    float(weights @ after),
                    measured=int(np.sum(own & points.is_measured)),
                    predicted=int(np.sum(own & ~points.is_measured)),
                    rejected=int(np.sum(own & ~kept)),
                    relative_weight=float(weights @ points.uncertainty**-2),
                    adequacy=float(np.mean(after[counted if counted.any() else own])),
                )
            )

    def error(trial: Trial, key: str) -> float:
        excess = np.nan_to_num(trial.excesses.get(key, np.zeros(0)), nan=2, posinf=2)
        return float(given[key] * np.sum(np.maximum(excess - 1, 0) ** 2))

    return (
        *found,
        *(Score(key, given[key], error(first, key), error(now, key)) for key in CONSTRAINTS if key in given),
    )
