"""An activity model for the liquid under a gas model, as fugacity coefficients of both.

Liquid: φᵢ = γᵢ φᵢˢ (pᵢˢ/p) exp[vᵢ(p − pᵢˢ)/RT], below the components' critical temperatures.
"""

import math

from tde_core.compiling import kernel
from tde_core.constants import Floats, R
from tde_core.models import gas, liquid
from tde_core.models.correlations import ln_value
from tde_core.models.table import KEPT, LIQUID, LIQUID_DENSITY, MOLAR_MASS, TC, VAPOR, VAPOR_PRESSURE

# These models have no co-volume: the numbers only tell the two states apart.
LIQUID_LOOSENESS, VAPOR_LOOSENESS = 1.0, 1000.0

LN_VAPOR_PRESSURE, _LN_FUGACITY, _VOLUME, _OTHER_STATE = range(KEPT + 2, KEPT + 6)


@kernel
def prepare(table: Floats, T: float) -> None:
    liquid.prepare(table, T)
    gas.prepare(table, T)
    for i in range(len(table)):
        ln_p = ln_value(table[i, VAPOR_PRESSURE:], T)
        p = math.exp(ln_p)
        # The volume's slope is infinite at Tc and would spoil the enthalpy, so it levels off at 0.95 Tc.
        held = T / (1 + (T / (0.95 * table[i, TC])) ** 32) ** (1 / 32)
        volume = table[i, MOLAR_MASS] * math.exp(-ln_value(table[i, LIQUID_DENSITY:], held)) / (R * T)
        table[i, LN_VAPOR_PRESSURE], table[i, _VOLUME] = ln_p, volume
        # Far above Tc the continued vapor pressure is huge, and its Poynting term must not condense the gas.
        table[i, _LN_FUGACITY] = ln_p + gas.pure_ln_phi(table, i, p) - math.tanh(volume * p)


@kernel
def ln_phi(table: Floats, p: float, x: Floats, state: int, out: Floats) -> float:
    """Fill in ln φ, and return the looseness."""
    n = len(table)
    if state != LIQUID:
        gas.ln_phi(table, p, x, out)
        if state == VAPOR:
            return VAPOR_LOOSENESS
    ln_p = math.log(p)
    for i in range(n):
        table[i, _OTHER_STATE] = out[i]
        out[i] = table[i, _LN_FUGACITY] + table[i, _VOLUME] * p - ln_p
    liquid.add_ln_gamma(table, x, out)
    if state != LIQUID:
        gain = 0.0
        for i in range(n):
            gain += x[i] * (out[i] - table[i, _OTHER_STATE])
        if gain > 0:
            for i in range(n):
                out[i] = table[i, _OTHER_STATE]
            return VAPOR_LOOSENESS
    return LIQUID_LOOSENESS
