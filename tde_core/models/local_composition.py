"""Wilson and UNIQUAC, for any number of components in a liquid. Both keep exp Θᵢⱼ, with Θ of `liquid`."""

import math

from tde_core.compiling import kernel
from tde_core.constants import Floats
from tde_core.models.table import AREA, KEPT, KEPT_PAIR, SIZE, pair_column

_SHARE = KEPT


@kernel
def add_wilson(table: Floats, x: Floats, out: Floats) -> None:
    """Gᴱ/RT = −Σᵢ xᵢ ln Σⱼ xⱼΛᵢⱼ, with Λᵢⱼ = exp Θᵢⱼ (Wilson, J. Am. Chem. Soc. 1964, 86, 127).

    It cannot split into two liquids.
    """
    n, factor = len(table), pair_column(table, KEPT_PAIR + 1)
    for i in range(n):
        total = 0.0
        for j in range(n):
            total += x[j] * table[i, factor + j]
        out[i] += 1 - math.log(total)
        for j in range(n):
            out[j] -= x[i] * table[i, factor + j] / total


@kernel
def add_uniquac(table: Floats, x: Floats, out: Floats) -> None:
    """Gᴱ/RT = Σᵢ xᵢ [ln(φᵢ/xᵢ) + 5qᵢ ln(θᵢ/φᵢ) − qᵢ ln Σⱼ θⱼτⱼᵢ], with τᵢⱼ = exp Θᵢⱼ.

    φ and θ are the fractions of volume r and area q (Abrams and Prausnitz, AIChE J. 1975, 21, 116).
    """
    n, factor = len(table), pair_column(table, KEPT_PAIR + 1)
    # r and q come with a pair's parameters, so a compound alone has none. Its γ is 1.
    if n == 1:
        return
    volume, area = 0.0, 0.0
    for i in range(n):
        volume += x[i] * table[i, SIZE]
        area += x[i] * table[i, AREA]
    for i in range(n):
        total = 0.0
        for j in range(n):
            total += x[j] * table[j, AREA] * table[j, factor + i]
        q, size = table[i, AREA], table[i, SIZE] / volume
        shape = size * area / q
        out[i] += 1 - size + math.log(size) - 5 * q * (1 - shape + math.log(shape))
        out[i] += q * (1 - math.log(total / area))
        table[i, _SHARE] = x[i] * q / total
    for i in range(n):
        for j in range(n):
            out[i] -= table[i, AREA] * table[j, _SHARE] * table[i, factor + j]
