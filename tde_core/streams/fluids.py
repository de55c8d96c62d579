"""A compound that carries an equation of state: its substance, its evidence, and the doubt of any result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.fluid import Near
from tde_core.models.helmholtz.states import Substance
from tde_core.streams.pure_curves import is_frozen

HEAT_CAPACITY = "idealGasHeatCapacity"
# In standard deviations.
STEP = 1e-3


def substance(pure: Pure) -> Substance:
    """For one calculation and its uncertainty."""
    fluid = registry.fluid_of(pure.model(EQUATION_OF_STATE)).remembering()
    return Substance(fluid, pure.molar_mass, pure.models.get(HEAT_CAPACITY))


def check(pure: Pure) -> None:
    """Fails if an equation from a file lacks anything that calculations need."""
    model = pure.model(EQUATION_OF_STATE)
    if np.shape(model.covariance) != (len(model.parameters),) * 2:
        raise ValueError("the covariance does not match the parameters")
    is_extrapolated(pure, np.ones(1), np.ones(1), np.ones(1, bool), is_caloric=False)
    limits(pure)
    substance(pure)


def variants(pure: Pure, centre: Substance, step: float, *, is_caloric: bool) -> Iterator[Substance]:
    for direction in pure.model(EQUATION_OF_STATE).error_directions():
        yield replace(centre, fluid=Near(centre.fluid, step * direction))
    if is_caloric and centre.heat_capacity:
        yield from (replace(centre, heat_capacity=m) for m in curves.variants(centre.heat_capacity, step))


def uncertainty(
    pure: Pure, centre: Substance, calculate: Callable[[Substance], Floats], *, is_caloric: bool
) -> Floats:
    """Expanded (95 %), by linear propagation."""
    value = calculate(centre)
    total = 0 * value
    forward, backward = (variants(pure, centre, step, is_caloric=is_caloric) for step in (STEP, -STEP))
    for ahead, behind in zip(forward, backward, strict=True):
        change = calculate(ahead) - value
        # At the edge of what can be solved, the step the other way may succeed.
        if (np.isnan(change) & ~np.isnan(value)).any():
            change = np.where(np.isnan(change), calculate(behind) - value, change)
        total = np.hypot(total, change)
    return np.asarray(COVERAGE * total / STEP)


def is_extrapolated(pure: Pure, T: Floats, p: Floats, has_liquid: Bools, *, is_caloric: bool) -> Bools:
    """Also around the critical point, where no analytic equation has the true shape."""
    model = pure.model(EQUATION_OF_STATE)
    outside = registry.is_extrapolated(model, T, p) | (has_liquid & is_frozen(pure, T))
    if is_caloric:
        outside |= curves.is_outside(pure.model(HEAT_CAPACITY), T)
    if model.equation == registry.REFERENCE:
        return outside
    Tc, pc = (pure.model(name).value for name in ("criticalTemperature", "criticalPressure"))
    own = registry.fluid_of(model).critical
    is_critical = (0.99 * min(Tc, own.T) < T) & (1.01 * max(Tc, own.T) > T)
    is_critical &= (p > 0.85 * min(pc, own.p)) & (p < 1.15 * max(pc, own.p))
    return np.asarray(outside | is_critical | (~has_liquid & ("has_dimers" in model.constants)))


def limits(pure: Pure) -> str:
    given = pure.model(EQUATION_OF_STATE).constants
    return f"from {given['T_low']:.6g} to {given['T_high']:.6g} K and up to {given['p_high']:.3g} Pa"
