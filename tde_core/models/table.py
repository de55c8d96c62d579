"""A mixture as the kernels read it: one array, with a row for each component.

One array, because passing many between kernels costs more than the arithmetic. The kernels keep what depends
on temperature in it too, so each thread needs its own copy.
"""

import numpy as np

from tde_core.compiling import (
    codes,
    kernel,
)
from tde_core.constants import Floats
from tde_core.models.correlations import CURVE_WIDTH

# Values of FAMILY.
CUBIC, ACTIVITY = 0, 1

# Which state of a composition is wanted: the one of least Gibbs energy, or a given one.
STABLE, LIQUID, VAPOR = codes(3)

# A phase's "looseness" is its volume over its co-volume. This is the critical value of Peng-Robinson.
CRITICAL_LOOSENESS = 3.9513730355914

# Values of LIQUID_MODEL and GAS_MODEL, in the family ACTIVITY, are places in these lists.
LIQUID_MODELS = ("nrtl", "uniquac", "wilson", "van-laar", "margules")
GAS_MODELS = ("virial", "ideal", "redlich-kwong", "peng-robinson", "hayden-oconnell")

# Columns. The first four are read from row 0; PREPARED_AT is the temperature that the kept values belong to.
FAMILY, PREPARED_AT, LIQUID_MODEL, GAS_MODEL, TC, PC, OMEGA, POLAR, MOLAR_MASS = range(9)
SIZE, AREA, DIPOLE, GYRATION, BONDING, KEPT = range(9, 15)
KEPT_GAS = KEPT + 6
VAPOR_PRESSURE = KEPT_GAS + 2
LIQUID_DENSITY = VAPOR_PRESSURE + CURVE_WIDTH
IDEAL_GAS = LIQUID_DENSITY + CURVE_WIDTH
IDEAL_GAS_NODES = 137
PAIRS = IDEAL_GAS + 3 * IDEAL_GAS_NODES

# Matrices of pair values: the liquid or cubic model's parameters, the gas model's, and those kept.
INTERACTION, NONRANDOMNESS, VIRIAL, KEPT_PAIR, KEPT_VIRIAL, KEPT_DIMERS, _MATRICES = (
    codes(21)[at] for at in (0, 10, 11, 16, 18, 19, 20)
)


def empty_table(family: int, count: int) -> Floats:
    table = np.zeros((count, PAIRS + _MATRICES * count))
    table[:, FAMILY] = family
    return table


def pair_matrices(table: Floats) -> Floats:
    """A writable view, indexed [i, matrix, j]."""
    return table[:, PAIRS:].reshape(len(table), _MATRICES, len(table))


@kernel
def pair_column(table: Floats, matrix: int) -> int:
    """The value of the pair i, j is table[i, pair_column(table, matrix) + j]."""
    return PAIRS + matrix * len(table)
