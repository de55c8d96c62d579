"""The flash at a given vapor fraction and either temperature or pressure: bubble and dew points too."""

import math

from tde_core.compiling import (
    BOOLEAN,
    INTEGER,
    MATRIX,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats
from tde_core.equilibrium import isothermal, multiphase, two_phase
from tde_core.equilibrium.stability import finds_new_phase
from tde_core.equilibrium.workspace import (
    BASE_STEP,
    BOTH,
    COUNT,
    FRACTION,
    HAS_SECOND_LIQUID,
    LAST_STEP,
    LN_K,
    LN_PHI_X,
    LOOSE_X,
    LOOSE_X2,
    LOOSE_Y,
    NO_SOLUTION,
    NOT_CONVERGED,
    OK,
    P_MAX,
    P_MIN,
    PHASES,
    PRESSURE,
    SAVED_LN_K,
    SAVED_STATE,
    SECOND_FRACTION,
    STATE,
    STEP,
    T_MAX,
    T_MIN,
    TEMPERATURE,
    TREND,
    TRIAL,
    X2,
    X,
    Y,
    Z,
    copy,
)
from tde_core.models import mixture
from tde_core.models.table import LIQUID, STABLE, VAPOR


@linked_kernel(INTEGER, MATRIX, MATRIX, INTEGER)
def flash(table: Floats, work: Floats, unknown: int) -> int:
    """From Z and STATE, in which `unknown` is TEMPERATURE or PRESSURE. Returns a status.

    Where there are two solutions, it finds the one that joins the low-pressure curve of that vapor fraction.
    """
    n, state = len(table), work[STATE]
    state[PHASES], state[SECOND_FRACTION] = BOTH, 0.0
    present = 0
    for i in range(n):
        present += work[Z, i] > 0
    if present == 1:
        return OK if _boils(table, work, unknown) else NO_SOLUTION
    given = PRESSURE if unknown == TEMPERATURE else TEMPERATURE
    target, fraction = state[given], state[FRACTION]
    if _follows_curve(table, work, unknown) and _is_stable(table, work, unknown):
        return OK
    state[given], state[FRACTION] = target, fraction
    return _from_the_liquid_side(table, work, unknown)


@kernel
def _is_stable(table: Floats, work: Floats, unknown: int) -> bool:
    """Where liquids hardly mix, the first to be found may not be the one that condenses: try the others."""
    state = work[STATE]
    for _ in range(3):
        if not finds_new_phase(table, work):
            return not multiphase.is_second_liquid(
                table, state[TEMPERATURE], work[Y], state[LOOSE_Y], state[LOOSE_X]
            )
        for i in range(len(table)):
            if work[TRIAL, i] > 0 and work[Y, i] > 0:
                work[LN_K, i] = math.log(work[Y, i] / work[TRIAL, i])
        if not _converges(table, work, unknown):
            break
    return False


@linked_kernel(INTEGER, MATRIX, MATRIX, INTEGER)
def _from_the_liquid_side(table: Floats, work: Floats, unknown: int) -> int:
    """Bisect over stable states to one with just too little vapor, and solve from its phases."""
    n, state, fraction = len(table), work[STATE], work[STATE, FRACTION]
    _estimate(table, work, unknown)
    outwards, dense, loose = 1.07 if unknown == TEMPERATURE else 0.4, 0.0, 0.0
    for _ in range(40):
        isothermal.flash(table, work)
        is_dense = state[FRACTION] < fraction or state[FRACTION] == 0
        dense, loose = (state[unknown], loose) if is_dense else (dense, state[unknown])
        if dense and loose and abs(loose / dense - 1) < 1e-4:
            break
        state[unknown] = math.sqrt(dense * loose) if dense and loose else dense * outwards + loose / outwards
        if not _is_within_bounds(work, unknown):
            return NO_SOLUTION
    # The vapor is taken from the other side, since this one may have none.
    state[unknown] = loose
    isothermal.flash(table, work)
    copy(work[Y], work[TREND])
    vapor_looseness, state[unknown] = state[LOOSE_Y], dense
    if not dense or not loose or isothermal.flash(table, work) == NOT_CONVERGED:
        return NO_SOLUTION
    state[FRACTION], state[COUNT], state[LOOSE_Y] = fraction, 0, vapor_looseness
    if fraction == 1:
        for i in range(n):
            work[LN_K, i] = math.log(work[Z, i] / work[X, i]) if work[X, i] > 0 else 0.0
        state[PHASES], state[SECOND_FRACTION] = BOTH, 0.0
        return OK if _converges(table, work, unknown) and _is_stable(table, work, unknown) else NO_SOLUTION
    multiphase.add_phase(table, work, TREND, LOOSE_Y)
    multiphase.add_phase(table, work, X, LOOSE_X)
    if int(state[PHASES]) & HAS_SECOND_LIQUID:
        multiphase.add_phase(table, work, X2, LOOSE_X2)
    return multiphase.settle(table, work, unknown)


@kernel
def _bounds(unknown: int) -> tuple[float, float]:
    """The unknown's limits on the liquid's side and on the vapor's."""
    return (T_MIN, T_MAX) if unknown == TEMPERATURE else (P_MAX, P_MIN)


@kernel
def _boils(table: Floats, work: Floats, unknown: int) -> bool:
    """One component: bisect for where the stable state changes, which holds up to the critical point."""
    n, state = len(table), work[STATE]
    # Start from the estimate: far from the saturation curve a model's choice of state means little.
    _estimate(table, work, unknown)
    spread = 1.5 if unknown == TEMPERATURE else 1 / (3 + math.log(1 + 1e6 / state[PRESSURE]) ** 6)
    dense, loose = state[unknown] / spread, state[unknown] * spread
    for _ in range(60):
        state[unknown] = math.sqrt(dense * loose)
        looseness = mixture.ln_phi(
            table, state[TEMPERATURE], state[PRESSURE], work[Z], STABLE, work[LN_PHI_X]
        )
        dense, loose = (
            (dense, state[unknown]) if mixture.state_of(looseness) == VAPOR else (state[unknown], loose)
        )
    for i in range(n):
        work[X, i], work[Y, i], work[LN_K, i] = work[Z, i], work[Z, i], 0.0
    return two_phase.compare_fugacities(table, work, LIQUID, VAPOR) < 1e-8 and state[LOOSE_X] < state[LOOSE_Y]


@kernel
def _estimate(table: Floats, work: Floats, unknown: int) -> None:
    """LN_K and the unknown, with K independent of composition."""
    n, state = len(table), work[STATE]
    dense, loose = _bounds(unknown)
    for _ in range(16):
        state[unknown] = math.sqrt(dense * loose)
        mixture.estimate_ln_k(table, state[TEMPERATURE], state[PRESSURE], work[LN_K])
        is_too_loose = two_phase.imbalance(work, n) > 0
        dense, loose = (dense, state[unknown]) if is_too_loose else (state[unknown], loose)


@linked_kernel(BOOLEAN, MATRIX, MATRIX, INTEGER)
def _converges(table: Floats, work: Floats, unknown: int) -> bool:
    """From LN_K and STATE: substitution with a Newton step in the unknown alone, and then in all of them."""
    n, limit, difference = len(table), 0.1 if unknown == TEMPERATURE else 2.0, 1e-6
    for iteration in range(60):
        imbalance = two_phase.imbalance(work, n)
        error = max(two_phase.compare_fugacities(table, work, LIQUID, VAPOR), abs(imbalance))
        if error == math.inf or two_phase.is_trivial(work, n, 1e-3):
            return False
        if error < 1e-4:
            break
        copy(work[STEP], work[BASE_STEP])
        two_phase.move(work, unknown, difference)
        two_phase.compare_fugacities(table, work, LIQUID, VAPOR)
        # Strong attraction between the components makes plain substitution oscillate.
        damping = 1.0 if iteration < 15 else 0.3
        for i in range(n):
            work[LAST_STEP, i] = work[STEP, i] - work[BASE_STEP, i]
            work[LN_K, i] += damping * work[BASE_STEP, i]
        here = two_phase.imbalance(work, n)
        for i in range(n):
            work[LN_K, i] += work[LAST_STEP, i]
        there = two_phase.imbalance(work, n)
        change = min(max(there * difference / (here - there), -limit), limit)
        two_phase.move(work, unknown, change)
        for i in range(n):
            work[LN_K, i] += work[LAST_STEP, i] * change / difference
    return two_phase.newton(table, work, unknown, LIQUID, VAPOR) and _is_sound(work, unknown)


@kernel
def _is_within_bounds(work: Floats, unknown: int) -> bool:
    dense, loose = _bounds(unknown)
    return bool(min(dense, loose) < work[STATE, unknown] < max(dense, loose))


@kernel
def _is_sound(work: Floats, unknown: int) -> bool:
    """Beyond a critical point the equations go on with the phases exchanged."""
    return work[STATE, LOOSE_X] < work[STATE, LOOSE_Y] and _is_within_bounds(work, unknown)


@kernel
def _follows_curve(table: Floats, work: Floats, unknown: int) -> bool:
    """Solve directly; or else at a lower T or p, where the phases differ more, and climb from there."""
    n, state = len(table), work[STATE]
    given = PRESSURE if unknown == TEMPERATURE else TEMPERATURE
    target, retreat = state[given], 0.6 if given == PRESSURE else 0.93
    for _ in range(12):
        _estimate(table, work, unknown)
        if _converges(table, work, unknown):
            break
        state[given] *= retreat
    else:
        return False
    stride, trend = -math.log(retreat) / 4, work[TREND]
    for i in range(n + 1):
        trend[i] = 0.0
    for _ in range(300):
        if state[given] == target or stride < 1e-7:
            break
        copy(state, work[SAVED_STATE])
        copy(work[LN_K], work[SAVED_LN_K])
        state[given] = min(target, state[given] * math.exp(stride))
        stride = math.log(state[given] / work[SAVED_STATE, given])
        for i in range(n):
            work[LN_K, i] += trend[i] * stride
        two_phase.move(work, unknown, trend[n] * stride)
        if two_phase.newton(table, work, unknown, LIQUID, VAPOR) and _is_sound(work, unknown):
            for i in range(n):
                trend[i] = (work[LN_K, i] - work[SAVED_LN_K, i]) / stride
            trend[n] = math.log(state[unknown] / work[SAVED_STATE, unknown]) / stride
            stride *= 1.5
        else:
            copy(work[SAVED_STATE], state)
            copy(work[SAVED_LN_K], work[LN_K])
            stride /= 3
    return bool(state[given] == target)
