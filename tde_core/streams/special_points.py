"""Consolute, eutectic and monotectic points of a pair. Compositions are s = ln(x₁/x₂) inside."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary import binodal, crystals
from tde_core.evaluation.binary.measurements import from_logit
from tde_core.evaluation.binary.phases import MELTING, Phases
from tde_core.models import curves
from tde_core.streams.pairs import Pair

# Of T and the phases' s, which are zero at the point.
Equations = Callable[[Phases, Floats], Floats]


@dataclass(frozen=True)
class SpecialPoint:
    """`x` has compound 1's mole fraction in each liquid, the lean one first, and then in any vapor.

    Uncertainties are expanded (95 %). `p` is None where it hardly matters.
    """

    kind: str
    T: float
    T_uncertainty: float
    x: tuple[float, ...]
    x_uncertainty: tuple[float, ...]
    extrapolated: bool
    p: float | None = None
    p_uncertainty: float = 0.0


def consolute_points(pair: Pair, T: Floats) -> Iterator[SpecialPoint]:
    """Between rising temperatures T: where the least stability, and its slope in composition, vanish."""

    def equations(phases: Phases, point: Floats) -> Floats:
        s = point[1] + 0.02 * np.array([-1.0, 0.0, 1.0])
        below, above = binodal.stabilities(binodal.on_grid(phases, point[:1], s), s)[0, 0]
        return np.array([above + below, above - below])

    stability = binodal.stabilities(binodal.on_grid(pair.phases, T, binodal.FINE_GRID), binodal.FINE_GRID)[0]
    splits = stability.min(axis=1) < 0
    for at in np.flatnonzero(splits[1:] != splits[:-1]):
        start = [T[at : at + 2].mean(), binodal.FINE_GRID[stability[at].argmin()]]
        yield from _solved(pair, "upperConsolute" if splits[at] else "lowerConsolute", equations, start, ())


def eutectic(pair: Pair, T: float, s: float) -> Iterator[SpecialPoint]:
    def equations(phases: Phases, point: Floats) -> Floats:
        return np.concatenate([crystals.supersaturation(phases, i, point[:1], point[1:]) for i in (0, 1)])

    return _solved(pair, "eutectic", equations, [T, s], MELTING)


def monotectics(pair: Pair, solid: int, T: Floats, gap: Floats) -> Iterator[SpecialPoint]:
    """`gap` is the binodal at rising temperatures T."""

    def equations(phases: Phases, point: Floats) -> Floats:
        return np.append(
            _imbalance(phases, point), crystals.supersaturation(phases, solid, point[:1], point[1:2])
        )

    over = crystals.supersaturation(pair.phases, solid, T, np.nan_to_num(gap[:, 0])) + 0 * gap[:, 0]
    for at in np.flatnonzero(over[1:] * over[:-1] < 0):
        yield from _solved(pair, "monotectic", equations, [T[at], *gap[at]], MELTING)


def _imbalance(phases: Phases, point: Floats) -> Floats:
    lean, rich = binodal.ln_activities(phases, point[[0, 0]], point[1:3])
    # Divided by the width, so that two equal liquids are no solution.
    return np.asarray((rich - lean) / (point[2] - point[1]))


def _solved(
    pair: Pair, kind: str, equations: Equations, start: Sequence[float], pure_models: Sequence[str]
) -> Iterator[SpecialPoint]:
    """Newton's method; nothing if it finds no point. The uncertainty follows from the same Jacobian."""
    point = np.array(start)
    steps, limits = np.full(len(point), 1e-4), np.array([10.0, *np.ones(len(point) - 1)])
    for _ in range(40):
        centre = equations(pair.phases, point)
        slopes = np.column_stack([equations(pair.phases, point + d) - centre for d in np.diag(steps)]) / steps
        if not np.isfinite(slopes).all() or np.linalg.det(slopes) == 0:
            return
        change = np.linalg.solve(slopes, -centre)
        point += change / max(1.0, np.abs(change / limits).max())
        if np.abs(change).max() < 1e-5:
            break
    else:
        return
    U = pair.uncertainty(lambda phases: np.linalg.solve(slopes, equations(phases, point)), pure_models)
    x = from_logit(point[1:])
    is_outside = not pair.model.T_range or bool(curves.is_outside(pair.model, point[:1])[0])
    doubts = tuple(np.minimum(U[1:] * x * (1 - x), 1).tolist())
    yield SpecialPoint(kind, float(point[0]), float(U[0]), tuple(x.tolist()), doubts, is_outside)
