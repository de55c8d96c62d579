"""The two-phase boundary of one feed, traced through its critical point.

Michelsen, Fluid Phase Equilib. 1980, 4, 1. The unknowns are ln K of the phase about to form, ln T and ln p;
whichever changes fastest is held at each step.
"""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.models import mixture, volume
from tde_core.models.table import LIQUID, VAPOR

_MAX_POINTS, _MAX_PRESSURE, _DIFFERENCE = 600, 1e8, 1e-6
# Points stay this far from a critical point in ln K, where the equations also have the trivial solution.
_CLEARANCE = 0.04


@dataclass(frozen=True)
class Boundary:
    """`vapor_fraction` is 1 on the dew curve and 0 on the bubble curve; `incipient` is points × components."""

    T: Floats
    p: Floats
    vapor_fraction: Floats
    incipient: Floats
    critical_points: list[tuple[float, float]]


class _Equations:
    def __init__(self, table: Floats, z: Floats) -> None:
        self._table, self._z, self._present = table.copy(), z, z > 0
        self.states = (VAPOR, LIQUID)

    def incipient(self, unknowns: Floats) -> Floats:
        amounts = np.zeros((len(unknowns), len(self._z)))
        amounts[:, self._present] = self._z[self._present] * np.exp(unknowns[:, :-2])
        return amounts

    def solve(self, guess: Floats, held: int) -> tuple[Floats, Floats] | None:
        """A point, and the slope of each unknown there against the one held."""
        point, units = guess, np.eye(len(guess))
        for _ in range(10):
            misses = self._misses(
                np.vstack([point, point + _DIFFERENCE * units, point - _DIFFERENCE * units])
            )
            matrix = np.vstack([np.subtract(*np.split(misses[1:], 2)).T / (2 * _DIFFERENCE), units[held]])
            if not np.isfinite(matrix).all() or np.linalg.cond(matrix) > 1e13:
                return None
            step, slopes = np.linalg.solve(matrix, np.column_stack([np.append(-misses[0], 0), units[-1]])).T
            if np.abs(step[-2:]).max() > 0.3:
                return None
            point = point + step
            if np.abs(step).max() < 1e-8:
                return point, slopes
        return None

    def volume_gap(self, point: Floats) -> float:
        """|ln| of the ratio of the two phases' volumes."""
        at, amounts = (self._table, np.exp(point[-2:-1]), np.exp(point[-1:])), self.incipient(point[None])
        feed, other = (
            volume.molar_volumes(*at, x, state)[0]
            for x, state in zip((self._z[None], amounts), self.states, strict=True)
        )
        return float(abs(np.log(feed / other)))

    def _misses(self, unknowns: Floats) -> Floats:
        amounts, at = (
            self.incipient(unknowns),
            (self._table, np.exp(unknowns[:, -2]), np.exp(unknowns[:, -1])),
        )
        total = amounts.sum(axis=1, keepdims=True)
        feed = mixture.ln_phis(*at, np.tile(self._z, (len(total), 1)), self.states[0])
        other = mixture.ln_phis(*at, amounts / total, self.states[1])
        return np.hstack([unknowns[:, :-2] + (other - feed)[:, self._present], np.log(total)])


def trace(table: Floats, z: Floats, T: float, p: float, x: Floats) -> Boundary:
    """From a dew point at low pressure, whose liquid is `x`, until the boundary returns to that pressure."""
    equations = _Equations(table, z)
    start = np.log(np.append(np.maximum(x[z > 0] / z[z > 0], 1e-200), [T, p]))
    found, stride = equations.solve(start, len(start) - 1), 0.5
    points: list[Floats] = []
    sides, critical_points = [], []
    while found and len(points) < _MAX_POINTS:
        point, slopes = found
        points.append(point)
        sides.append(float(equations.states[0] == VAPOR))
        if not start[-1] - 1e-9 <= point[-1] <= np.log(_MAX_PRESSURE) or point[-2] < np.log(10):
            break
        found = None
        while found is None and stride > 1e-4:
            found, held, is_critical = _advance(equations, point, slopes, stride)
            stride = min(1.0, stride * 1.5) if found else stride / 2.5
        if found and is_critical:
            critical_points.append(_where_k_is_one(point, slopes, *found, held))
            equations.states = equations.states[::-1]
    traced = np.reshape(points, (len(points), len(start)))
    return Boundary(
        np.exp(traced[:, -2]),
        np.exp(traced[:, -1]),
        np.array(sides),
        equations.incipient(traced),
        critical_points,
    )


def _advance(
    equations: _Equations, point: Floats, slopes: Floats, stride: float
) -> tuple[tuple[Floats, Floats] | None, int, bool]:
    """The next point with its onward slopes, the place of the largest ln K, and whether that changed sign."""
    reach = np.append(0.06 + 0.15 * np.abs(point[:-2]), [0.015, 0.2])
    held = int(np.argmax(np.abs(slopes) / reach))
    step = slopes * stride * reach[held] / abs(slopes[held])
    largest = int(np.argmax(np.abs(point[:-2])))
    ln_k, is_near = point[largest], equations.volume_gap(point) < 0.7
    if is_near and (ln_k + step[largest]) * np.sign(ln_k) < _CLEARANCE and step[largest] * ln_k < 0:
        # Up to the clearance, and then over to the other side.
        target = np.sign(ln_k) * _CLEARANCE if abs(ln_k) > 1.5 * _CLEARANCE else -ln_k
        jump = slopes * (target - ln_k) / slopes[largest]
        if np.all(np.abs(jump) < 4 * stride * reach):
            held, step = largest, jump
    found = equations.solve(point + step, held)
    if (
        found is None
        or np.any(np.abs(found[0] - point - step) > reach)
        or equations.volume_gap(found[0]) < 1e-4
    ):
        return None, held, False
    onward = found[1] * np.sign(step[held])
    return (found[0], onward), largest, bool(is_near and found[0][largest] * ln_k < 0)


def _where_k_is_one(
    before: Floats, leaving: Floats, after: Floats, arriving: Floats, held: int
) -> tuple[float, float]:
    """T and p, by cubic Hermite interpolation in ln K."""
    span = after[held] - before[held]
    t, rise = -before[held] / span, after - before
    first, second = (slopes * span / slopes[held] - rise for slopes in (leaving, arriving))
    T, p = np.exp(before + t * rise + t * (1 - t) * ((1 - t) * first - t * second))[-2:]
    return float(T), float(p)
