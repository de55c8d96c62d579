"""The five conditions for a valid Span-Wagner equation (part 2, section 4), and those for any equation.

Each of the five gives numbers that a fit pushes down to 0, and that must not exceed 1.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.eos import predicted
from tde_core.evaluation.eos.case import Case
from tde_core.evaluation.eos.options import CONSTRAINTS
from tde_core.models.helmholtz.fluid import Fluid
from tde_core.models.helmholtz.span_wagner import TERMS

_DELTAS = np.concatenate([np.linspace(0.04, 0.98, 24), np.linspace(1.02, 2, 26), np.linspace(2.1, 3.2, 8)])


def _within(found: Floats, wanted: float, tolerance: float) -> Floats:
    change = (found[..., None] / wanted - 1) / tolerance
    return np.concatenate([change, -change], axis=-1)


def _critical_temperature(case: Case, fluid: Fluid) -> Floats:
    doubt = case.pure.model("criticalTemperature").uncertainty / case.Tc
    return _within(fluid.surface.own[..., TERMS], case.Tc, float(np.clip(doubt, 0.001, 0.12)))


def _critical_density(case: Case, fluid: Fluid) -> Floats:
    volume = case.pure.model("criticalVolume")
    return _within(
        fluid.surface.own[..., TERMS + 1], 1 / volume.value, max(volume.uncertainty / volume.value, 0.02)
    )


def _critical_isotherm(case: Case, fluid: Fluid) -> Floats:
    """∂²p/∂ρ² changes sign at the critical density, and nowhere else."""
    reduced = fluid.surface.parameters.copy()
    reduced[..., TERMS : TERMS + 2] = 1
    bend = replace(fluid.surface, parameters=reduced).at(np.ones(len(_DELTAS)), _DELTAS, (0, 3)).bend
    return np.asarray(1 - bend / (_DELTAS * (_DELTAS - 1)) / 0.05)


def _virial_slope(case: Case, fluid: Fluid) -> Floats:
    """dB/dT > 0."""
    T = np.geomspace(case.T_low, predicted.HIGHEST_REDUCED_TEMPERATURE * case.Tc, 30)
    return np.asarray(1 - fluid.virial_coefficients(T)[1] * case.like.critical.density / (0.1 * case.Tc / T))


def _heat_capacity_curvature(case: Case, fluid: Fluid) -> Floats:
    """d²c_sat/dT² > 0."""
    T, step = np.linspace(case.T_low, min(case.T_top, 0.97 * case.Tc), 30, retstep=True)
    c = case.substance(fluid).saturated(T).saturation_heat_capacity()
    return np.asarray(1 - np.diff(c, 2) / np.abs(c[..., 1:-1]) * (case.Tc / step) ** 2 / 0.1)


class Constraint(NamedTuple):
    excess: Callable[[Case, Fluid], Floats]
    complaint: str


ALL = dict(
    zip(
        CONSTRAINTS,
        (
            Constraint(_critical_temperature, "its critical temperature is not the evaluated one"),
            Constraint(_critical_density, "its critical density is not the evaluated one"),
            Constraint(_critical_isotherm, "its critical isotherm has more than one inflection"),
            Constraint(_virial_slope, "its second virial coefficient does not rise throughout"),
            Constraint(_heat_capacity_curvature, "the heat capacity of its saturated liquid is not convex"),
        ),
        strict=True,
    )
)


def highest_pressure(fluid: Fluid, T_low: float, wanted: float = predicted.HIGHEST_PRESSURE) -> float:
    """As wanted, unless the equation's liquid ends before."""
    densest = fluid.surface.equation.landmarks(fluid.surface.own).densest
    at_end = fluid.pressure(np.array([T_low]), np.array([densest]))[0]
    return float(min(wanted, 0.9 * at_end) if at_end > 3 * fluid.critical.p else wanted)


def unsound(case: Case, fluid: Fluid, T_low: float) -> str:
    """What makes the equation unfit to serve, whatever was asked of it; empty if nothing does."""
    (Tc, _, pc), p_high = fluid.critical, highest_pressure(fluid, T_low)
    cold = Tc - (Tc - T_low) * np.linspace(1, 0.02, 50) ** 2
    p, _, vapor = fluid.saturation(cold)
    if not (np.all(np.diff(p) > 0) and np.all(np.diff(vapor) > 0)):
        return "its saturation curve does not rise steadily to the critical point"
    warm = Tc * np.geomspace(1.003, predicted.HIGHEST_REDUCED_TEMPERATURE, 10)
    top = fluid.density(warm, np.full(len(warm), p_high), warm < 0)
    along = np.outer(np.linspace(0.02, 1, 40), top).ravel()
    if not np.all(fluid.surface.at(np.tile(warm, 40), along).stiffness > 0):
        return "it is unstable above its critical temperature"
    pressures = np.geomspace(0.1 * pc, p_high, 8)
    T, p = (a.ravel() for a in np.meshgrid([*cold[::4], *warm], pressures))
    states = case.substance(fluid).at(T, p, p > fluid.saturation(T).p)
    if not np.all(states.d.stiffness > 0):
        return "it has no density at some pressures"
    if states.substance.heat_capacity and not np.all(states.cv() > 0):
        return "its heat capacity is negative at some states"
    return ""
