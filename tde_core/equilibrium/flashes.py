"""Batches of flashes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tde_core import interruption
from tde_core.compiling import INTEGER, INTEGERS, MATRIX, entry_point, kernel
from tde_core.constants import Floats, Ints
from tde_core.equilibrium import searches
from tde_core.equilibrium.workspace import (
    FRACTION,
    HAS_LIQUID,
    HAS_SECOND_LIQUID,
    HAS_VAPOR,
    INVALID_STATE,
    LOOSE_X,
    LOOSE_X2,
    LOOSE_Y,
    OK,
    OUT_OF_RANGE,
    P_MAX,
    P_MIN,
    PHASES,
    PRESSURE,
    STATE,
    T_MAX,
    T_MIN,
    TEMPERATURE,
    VOLUME,
    X2,
    X,
    Y,
    Z,
    new_workspace,
)
from tde_core.errors import Unsupported
from tde_core.models import mixture

VARIABLES = ("T", "p", "vapor_fraction", "h", "s", "v", "u", "second_liquid_fraction")
SPECIFICATIONS = (
    ("T", "p"),
    ("T", "vapor_fraction"),
    ("p", "vapor_fraction"),
    ("p", "h"),
    ("p", "s"),
    ("T", "v"),
    ("v", "u"),
)
PLACES = {frozenset(pair): tuple(map(VARIABLES.index, pair)) for pair in SPECIFICATIONS}


@dataclass(frozen=True)
class Equilibria:
    """`variables` is states × VARIABLES. A failed state, and the composition of an absent phase, are NaN.

    `x2` is the second liquid: of two, the one with the greater mean critical pressure.
    """

    status: Ints
    variables: Floats
    x: Floats
    y: Floats
    x2: Floats


def flash(table: Floats, z: Floats, given: Mapping[str, Floats]) -> Equilibria:
    """`z` is states × components, in any amounts; `given` has a column for two of VARIABLES."""
    if (places := PLACES.get(frozenset(given))) is None:
        offered = "; ".join(" and ".join(pair) for pair in SPECIFICATIONS)
        raise Unsupported(f"a flash takes one of: {offered}. It was given {', '.join(given) or 'nothing'}")
    first, second = places
    variables, status = np.empty((len(z), len(VARIABLES))), np.zeros(len(z), np.int64)
    variables.fill(1.0)
    variables[:, first], variables[:, second] = given[VARIABLES[first]], given[VARIABLES[second]]
    x, y, x2 = np.array(z, float, order="C"), np.empty(z.shape), np.empty(z.shape)
    # No call interrupts a kernel, so it gets no more than about a second's work.
    models, work, step = table.copy(), new_workspace(len(table)), 1 + 20_000 // len(table) ** 2
    for start in range(0, max(len(z), 1), step):
        interruption.check()
        rows = slice(start, start + step)
        flash_all(models, work, first, second, variables[rows], x[rows], y[rows], x2[rows], status[rows])
    return Equilibria(status, variables, x, y, x2)


@kernel
def _load(work: Floats, variables: Floats, z: Floats, first: int) -> int:
    """Check one state, and put it into the workspace."""
    total, is_valid = 0.0, True
    for i in range(len(z)):
        total += z[i]
        is_valid &= z[i] >= 0
    for i in range(len(z)):
        work[Z, i] = z[i] / total
    for i in range(len(variables)):
        work[STATE, i] = variables[i]
        is_valid &= math.isfinite(variables[i])
    T, p = variables[TEMPERATURE], variables[PRESSURE]
    if not (
        is_valid
        and 0 < total < math.inf
        and min(T, p, variables[VOLUME]) > 0
        and 0 <= variables[FRACTION] <= 1
    ):
        return INVALID_STATE
    return OK if P_MIN <= p <= P_MAX and (first != TEMPERATURE or T_MIN <= T <= T_MAX) else OUT_OF_RANGE


@entry_point(MATRIX, MATRIX, INTEGER, INTEGER, MATRIX, MATRIX, MATRIX, MATRIX, INTEGERS)
def flash_all(
    table: Floats,
    work: Floats,
    first: int,
    second: int,
    variables: Floats,
    x: Floats,
    y: Floats,
    x2: Floats,
    statuses: Ints,
) -> None:
    """`x` comes in as the feed."""
    state = work[STATE]
    for k in range(len(variables)):
        status = _load(work, variables[k], x[k], first)
        if status == OK and second > FRACTION:
            status = searches.match(table, work, second)
        elif status == OK:
            status = searches.solve(table, work, TEMPERATURE + PRESSURE + FRACTION - first - second)
        T, p, phases = state[TEMPERATURE], state[PRESSURE], int(state[PHASES])
        for row, looseness, flag in (
            (X, LOOSE_X, HAS_LIQUID),
            (Y, LOOSE_Y, HAS_VAPOR),
            (X2, LOOSE_X2, HAS_SECOND_LIQUID),
        ):
            if (
                status == OK
                and phases & flag
                and not mixture.can_describe(table, T, p, work[row], state[looseness])
            ):
                status = OUT_OF_RANGE
        statuses[k], phases = status, phases if status == OK else 0
        for i in range(variables.shape[1]):
            if i != first and i != second:
                variables[k, i] = state[i] if status == OK else math.nan
        for i in range(len(table)):
            x[k, i] = work[X, i] if phases & HAS_LIQUID else math.nan
            y[k, i] = work[Y, i] if phases & HAS_VAPOR else math.nan
            x2[k, i] = work[X2, i] if phases & HAS_SECOND_LIQUID else math.nan
