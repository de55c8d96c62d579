"""The flash at given temperature and pressure (Michelsen, Fluid Phase Equilib. 1982, 9, 21)."""

import math

from tde_core.compiling import (
    BOOLEAN,
    INTEGER,
    MATRIX,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats
from tde_core.equilibrium import multiphase, two_phase
from tde_core.equilibrium.stability import finds_new_phase
from tde_core.equilibrium.workspace import (
    BOTH,
    COUNT,
    FRACTION,
    HAS_LIQUID,
    HAS_VAPOR,
    K_VALUES,
    LAST_STEP,
    LN_K,
    LN_PHI_X,
    LN_PHI_Y,
    LOOSE_TRIAL,
    LOOSE_X,
    LOOSE_Y,
    NOT_CONVERGED,
    OK,
    PHASES,
    PRESSURE,
    SAVED_LN_K,
    SECOND_FRACTION,
    STATE,
    STEP,
    TEMPERATURE,
    TRIAL,
    TRIAL_LN_K,
    X,
    Y,
    Z,
    acceleration,
    copy,
)
from tde_core.models import mixture
from tde_core.models.table import STABLE

_MAX_ITERATIONS = 1000
# Of the largest |ln K|.
_WIDTHS = (0.05, 0.1, 0.2, 0.4, 0.8)


@linked_kernel(INTEGER, MATRIX, MATRIX)
def flash(table: Floats, work: Floats) -> int:
    """From Z and the T and p in STATE. Returns a status."""
    n, state = len(table), work[STATE]
    T = state[TEMPERATURE]
    copy(work[Z], work[X])
    copy(work[Z], work[Y])
    looseness = mixture.ln_phi(table, T, state[PRESSURE], work[Z], STABLE, work[LN_PHI_X])
    state[LOOSE_X], state[LOOSE_Y] = looseness, looseness
    is_liquid = mixture.is_called_liquid(table, T, work[Z], looseness)
    state[FRACTION], state[PHASES] = (0.0, HAS_LIQUID) if is_liquid else (1.0, HAS_VAPOR)
    state[SECOND_FRACTION], state[COUNT] = 0.0, 0
    if not math.isfinite(looseness):
        return NOT_CONVERGED
    if not finds_new_phase(table, work):
        return OK
    copy(work[TRIAL_LN_K], work[LN_K])
    state_x, state_y = mixture.state_of(looseness), mixture.state_of(state[LOOSE_TRIAL])
    if _splits(table, work, state_x, state_y) or _splits_from_outside(table, work, state_x, state_y):
        _put_looser_phase_last(work, n)
        state[PHASES] = BOTH
        is_unstable = finds_new_phase(table, work)
        if not is_unstable and not multiphase.is_second_liquid(
            table, T, work[Y], state[LOOSE_Y], state[LOOSE_X]
        ):
            return OK
        multiphase.add_phase(table, work, X, LOOSE_X)
        multiphase.add_phase(table, work, Y, LOOSE_Y)
    else:
        state[LOOSE_X], is_unstable = looseness, True
        multiphase.add_phase(table, work, Z, LOOSE_X)
    if is_unstable:
        multiphase.add_phase(table, work, TRIAL, LOOSE_TRIAL)
    return multiphase.settle(table, work, FRACTION)


@kernel
def follow(table: Floats, work: Floats) -> bool:
    """Take the one or two phases of the last flash to the T in STATE, with no test of stability."""
    state = work[STATE]
    state_x, state_y = mixture.state_of(state[LOOSE_X]), mixture.state_of(state[LOOSE_Y])
    if state[PHASES] != BOTH:
        state[LOOSE_X] = mixture.ln_phi(
            table, state[TEMPERATURE], state[PRESSURE], work[Z], state_x, work[STEP]
        )
        state[LOOSE_Y] = state[LOOSE_X]
        return mixture.state_of(state[LOOSE_X]) == state_x
    for i in range(len(table)):
        work[LN_K, i] = math.log(work[Y, i] / work[X, i]) if work[X, i] > 0 and work[Y, i] > 0 else 0.0
    return _splits(table, work, state_x, state_y)


@linked_kernel(BOOLEAN, MATRIX, MATRIX, INTEGER, INTEGER)
def _splits(table: Floats, work: Floats, state_x: int, state_y: int) -> bool:
    """Accelerated substitution from LN_K; near a critical point, where it crawls, Newton's method."""
    n, state = len(table), work[STATE]
    state[FRACTION] = 0.5
    for iteration in range(_MAX_ITERATIONS):
        two_phase.set_k_values(work, n)
        state[FRACTION] = _rachford_rice(work[Z], work[K_VALUES], n, state[FRACTION])
        two_phase.distribute(work, n)
        error = two_phase.compare_fugacities(table, work, state_x, state_y)
        if error < two_phase.TOLERANCE or error == math.inf:
            return error < 1 and 0 < state[FRACTION] < 1 and not two_phase.is_trivial(work, n, 1e-5)
        # Extrapolating at every turn can circle for ever; later on, plain steps prevail.
        period = 3 if iteration < 30 else 10
        factor = acceleration(work, n) if iteration % period == period - 1 else 1.0
        for i in range(n):
            work[LN_K, i] += factor * work[STEP, i]
            work[LAST_STEP, i] = work[STEP, i]
        if iteration % 40 == 38:
            copy(work[LN_K], work[SAVED_LN_K])
            if two_phase.newton(table, work, FRACTION, state_x, state_y) and 0 < state[FRACTION] < 1:
                return True
            copy(work[SAVED_LN_K], work[LN_K])
    return False


@kernel
def _splits_from_outside(table: Floats, work: Floats, state_x: int, state_y: int) -> bool:
    """Near a critical point, Newton's method falls back to one phase unless it starts with too wide a split."""
    n, widest = len(table), 0.0
    for i in range(n):
        widest = max(widest, abs(work[TRIAL_LN_K, i]) if work[Z, i] > 0 else 0.0)
    for width in _WIDTHS:
        if 0 < widest < width:
            for i in range(n):
                work[LN_K, i] = work[TRIAL_LN_K, i] * width / widest
            work[STATE, FRACTION] = 0.5
            if two_phase.newton(table, work, FRACTION, state_x, state_y) and 0 < work[STATE, FRACTION] < 1:
                return True
    return False


@kernel
def _rachford_rice(z: Floats, K: Floats, n: int, guess: float) -> float:
    """The β in [0, 1] with Σ zᵢ(Kᵢ − 1)/(1 − β + βKᵢ) = 0, or the end nearest to it."""
    at_zero, at_one = 0.0, 0.0
    for i in range(n):
        at_zero += z[i] * (K[i] - 1)
        at_one += z[i] * (K[i] - 1) / K[i]
    if at_zero <= 0 or at_one >= 0:
        return 0.0 if at_zero <= 0 else 1.0
    low, high = 0.0, 1.0
    beta = guess if 0 < guess < 1 else 0.5
    for _ in range(200):
        value, slope = 0.0, 0.0
        for i in range(n):
            term = (K[i] - 1) / (1 - beta + beta * K[i])
            value += z[i] * term
            slope += z[i] * term * term
        low, high = (beta, high) if value > 0 else (low, beta)
        change = value / slope
        if abs(change) <= 1e-7 * min(beta, 1 - beta):
            return beta + change
        if high - low <= 4e-16 * high:
            break
        beta = beta + change if low < beta + change < high else (low + high) / 2
    return beta


@kernel
def _put_looser_phase_last(work: Floats, n: int) -> None:
    state = work[STATE]
    if state[LOOSE_X] > state[LOOSE_Y]:
        state[LOOSE_X], state[LOOSE_Y], state[FRACTION] = state[LOOSE_Y], state[LOOSE_X], 1 - state[FRACTION]
        for i in range(n):
            work[X, i], work[Y, i] = work[Y, i], work[X, i]
            work[LN_PHI_X, i], work[LN_PHI_Y, i] = work[LN_PHI_Y, i], work[LN_PHI_X, i]
