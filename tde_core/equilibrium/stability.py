"""The tangent-plane test (Michelsen, Fluid Phase Equilib. 1982, 9, 1).

The plane is that of phase X, given by the rows X and LN_PHI_X. Y is a phase known to lie on it, or X again.
"""

import math

from tde_core.compiling import (
    BOOLEAN,
    MATRIX,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats
from tde_core.equilibrium.workspace import (
    BOTH,
    LAST_STEP,
    LN_PHI_X,
    LOOSE_TRIAL,
    LOOSE_X,
    LOOSE_Y,
    PHASES,
    PRESSURE,
    STATE,
    STEP,
    TEMPERATURE,
    TRIAL,
    TRIAL_LN_K,
    TRIAL_LN_PHI,
    X,
    Y,
    acceleration,
)
from tde_core.models import mixture
from tde_core.models.table import LIQUID, VAPOR

_MAX_ITERATIONS = 300
_CLEARLY_BELOW = 1e-5
# The first trial. That after it is a heavier phase, and the rest are the pure liquids.
_LIGHTER = -2
# A phase looser than this is far from any critical point.
_PLAIN_GAS = 12.0


@linked_kernel(BOOLEAN, MATRIX, MATRIX)
def finds_new_phase(table: Floats, work: Floats) -> bool:
    """Whether some phase lies below the plane. If so, it is left in TRIAL, TRIAL_LN_K and LOOSE_TRIAL."""
    # Two phases agree on the plane only as far as their flash has converged.
    tolerance = 1e-7 if work[STATE, PHASES] == BOTH else 1e-11
    # At a spinodal, a trial next to the feed is barely below, and a flash from there would crawl.
    for depth in (_CLEARLY_BELOW, tolerance):
        least = 0.0
        for trial in range(_LIGHTER, len(table)):
            if _starts(table, work, trial):
                least = min(least, _descent(table, work, VAPOR if trial == _LIGHTER else LIQUID, depth))
                if least < -depth:
                    return True
        if least >= -tolerance:
            break
    return False


@kernel
def _starts(table: Floats, work: Floats, trial: int) -> bool:
    """Put a start into TRIAL_LN_K, unless that trial is needless. From 0 on, it is a pure liquid."""
    n, T, p = len(table), work[STATE, TEMPERATURE], work[STATE, PRESSURE]
    ln_k, is_alone = work[TRIAL_LN_K], work[STATE, PHASES] != BOTH
    if trial >= 0:
        if not (work[X, trial] > 0 and mixture.may_condense(table, trial, T)):
            return False
        for i in range(n):
            work[TRIAL, i] = 1.0 if i == trial else 0.0
        mixture.ln_phi(table, T, p, work[TRIAL], LIQUID, ln_k)
        for i in range(n):
            ln_k[i] = work[LN_PHI_X, i] - ln_k[i]
        return True
    if not is_alone and work[STATE, LOOSE_Y] > _PLAIN_GAS:
        return False
    mixture.estimate_ln_k(table, T, p, ln_k)
    for i in range(n):
        if is_alone:
            ln_k[i] = ln_k[i] if trial == _LIGHTER else -ln_k[i]
        elif work[X, i] > 0:
            # Lighter than the looser phase, or between the two: a dense gas can have a liquid close to it.
            ratio = work[Y, i] / work[X, i]
            ln_k[i] = ln_k[i] + math.log(ratio) if trial == _LIGHTER else math.log(0.2 + 0.8 * ratio)
    return True


@kernel
def _descent(table: Floats, work: Floats, state: int, depth: float) -> float:
    """The least distance to the plane, by successive substitution from TRIAL_LN_K until it is below `depth`."""
    n, T, p = len(table), work[STATE, TEMPERATURE], work[STATE, PRESSURE]
    trial, ln_k, step = work[TRIAL], work[TRIAL_LN_K], work[STEP]
    least = 0.0
    for iteration in range(_MAX_ITERATIONS):
        total = 0.0
        for i in range(n):
            ln_k[i] = min(max(ln_k[i], -600.0), 600.0)
            trial[i] = work[X, i] * math.exp(ln_k[i])
            total += trial[i]
        for i in range(n):
            trial[i] /= total
        looseness = mixture.ln_phi(table, T, p, trial, state, work[TRIAL_LN_PHI])
        distance, largest = -math.log(total), 0.0
        for i in range(n):
            work[LAST_STEP, i] = step[i]
            step[i] = min(max(work[LN_PHI_X, i] - work[TRIAL_LN_PHI, i], -600.0), 600.0) - ln_k[i]
            if work[X, i] > 0:
                distance -= trial[i] * step[i]
                largest = max(largest, abs(step[i]))
        least, is_below = min(least, distance), distance < -depth
        factor = acceleration(work, n) if iteration % 3 == 2 and not is_below else 1.0
        for i in range(n):
            ln_k[i] += factor * step[i]
        if is_below:
            work[STATE, LOOSE_TRIAL] = looseness
        if is_below or largest * largest < 1e-18 + 1e-3 * abs(distance):
            break
        if distance < 0.05 and (
            _is_in_bowl(work, n, X, looseness / work[STATE, LOOSE_X], distance)
            or _is_in_bowl(work, n, Y, looseness / work[STATE, LOOSE_Y], distance)
        ):
            break
    return least


@kernel
def _is_in_bowl(work: Floats, n: int, known: int, volume_ratio: float, distance: float) -> bool:
    """Whether the distance falls like a parabola towards a known phase, where the trial would then end."""
    slope = 0.0
    for i in range(n):
        slope += (work[known, i] - work[TRIAL, i]) * work[STEP, i]
    return 0.7 < volume_ratio < 1.4 and 0.8 * slope < 2 * distance < 1.2 * slope
