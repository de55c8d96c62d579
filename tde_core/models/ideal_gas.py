"""Enthalpy and entropy of the ideal gas. Both are zero for each pure component at 298.15 K and 101325 Pa.

h = ∫cp dT and s = ∫cp d ln T are tabulated once, from 1.2 to 6000 K, so that any equation can give cp.
Cubic Hermite interpolation between the nodes is good to 1e-7.
"""

import math

import numpy as np

from tde_core.compiling import (
    kernel,
)
from tde_core.constants import P_REFERENCE, T_REFERENCE, Floats, R
from tde_core.models import curves
from tde_core.models.table import IDEAL_GAS, IDEAL_GAS_NODES

_SPACING = 1 / 16
_REFERENCE_NODE = 88
_NODES = T_REFERENCE * np.exp(_SPACING * (np.arange(IDEAL_GAS_NODES) - _REFERENCE_NODE))


def tabulated(heat_capacity: Floats) -> Floats:
    """The table's columns from IDEAL_GAS on, for a packed curve: cp, h and s at each node in turn."""
    places, weights = np.polynomial.legendre.leggauss(4)
    T = _NODES[:-1, None] * np.exp(_SPACING * (places + 1) / 2)
    entropies = np.exp(curves.ln_values(heat_capacity, T)) * weights * _SPACING / 2
    h, s = (np.concatenate([[0], part.sum(axis=1).cumsum()]) for part in (entropies * T, entropies))
    cp = np.exp(curves.ln_values(heat_capacity, _NODES))
    return np.column_stack([cp, h - h[_REFERENCE_NODE], s - s[_REFERENCE_NODE]]).ravel()


@kernel
def enthalpy_and_entropy(table: Floats, T: float, p: float, x: Floats) -> tuple[float, float]:
    """J/mol and J/(mol K), with the entropy of mixing."""
    place = math.log(T / T_REFERENCE) / _SPACING + _REFERENCE_NODE
    node = min(max(int(place), 0), IDEAL_GAS_NODES - 2)
    t, at = place - node, IDEAL_GAS + 3 * node
    rise, left, right = t * t * (3 - 2 * t), _SPACING * t * (1 - t) ** 2, _SPACING * t * t * (t - 1)
    h, s = 0.0, -R * math.log(p / P_REFERENCE)
    for i in range(len(table)):
        if x[i] > 0:
            lower, upper = left * table[i, at], right * table[i, at + 3]
            h_i = (1 - rise) * table[i, at + 1] + rise * table[i, at + 4]
            s_i = (1 - rise) * table[i, at + 2] + rise * table[i, at + 5]
            h += x[i] * (h_i + lower * _NODES[node] + upper * _NODES[node + 1])
            s += x[i] * (s_i + lower + upper - R * math.log(x[i]))
    return h, s
