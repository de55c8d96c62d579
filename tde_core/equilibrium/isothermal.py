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
from tde_core.equilibrium import two_phase
from tde_core.equilibrium.stability import finds_new_phase
from tde_core.equilibrium.workspace import (
    BOTH,
    FRACTION,
    K_VALUES,
    LAST_STEP,
    LIQUID_ONLY,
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
    SAVED_STATE,
    SAVED_X,
    SAVED_Y,
    STATE,
    STEP,
    TEMPERATURE,
    TRIAL_LN_K,
    TWO_LIQUIDS,
    VAPOR_ONLY,
    X,
    Y,
    Z,
    acceleration,
    copy,
)
from tde_core.models import mixture
from tde_core.models.table import STABLE

_MAX_ITERATIONS = 5000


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
    state[FRACTION], state[PHASES] = (0.0, LIQUID_ONLY) if is_liquid else (1.0, VAPOR_ONLY)
    if not math.isfinite(looseness):
        return NOT_CONVERGED
    for attempt in range(4):
        if not finds_new_phase(table, work):
            is_two_liquids = attempt > 0 and mixture.is_surely_liquid(table, T, work[Y], state[LOOSE_Y])
            return TWO_LIQUIDS if is_two_liquids else OK
        if not _lowers_gibbs_energy(table, work, n, attempt == 0):
            return NOT_CONVERGED if attempt == 0 else TWO_LIQUIDS
    return TWO_LIQUIDS


@kernel
def _lowers_gibbs_energy(table: Floats, work: Floats, n: int, is_alone: bool) -> bool:
    """Pair the trial phase with X, or else with Y. If neither is better, the state stays as it is."""
    before = math.inf if is_alone else _gibbs_energy(work, n)
    for row, saved in ((STATE, SAVED_STATE), (X, SAVED_X), (Y, SAVED_Y)):
        copy(work[row], work[saved])
    for partner, looseness in ((SAVED_X, LOOSE_X), (SAVED_Y, LOOSE_Y)):
        for i in range(n):
            work[LN_K, i] = work[TRIAL_LN_K, i]
            if partner == SAVED_Y and work[SAVED_Y, i] > 0:
                work[LN_K, i] += math.log(work[SAVED_X, i] / work[SAVED_Y, i])
        known, new = work[SAVED_STATE, looseness], work[SAVED_STATE, LOOSE_TRIAL]
        if _splits(table, work, mixture.state_of(known), mixture.state_of(new)) and (
            is_alone or _gibbs_energy(work, n) < before - 1e-12
        ):
            _put_looser_phase_last(work, n)
            work[STATE, PHASES] = BOTH
            return True
        if is_alone:
            break
    for row, saved in ((STATE, SAVED_STATE), (X, SAVED_X), (Y, SAVED_Y)):
        copy(work[saved], work[row])
    return False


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
            work[LN_K, i] += (factor if iteration < 1000 else min(factor, 0.5)) * work[STEP, i]
            work[LAST_STEP, i] = work[STEP, i]
        if iteration % 40 == 38:
            copy(work[LN_K], work[SAVED_LN_K])
            if two_phase.newton(table, work, FRACTION, state_x, state_y) and 0 < state[FRACTION] < 1:
                return True
            copy(work[SAVED_LN_K], work[LN_K])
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
def _gibbs_energy(work: Floats, n: int) -> float:
    """G/RT of an equilibrium, but for terms that do not depend on the split."""
    total = 0.0
    for i in range(n):
        if work[X, i] > 0:
            total += work[Z, i] * (math.log(work[X, i]) + work[LN_PHI_X, i])
    return total


@kernel
def _put_looser_phase_last(work: Floats, n: int) -> None:
    state = work[STATE]
    if state[LOOSE_X] > state[LOOSE_Y]:
        state[LOOSE_X], state[LOOSE_Y], state[FRACTION] = state[LOOSE_Y], state[LOOSE_X], 1 - state[FRACTION]
        for i in range(n):
            work[X, i], work[Y, i] = work[Y, i], work[X, i]
            work[LN_PHI_X, i], work[LN_PHI_Y, i] = work[LN_PHI_Y, i], work[LN_PHI_X, i]
