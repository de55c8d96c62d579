"""The uncertainty of an equation, and the rejection of points by it (part 2, sections 5 and 6)."""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats, Ints
from tde_core.evaluation.eos.case import Case
from tde_core.evaluation.eos.objective import Trial, whitened
from tde_core.evaluation.eos.points import CODES
from tde_core.models.helmholtz.fluid import Near
from tde_core.models.helmholtz.surface import CORRECTION_COUNT

_ADEQUATE, _MOST_ROUNDS = 1 / 8, 8
_STEP = 1e-4
# A point is rejected at this many times the combined expanded uncertainty of itself and the equation.
_REJECTION = 2.0


@dataclass(frozen=True)
class Doubt:
    """`directions` are changes of the parameters, of one standard deviation each.

    `at_points` is the equation's relative expanded uncertainty at each point, before any quantity is covered by force.
    """

    directions: Floats
    at_points: Floats

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.einsum("ki,kj->ij", self.directions, self.directions))


def iterated(case: Case, trial: Trial, counted: Bools) -> Doubt:
    """Equations 23 to 27: the weights change until the uncertainty at each point is near its own.

    That follows the best points, and would hide what the equation is seen to miss. So the correction that best
    removes the deviations is one more direction, as is that for any quantity which is still not covered. At last
    all are lengthened until each quantity is.
    """
    counted = counted & np.isfinite(trial.deviations)
    misses, votes = np.where(counted, trial.deviations, 0), case.votes * counted
    quantity = case.points.quantity
    groups = 2 * np.where(quantity == CODES["csat"], CODES["cp"], quantity) + case.points.is_liquid
    believed = _believed(case, groups)
    own = np.hypot(believed, case.floors)
    d = np.maximum(np.maximum(own, np.abs(misses)), _nearby(case, groups, misses, votes / own**2))
    weights, count = votes / d**2, len(trial.fluid.surface.parameters)
    directions = 1e-4 * np.eye(count)[-CORRECTION_COUNT:]
    # The terms are nearly dependent, so differences along them alone would be too rough.
    directions = whitened(directions, _slopes(case, trial, directions) * np.sqrt(weights))
    slopes, identity = _slopes(case, trial, directions), np.eye(CORRECTION_COUNT)
    for _ in range(1 + _MOST_ROUNDS):
        axes = whitened(identity, slopes * np.sqrt(weights / votes.sum()))
        u = np.linalg.norm(axes @ slopes, axis=0)
        if np.average(np.abs(np.log(np.maximum(u / d, 1e-6))), weights=votes) <= _ADEQUATE:
            break
        weights = weights * u / d
    # An evaluated curve is the best estimate there is, so all of a deviation from it counts.
    noise = believed * (case.points.is_measured | ~np.isnan(case.points.p))
    unexplained, present = np.sqrt(np.maximum(misses**2 - noise**2, 0)), np.unique(groups[counted])

    def with_correction(axes: Floats, of: Bools) -> Floats:
        """The other points are held loosely where they are."""
        root = np.sqrt(votes * np.where(of, 1, 0.03)) / d
        return np.vstack([axes, np.linalg.lstsq((slopes * root).T, misses * of * root)[0]])

    def shortfall(axes: Floats, of: Bools) -> float:
        return _most(
            unexplained[of] / np.maximum(np.linalg.norm(axes @ slopes[:, of], axis=0), 1e-12), votes[of]
        )

    axes = with_correction(axes, counted)
    at_points = np.linalg.norm(axes @ slopes, axis=0)
    for group in present:
        if shortfall(axes, groups == group) > 1:
            axes = with_correction(axes, groups == group)
    stretch = max(1.0, *(shortfall(axes, groups == group) for group in present))
    return Doubt(stretch * axes @ directions / COVERAGE, at_points)


def _believed(case: Case, groups: Ints) -> Floats:
    """No point is surer than its evaluated curve, which knows how laboratories err beyond what they state."""
    points, found = case.points, case.points.uncertainty.copy()
    on_curves = ~points.is_measured & np.isnan(points.p)
    for group in np.unique(groups[on_curves]):
        curve = on_curves & (groups == group)
        rows = (groups == group) & points.is_measured & (np.isnan(points.p) | points.is_liquid)
        found[rows] = np.maximum(
            found[rows], np.interp(points.T[rows], points.T[curve], points.uncertainty[curve])
        )
    return found


def _nearby(case: Case, groups: Ints, misses: Floats, weights: Floats) -> Floats:
    """The rms deviation of the same quantity at nearby temperatures. One point's may be small by chance."""
    found, reduced = np.zeros(len(misses)), case.points.T / case.Tc
    for group in np.unique(groups[weights > 0]):
        T = reduced[own := groups == group]
        nodes = np.linspace(T.min(), T.max(), 30)
        kernel = weights[own] / (1 + ((nodes[:, None] - T) / 0.08) ** 4)
        found[own] = np.interp(T, nodes, np.sqrt(kernel @ misses[own] ** 2 / kernel.sum(axis=1)))
    return found


def _most(values: Floats, votes: Floats) -> float:
    """What 95 % of the votes do not exceed; nothing where they are too few to tell."""
    return float(np.quantile(values, 0.95, weights=votes, method="inverted_cdf")) if votes.sum() > 5 else 0.0


def kept(case: Case, trial: Trial, doubt: Doubt, tolerances: Floats) -> Bools:
    """Deviations over uncertainties compare across properties, and are forgiven where data are sparse."""
    combined = np.hypot(tolerances, doubt.at_points)
    return np.asarray((np.abs(trial.deviations) <= _REJECTION * combined) | ~case.points.is_measured)


def _slopes(case: Case, trial: Trial, directions: Floats) -> Floats:
    moved = case.deviations(Near(trial.fluid, _STEP * np.vstack([0 * directions[:1], directions])))
    return np.asarray(np.nan_to_num((moved[1:] - moved[0]) / _STEP, posinf=0, neginf=0))
