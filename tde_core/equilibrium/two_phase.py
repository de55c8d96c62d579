"""The equations of two phases in equilibrium, and Newton's method on them.

ln Kᵢ = ln φᵢ(X) − ln φᵢ(Y) and ΣY = ΣX, with Xᵢ = zᵢ/(1 − β + βKᵢ). Of T, p and β, one is unknown.
"""

import math

from tde_core.compiling import (
    BOOLEAN,
    INTEGER,
    MATRIX,
    kernel,
    linked_kernel,
)
from tde_core.constants import Floats
from tde_core.equilibrium.workspace import (
    BASE_STEP,
    FRACTION,
    JACOBIAN,
    K_VALUES,
    LN_K,
    LN_PHI_X,
    LN_PHI_Y,
    LOOSE_X,
    LOOSE_Y,
    PRESSURE,
    STATE,
    STEP,
    TEMPERATURE,
    X,
    Y,
    Z,
    copy,
    solve_linear,
)
from tde_core.models import mixture

TOLERANCE = 1e-10
_DIFFERENCE = 1e-7


@kernel
def distribute(work: Floats, n: int) -> float:
    """Fill in X and Y from the row K_VALUES, normalised, and return ln(ΣY/ΣX) of before."""
    K, beta, sum_x, sum_y = work[K_VALUES], work[STATE, FRACTION], 0.0, 0.0
    for i in range(n):
        work[X, i] = work[Z, i] / (1 - beta + beta * K[i])
        work[Y, i] = K[i] * work[X, i]
        sum_x += work[X, i]
        sum_y += work[Y, i]
    for i in range(n):
        work[X, i] /= sum_x
        work[Y, i] /= sum_y
    return math.log(sum_y / sum_x)


@kernel
def set_k_values(work: Floats, n: int) -> None:
    for i in range(n):
        work[K_VALUES, i] = math.exp(min(max(work[LN_K, i], -300.0), 300.0))


@kernel
def imbalance(work: Floats, n: int) -> float:
    """`distribute` for the present LN_K."""
    set_k_values(work, n)
    return distribute(work, n)


@kernel
def compare_fugacities(table: Floats, work: Floats, state_x: int, state_y: int) -> float:
    """Fill in STEP, the change that substitution would make to LN_K, and return its largest entry."""
    T, p = work[STATE, TEMPERATURE], work[STATE, PRESSURE]
    work[STATE, LOOSE_X] = mixture.ln_phi(table, T, p, work[X], state_x, work[LN_PHI_X])
    work[STATE, LOOSE_Y] = mixture.ln_phi(table, T, p, work[Y], state_y, work[LN_PHI_Y])
    largest = 0.0
    for i in range(len(table)):
        work[STEP, i] = work[LN_PHI_X, i] - work[LN_PHI_Y, i] - work[LN_K, i]
        if work[Z, i] > 0 and not abs(work[STEP, i]) <= largest:
            largest = abs(work[STEP, i]) if math.isfinite(work[STEP, i]) else math.inf
    return largest


@kernel
def is_trivial(work: Floats, n: int, margin: float) -> bool:
    """Whether X and Y are one and the same phase."""
    difference = abs(work[STATE, LOOSE_Y] / work[STATE, LOOSE_X] - 1)
    for i in range(n):
        if work[Z, i] > 0:
            difference = max(difference, abs(work[LN_K, i]))
    return bool(difference < margin)


@kernel
def move(work: Floats, unknown: int, change: float) -> None:
    """T and p move by their logarithms."""
    if unknown == FRACTION:
        work[STATE, unknown] += change
    else:
        work[STATE, unknown] *= math.exp(change)


@kernel
def _residuals(table: Floats, work: Floats, state_x: int, state_y: int) -> float:
    n = len(table)
    work[STEP, n] = imbalance(work, n)
    return float(max(compare_fugacities(table, work, state_x, state_y), abs(work[STEP, n])))


@linked_kernel(BOOLEAN, MATRIX, MATRIX, INTEGER, INTEGER, INTEGER)
def newton(table: Floats, work: Floats, unknown: int, state_x: int, state_y: int) -> bool:
    """From LN_K and STATE. True if it converges to two different phases."""
    n, matrix = len(table), work[JACOBIAN:]
    for _ in range(25):
        error = _residuals(table, work, state_x, state_y)
        if not error < math.inf or is_trivial(work, n, 1e-3):
            return False
        if error < 0.01 * TOLERANCE:
            return True
        copy(work[STEP], work[BASE_STEP])
        for j in range(n + 1):
            row, column = (LN_K, j) if j < n else (STATE, unknown)
            kept = work[row, column]
            work[row, column] += _DIFFERENCE * (kept if j == n and unknown != FRACTION else 1.0)
            _residuals(table, work, state_x, state_y)
            work[row, column] = kept
            for i in range(n + 1):
                matrix[i, j] = (work[STEP, i] - work[BASE_STEP, i]) / _DIFFERENCE
            matrix[j, n + 1] = -work[BASE_STEP, j]
        solve_linear(matrix, n + 1)
        length = max(1.0, abs(matrix[n, n + 1]) / (0.05 if unknown == TEMPERATURE else 0.3))
        for i in range(n):
            length = max(length, abs(matrix[i, n + 1]) / (0.5 + 0.5 * abs(work[LN_K, i])))
        for i in range(n):
            work[LN_K, i] += matrix[i, n + 1] / length
        move(work, unknown, matrix[n, n + 1] / length)
    return _residuals(table, work, state_x, state_y) < TOLERANCE and not is_trivial(work, n, 1e-3)
