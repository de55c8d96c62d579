"""What the result of a flash must be read with: models outside their evidence, solids, supercritical components.

The kernels read a package's `limits`, which have a row for each component.
"""

import math

import numpy as np

from tde_core.compiling import BOOLEAN, INTEGERS, MATRIX, VECTOR, entry_point, kernel
from tde_core.constants import Bools, Floats, Ints, R
from tde_core.equilibrium.flashes import Equilibria
from tde_core.equilibrium.workspace import OK, PRESSURE, TEMPERATURE
from tde_core.models import mixture
from tde_core.models.table import LIQUID, TC, VAPOR

# Columns of `limits`. A range of T takes two, and that of the pair i, j is in row i from PAIR_RANGES + 2j.
MELTING, FUSION_HEAT, HIGHEST_PRESSURE, LIQUID_RANGE, CALORIC_RANGE, PAIR_RANGES = 0, 1, 2, 3, 5, 7

_FLAGS, _FLAG_ROWS = BOOLEAN[::1], BOOLEAN[:, ::1]


def of_flashes(
    table: Floats, limits: Floats, z: Floats, found: Equilibria, is_caloric: bool
) -> tuple[Bools, Bools, Bools]:
    """Extrapolated, for each state; solid and supercritical, states × components. A failed state has none."""
    flags = np.zeros(len(z), bool), np.zeros(z.shape, bool), np.zeros(z.shape, bool)
    feeds, scratch = np.array(z, float, order="C"), np.zeros((3, len(table)))
    flag_all(
        table.copy(),
        limits,
        scratch,
        is_caloric,
        feeds,
        found.status,
        found.variables,
        found.x,
        found.y,
        *flags,
    )
    return flags


def extrapolated(
    limits: Floats, T: Floats, p: Floats, z: Floats, has_liquid: Bools, is_caloric: bool
) -> Bools:
    """Whether a model that matters at each state is used outside its evidence."""
    out, feeds = np.array(has_liquid, bool), np.array(z, float, order="C")
    _fill_extrapolated(limits, is_caloric, np.array(T, float), np.array(p, float), feeds, out)
    return out


@kernel
def _is_outside(limits: Floats, i: int, at: int, T: float) -> bool:
    return bool(limits[i, at] > T or limits[i, at + 1] < T)


@kernel
def _is_extrapolated(
    limits: Floats, T: float, p: float, z: Floats, has_liquid: bool, is_caloric: bool
) -> bool:
    for i in range(len(z)):
        if z[i] > 0 and is_caloric and _is_outside(limits, i, CALORIC_RANGE, T):
            return True
        if z[i] > 0 and has_liquid:
            if _is_outside(limits, i, LIQUID_RANGE, T):
                return True
            for j in range(len(z)):
                if z[j] > 0 and _is_outside(limits, i, PAIR_RANGES + 2 * j, T):
                    return True
    return bool(p > limits[0, HIGHEST_PRESSURE])


@kernel
def _find_solids(
    table: Floats, limits: Floats, scratch: Floats, T: float, p: float, x: Floats, state: int, out: Bools
) -> None:
    """Whether the fugacity exceeds the pure solid's, f_liquid exp[−ΔH_fus (1/T − 1/Tm)/R].

    Hydrates and solid solutions are not considered.
    """
    alone, mixed, pure, is_known = scratch[0], scratch[1], scratch[2], False
    for i in range(len(x)):
        if limits[i, MELTING] > T:
            if not is_known:
                mixture.ln_phi(table, T, p, x, state, mixed)
            is_known, alone[i] = True, 1.0
            mixture.ln_phi(table, T, p, alone, LIQUID, pure)
            alone[i] = 0.0
            ln_ideal = -limits[i, FUSION_HEAT] / R * (1 / T - 1 / limits[i, MELTING])
            out[i] = x[i] > math.exp(ln_ideal - (mixed[i] - pure[i]))


@entry_point(
    MATRIX, MATRIX, MATRIX, BOOLEAN, MATRIX, INTEGERS, MATRIX, MATRIX, MATRIX, _FLAGS, _FLAG_ROWS, _FLAG_ROWS
)
def flag_all(
    table: Floats,
    limits: Floats,
    scratch: Floats,
    is_caloric: bool,
    z: Floats,
    statuses: Ints,
    variables: Floats,
    x: Floats,
    y: Floats,
    outside: Bools,
    solid: Bools,
    supercritical: Bools,
) -> None:
    for k in range(len(z)):
        outside[k] = False
        for i in range(len(table)):
            solid[k, i], supercritical[k, i] = False, False
        if statuses[k] == OK:
            T, p, has_liquid = variables[k, TEMPERATURE], variables[k, PRESSURE], not math.isnan(x[k, 0])
            outside[k] = _is_extrapolated(limits, T, p, z[k], has_liquid, is_caloric)
            phase, state = (x[k], LIQUID) if has_liquid else (y[k], VAPOR)
            _find_solids(table, limits, scratch, T, p, phase, state, solid[k])
            for i in range(len(table)):
                supercritical[k, i] = z[k, i] > 0 and table[i, TC] < T


@entry_point(MATRIX, BOOLEAN, VECTOR, VECTOR, MATRIX, _FLAGS)
def _fill_extrapolated(limits: Floats, is_caloric: bool, T: Floats, p: Floats, z: Floats, out: Bools) -> None:
    """`out` comes in as whether there is a liquid."""
    for k in range(len(T)):
        out[k] = _is_extrapolated(limits, T[k], p[k], z[k], out[k], is_caloric)
