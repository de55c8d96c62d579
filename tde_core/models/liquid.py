"""The activity models behind one interface, and their dependence on temperature.

Each coefficient is Θ = A + B(T₀/T − 1) + C(T₀/T − 1 + ln(T/T₀)) + D(T/T₀ − 1) + E((T₀/T)² − 1), T₀ = 330 K.
This is eq 3 of Diky et al., J. Chem. Inf. Model. 2009, 49, 503, arranged so that at T₀ the first three terms
set Gᴱ, Hᴱ and Cpᴱ in turn. All are dimensionless. A list of parameters may stop early: the rest are zero.
"""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from tde_core.compiling import MATRIX, NOTHING, REAL, VECTOR, entry_point, linked_kernel
from tde_core.constants import Floats, Ints
from tde_core.models import local_composition, nrtl, pair_sums
from tde_core.models.table import (
    ACTIVITY,
    AREA,
    INTERACTION,
    KEPT_PAIR,
    LIQUID_MODEL,
    LIQUID_MODELS,
    NONRANDOMNESS,
    PAIRS,
    SIZE,
    empty_table,
    pair_column,
)

T_CENTRE = 330.0
TERMS = "ABCDE"

_USUAL, _RARE = ("A12", "A21", "B12", "B21", "C12", "C21"), ("D12", "D21", "E12", "E21")
PARAMETER_NAMES = {
    "nrtl": (*_USUAL, "alpha", *_RARE),
    "uniquac": (*_USUAL, "r1", "q1", "r2", "q2", *_RARE),
    "wilson": (*_USUAL, *_RARE),
    "van-laar": (*_USUAL, *_RARE),
    "margules": tuple(f"{term}{power}" for term in TERMS for power in range(4)),
}
_NRTL, _UNIQUAC, _WILSON, _VAN_LAAR, _MARGULES = range(len(LIQUID_MODELS))


def set_pair(table: Floats, i: int, j: int, parameters: ArrayLike) -> None:
    """`table` and `parameters` may have a leading axis, for several sets of parameters."""
    values = np.asarray(parameters, dtype=float)
    equation = LIQUID_MODELS[int(table.flat[LIQUID_MODEL])]
    source, rows, columns, signs = _places(equation, values.shape[-1], table.shape[-2], i, j)
    table[..., rows, columns] = values[..., source] * signs


@functools.lru_cache(1024)
def _places(equation: str, count: int, n: int, i: int, j: int) -> tuple[Ints, ...]:
    names = PARAMETER_NAMES[equation]
    if count > len(names):
        raise ValueError(f"{equation} has at most {len(names)} parameters, not {count}")
    places = []
    for at, name in enumerate(names[:count]):
        if name == "alpha":
            places += [(at, a, PAIRS + NONRANDOMNESS * n + b, 1) for a, b in ((i, j), (j, i))]
        elif name[0] in "rq":
            places.append((at, i if name[1] == "1" else j, SIZE if name[0] == "r" else AREA, 1))
        else:
            matrix, sign, (a, b) = INTERACTION + TERMS.index(name[0]), 1, (i, j)
            if equation == "margules":
                # Even powers lie above the diagonal, and odd ones, which change sign with the order, below.
                group, is_odd = divmod(int(name[1]), 2)
                a, b = sorted((i, j), reverse=bool(is_odd))
                matrix, sign = matrix + group * len(TERMS), -1 if is_odd and i > j else 1
            elif name[1:] == "21":
                a, b = j, i
            places.append((at, a, PAIRS + matrix * n + b, sign))
    return tuple(np.array(places).T)


def binary_tables(equation: str, parameters: Floats) -> Floats:
    """A table for each row of parameters, with nothing in it but the activity model."""
    tables = np.zeros((len(parameters), *empty_table(ACTIVITY, 2).shape))
    tables[:, :, LIQUID_MODEL] = LIQUID_MODELS.index(equation)
    set_pair(tables, 0, 1, parameters)
    return tables


def binary_ln_gammas(tables: Floats, T: Floats, x: Floats) -> Floats:
    """Tables × states × 2, for states × 2 mole fractions."""
    out = np.zeros((len(tables), len(T), 2))
    rows = tables.reshape(-1, tables.shape[-1])
    _fill_ln_gamma(rows, np.array(T, dtype=float), np.array(x, order="C"), out.reshape(-1, 2))
    return out


@linked_kernel(NOTHING, MATRIX, REAL)
def prepare(table: Floats, T: float) -> None:
    n, model, kept = len(table), table[0, LIQUID_MODEL], pair_column(table, KEPT_PAIR)
    given, alpha = pair_column(table, INTERACTION), pair_column(table, NONRANDOMNESS)
    b = T_CENTRE / T - 1
    c, d, e = b + math.log(T / T_CENTRE), T / T_CENTRE - 1, b * (b + 2)
    for i in range(n):
        for j in range(n):
            for group in range(2 if model == _MARGULES else 1):
                at = given + 5 * group * n + j
                theta = table[i, at] + table[i, at + n] * b + table[i, at + 2 * n] * c
                table[i, kept + group * n + j] = theta + table[i, at + 3 * n] * d + table[i, at + 4 * n] * e
            if model < _VAN_LAAR:
                exponent = table[i, kept + j] * (-table[i, alpha + j] if model == _NRTL else 1.0)
                table[i, kept + n + j] = 1.0 if i == j else math.exp(min(max(exponent, -300.0), 300.0))


@linked_kernel(NOTHING, MATRIX, VECTOR, VECTOR)
def add_ln_gamma(table: Floats, x: Floats, out: Floats) -> None:
    model = table[0, LIQUID_MODEL]
    if model == _NRTL:
        nrtl.add_ln_gamma(table, x, out)
    elif model == _UNIQUAC:
        local_composition.add_uniquac(table, x, out)
    elif model == _WILSON:
        local_composition.add_wilson(table, x, out)
    elif model == _VAN_LAAR:
        pair_sums.add_van_laar(table, x, out)
    else:
        pair_sums.add_margules(table, x, out)


@entry_point(MATRIX, VECTOR, MATRIX, MATRIX)
def _fill_ln_gamma(rows: Floats, T: Floats, x: Floats, out: Floats) -> None:
    for which in range(len(rows) // 2):
        table = rows[2 * which : 2 * which + 2]
        for k in range(len(T)):
            if k == 0 or T[k] != T[k - 1]:
                prepare(table, T[k])
            add_ln_gamma(table, x[k], out[which * len(T) + k])
