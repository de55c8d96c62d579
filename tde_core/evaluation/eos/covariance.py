"""The uncertainty of an equation, and the rejection of points by it (part 2, sections 5 and 6)."""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.evaluation.eos.case import Case
from tde_core.evaluation.eos.objective import Trial, whitened
from tde_core.models.helmholtz.fluid import Near
from tde_core.models.helmholtz.surface import CORRECTION_COUNT

_ADEQUATE, _MOST_ROUNDS = 1 / 8, 8
_STEP = 1e-4
# A point is rejected at this many times the combined expanded uncertainty of itself and the equation.
_REJECTION = 2.0


@dataclass(frozen=True)
class Doubt:
    """`directions` are changes of the parameters, of one standard deviation each.

    `at_points` is the equation's relative expanded uncertainty at each point.
    """

    directions: Floats
    at_points: Floats

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.einsum("ki,kj->ij", self.directions, self.directions))


def iterated(case: Case, trial: Trial, counted: Bools) -> Doubt:
    """Equations 23 to 27: the weights change until the uncertainty at each point is near its own.

    The correction that would best remove the deviations is one more direction, so that the uncertainty covers
    what the equation is seen to miss.
    """
    counted = counted & np.isfinite(trial.deviations)
    misses = np.where(counted, trial.deviations, 0)
    d = np.maximum(np.hypot(case.points.uncertainty, case.floors), np.abs(misses))
    votes = case.votes * counted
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
    root = np.sqrt(votes) / d
    axes = np.vstack([axes, 1.3 * np.linalg.lstsq((slopes * root).T, misses * root)[0]])
    return Doubt(axes @ directions / COVERAGE, np.linalg.norm(axes @ slopes, axis=0))


def kept(case: Case, trial: Trial, doubt: Doubt) -> Bools:
    """Deviations over uncertainties compare across properties, and are forgiven where data are sparse."""
    combined = np.hypot(np.hypot(case.points.uncertainty, case.floors), doubt.at_points)
    return np.asarray((np.abs(trial.deviations) <= _REJECTION * combined) | ~case.points.is_measured)


def _slopes(case: Case, trial: Trial, directions: Floats) -> Floats:
    moved = case.deviations(Near(trial.fluid, _STEP * np.vstack([0 * directions[:1], directions])))
    return np.asarray(np.nan_to_num((moved[1:] - moved[0]) / _STEP, posinf=0, neginf=0))
