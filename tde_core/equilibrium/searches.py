"""States found by searching over flashes: at a given enthalpy, entropy, volume or internal energy."""

import math

from tde_core.compiling import INTEGER, MATRIX, NOTHING, kernel, linked_kernel
from tde_core.constants import Floats, R
from tde_core.equilibrium import isothermal, saturation
from tde_core.equilibrium.workspace import (
    ENERGY,
    ENTHALPY,
    ENTROPY,
    FRACTION,
    LOOSE_X,
    LOOSE_X2,
    LOOSE_Y,
    NOT_CONVERGED,
    OK,
    OUT_OF_RANGE,
    P_MIN,
    PRESSURE,
    SECOND_FRACTION,
    STATE,
    STEP,
    T_MAX,
    T_MIN,
    TEMPERATURE,
    VOLUME,
    X2,
    X,
    Y,
)
from tde_core.models import mixture, volume

_FIRST_GUESS = math.log(320.0)
_PROPOSALS = 5


@linked_kernel(NOTHING, MATRIX, MATRIX)
def _add_totals(table: Floats, work: Floats) -> None:
    state = work[STATE]
    T, p, vapor, second = state[TEMPERATURE], state[PRESSURE], state[FRACTION], state[SECOND_FRACTION]
    state[ENTHALPY], state[ENTROPY], state[VOLUME] = 0.0, 0.0, 0.0
    for row, looseness, share in (
        (X, LOOSE_X, 1 - vapor - second),
        (Y, LOOSE_Y, vapor),
        (X2, LOOSE_X2, second),
    ):
        if share > 0:
            h, s = mixture.enthalpy_and_entropy(table, T, p, work[row], state[looseness], work[STEP])
            state[ENTHALPY] += share * h
            state[ENTROPY] += share * s
            state[VOLUME] += share * volume.molar_volume(table, T, p, work[row], state[looseness], work[STEP])
    state[ENERGY] = state[ENTHALPY] - p * state[VOLUME]


@kernel
def solve(table: Floats, work: Floats, unknown: int) -> int:
    """`unknown` is whichever of TEMPERATURE, PRESSURE and FRACTION is not given."""
    status = isothermal.flash(table, work) if unknown == FRACTION else saturation.flash(table, work, unknown)
    _add_totals(table, work)
    return status


@kernel
def _proposal(table: Floats, work: Floats, quantity: int, target: float, tolerance: float) -> float:
    """The ln T at which the phases of the last flash would have the target, or near where they end."""
    state = work[STATE]
    at, miss = math.log(state[TEMPERATURE]), state[quantity] - target
    step = -math.copysign(0.003, miss)
    for _ in range(10):
        at += step
        state[TEMPERATURE] = math.exp(at)
        if not isothermal.follow(table, work):
            break
        _add_totals(table, work)
        before, miss = miss, state[quantity] - target
        step = min(max(step * miss / (before - miss), -0.12), 0.12)
        # The secant's next error is about the product of the last two.
        if not abs(miss * before) > 1e7 * tolerance * tolerance:
            return at + step
        if abs(at - _FIRST_GUESS) > 1.5:
            break
    return at


@linked_kernel(INTEGER, MATRIX, MATRIX, INTEGER)
def match(table: Floats, work: Floats, quantity: int) -> int:
    """Find the state that has a quantity of STATE.

    ENTHALPY and ENTROPY rise with T at the given p, ENERGY rises with T at the given VOLUME, and VOLUME falls
    with p at the given T. This is the Illinois method, first over ln T or −ln p. Where the quantity jumps, as
    when a pure fluid, an azeotrope or two liquids boil, it goes on over the vapor fraction. The first steps in T
    come from `_proposal`, which is cheaper than flashes.
    """
    state = work[STATE]
    target, given_volume = state[quantity], state[VOLUME]
    tolerance = 1e-11 if quantity == VOLUME else 1e-8 * R * (1.0 if quantity == ENTROPY else 300.0)
    varied, sign, stride = TEMPERATURE, 1.0, 0.18
    guess, first, last = _FIRST_GUESS, math.log(T_MIN), math.log(T_MAX)
    if quantity == VOLUME:
        varied, sign, stride = PRESSURE, -1.0, 1.0
        first, last = -math.log(volume.highest_pressure(table)), -math.log(P_MIN)
        guess = min(max(math.log(target / (R * state[TEMPERATURE])), first + 2), last)
    unknown, low, high, below, above, side = FRACTION, 0.0, 0.0, 0.0, 0.0, 0
    for iteration in range(400):
        state[varied] = guess if varied == FRACTION else math.exp(sign * guess)
        state[VOLUME] = given_volume
        status = match(table, work, VOLUME) if quantity == ENERGY else solve(table, work, unknown)
        miss = math.log(state[VOLUME] / target) if quantity == VOLUME else state[quantity] - target
        if abs(miss) < tolerance or (varied == FRACTION and status != OK):
            return status
        if not math.isfinite(miss):
            break
        if miss < 0:
            low, below, above, side = guess, miss, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = guess, miss, below / 2 if side > 0 else below, 1
        if (
            iteration < _PROPOSALS
            and quantity <= ENTROPY
            and varied == TEMPERATURE
            and status == OK
            and not state[SECOND_FRACTION]
        ):
            proposed = _proposal(table, work, quantity, target, tolerance)
            if (low if below else first) < proposed < (high if above else last):
                guess = proposed
                continue
        if below == 0 or above == 0:
            if guess == (last if miss < 0 else first):
                return NOT_CONVERGED if varied == FRACTION else OUT_OF_RANGE
            guess, side = min(max(guess - math.copysign(stride, miss), first), last), 0
        elif high - low > (1e-14 if varied == FRACTION else 1e-11):
            secant = (low * above - high * below) / (above - below)
            guess = secant if iteration % 4 != 3 and low < secant < high else (low + high) / 2
        elif abs(miss) < 1000 * tolerance:
            return status
        elif varied != FRACTION and quantity != ENERGY:
            varied, unknown, stride, guess, first, last = FRACTION, varied, 1.0, 0.0, 0.0, 1.0
            below, above, side = 0.0, 0.0, 0
        else:
            break
    return NOT_CONVERGED
