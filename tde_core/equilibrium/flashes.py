"""Batches of flashes, and the flash at given pressure and enthalpy or entropy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tde_core.compiling import (
    INTEGER,
    INTEGERS,
    MATRIX,
    entry_point,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats, Ints, R
from tde_core.equilibrium import isothermal, saturation
from tde_core.equilibrium.workspace import (
    ENTHALPY,
    ENTROPY,
    FRACTION,
    INVALID_STATE,
    LIQUID_ONLY,
    LOOSE_X,
    LOOSE_Y,
    NOT_CONVERGED,
    OK,
    OUT_OF_RANGE,
    P_MAX,
    P_MIN,
    PHASES,
    PRESSURE,
    STATE,
    STEP,
    T_MAX,
    T_MIN,
    TEMPERATURE,
    TWO_LIQUIDS,
    VAPOR_ONLY,
    X,
    Y,
    Z,
    new_workspace,
)
from tde_core.errors import InvalidInput
from tde_core.models import mixture

VARIABLES = ("T", "p", "vapor_fraction", "h", "s")
_SPECIFICATIONS = (("T", "p"), ("T", "vapor_fraction"), ("p", "vapor_fraction"), ("p", "h"), ("p", "s"))


@dataclass(frozen=True)
class Equilibria:
    """`variables` is states × VARIABLES. A failed state, and the composition of an absent phase, are NaN."""

    status: Ints
    variables: Floats
    x: Floats
    y: Floats


def flash(table: Floats, z: Floats, given: Mapping[str, Floats]) -> Equilibria:
    """`z` is states × components, in any amounts; `given` has a column for two of VARIABLES."""
    names = tuple(name for name in VARIABLES if name in given)
    if names not in _SPECIFICATIONS:
        offered = "; ".join(" and ".join(pair) for pair in _SPECIFICATIONS)
        raise InvalidInput(f"a flash takes one of: {offered}. It was given {', '.join(given) or 'nothing'}")
    first, second = map(VARIABLES.index, names)
    result = Equilibria(
        np.zeros(len(z), np.int64), np.ones((len(z), 5)), np.array(z, float, order="C"), np.empty(z.shape)
    )
    result.variables[:, first], result.variables[:, second] = given[names[0]], given[names[1]]
    work = new_workspace(len(table))
    _flash_all(table.copy(), work, first, second, result.variables, result.x, result.y, result.status)
    return result


@kernel
def _add_enthalpy_and_entropy(table: Floats, work: Floats) -> None:
    state = work[STATE]
    state[ENTHALPY], state[ENTROPY] = 0.0, 0.0
    for row, looseness, share in ((X, LOOSE_X, 1 - state[FRACTION]), (Y, LOOSE_Y, state[FRACTION])):
        if share > 0:
            T, p = state[TEMPERATURE], state[PRESSURE]
            h, s = mixture.enthalpy_and_entropy(table, T, p, work[row], state[looseness], work[STEP])
            state[ENTHALPY] += share * h
            state[ENTROPY] += share * s


@linked_kernel(INTEGER, MATRIX, MATRIX, INTEGER)
def _solve(table: Floats, work: Floats, unknown: int) -> int:
    """`unknown` is whichever of TEMPERATURE, PRESSURE and FRACTION is not given."""
    status = isothermal.flash(table, work) if unknown == FRACTION else saturation.flash(table, work, unknown)
    _add_enthalpy_and_entropy(table, work)
    return status


@kernel
def _match(table: Floats, work: Floats, quantity: int) -> int:
    """Find the state with the ENTHALPY or ENTROPY of STATE, both of which rise with T at constant p.

    The Illinois method, first over T. Where the quantity jumps, as when a pure fluid or an azeotrope boils,
    it goes on over the vapor fraction.
    """
    state = work[STATE]
    target, tolerance = state[quantity], 1e-8 * R * (300.0 if quantity == ENTHALPY else 1.0)
    varied, unknown = TEMPERATURE, FRACTION
    guess, low, high, below, above, side = 320.0, 0.0, 0.0, 0.0, 0.0, 0
    for iteration in range(400):
        state[varied] = guess
        status = _solve(table, work, unknown)
        miss = state[quantity] - target
        if abs(miss) < tolerance or (varied == FRACTION and status != OK):
            return status
        if not math.isfinite(miss):
            break
        if miss < 0:
            low, below, above, side = guess, miss, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = guess, miss, below / 2 if side > 0 else below, 1
        if below == 0 or above == 0:
            if varied == FRACTION:
                # The next end of the range; both on one side means a jump that two phases cannot fill.
                if guess == 1:
                    return TWO_LIQUIDS
                guess, side = 1.0, 0
            elif guess in (T_MIN, T_MAX):
                return OUT_OF_RANGE
            else:
                guess, side = min(guess * 1.2, T_MAX) if miss < 0 else max(guess / 1.2, T_MIN), 0
        elif high - low > 1e-11 * high:
            secant = (low * above - high * below) / (above - below)
            guess = secant if iteration % 4 != 3 and low < secant < high else (low + high) / 2
        elif abs(miss) < 1000 * tolerance:
            return status
        elif varied == TEMPERATURE:
            varied, unknown, guess, below, above, side = FRACTION, TEMPERATURE, 0.0, 0.0, 0.0, 0
        else:
            break
    return NOT_CONVERGED


@kernel
def _load(work: Floats, variables: Floats, z: Floats, first: int) -> int:
    """Check one state, and put it into the workspace."""
    total, is_valid = 0.0, True
    for i in range(len(z)):
        total += z[i]
        is_valid &= z[i] >= 0
    for i in range(len(z)):
        work[Z, i] = z[i] / total
    for i in range(len(variables)):
        work[STATE, i] = variables[i]
        is_valid &= math.isfinite(variables[i])
    T, p = variables[TEMPERATURE], variables[PRESSURE]
    if not (is_valid and 0 < total < math.inf and T > 0 and p > 0 and 0 <= variables[FRACTION] <= 1):
        return INVALID_STATE
    return OK if P_MIN <= p <= P_MAX and (first != TEMPERATURE or T_MIN <= T <= T_MAX) else OUT_OF_RANGE


@entry_point(MATRIX, MATRIX, INTEGER, INTEGER, MATRIX, MATRIX, MATRIX, INTEGERS)
def _flash_all(
    table: Floats,
    work: Floats,
    first: int,
    second: int,
    variables: Floats,
    x: Floats,
    y: Floats,
    statuses: Ints,
) -> None:
    """`x` comes in as the feed."""
    state = work[STATE]
    for k in range(len(variables)):
        status = _load(work, variables[k], x[k], first)
        if status == OK and second > FRACTION:
            status = _match(table, work, second)
        elif status == OK:
            status = _solve(table, work, TEMPERATURE + PRESSURE + FRACTION - first - second)
        for row, looseness in ((X, LOOSE_X), (Y, LOOSE_Y)):
            T, p = state[TEMPERATURE], state[PRESSURE]
            if status in (OK, TWO_LIQUIDS) and not mixture.can_describe(
                table, T, p, work[row], state[looseness]
            ):
                status = OUT_OF_RANGE
        statuses[k] = status
        for i in range(variables.shape[1]):
            if i != first and i != second:
                variables[k, i] = state[i] if status == OK else math.nan
        for i in range(len(table)):
            x[k, i] = work[X, i] if status == OK and state[PHASES] != VAPOR_ONLY else math.nan
            y[k, i] = work[Y, i] if status == OK and state[PHASES] != LIQUID_ONLY else math.nan
