"""The gas models over an activity model, behind one interface."""

import math

from tde_core.compiling import INTEGER, MATRIX, NOTHING, REAL, VECTOR, linked_kernel
from tde_core.constants import Floats
from tde_core.models import cubic_gas, hayden_oconnell, virial
from tde_core.models.cubic_gas import COVOLUME, ROOT_A
from tde_core.models.table import GAS_MODEL, GAS_MODELS

# The ideal gas is the virial equation with its coefficients left at zero.
_VIRIAL, _IDEAL, _REDLICH_KWONG, _PENG_ROBINSON, _HAYDEN_OCONNELL = range(len(GAS_MODELS))


def set_pairs(table: Floats) -> None:
    """The combining rules, from the table's pure constants."""
    if table[0, GAS_MODEL] == _VIRIAL:
        virial.set_pairs(table)
    elif table[0, GAS_MODEL] == _HAYDEN_OCONNELL:
        hayden_oconnell.set_pairs(table)


@linked_kernel(NOTHING, MATRIX, REAL)
def prepare(table: Floats, T: float) -> None:
    model = table[0, GAS_MODEL]
    if model == _VIRIAL:
        virial.prepare(table, T)
    elif model == _HAYDEN_OCONNELL:
        hayden_oconnell.prepare(table, T)
    elif model != _IDEAL:
        cubic_gas.prepare(table, T, model == _PENG_ROBINSON)


@linked_kernel(REAL, MATRIX, INTEGER, REAL)
def pure_ln_phi(table: Floats, i: int, p: float) -> float:
    model = table[0, GAS_MODEL]
    if _REDLICH_KWONG <= model <= _PENG_ROBINSON:
        A, B = table[i, ROOT_A] * table[i, ROOT_A] * p, table[i, COVOLUME] * p
        Z, field = cubic_gas.vapor(A, B, model == _PENG_ROBINSON)
        if Z > 0:
            return float(Z - 1 - math.log(Z - B) - A * field)
    dimers = hayden_oconnell.pure_ln_monomers(table, i, p) if model == _HAYDEN_OCONNELL else 0.0
    return virial.pure_ln_phi(table, i, p) + dimers


@linked_kernel(NOTHING, MATRIX, REAL, VECTOR, VECTOR)
def ln_phi(table: Floats, p: float, y: Floats, out: Floats) -> None:
    model = table[0, GAS_MODEL]
    if _REDLICH_KWONG <= model <= _PENG_ROBINSON:
        root, B = 0.0, 0.0
        for i in range(len(table)):
            root += y[i] * table[i, ROOT_A]
            B += y[i] * table[i, COVOLUME] * p
        A = root * root * p
        Z, field = cubic_gas.vapor(A, B, model == _PENG_ROBINSON)
        if Z > 0:
            for i in range(len(table)):
                by_size = table[i, COVOLUME] * p / B * (Z - 1 + A * field)
                out[i] = by_size - 2 * p * field * root * table[i, ROOT_A] - math.log(Z - B)
            return
    virial.ln_phi(table, p, y, out)
    if model == _HAYDEN_OCONNELL:
        hayden_oconnell.add_ln_monomers(table, p, y, out)
