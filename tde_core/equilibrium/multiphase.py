"""Equilibria of a vapor and up to two liquids: add whichever phase the stability test finds, and solve again."""

import math

from tde_core.compiling import BOOLEAN, INTEGER, MATRIX, NOTHING, kernel, linked_kernel
from tde_core.constants import Floats
from tde_core.equilibrium import amounts, two_phase
from tde_core.equilibrium.stability import finds_new_phase
from tde_core.equilibrium.workspace import (
    BOTH,
    CHANGES,
    COMPOSITIONS,
    COUNT,
    FRACTION,
    HAS_LIQUID,
    HAS_SECOND_LIQUID,
    HAS_VAPOR,
    KINDS,
    LN_PHI_X,
    LN_PHIS,
    LOOSE_TRIAL,
    LOOSE_X,
    LOOSE_X2,
    LOOSE_Y,
    LOOSENESSES,
    MAX_PHASES,
    NO_SOLUTION,
    NOT_CONVERGED,
    OK,
    PHASES,
    PRESSURE,
    SECOND_FRACTION,
    SHARES,
    SLOPES,
    STATE,
    STEP,
    TEMPERATURE,
    THREE_LIQUIDS,
    TRIAL,
    X2,
    X,
    Y,
    Z,
    copy,
    limit_factor,
)
from tde_core.models import mixture
from tde_core.models.table import CRITICAL_LOOSENESS, PC

_MAX_ITERATIONS = 20_000
_DIFFERENCE = 1e-6


@linked_kernel(NOTHING, MATRIX, MATRIX, INTEGER, INTEGER)
def add_phase(table: Floats, work: Floats, row: int, looseness: int) -> None:
    """Add the composition in a row to the COUNT phases so far. `looseness` is its entry of STATE."""
    state, k = work[STATE], int(work[STATE, COUNT])
    kind = mixture.state_of(state[looseness])
    copy(work[row], work[COMPOSITIONS + k])
    T, p = state[TEMPERATURE], state[PRESSURE]
    work[LOOSENESSES, k] = mixture.ln_phi(table, T, p, work[row], kind, work[LN_PHIS + k])
    work[KINDS, k], work[SHARES, k], state[COUNT] = kind, 0.3, k + 1


@linked_kernel(INTEGER, MATRIX, MATRIX, INTEGER)
def settle(table: Floats, work: Floats, unknown: int) -> int:
    """From the phases added. Unless FRACTION is the unknown, the first is the vapor and has that share."""
    state, held = work[STATE], int(unknown != FRACTION)
    if held:
        work[SHARES, 0] = state[FRACTION]
    for _ in range(8):
        if not _converges(table, work, unknown):
            return NO_SOLUTION if held else NOT_CONVERGED
        count, loosest = int(state[COUNT]), 0
        for k in range(count):
            loosest = k if work[LOOSENESSES, k] > work[LOOSENESSES, loosest] else loosest
        if held and loosest:
            return NO_SOLUTION
        other = (loosest + 1) % count
        for source, target in (
            (COMPOSITIONS + other, X),
            (LN_PHIS + other, LN_PHI_X),
            (COMPOSITIONS + loosest, Y),
        ):
            copy(work[source], work[target])
        state[LOOSE_X], state[LOOSE_Y], state[PHASES] = (
            work[LOOSENESSES, other],
            work[LOOSENESSES, loosest],
            BOTH,
        )
        if count == MAX_PHASES or not finds_new_phase(table, work):
            status = _arrange(table, work, loosest)
            return NO_SOLUTION if held and status == OK and not int(state[PHASES]) & HAS_VAPOR else status
        add_phase(table, work, TRIAL, LOOSE_TRIAL)
    return NOT_CONVERGED


@kernel
def is_second_liquid(table: Floats, T: float, y: Floats, looseness: float, densest: float) -> bool:
    """Of the loosest phase. Beside a much denser one, it is far from a critical point that they share."""
    return mixture.is_surely_liquid(
        table, T, y, looseness * (2.5 / CRITICAL_LOOSENESS if densest < 1.4 else 1)
    )


@linked_kernel(BOOLEAN, MATRIX, MATRIX, INTEGER)
def _converges(table: Floats, work: Floats, unknown: int) -> bool:
    """Accelerated substitution in ln φ. Phases that vanish or merge are dropped."""
    n, state, held = len(table), work[STATE], int(unknown != FRACTION)
    imbalance = amounts.distribute(work, n, held)
    for iteration in range(_MAX_ITERATIONS):
        count, along, last, now = int(state[COUNT]), 0.0, 0.0, 0.0
        error = abs(imbalance) * held
        for k in range(count):
            composition, kind = work[COMPOSITIONS + k], int(work[KINDS, k])
            work[LOOSENESSES, k] = mixture.ln_phi(
                table, state[TEMPERATURE], state[PRESSURE], composition, kind, work[STEP]
            )
            for i in range(n):
                change = work[STEP, i] - work[LN_PHIS + k, i]
                if work[Z, i] > 0 and (work[SHARES, k] > 0 or k < held):
                    along += change * work[CHANGES + k, i]
                    last, now = last + work[CHANGES + k, i] ** 2, now + change**2
                    error = max(error, abs(change))
                work[CHANGES + k, i] = change
        if not now + abs(imbalance) < math.inf or (held and iteration > 600):
            return False
        is_done = error < two_phase.TOLERANCE
        factor = limit_factor(along, last, now) if iteration % 6 == 5 else 1.0
        for k in range(count):
            for i in range(n):
                # Late on, half steps end any oscillation.
                work[LN_PHIS + k, i] += (factor if iteration < 3000 else 0.5) * work[CHANGES + k, i]
        if not _thins_out(work, n, held, is_done or iteration > 30):
            return False
        if is_done and state[COUNT] == count:
            return True
        imbalance = _moves_unknown(table, work, unknown) if held else amounts.distribute(work, n, held)
    return False


