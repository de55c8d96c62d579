"""NRTL (Renon and Prausnitz, AIChE J. 1968, 14, 135), for any number of components in a liquid.

Gᴱ/RT = Σᵢ xᵢ (Σⱼ xⱼτⱼᵢGⱼᵢ)/(Σⱼ xⱼGⱼᵢ), with Gᵢⱼ = exp(−αᵢⱼτᵢⱼ) and, for T₀ = 330 K,
τᵢⱼ = Aᵢⱼ + Bᵢⱼ(T₀/T − 1) + Cᵢⱼ(T₀/T − 1 + ln(T/T₀)). This is the usual a + b/T + c ln T, arranged so that at
T₀ the three terms set Gᴱ, Hᴱ and Cpᴱ in turn. A pair's parameters are A₁₂, A₂₁, B₁₂, B₂₁, C₁₂, C₂₁ and α.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tde_core.compiling import (
    MATRIX,
    VECTOR,
    entry_point,
    kernel,
)
from tde_core.constants import Floats
from tde_core.models.table import (
    ACTIVITY,
    INTERACTION,
    KEPT,
    KEPT_PAIR,
    empty_table,
    pair_column,
    pair_matrices,
)

T_CENTRE = 330.0
PARAMETER_NAMES = ("A12", "A21", "B12", "B21", "C12", "C21", "alpha")

_SHARE, _MEAN_TAU = KEPT, KEPT + 1


def set_pair(table: Floats, i: int, j: int, parameters: ArrayLike) -> None:
    values, pairs = np.asarray(parameters), pair_matrices(table)
    pairs[i, INTERACTION : INTERACTION + 4, j] = values[[0, 2, 4, 6]]
    pairs[j, INTERACTION : INTERACTION + 4, i] = values[[1, 3, 5, 6]]


def binary_ln_gamma(parameters: ArrayLike, T: Floats, x1: Floats) -> Floats:
    """States × 2."""
    table, out = empty_table(ACTIVITY, 2), np.zeros((len(T), 2))
    set_pair(table, 0, 1, parameters)
    _fill_ln_gamma(table, np.array(T, dtype=float), np.column_stack([x1, 1 - x1]), out)
    return out


@kernel
def prepare(table: Floats, T: float) -> None:
    n, given, kept = len(table), pair_column(table, INTERACTION), pair_column(table, KEPT_PAIR)
    first = T_CENTRE / T - 1
    second = first + math.log(T / T_CENTRE)
    for i in range(n):
        for j in range(n):
            at = given + j
            tau = table[i, at] + table[i, at + n] * first + table[i, at + 2 * n] * second
            table[i, kept + j] = tau
            table[i, kept + n + j] = math.exp(-table[i, at + 3 * n] * tau)


@kernel
def add_ln_gamma(table: Floats, x: Floats, out: Floats) -> None:
    n, tau = len(table), pair_column(table, KEPT_PAIR)
    G = tau + n
    for i in range(n):
        total, weighted = 0.0, 0.0
        for j in range(n):
            total += x[j] * table[j, G + i]
            weighted += x[j] * table[j, G + i] * table[j, tau + i]
        table[i, _SHARE], table[i, _MEAN_TAU] = x[i] / total, weighted / total
    for i in range(n):
        out[i] += table[i, _MEAN_TAU]
        for j in range(n):
            out[i] += table[j, _SHARE] * table[i, G + j] * (table[i, tau + j] - table[j, _MEAN_TAU])


@entry_point(MATRIX, VECTOR, MATRIX, MATRIX)
def _fill_ln_gamma(table: Floats, T: Floats, x: Floats, out: Floats) -> None:
    for k in range(len(T)):
        prepare(table, T[k])
        add_ln_gamma(table, x[k], out[k])
