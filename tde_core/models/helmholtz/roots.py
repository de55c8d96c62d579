"""Newton's method for many equations at once, each kept inside its own bracket."""

from collections.abc import Callable

import numpy as np

from tde_core.constants import Floats, Ints

_TOLERANCE, _MOST_STEPS = 1e-9, 90


def rising(
    function: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    stride: Floats | float,
) -> Floats:
    """The positive root of each rising function, or NaN where it has none or a value is NaN.

    `function(x, rows)` gives the values and slopes of the equations `rows`. A step is at most `stride` × x.
    """
    found, rows = np.full(len(start), np.nan), np.flatnonzero(np.isfinite(start))
    x, below, above, stride = (np.broadcast_to(a, start.shape)[rows] for a in (start, low, high, stride))
    signs_seen, last = np.zeros(len(rows), np.int64), np.zeros(len(rows))
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        value, slope = function(x, rows)
        is_low, step = value < 0, -value / slope
        below, above = np.where(is_low, x, below), np.where(is_low, above, x)
        signs_seen |= np.where(is_low, 1, 2)
        has_converged = (np.abs(step) <= _TOLERANCE * x) & (slope > 0)
        is_closed = above - below <= 1e-13 * x
        has_root = has_converged | (is_closed & (signs_seen == 3) & np.isfinite(value))
        found[rows[has_root]] = np.where(has_converged, x + step, x)[has_root]
        ahead = x + np.clip(step, -stride * x, stride * x)
        halfway = np.clip((below + above) / 2, x - stride * x, x + stride * x)
        # Across an inflection, Newton's method can swing to and fro for ever.
        is_swinging = (step * last < 0) & (np.abs(step) > np.abs(last) / 2)
        ahead = np.where((ahead > below) & (ahead < above) & ~is_swinging, ahead, halfway)
        x, last = ahead, ahead - x
        goes_on = ~(has_converged | is_closed) & np.isfinite(value)
        rows, x, below, above, stride, signs_seen, last = (
            a[goes_on] for a in (rows, x, below, above, stride, signs_seen, last)
        )
    return found
