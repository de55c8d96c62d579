"""Peng and Robinson, Ind. Eng. Chem. Fundam. 1976, 15, 59, for any fluid state.

p = RT/(v − b) − a/(v² + 2bv − b²), with a = ΣΣ xᵢxⱼ√(aᵢaⱼ)(1 − kᵢⱼ) and b = Σ xᵢbᵢ,
aᵢ = Ωa (RTc)²/pc [1 + κ(1 − √(T/Tc))]², κ = 0.37464 + 1.54226ω − 0.26992ω², bᵢ = Ωb RTc/pc. SI units.
A pair's parameters are k₀ and k₁ of kᵢⱼ = k₀ + k₁(T₀/T − 1), with T₀ = 298.15 K.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tde_core.compiling import (
    kernel,
)
from tde_core.constants import T_REFERENCE, Floats
from tde_core.models import lanes
from tde_core.models.table import (
    INTERACTION,
    KEPT,
    KEPT_PAIR,
    LIQUID,
    OMEGA,
    PC,
    STABLE,
    TC,
    pair_column,
    pair_matrices,
)

_OMEGA_A, _OMEGA_B = 0.45723552892138219, 0.077796073903888456
_SQRT2 = math.sqrt(2)
# Kept per pascal: √(aᵢ/(RT)²) and bᵢ/RT.
_ROOT_A, _B = KEPT, KEPT + 1
# numba tests each signed index for whether it counts from the end.
_index = np.uint64
_THIRD_OF_BIAS = np.uint64(0x2A9F789300000000)


PARAMETER_NAMES = ("k0", "k1")


def set_pair(table: Floats, i: int, j: int, parameters: ArrayLike) -> None:
    pairs = pair_matrices(table)
    pairs[i, INTERACTION : INTERACTION + 2, j] = pairs[j, INTERACTION : INTERACTION + 2, i] = parameters


@kernel
def constants(table: Floats, i: int, T: float) -> tuple[float, float]:
    """√(aᵢ/(RT)²) and bᵢ/RT."""
    reduced, omega = T / table[i, TC], table[i, OMEGA]
    kappa = 0.37464 + (1.54226 - 0.26992 * omega) * omega
    root_a = math.sqrt(_OMEGA_A / table[i, PC]) * abs(1 + kappa * (1 - math.sqrt(reduced))) / reduced
    return root_a, _OMEGA_B / (reduced * table[i, PC])


@kernel
def prepare(table: Floats, T: float) -> None:
    n, k, a = len(table), pair_column(table, INTERACTION), pair_column(table, KEPT_PAIR)
    for i in range(n):
        table[i, _ROOT_A], table[i, _B] = constants(table, i, T)
    coldness = T_REFERENCE / T - 1
    for i in range(n):
        own = table[i, _ROOT_A]
        for j in range(n):
            interaction = table[i, _index(k + j)] + table[i, _index(k + n + j)] * coldness
            table[i, _index(a + j)] = own * table[j, _ROOT_A] * (1 - interaction)


@kernel
def _mix(table: Floats, x: Floats, attractions: Floats) -> tuple[float, float]:
    """a/(RT)² and b/RT. Fills in Σⱼ xⱼaᵢⱼ/(RT)².

    A flash spends most of its time here. Many of its trial phases are pure, so zeros at the ends are skipped.
    """
    n, a = len(table), pair_column(table, KEPT_PAIR)
    first, end = 0, n
    while first < n - 1 and x[first] == 0:
        first += 1
    while end > first + 1 and x[end - 1] == 0:
        end -= 1
    if n < lanes.WIDTH:
        # Other matrices follow in each row, so the spare lanes read within it.
        sums = lanes.weighted_sums(table, a, x, first, end)
        for i in range(n):
            attractions[i] = sums[i]
    else:
        for block in range(0, n, lanes.WIDTH):
            # The last block may overlap the one before.
            start = min(block, n - lanes.WIDTH)
            sums = lanes.weighted_sums(table, a + start, x, first, end)
            for i in range(lanes.WIDTH):
                attractions[_index(start + i)] = sums[i]
    mixed_a, mixed_b = 0.0, 0.0
    for j in range(_index(first), _index(end)):
        mixed_a += x[j] * attractions[j]
        mixed_b += x[j] * table[j, _B]
    return mixed_a, mixed_b


@kernel
def ln_phi(table: Floats, p: float, x: Floats, state: int, out: Floats) -> float:
    """Fill in ln φ, and return the looseness."""
    a, b = _mix(table, x, out)
    A, B = a * p, b * p
    dense, Z = _roots(A, B)
    if dense < Z and (state == LIQUID or (state == STABLE and _gibbs(A, B, dense) < _gibbs(A, B, Z))):
        Z = dense
    repulsion, field = math.log(Z - B), _field(B, Z)
    by_size, by_attraction = (Z - 1 + A * field) * (p / B), 2 * p * field
    for i in range(len(table)):
        out[i] = by_size * table[i, _B] - by_attraction * out[i] - repulsion
    return Z / B


@kernel
def residual_gibbs(table: Floats, p: float, x: Floats, looseness: float, scratch: Floats) -> float:
    """G_res/RT at a given volume. It is stationary in the volume where that solves the equation."""
    a, b = _mix(table, x, scratch)
    return _gibbs(a * p, b * p, looseness * b * p)


@kernel
def _field(B: float, Z: float) -> float:
    return math.log((Z + (1 + _SQRT2) * B) / (Z + (1 - _SQRT2) * B)) * (0.25 * _SQRT2 / B)


@kernel
def _gibbs(A: float, B: float, Z: float) -> float:
    return Z - 1 - math.log(Z - B) - A * _field(B, Z)


@kernel
def _cube_root(cube: float) -> float:
    """Faster than a power. A third of the exponent's bits is within 4 %, and two Halley steps reach 1e-14."""
    if not 1e-100 < cube < 1e100:
        return float(cube ** (1 / 3))
    root = np.uint64(np.float64(cube).view(np.uint64) // _index(3) + _THIRD_OF_BIAS).view(np.float64)
    for _ in range(2):
        power = root * root * root
        root = root * (power + 2 * cube) / (2 * power + cube)
    return float(root)


@kernel
def _roots(A: float, B: float) -> tuple[float, float]:
    """The least and the greatest compressibility factor above B."""
    c2, c1, c0 = B - 1, A - B * (2 + 3 * B), B * (B * (1 + B) - A)
    q, r = (c2 * c2 - 3 * c1) * (1 / 9), (c2 * (2 * c2 * c2 - 9 * c1) + 27 * c0) * (1 / 54)
    if r * r < q * q * q:
        root = math.sqrt(q)
        Z = 2 * root * math.cos(math.acos(max(-1.0, min(1.0, -r / (q * root)))) / 3) - c2 / 3
    else:
        u = -math.copysign(_cube_root(abs(r) + math.sqrt(r * r - q * q * q)), r)
        Z = u + (q / u if u != 0 else 0.0) - c2 / 3
    slope = (3 * Z + 2 * c2) * Z + c1
    if slope > 1e-6:
        Z -= (((Z + c2) * Z + c1) * Z + c0) / slope
    # The other two from their product and sum, which keeps the digits of a tiny liquid root.
    product = -c0 / Z
    half_sum = (c1 - product) / (2 * Z)
    if half_sum > 0 and half_sum * half_sum > product > 0:
        middle = half_sum + math.sqrt(half_sum * half_sum - product)
        if product > B * middle:
            return min(Z, product / middle), max(Z, middle)
    return Z, Z
