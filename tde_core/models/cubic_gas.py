"""The vapor over an activity model by a cubic equation, p = RT/(v − b) − a/((v + δ₁b)(v + δ₂b)), with k = 0.

Redlich and Kwong (Chem. Rev. 1949, 44, 233): δ = 1, 0; a = 0.42748 (RTc)²/pc √(Tc/T); b = 0.08664 RTc/pc.
Peng and Robinson: δ = 1 ± √2, with a and b of `peng_robinson`. Where the equation has no vapor, its second
virial coefficient b − a/RT stands in, so that its liquid never competes with that of the activity model.
"""

import math

from tde_core.compiling import kernel
from tde_core.constants import Floats
from tde_core.models import peng_robinson
from tde_core.models.table import KEPT_GAS, KEPT_VIRIAL, PC, TC, pair_column

_OMEGA_A, _OMEGA_B = 0.42748023354034140, 0.086640349964957722
_LEAST_LOOSENESS = 3.8
# Kept per pascal: √(aᵢ/(RT)²) and bᵢ/RT.
ROOT_A, COVOLUME = KEPT_GAS, KEPT_GAS + 1


@kernel
def prepare(table: Floats, T: float, is_peng_robinson: bool) -> None:
    n, kept = len(table), pair_column(table, KEPT_VIRIAL)
    for i in range(n):
        if is_peng_robinson:
            table[i, ROOT_A], table[i, COVOLUME] = peng_robinson.constants(table, i, T)
        else:
            reduced = T / table[i, TC]
            table[i, ROOT_A] = math.sqrt(_OMEGA_A / (table[i, PC] * math.sqrt(reduced))) / reduced
            table[i, COVOLUME] = _OMEGA_B / (reduced * table[i, PC])
    for i in range(n):
        for j in range(n):
            repulsion = (table[i, COVOLUME] + table[j, COVOLUME]) / 2
            table[i, kept + j] = repulsion - table[i, ROOT_A] * table[j, ROOT_A]


@kernel
def vapor(A: float, B: float, is_peng_robinson: bool) -> tuple[float, float]:
    """Z, and ln((Z + δ₁B)/(Z + δ₂B))/((δ₁ − δ₂)B). Z is 0 where there is no vapor."""
    d1, d2 = (1 + math.sqrt(2), 1 - math.sqrt(2)) if is_peng_robinson else (1.0, 0.0)
    u, w = d1 + d2, d1 * d2
    c2, c1, c0 = (u - 1) * B - 1, A + B * (w * B - u - u * B), -B * (A + w * B * (1 + B))
    Z = 1 + B
    for _ in range(60):
        slope = (3 * Z + 2 * c2) * Z + c1
        if slope <= 0 or Z < _LEAST_LOOSENESS * B:
            break
        step = (((Z + c2) * Z + c1) * Z + c0) / slope
        Z -= step
        if abs(step) < 1e-14:
            return Z, math.log1p((d1 - d2) * B / (Z + d2 * B)) / ((d1 - d2) * B)
    return 0.0, 0.0
