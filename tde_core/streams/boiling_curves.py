"""A pair's bubble and dew points at one temperature or one pressure, and the points where two liquids boil."""

from collections.abc import Mapping

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.evaluation.binary.measurements import P, T, X, Y, fractions
from tde_core.streams.flashing import Flashes, flash
from tde_core.streams.package import Package
from tde_core.streams.special_points import SpecialPoint

MAX_PRESSURE = 2e8

_SPLIT = 4
# Neighbours on a curve differ by less than this share of each axis.
_STEP = 0.03
_HALVINGS = 8


def bubble(
    package: Package, given: Mapping[str, float], x: Floats, with_uncertainty: bool = False
) -> Flashes:
    columns = {name: np.full(len(x), value) for name, value in {**given, "vapor_fraction": 0.0}.items()}
    return flash(package, fractions(x), columns, with_uncertainty)


def is_drawn(found: Flashes) -> Bools:
    """Not where a crystal would form first, nor at pressures where no model here means anything."""
    return np.asarray(found.ok & ~found.solid.any(axis=1) & (found.p <= MAX_PRESSURE))


def trace(package: Package, given: Mapping[str, float], x: Floats) -> tuple[Floats, list[SpecialPoint]]:
    """Rows of T, p, x and y, at the rising x and more between them; NaN where no single liquid boils."""
    rows = _rows(package, given, x)
    for _ in range(_HALVINGS):
        level, is_ok = rows[:, P if "T" in given else T], np.isfinite(rows[:, Y])
        height = np.ptp(level[is_ok]) if is_ok.any() else 0.0
        is_coarse = (np.abs(np.diff(level)) > _STEP * height) | (np.abs(np.diff(rows[:, Y])) > _STEP)
        # A curve ends at a critical point, which is approached by halving too.
        is_coarse |= is_ok[1:] != is_ok[:-1]
        if not is_coarse.any():
            break
        low, high = rows[:-1, X][is_coarse], rows[1:, X][is_coarse]
        middle = np.where(low == 0, high / 10, np.where(high == 1, 1 - (1 - low) / 10, (low + high) / 2))
        rows = _sorted(rows, _rows(package, given, middle))
    inside = np.flatnonzero(rows[:, _SPLIT])
    # A state that failed does not part one gap into two.
    single = np.cumsum(np.isfinite(rows[:, Y]) & (rows[:, _SPLIT] == 0))[inside]
    gaps = [inside[single == count] for count in np.unique(single)]
    points = [_three_phases(package, given, rows[gap[len(gap) // 2], X]) for gap in gaps]
    rows[inside[:, None], [T, P, Y]] = np.nan
    ends = [[point.T, point.p, liquid, point.x[2], 0] for point in points for liquid in point.x[:2]]
    return _sorted(rows, np.array(ends, float).reshape(-1, _SPLIT + 1))[:, :_SPLIT], points


def _rows(package: Package, given: Mapping[str, float], x: Floats) -> Floats:
    found = bubble(package, given, x)
    is_shown = is_drawn(found)
    temperature, p, y = (np.where(is_shown, column, np.nan) for column in (found.T, found.p, found.y[:, 0]))
    return np.column_stack([temperature, p, x, y, is_shown & np.isfinite(found.x2[:, 0])])


def _sorted(rows: Floats, more: Floats) -> Floats:
    both = np.vstack([rows, more])
    return np.asarray(both[np.argsort(both[:, X], kind="stable")])


def _three_phases(package: Package, given: Mapping[str, float], x: float) -> SpecialPoint:
    """It is a heteroazeotrope if the vapor lies between the liquids."""
    found = bubble(package, given, np.array([x]), with_uncertainty=True)
    U = found.uncertainty
    assert U is not None
    liquids = sorted([(found.x[0, 0], U.x[0, 0]), (found.x2[0, 0], U.x2[0, 0])])
    shares, doubts = np.array([*liquids, (found.y[0, 0], U.y[0, 0])]).T
    return SpecialPoint(
        "heteroazeotrope" if shares[0] < shares[2] < shares[1] else "threePhase",
        float(found.T[0]),
        float(U.T[0]),
        tuple(shares.tolist()),
        tuple(np.fmin(doubts, 1).tolist()),
        bool(found.extrapolated[0]),
        float(found.p[0]),
        float(U.p[0]),
    )
