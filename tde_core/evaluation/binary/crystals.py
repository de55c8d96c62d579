"""Where a pure compound crystallises from a pair's liquid. Compositions are s = ln(x₁/x₂)."""

from collections.abc import Callable

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary import binodal
from tde_core.evaluation.binary.phases import MELTING, Phases, ln_crystal_activity

# No liquidus is followed below this share of its melting point.
_LOWEST = 0.3


def supersaturation(phases: Phases, solid: int, T: Floats, s: Floats) -> Floats:
    """ln of the compound's activity in the liquid over that in its crystal."""
    return binodal.ln_activities(phases, T, s)[:, solid] - ln_crystal_activity(phases.pures[solid], T)


def liquidus(phases: Phases, solid: int, s: Floats) -> Floats:
    """The temperature at which cooling first saturates each liquid, be that stable or not; else NaN."""
    grid = phases.pures[solid].model(MELTING[0]).value * np.linspace(1.1, _LOWEST, 41)
    is_over = supersaturation(phases, solid, np.repeat(grid, len(s)), np.tile(s, len(grid))) > 0
    is_over = is_over.reshape(len(grid), len(s))
    is_crossing = is_over[1:] & ~is_over[:-1]
    first = is_crossing.argmax(axis=0)
    found = bisected(lambda T: supersaturation(phases, solid, T, s), grid[first], grid[first + 1])
    return np.where(is_crossing.any(axis=0), found, np.nan)


def solubility(phases: Phases, solid: int, T: Floats) -> Floats:
    """The stable saturated liquid at each temperature; NaN above the melting point."""
    grid = binodal.FINE_GRID * (-1 if solid else 1)
    ln_a = binodal.ln_activities(phases, np.repeat(T, len(grid)), np.tile(grid, len(T))).reshape(
        len(T), -1, 2
    )
    over = ln_a[..., solid] - ln_crystal_activity(phases.pures[solid], T)[:, None]
    is_crossing = (over[:, 1:] > 0) & (over[:, :-1] <= 0)
    # Of two saturated liquids, the one with the lower activity of the solvent is stable.
    at = np.where(is_crossing, ln_a[:, 1:, 1 - solid], np.inf).argmin(axis=1)
    found = bisected(lambda s: supersaturation(phases, solid, T, s), grid[at], grid[at + 1])
    return np.where(is_crossing.any(axis=1), found, np.nan)


def bisected(function: Callable[[Floats], Floats], negative: Floats, positive: Floats) -> Floats:
    """Roots between two ends, where the function has those signs."""
    for _ in range(12):
        middle = (negative + positive) / 2
        is_positive = function(middle) > 0
        negative, positive = np.where(is_positive, negative, middle), np.where(is_positive, middle, positive)
    below, above = function(negative), function(positive)
    return np.asarray(negative + (positive - negative) * below / np.minimum(below - above, -1e-300))
