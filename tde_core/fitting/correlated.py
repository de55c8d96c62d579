"""Least squares for data sets whose points share errors, robust to bad points, bad sets and a bad prediction.

A set's covariance is its points' own variances plus SSᵀ, for a few patterns S of systematic error. Its
variance is known only roughly, so that its χ² enters as in Student's distribution.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

from tde_core import interruption
from tde_core.constants import Bools, Floats, Ints

_FREEDOM = 4.0
# However many points a set or a paper has, they count as at most so many independent ones.
_SET_VOTES, _PAPER_VOTES = 12.0, 30.0
_FAR_POINT, _FAR_SET = 4.5, 9.0
_NEAR = 20.0  # K
# With more papers of one kind, the error of the equation matters more than theirs.
_PAPERS = 4.0
_HUGE = 1e4
_LEAST_BELIEF, _ALONE = 0.15, 1.3


class Residuals(NamedTuple):
    """Each is trials × entries. All but the deviations, model minus measurement, are in standard deviations.

    The prediction loses weight if the data contradict it. Penalties shape the fit, but not its covariance.
    """

    deviations: Floats
    prediction: Floats
    prior: Floats
    penalties: Floats


@dataclass(frozen=True)
class SetErrors:
    """Standard errors for each point, set after set; `systematic` is points × patterns. Then, for each set,
    its size, weight, paper, kind and range of temperature: it is compared only with those like it.
    """

    random: Floats
    systematic: Floats
    sizes: Ints
    quality: Floats
    paper: Ints
    kind: Ints
    T_range: Floats


@dataclass(frozen=True)
class SetFit:
    """`score` is −2 ln(likelihood × prior) plus twice the effective number of parameters: less is better."""

    parameters: Floats
    covariance: Floats
    deviations: Floats
    kept: Bools
    weights: Floats
    score: float


class Weighting:
    """Turns deviations into independent residuals, and learns from them whom to trust."""

    def __init__(self, errors: SetErrors) -> None:
        self._errors = errors
        self._starts = np.cumsum(errors.sizes) - errors.sizes
        self._set = np.repeat(np.arange(len(errors.sizes)), errors.sizes)
        self._same_kind = errors.kind[:, None] == errors.kind
        self._siblings = self._same_kind & (errors.paper[:, None] == errors.paper)
        votes = np.minimum(errors.sizes, _SET_VOTES)
        self._votes = votes * np.minimum(1, _PAPER_VOTES / (self._siblings * votes).sum(axis=1))
        self._shared = np.sqrt(self._siblings.sum(axis=1))[self._set, None]
        self.kept = np.ones(len(self._set), bool)
        papers = (self._same_kind / self._siblings.sum(axis=1)).sum(axis=1)
        self._quality = errors.quality * np.minimum(1, np.sqrt(_PAPERS / papers))
        self.weights, self.score = self._quality, 0.0
        self._points = np.ones(len(self._set))
        self.prepare(errors.systematic)

    def prepare(self, systematic: Floats) -> None:
        self._scale = (
            np.sqrt(self._points * (self._votes / self._errors.sizes)[self._set]) / self._errors.random
        )
        patterns = systematic * self._shared * self._scale[:, None]
        sizes, axes = np.linalg.eigh(self._sums(patterns[:, :, None] * patterns[:, None, :]))
        root = np.sqrt(1 + np.maximum(sizes, 0))
        self._patterns = np.einsum("ni,nij->nj", patterns, axes[self._set])
        self._whitening, self._removing = 1 / (root * (1 + root)), 1 / root**2

    def __call__(self, deviations: Floats) -> Floats:
        return np.asarray(self._less(deviations, self._whitening) * np.sqrt(self.weights)[self._set])

    def learn(self, deviations: Floats, may_reject: bool) -> None:
        sizes = self._errors.sizes
        left = self._less(deviations[None], self._removing)[0] / self._scale / self._errors.random
        scatter = self._sums(left**2) / sizes
        for _ in range(5):
            scatter = self._sums(np.minimum(left**2, 4 * np.maximum(scatter, 1)[self._set])) / sizes
        excess = left**2 / np.maximum(scatter, 1)[self._set]
        self._points = 1 / np.maximum(1, excess / 6)
        self.prepare(self._errors.systematic)
        squares = self._sums(self._less(deviations[None], self._whitening)[0] ** 2)
        self.score = float(np.sum(self._quality * student(squares, self._votes)))
        self.weights = self._quality * trust(squares, self._votes)
        if may_reject:
            is_far = self._far_sets(squares / self._votes)
            self.kept = (excess < _FAR_POINT**2) & ~is_far[self._set]
            self.weights = self.weights * ~is_far
            self._points = np.where(excess < _FAR_POINT**2, self._points, 1e-12)
            self.prepare(self._errors.systematic)

    def suspicion(self) -> float:
        """A factor on the errors of data that fail their tests or each other, or that no other paper confirms."""
        if not len(self.weights):
            return 1.0
        believed = np.average(self._errors.quality * self.weights / self._quality, weights=self._votes)
        papers = len(set(self._errors.paper))
        # Many papers average out their discord.
        discord = max(believed, _LEAST_BELIEF) ** (-0.5 * min(1, _PAPERS / papers))
        return float(discord * (_ALONE if papers == 1 else 1.0))

    def _far_sets(self, misfits: Floats) -> Bools:
        is_far, (low, high) = np.zeros(len(misfits), bool), self._errors.T_range.T
        for at in np.flatnonzero(misfits > _FAR_SET):
            others = self._same_kind[at] & ~self._siblings[at] & (self._votes > 0.4 * self._votes[at])
            others &= (low < high[at] + _NEAR) & (high > low[at] - _NEAR)
            if len(set(self._errors.paper[others])) > 1:
                is_far[at] = misfits[at] > _FAR_SET * np.median(misfits[others])
        return is_far

    def _sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts) if len(values) else values

    def _less(self, deviations: Floats, shares: Floats) -> Floats:
        scaled = deviations * self._scale
        along = self._sums(np.einsum("pn,nk->nkp", scaled, self._patterns)) * shares[:, :, None]
        return np.asarray(scaled - np.einsum("nkp,nk->pn", along[self._set], self._patterns))


def student(squares: Floats | float, count: Floats | float) -> Floats:
    """−2 ln of the likelihood of so many residuals, whose common variance is known only roughly."""
    return np.asarray((_FREEDOM + count) * np.log1p(squares / (_FREEDOM + count)))


def trust(squares: Floats | float, count: Floats | float) -> Floats:
    return np.asarray(np.minimum(1.0, (_FREEDOM + count) / (_FREEDOM + squares)))


def fit(
    residuals: Callable[[Floats], Residuals],
    start: Floats,
    errors: SetErrors,
    refresh: Callable[[Floats], None] = lambda parameters: None,
    *,
    doubts: Floats | None = None,
    is_near: bool = False,
    caution: float = 1.0,
    wariness: float = 1.0,
) -> SetFit:
    """`residuals` takes trials × parameters. `refresh` updates, between rounds, what it holds fixed.

    If the start `is_near`, it sets the first weights. In the covariance, `doubts` replaces the systematic
    errors, those of the data count `caution` times or more, and those of the prediction `wariness` times.
    """
    weighting, parameters, believed = Weighting(errors), start, 1.0

    def joined(trials: Floats) -> Floats:
        found = residuals(trials)
        measured = weighting(tamed(found.deviations))
        return np.hstack([measured, np.sqrt(believed) * found.prediction, found.prior, found.penalties])

    def review(may_reject: bool) -> tuple[Residuals, float]:
        refresh(parameters)
        found = Residuals(*(tamed(part[0]) for part in residuals(parameters[None])))
        weighting.learn(found.deviations, may_reject)
        return found, float(trust(np.sum(found.prediction**2), 3)) if len(errors.sizes) else 1.0

    for round_ in range(int(is_near), 4):
        if round_:
            _, believed = review(may_reject=round_ == 3)
        parameters = minimise(joined, parameters, 1e-5 if round_ == 3 else 1e-3)
    found, believed = review(may_reject=True)
    if doubts is not None:
        weighting.prepare(doubts)
    rows = slopes(joined, parameters)[:, : sum(map(len, found[:3]))]
    covariance = inverse(np.einsum("ik,jk->ij", rows, rows))
    measured = rows[:, : len(found.deviations)]
    effective = np.einsum("ij,ik,jk->", covariance, measured, measured)
    beliefs = student(np.sum(found.prediction**2), 3) + np.sum(found.prior**2) + np.sum(found.penalties**2)
    score = float(weighting.score + beliefs + 2 * effective)
    measured /= caution * weighting.suspicion() if caution > 1 else 1.0
    rows[:, len(found.deviations) :][:, : len(found.prediction)] /= wariness
    covariance = inverse(np.einsum("ik,jk->ij", rows, rows))
    return SetFit(parameters, covariance, found.deviations, weighting.kept, weighting.weights, score)


def tamed(values: Floats) -> Floats:
    """A wild step of the optimiser must look bad, not undefined."""
    return (
        values if np.isfinite(values).all() else np.nan_to_num(values, nan=_HUGE, posinf=_HUGE, neginf=-_HUGE)
    )


def slopes(residuals: Callable[[Floats], Floats], parameters: Floats) -> Floats:
    """Parameters × residuals, by forward differences in one batch."""
    steps = 1e-6 * np.maximum(np.abs(parameters), 1.0)
    found = tamed(residuals(np.vstack([parameters, parameters + np.diag(steps)])))
    return np.asarray((found[1:] - found[0]) / steps[:, None])


def minimise(residuals: Callable[[Floats], Floats], start: Floats, tolerance: float) -> Floats:
    """MINPACK's Levenberg-Marquardt, whose result does not depend on the number of threads."""
    interruption.check()
    found, *_ = leastsq(
        lambda parameters: tamed(residuals(parameters[None]))[0],
        start,
        Dfun=lambda parameters: slopes(residuals, parameters),
        col_deriv=True,
        full_output=True,
        ftol=tolerance,
        maxfev=40,
    )
    return np.asarray(found)


def inverse(information: Floats) -> Floats:
    scale = np.outer(*[1 / np.sqrt(np.diag(information))] * 2)
    found = np.linalg.inv(information * scale + 1e-12 * np.eye(len(scale))) * scale
    return np.asarray((found + found.T) / 2)
