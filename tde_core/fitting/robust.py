"""One fitter for every model: reweighted least squares with a prior, rejection and covariance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tde_core.constants import Bools, Floats
from tde_core.fitting.points import Points
from tde_core.fitting.rejection import outliers

Residuals = Callable[[Floats], Floats]

# A paper has this many votes on the shape of a curve, but fewer on how well the curve is known.
_VOTES, _INDEPENDENT_VOTES, _ALL_INDEPENDENT_VOTES = 10.0, 2.0, 25.0
_ROUNDS, _FIRST_REJECTION = 8, 4


@dataclass(frozen=True)
class Fit:
    parameters: Floats
    covariance: Floats
    deviations: Floats
    kept: Bools


def fit(
    deviations: Residuals,
    prior: Residuals,
    start: Floats,
    points: Points,
    refresh: Callable[[Floats], None] = lambda parameters: None,
) -> Fit:
    """`deviations` gives model minus measurement for each point.

    `prior` gives what is known besides, in standard deviations; alone it must determine every parameter.
    `refresh` is called between rounds, to update what `deviations` holds fixed.
    """
    kept = np.ones(len(points.T), bool)
    if not kept.any():
        parameters = minimise(prior, start)
        return Fit(parameters, covariance(prior, parameters), np.zeros(0), kept)
    parameters, trust = start, np.ones(len(kept))
    for round_ in range(_ROUNDS):
        refresh(parameters)
        if round_:
            found = deviations(parameters)
            if round_ >= _FIRST_REJECTION:
                rejected = outliers(points, found, trust * points.votes(kept, _VOTES))
                kept = kept if rejected.all() else ~rejected
            trust = points.trust(found, kept)
        # At first a data set that claims a tiny uncertainty must not decide where the others are judged from.
        variance = points.variance if round_ else np.maximum(points.variance, np.median(points.variance))
        weights = trust * points.votes(kept, _VOTES) / variance
        parameters = minimise(_joined(deviations, prior, weights), parameters)
    found = deviations(parameters)
    weights = _information(points, found, kept)
    return Fit(parameters, covariance(_joined(deviations, prior, weights), parameters), found, kept)


def minimise(residuals: Residuals, start: Floats) -> Floats:
    """Levenberg-Marquardt, which is deterministic and needs no linear algebra library."""
    solution = least_squares(
        residuals, start, method="lm", x_scale="jac", ftol=1e-9, max_nfev=60 * len(start)
    )
    return np.asarray(solution.x)


def covariance(residuals: Residuals, parameters: Floats) -> Floats:
    """(JᵀJ)⁻¹, for residuals in standard deviations."""
    steps = 1e-6 * np.maximum(np.abs(parameters), 1.0)
    slopes = np.array([residuals(parameters + d) - residuals(parameters - d) for d in np.diag(steps)])
    slopes /= 2 * steps[:, None]
    # einsum, because the sums of a threaded matrix product depend on the number of threads.
    information = np.einsum("ik,jk->ij", slopes, slopes)
    scale = np.outer(*[1 / np.sqrt(np.diag(information))] * 2)
    inverse = np.linalg.inv(information * scale + 1e-13 * np.eye(len(steps))) * scale
    return np.asarray((inverse + inverse.T) / 2)


def _joined(deviations: Residuals, prior: Residuals, weights: Floats) -> Residuals:
    scale = np.sqrt(weights)
    return lambda parameters: np.concatenate([deviations(parameters) * scale, prior(parameters)])


def _information(points: Points, deviations: Floats, kept: Bools) -> Floats:
    """Weights for the covariance: each point's variance grows by its set's misfit and by everyone's."""
    votes = points.votes(kept, _INDEPENDENT_VOTES)
    votes *= min(1.0, _ALL_INDEPENDENT_VOTES / votes.sum())
    squares = deviations**2 / points.variance
    everyone = np.average(np.minimum(squares, 25.0), weights=votes)
    return np.asarray(votes / (points.variance * (max(1.0, everyone) + points.set_mean(squares, kept))))
