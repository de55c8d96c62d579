"""The molar volume that a mixture's model implies, v = ∂g/∂p."""

import math

import numpy as np

from tde_core.compiling import INTEGER, MATRIX, REAL, VECTOR, entry_point, kernel, linked_kernel
from tde_core.constants import Floats, R
from tde_core.models import mixture
from tde_core.models.table import CUBIC, FAMILY, PC, TC, VAPOR

# Peng-Robinson's b over R Tc/pc.
_CO_VOLUME = 0.077796073903888456


@kernel
def highest_pressure(table: Floats) -> float:
    """Where a search for a volume may end. An activity model's liquid is incompressible."""
    return 1e10 if table[0, FAMILY] == CUBIC else 5e7


@linked_kernel(REAL, MATRIX, REAL, REAL, VECTOR, REAL, VECTOR)
def molar_volume(table: Floats, T: float, p: float, x: Floats, looseness: float, scratch: Floats) -> float:
    """m³/mol, of a phase of known looseness."""
    total = 0.0
    if table[0, FAMILY] == CUBIC:
        for i in range(len(table)):
            total += x[i] * table[i, TC] / table[i, PC]
        return looseness * _CO_VOLUME * R * total
    # A gas's ln φ is smooth in ln p, and a liquid's ln(φp) is linear in p.
    state = mixture.state_of(looseness)
    lower, upper = (p * 0.999, p * 1.001) if state == VAPOR else (p, p + 1e6)
    for at, sign in ((lower, -1.0), (upper, 1.0)):
        mixture.ln_phi(table, T, at, x, state, scratch)
        for i in range(len(table)):
            total += sign * x[i] * scratch[i]
    if state == VAPOR:
        return R * T * (1 / p + total / (upper - lower))
    return R * T * (total + math.log(upper / lower)) / (upper - lower)


def molar_volumes(table: Floats, T: Floats, p: Floats, x: Floats, state: int) -> Floats:
    out = np.empty(len(T))
    _fill_volumes(table, state, np.array(T), np.array(p), np.array(x, order="C"), np.empty(len(table)), out)
    return out


@entry_point(MATRIX, INTEGER, VECTOR, VECTOR, MATRIX, VECTOR, VECTOR)
def _fill_volumes(
    table: Floats, state: int, T: Floats, p: Floats, x: Floats, scratch: Floats, out: Floats
) -> None:
    for k in range(len(T)):
        looseness = mixture.ln_phi(table, T[k], p[k], x[k], state, scratch)
        out[k] = molar_volume(table, T[k], p[k], x[k], looseness, scratch)
