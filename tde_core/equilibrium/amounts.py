"""The amounts of several phases whose fugacity coefficients are fixed.

They minimise the convex Q = Σₖ βₖ − Σᵢ zᵢ ln Eᵢ over βₖ ≥ 0, where Eᵢ = Σₖ βₖ/φᵢₖ, and then xᵢₖ = zᵢ/(Eᵢφᵢₖ)
(Michelsen, Comput. Chem. Eng. 1994, 18, 545). A phase that should not exist gets the amount 0.
"""

import math

from tde_core.compiling import INTEGER, MATRIX, REAL, kernel, linked_kernel
from tde_core.constants import Floats
from tde_core.equilibrium.workspace import (
    COMPOSITIONS,
    COUNT,
    JACOBIAN,
    K_VALUES,
    LN_PHIS,
    SAVED_SHARES,
    SHARES,
    STATE,
    WEIGHTS,
    Z,
    copy,
    solve_linear,
)

_E = K_VALUES


@linked_kernel(REAL, MATRIX, INTEGER, INTEGER)
def distribute(work: Floats, n: int, held: int) -> float:
    """Fill in SHARES and COMPOSITIONS from LN_PHIS. The first `held` phases, 0 or 1, keep their shares.

    Returns ln Σx of the first phase before normalising, which is 0 in an equilibrium.
    """
    count, shares, matrix = int(work[STATE, COUNT]), work[SHARES], work[JACOBIAN:]
    for i in range(n):
        least = math.inf
        for k in range(count):
            least = min(least, work[LN_PHIS + k, i])
        for k in range(count):
            work[WEIGHTS + k, i] = math.exp(max(least - work[LN_PHIS + k, i], -200.0))
    # Newton's method would crawl up from an amount that is far too small.
    for k in range(held, count):
        shares[k] = max(shares[k], 1e-6)
    Q = _objective(work, n, count)
    for _ in range(100):
        if _newton_step(work, n, count, held) < 1e-13:
            break
        length, blocking = 1.0, -1
        for k in range(count):
            if shares[k] + length * matrix[k, count] < 0:
                length, blocking = -shares[k] / matrix[k, count], k
        copy(shares, work[SAVED_SHARES])
        before = Q
        for _ in range(60):
            for k in range(count):
                shares[k] = (
                    0.0 if k == blocking else max(work[SAVED_SHARES, k] + length * matrix[k, count], 0.0)
                )
            Q = _objective(work, n, count)
            if before + 1e-13 >= Q:
                break
            length, blocking = length / 2, -1
    total = 1.0
    for k in range(count - 1, -1, -1):
        total = 0.0
        for i in range(n):
            work[COMPOSITIONS + k, i] = work[Z, i] * work[WEIGHTS + k, i] / work[_E, i]
            total += work[COMPOSITIONS + k, i]
        for i in range(n):
            work[COMPOSITIONS + k, i] /= total
    return math.log(total)


@kernel
def _objective(work: Floats, n: int, count: int) -> float:
    Q = 0.0
    for k in range(count):
        Q += work[SHARES, k]
    for i in range(n):
        work[_E, i] = 1e-100
        for k in range(count):
            work[_E, i] += work[SHARES, k] * work[WEIGHTS + k, i]
        Q -= work[Z, i] * math.log(work[_E, i])
    return Q


@kernel
def _newton_step(work: Floats, n: int, count: int, held: int) -> float:
    """Leave the step in column `count` of JACOBIAN, and return the steepest slope of Q that is free to fall."""
    matrix, steepest, barred = work[JACOBIAN:], 0.0, held
    for _ in range(count):
        for k in range(count):
            descent = -1.0
            matrix[k, :count] = 0.0
            for i in range(n):
                ratio = work[WEIGHTS + k, i] / work[_E, i]
                descent += work[Z, i] * ratio
                for other in range(count):
                    matrix[k, other] += work[Z, i] * ratio * work[WEIGHTS + other, i] / work[_E, i]
            # With more phases than components the matrix is singular, and the step runs to a bound.
            matrix[k, k] *= 1 + 1e-11
            matrix[k, count] = descent
            if barred >> k & 1 or (work[SHARES, k] == 0 and descent <= 0):
                matrix[k, : count + 1] = 0.0
                matrix[k, k] = 1.0
            steepest = max(steepest, abs(matrix[k, count]))
        solve_linear(matrix, count)
        before = barred
        for k in range(count):
            # Rounding leaves a barred phase a tiny step, which at its bound would block all the others.
            if barred >> k & 1:
                matrix[k, count] = 0.0
            elif work[SHARES, k] == 0 and matrix[k, count] < 0:
                barred |= 1 << k
        if barred == before:
            break
    return steepest
