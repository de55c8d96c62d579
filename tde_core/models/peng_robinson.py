"""Peng and Robinson, Ind. Eng. Chem. Fundam. 1976, 15, 59, for any fluid state.

p = RT/(v − b) − a/(v² + 2bv − b²), with a = ΣΣ xᵢxⱼ√(aᵢaⱼ)(1 − kᵢⱼ) and b = Σ xᵢbᵢ,
aᵢ = Ωa (RTc)²/pc [1 + κ(1 − √(T/Tc))]², κ = 0.37464 + 1.54226ω − 0.26992ω², bᵢ = Ωb RTc/pc. SI units.
A pair's parameters are k₀ and k₁ of kᵢⱼ = k₀ + k₁(T₀/T − 1), with T₀ = 298.15 K.
"""

import math

from numpy.typing import ArrayLike

from tde_core.compiling import (
    kernel,
)
from tde_core.constants import T_REFERENCE, Floats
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
        for j in range(n):
            interaction = table[i, k + j] + table[i, k + n + j] * coldness
            table[i, a + j] = table[i, _ROOT_A] * table[j, _ROOT_A] * (1 - interaction)


@kernel
def ln_phi(table: Floats, p: float, x: Floats, state: int, out: Floats) -> float:
    """Fill in ln φ, and return the looseness."""
    n, a = len(table), pair_column(table, KEPT_PAIR)
    A, B = 0.0, 0.0
    for i in range(n):
        attraction = 0.0
        for j in range(n):
            attraction += x[j] * table[i, a + j]
        out[i] = attraction
        A += x[i] * attraction * p
        B += x[i] * table[i, _B] * p
    dense, Z = _roots(A, B)
    if dense < Z and (state == LIQUID or (state == STABLE and _gibbs(A, B, dense) < _gibbs(A, B, Z))):
        Z = dense
    repulsion, field = math.log(Z - B), _field(B, Z)
    by_size, by_attraction = p * (Z - 1 + A * field) / B, 2 * p * field
    for i in range(n):
        out[i] = by_size * table[i, _B] - by_attraction * out[i] - repulsion
    return Z / B


@kernel
def residual_gibbs(table: Floats, p: float, x: Floats, looseness: float) -> float:
    """G_res/RT at a given volume. It is stationary in the volume where that solves the equation."""
    n, a = len(table), pair_column(table, KEPT_PAIR)
    A, B = 0.0, 0.0
    for i in range(n):
        for j in range(n):
            A += x[i] * x[j] * table[i, a + j]
        B += x[i] * table[i, _B]
    return _gibbs(A * p, B * p, looseness * B * p)


@kernel
def _field(B: float, Z: float) -> float:
    return math.log((Z + (1 + _SQRT2) * B) / (Z + (1 - _SQRT2) * B)) / (2 * _SQRT2 * B)


@kernel
def _gibbs(A: float, B: float, Z: float) -> float:
    return Z - 1 - math.log(Z - B) - A * _field(B, Z)


@kernel
def _roots(A: float, B: float) -> tuple[float, float]:
    """The least and the greatest compressibility factor above B."""
    c2, c1, c0 = B - 1, A - B * (2 + 3 * B), B * (B * (1 + B) - A)
    q, r = (c2 * c2 - 3 * c1) / 9, (c2 * (2 * c2 * c2 - 9 * c1) + 27 * c0) / 54
    if r * r < q * q * q:
        root = math.sqrt(q)
        Z = 2 * root * math.cos(math.acos(max(-1.0, min(1.0, -r / (q * root)))) / 3) - c2 / 3
    else:
        u = -math.copysign((abs(r) + math.sqrt(r * r - q * q * q)) ** (1 / 3), r)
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
