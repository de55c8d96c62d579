"""NRTL (Renon and Prausnitz, AIChE J. 1968, 14, 135), for any number of components in a liquid.

Gᴱ/RT = Σᵢ xᵢ (Σⱼ xⱼτⱼᵢGⱼᵢ)/(Σⱼ xⱼGⱼᵢ), with Gᵢⱼ = exp(−αᵢⱼτᵢⱼ), and τᵢⱼ the coefficient Θᵢⱼ of `liquid`.
"""

from tde_core.compiling import kernel
from tde_core.constants import Floats
from tde_core.models.table import KEPT, KEPT_PAIR, pair_column

_SHARE, _MEAN_TAU = KEPT, KEPT + 1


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
