"""The vapor over an activity model: second virial coefficients after Tsonopoulos, AIChE J. 1974, 20, 263.

B pc/(R Tc) = f₀(Tr) + ω f₁(Tr) + a/Tr⁶, and G_res/RT = tanh(Bp/RT). The tanh changes nothing where the virial
equation holds (|Bp/RT| < 0.25), and keeps a vapor from looking stable in the compressed liquid.
"""

import math

import numpy as np

from tde_core.compiling import (
    kernel,
)
from tde_core.constants import Floats
from tde_core.models.table import KEPT_VIRIAL, OMEGA, PC, POLAR, TC, VIRIAL, pair_column, pair_matrices


def set_pairs(table: Floats) -> None:
    """Combining rules, from the table's critical constants. Only two polar compounds share a polar term."""
    Tc, omega, size = table[:, TC], table[:, OMEGA], np.cbrt(table[:, TC] / table[:, PC])
    polar = table[:, POLAR]
    attraction, pairs = np.sqrt(np.maximum(-polar, 0)), pair_matrices(table)
    pairs[:, VIRIAL] = np.sqrt(np.outer(Tc, Tc))
    pairs[:, VIRIAL + 1] = (np.add.outer(size, size) / 2) ** 3
    pairs[:, VIRIAL + 2] = np.add.outer(omega, omega) / 2
    pairs[:, VIRIAL + 3] = np.diag(np.maximum(polar, 0)) - np.outer(attraction, attraction)


def reduced_coefficient(reduced_T: float, omega: float, polar: float) -> float:
    """B pc/(R Tc)."""
    u = 1 / reduced_T
    u2 = u * u
    u6 = u2 * u2 * u2
    simple = 0.1445 - 0.330 * u - 0.1385 * u2 - 0.0121 * u2 * u - 0.000607 * u6 * u2
    return simple + omega * (0.0637 + 0.331 * u2 - 0.423 * u2 * u - 0.008 * u6 * u2) + polar * u6


_reduced_coefficient = kernel(reduced_coefficient)


@kernel
def prepare(table: Floats, T: float) -> None:
    """Keeps Bᵢⱼ/RT."""
    n, given, kept = len(table), pair_column(table, VIRIAL), pair_column(table, KEPT_VIRIAL)
    for i in range(n):
        for j in range(n):
            at = given + j
            reduced = _reduced_coefficient(T / table[i, at], table[i, at + 2 * n], table[i, at + 3 * n])
            table[i, kept + j] = reduced * table[i, at + n] / T


@kernel
def pure_ln_phi(table: Floats, i: int, p: float) -> float:
    return math.tanh(table[i, pair_column(table, KEPT_VIRIAL) + i] * p)


@kernel
def ln_phi(table: Floats, p: float, y: Floats, out: Floats) -> None:
    n, kept = len(table), pair_column(table, KEPT_VIRIAL)
    mean = 0.0
    for i in range(n):
        out[i] = 0.0
        for j in range(n):
            out[i] += y[j] * table[i, kept + j] * p
        mean += y[i] * out[i]
    gibbs = math.tanh(mean)
    for i in range(n):
        out[i] = gibbs + 2 * (1 - gibbs * gibbs) * (out[i] - mean)
