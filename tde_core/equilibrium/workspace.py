"""The solvers' scratch array, a row for each vector, and the outcomes of a flash."""

from enum import IntEnum

import numpy as np

from tde_core.compiling import codes, kernel
from tde_core.constants import Floats

# The solvers of two phases work on X and Y, with K = Y/X. When a flash ends, X is the liquid, Y the vapor
# and X2 the second liquid.
STATE, Z, X, Y, X2, K_VALUES, LN_K, LN_PHI_X, LN_PHI_Y, STEP, LAST_STEP, BASE_STEP = codes(12)
TRIAL, TRIAL_LN_K, TRIAL_LN_PHI, SAVED_STATE, SAVED_LN_K, TREND = codes(18)[12:]

# The solver of more phases has an entry for each in these rows, and then a row for each in these blocks.
MAX_PHASES = 4
SHARES, SAVED_SHARES, LOOSENESSES, KINDS = codes(22)[18:]
COMPOSITIONS, LN_PHIS, WEIGHTS, CHANGES, SLOPES, JACOBIAN = codes(43)[22::MAX_PHASES]

# Entries of the row STATE. FRACTION and SECOND_FRACTION are the shares of the moles in Y and in X2.
TEMPERATURE, PRESSURE, FRACTION, ENTHALPY, ENTROPY, VOLUME, ENERGY, SECOND_FRACTION = codes(8)
PHASES, LOOSE_X, LOOSE_Y, LOOSE_X2, LOOSE_TRIAL, COUNT = codes(14)[8:]
STATE_WIDTH = 14

# PHASES is the sum of these.
HAS_LIQUID, HAS_VAPOR, HAS_SECOND_LIQUID = 1, 2, 4
BOTH = HAS_LIQUID + HAS_VAPOR

T_MIN, T_MAX = 2.0, 5000.0
P_MIN, P_MAX = 1e-30, 1e10


class Status(IntEnum):
    OK = 0
    INVALID_STATE = 1
    NO_SOLUTION = 2
    NOT_CONVERGED = 3
    THREE_LIQUIDS = 4
    OUT_OF_RANGE = 5


OK, INVALID_STATE, NO_SOLUTION, NOT_CONVERGED, THREE_LIQUIDS, OUT_OF_RANGE = map(int, Status)


def new_workspace(count: int) -> Floats:
    return np.zeros((JACOBIAN + max(count + 1, MAX_PHASES), max(count + 2, STATE_WIDTH)))


@kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@kernel
def limit_factor(along: float, last: float, now: float) -> float:
    """The factor 1/(1 − λ) that takes a step of successive substitution to its limit.

    λ is the dominant eigenvalue (Crowe and Nishio, AIChE J. 1975, 21, 528), from the product of this step
    and the last, and their squares. A negative one makes the factor damp an oscillation.
    """
    if not along < last:
        return 1.0
    return float(min(last / (last - along), max(1.0, 0.3 / np.sqrt(now)), 1000.0))


@kernel
def acceleration(work: Floats, n: int) -> float:
    """`limit_factor` for STEP and LAST_STEP."""
    along, last, now = 0.0, 0.0, 0.0
    for i in range(n):
        if work[Z, i] > 0:
            along += work[STEP, i] * work[LAST_STEP, i]
            last += work[LAST_STEP, i] ** 2
            now += work[STEP, i] ** 2
    return limit_factor(along, last, now)


@kernel
def solve_linear(matrix: Floats, size: int) -> None:
    """Gauss-Jordan with pivoting. Column `size` holds the right side, and then the solution."""
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        scale = matrix[pivot, k]
        for j in range(k, size + 1):
            matrix[pivot, j], matrix[k, j] = matrix[k, j], matrix[pivot, j] / scale
        for i in range(size):
            factor = matrix[i, k] if i != k else 0.0
            for j in range(k, size + 1):
                matrix[i, j] -= factor * matrix[k, j]
