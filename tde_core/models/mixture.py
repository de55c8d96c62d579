"""All that the solvers know of a mixture, whichever model the table holds."""

import math

import numpy as np

from tde_core.compiling import (
    INTEGER,
    MATRIX,
    NOTHING,
    REAL,
    VECTOR,
    entry_point,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats, R
from tde_core.models import activity, ideal_gas, peng_robinson
from tde_core.models.table import (
    CRITICAL_LOOSENESS,
    CUBIC,
    FAMILY,
    LIQUID,
    OMEGA,
    PC,
    PREPARED_AT,
    TC,
    VAPOR,
)

_STEP = 1e-5
_ESTIMATE = -1
_MAX_ACTIVITY_PRESSURE = 5e7


@linked_kernel(NOTHING, MATRIX, REAL)
def _prepare(table: Floats, T: float) -> None:
    table[0, PREPARED_AT] = T
    if table[0, FAMILY] == CUBIC:
        peng_robinson.prepare(table, T)
    else:
        activity.prepare(table, T)


@linked_kernel(REAL, MATRIX, REAL, REAL, VECTOR, INTEGER, VECTOR)
def ln_phi(table: Floats, T: float, p: float, x: Floats, state: int, out: Floats) -> float:
    """Fill in the fugacity coefficients' logarithms, and return the phase's looseness."""
    if table[0, PREPARED_AT] != T:
        _prepare(table, T)
    if table[0, FAMILY] == CUBIC:
        return peng_robinson.ln_phi(table, p, x, state, out)
    return activity.ln_phi(table, p, x, state, out)


@kernel
def state_of(looseness: float) -> int:
    return VAPOR if looseness > CRITICAL_LOOSENESS else LIQUID


@kernel
def estimate_ln_k(table: Floats, T: float, p: float, out: Floats) -> None:
    """Wilson's ln K = ln(pc/p) + 5.373(1 + ω)(1 − Tc/T), as a start."""
    for i in range(len(table)):
        out[i] = math.log(table[i, PC] / p) + 5.373 * (1 + table[i, OMEGA]) * (1 - table[i, TC] / T)


@kernel
def may_condense(table: Floats, i: int, T: float) -> bool:
    """Whether a liquid rich in component i is conceivable."""
    return bool(1.15 * table[i, TC] > T)


@kernel
def _mean_critical_temperatures(table: Floats, x: Floats) -> tuple[float, float]:
    """By Kay's rule, and by Li's, which weights by critical volume (here Tc/pc)."""
    by_moles, volume, by_volume = 0.0, 0.0, 0.0
    for i in range(len(table)):
        by_moles += x[i] * table[i, TC]
        volume += x[i] * table[i, TC] / table[i, PC]
        by_volume += x[i] * table[i, TC] ** 2 / table[i, PC]
    return by_moles, by_volume / volume


@kernel
def is_called_liquid(table: Floats, T: float, x: Floats, looseness: float) -> bool:
    """The label of a phase that is alone: dense, and below its pseudo-critical temperature."""
    if looseness > CRITICAL_LOOSENESS:
        return False
    return table[0, FAMILY] != CUBIC or _mean_critical_temperatures(table, x)[1] > T


@kernel
def is_surely_liquid(table: Floats, T: float, x: Floats, looseness: float) -> bool:
    """Whether the looser of two phases is a second liquid rather than a compressed gas."""
    if looseness > 2.5:
        return False
    return table[0, FAMILY] != CUBIC or _mean_critical_temperatures(table, x)[0] > T


@kernel
def can_describe(table: Floats, T: float, p: float, x: Floats, looseness: float) -> bool:
    """An activity model knows neither a supercritical liquid nor a dense gas."""
    if table[0, FAMILY] == CUBIC:
        return True
    if looseness < CRITICAL_LOOSENESS:
        return p <= _MAX_ACTIVITY_PRESSURE and _mean_critical_temperatures(table, x)[0] >= T
    reduced_density = 0.0
    for i in range(len(table)):
        reduced_density += x[i] * p / table[i, PC] * table[i, TC] / T
    return reduced_density < 0.8


@linked_kernel(REAL, MATRIX, REAL, REAL, VECTOR, REAL, VECTOR)
def _residual_gibbs(table: Floats, T: float, p: float, x: Floats, looseness: float, scratch: Floats) -> float:
    if table[0, PREPARED_AT] != T:
        _prepare(table, T)
    if table[0, FAMILY] == CUBIC:
        return peng_robinson.residual_gibbs(table, p, x, looseness, scratch)
    activity.ln_phi(table, p, x, state_of(looseness), scratch)
    total = 0.0
    for i in range(len(table)):
        total += x[i] * scratch[i]
    return total


@kernel
def enthalpy_and_entropy(
    table: Floats, T: float, p: float, x: Floats, looseness: float, scratch: Floats
) -> tuple[float, float]:
    """J/mol and J/(mol K), from h_res = −RT² ∂(G_res/RT)/∂T by a central difference."""
    colder = _residual_gibbs(table, T * (1 - _STEP), p, x, looseness, scratch)
    warmer = _residual_gibbs(table, T * (1 + _STEP), p, x, looseness, scratch)
    reduced_enthalpy = (colder - warmer) / (2 * _STEP)
    h, s = ideal_gas.enthalpy_and_entropy(table, T, p, x)
    return h + R * T * reduced_enthalpy, s + R * (reduced_enthalpy - (colder + warmer) / 2)


def estimated_k_values(table: Floats, T: Floats) -> Floats:
    """States × components, at 1 Pa."""
    out = np.empty((len(T), len(table)))
    _fill_ln_phis(table, _ESTIMATE, np.array(T), np.ones(len(T)), out, out)
    return np.exp(out)


def ln_phis(table: Floats, T: Floats, p: Floats, x: Floats, state: int) -> Floats:
    """States × components."""
    out = np.empty(x.shape)
    _fill_ln_phis(table, state, np.array(T), np.array(p), np.array(x, order="C"), out)
    return out


@entry_point(MATRIX, INTEGER, VECTOR, VECTOR, MATRIX, MATRIX)
def _fill_ln_phis(table: Floats, state: int, T: Floats, p: Floats, x: Floats, out: Floats) -> None:
    for k in range(len(T)):
        if state == _ESTIMATE:
            estimate_ln_k(table, T[k], p[k], out[k])
        else:
            ln_phi(table, T[k], p[k], x[k], state, out[k])


def caloric_properties(table: Floats, T: Floats, p: Floats, x: Floats, state: int) -> Floats:
    """States × (h, s) of one phase, with no flash; infinite where the model has no such phase."""
    out = np.empty((len(T), 2))
    _fill_caloric(table, state, np.array(T), np.array(p), np.array(x, order="C"), np.empty(len(table)), out)
    return out


@entry_point(MATRIX, INTEGER, VECTOR, VECTOR, MATRIX, VECTOR, MATRIX)
def _fill_caloric(
    table: Floats, state: int, T: Floats, p: Floats, x: Floats, scratch: Floats, out: Floats
) -> None:
    for k in range(len(T)):
        looseness = ln_phi(table, T[k], p[k], x[k], state, scratch)
        out[k, 0], out[k, 1] = enthalpy_and_entropy(table, T[k], p[k], x[k], looseness, scratch)
        is_other = (
            is_called_liquid(table, T[k], x[k], looseness) if state == VAPOR else state_of(looseness) == VAPOR
        )
        if is_other or not can_describe(table, T[k], p[k], x[k], looseness):
            out[k, 0], out[k, 1] = math.inf, math.inf