@kernel
def _moves_unknown(table: Floats, work: Floats, unknown: int) -> float:
    """A Newton step in T or p, towards a vapor whose mole fractions add up to 1. Returns what is left."""
    n, state, count = len(table), work[STATE], int(work[STATE, COUNT])
    for k in range(count):
        composition, kind = work[COMPOSITIONS + k], int(work[KINDS, k])
        mixture.ln_phi(table, state[TEMPERATURE], state[PRESSURE], composition, kind, work[SLOPES + k])
    two_phase.move(work, unknown, _DIFFERENCE)
    for k in range(count):
        mixture.ln_phi(
            table,
            state[TEMPERATURE],
            state[PRESSURE],
            work[COMPOSITIONS + k],
            int(work[KINDS, k]),
            work[STEP],
        )
        for i in range(n):
            work[SLOPES + k, i] = work[STEP, i] - work[SLOPES + k, i]
    here = amounts.distribute(work, n, 1)
    there = _shifted(work, n, 1.0)
    limit, outwards = (0.02, 1.0) if unknown == TEMPERATURE else (0.3, -1.0)
    change = there * _DIFFERENCE / (here - there) if abs(here - there) > 1e-13 else -outwards * there
    change = min(max(change, -limit), limit)
    two_phase.move(work, unknown, change)
    return _shifted(work, n, change / _DIFFERENCE)


@kernel
def _shifted(work: Floats, n: int, steps: float) -> float:
    for k in range(int(work[STATE, COUNT])):
        for i in range(n):
            work[LN_PHIS + k, i] += steps * work[SLOPES + k, i]
    return amounts.distribute(work, n, 1)


@kernel
def _thins_out(work: Floats, n: int, held: int, drops_empty: bool) -> bool:
    """Drop a phase that equals another, or has no amount. False if a held vapor is left without a liquid."""
    for k in range(int(work[STATE, COUNT]) - 1, held - 1, -1):
        is_needless = drops_empty and work[SHARES, k] == 0
        for other in range(k):
            difference = abs(work[LOOSENESSES, k] / work[LOOSENESSES, other] - 1)
            for i in range(n):
                if work[Z, i] > 0:
                    difference = max(difference, abs(work[LN_PHIS + k, i] - work[LN_PHIS + other, i]))
            is_needless |= difference < 1e-4
        if is_needless:
            last = int(work[STATE, COUNT]) - 1
            for block in (COMPOSITIONS, LN_PHIS, CHANGES):
                copy(work[block + last], work[block + k])
            for row in (SHARES, LOOSENESSES, KINDS):
                work[row, k] = work[row, last]
            work[STATE, COUNT] = last
    return bool(work[STATE, COUNT] > held)


@kernel
def _arrange(table: Floats, work: Floats, loosest: int) -> int:
    """Name the phases. The second liquid is the more cohesive, by mean critical pressure: the aqueous one.

    Densities would not do, since those of two liquids can cross.
    """
    state, count, densest = work[STATE], int(work[STATE, COUNT]), math.inf
    for k in range(count):
        densest = min(densest, work[LOOSENESSES, k])
    T, looseness = state[TEMPERATURE], work[LOOSENESSES, loosest]
    has_vapor = not is_second_liquid(table, T, work[Y], looseness, densest)
    if count == 1:
        has_vapor = not mixture.is_called_liquid(table, T, work[Y], looseness)
    state[FRACTION], state[SECOND_FRACTION] = work[SHARES, loosest] if has_vapor else 0.0, 0.0
    least, most, first, second = math.inf, -math.inf, loosest, loosest
    for k in range(count):
        if k != loosest or not has_vapor:
            cohesion = 0.0
            for i in range(len(table)):
                cohesion += work[COMPOSITIONS + k, i] * table[i, PC]
            least, first = (cohesion, k) if cohesion < least else (least, first)
            most, second = (cohesion, k) if cohesion >= most else (most, second)
    copy(work[COMPOSITIONS + first], work[X])
    copy(work[COMPOSITIONS + second], work[X2])
    state[LOOSE_X], state[LOOSE_X2] = work[LOOSENESSES, first], work[LOOSENESSES, second]
    liquids = count - has_vapor
    state[PHASES] = HAS_VAPOR * has_vapor + HAS_LIQUID * (liquids > 0) + HAS_SECOND_LIQUID * (liquids > 1)
    if liquids > 1:
        state[SECOND_FRACTION] = work[SHARES, second]
    elif not liquids:
        state[FRACTION] = 1.0
    return THREE_LIQUIDS if liquids > 2 else OK
