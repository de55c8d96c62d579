"""The solvers' scratch array, a row for each vector, and the outcomes of a flash."""

from enum import IntEnum

import numpy as np

from tde_core.compiling import (
    codes,
    kernel,
)
from tde_core.constants import Floats

# Two phases X and Y with K = Y/X; when a flash ends, Y is the looser one.
(
    STATE,
    Z,
    X,
    Y,
    K_VALUES,
    LN_K,
    LN_PHI_X,
    LN_PHI_Y,
    STEP,
    LAST_STEP,
    TRIAL,
    TRIAL_LN_K,
    TRIAL_LN_PHI,
    BASE_STEP,
    SAVED_STATE,
    SAVED_LN_K,
    SAVED_X,
    SAVED_Y,
    JACOBIAN,
) = codes(19)

# Entries of the row STATE. FRACTION is the share of the moles that is in Y.
TEMPERATURE, PRESSURE, FRACTION, ENTHALPY, ENTROPY, PHASES, LOOSE_X, LOOSE_Y, LOOSE_TRIAL = codes(9)
STATE_WIDTH = 9

# Values of PHASES.
LIQUID_ONLY, VAPOR_ONLY, BOTH = 1, 2, 3

T_MIN, T_MAX = 2.0, 5000.0
P_MIN, P_MAX = 1e-30, 1e10


class Status(IntEnum):
    OK = 0
    INVALID_STATE = 1
    NO_SOLUTION = 2
    NOT_CONVERGED = 3
    TWO_LIQUIDS = 4
    OUT_OF_RANGE = 5


OK, INVALID_STATE, NO_SOLUTION, NOT_CONVERGED, TWO_LIQUIDS, OUT_OF_RANGE = map(int, Status)


def new_workspace(count: int) -> Floats:
    return np.zeros((JACOBIAN + count + 1, max(count + 2, STATE_WIDTH)))


@kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@kernel
def acceleration(work: Floats, n: int) -> float:
    """The factor 1/(1 − λ) that takes STEP to the limit of successive substitution.

    λ is the dominant eigenvalue, from STEP and LAST_STEP (Crowe and Nishio, AIChE J. 1975, 21, 528). A
    negative one makes the factor damp an oscillation.
    """
    along, last, now = 0.0, 0.0, 0.0
    for i in range(n):
        if work[Z, i] > 0:
            along += work[STEP, i] * work[LAST_STEP, i]
            last += work[LAST_STEP, i] ** 2
            now += work[STEP, i] ** 2
    if not along < last:
        return 1.0
    return float(min(last / (last - along), max(1.0, 0.3 / np.sqrt(now)), 1000.0))
