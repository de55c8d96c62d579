"""At one temperature and pressure a pair has one tie line, or one solubility of each crystal.

A table with many compositions there is a ternary's that has lost a compound, or lies on a three-phase line.
"""

import numpy as np

from tde_core.constants import ATMOSPHERE, Floats
from tde_core.evaluation.binary.measurements import LLE, SLE, Measurements, P, T, X, logit

MANY_COMPOSITIONS = "more compositions at one temperature and pressure than the phase rule allows"

# Repeated analyses and polymorphs give fewer compositions, or nearer ones in ln(x₁/x₂).
_MANY, _APART = 4, 0.3


def checked(data: Measurements) -> list[Measurements]:
    if data.kind not in (LLE, SLE):
        return [data]
    conditions = np.nan_to_num(data.states[:, [T, P]], nan=ATMOSPHERE)
    group = np.unique(conditions, axis=0, return_inverse=True)[1].reshape(-1)
    counts = np.array([_distinct(logit(data.states[group == k, X])) for k in range(group.max() + 1)])
    is_crowded = counts[group] >= _MANY
    # The top of a real gap is flat too, but most of its table lies below.
    if data.kind == LLE and is_crowded.mean() <= 0.5:
        return [data]
    return data.without(is_crowded, MANY_COMPOSITIONS)


def _distinct(values: Floats) -> int:
    count, last = 0, -np.inf
    for value in np.sort(values):
        if value > last + _APART:
            count, last = count + 1, value
    return count
