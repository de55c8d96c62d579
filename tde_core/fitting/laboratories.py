"""A linear fit in which each paper's points share a systematic error.

A paper's error is an offset, a tilt and a bow of about its stated uncertainty, plus the scatter of each data
set. More points average the scatter away but not the rest, so a thousand weigh little more than ten. The
unknowns are in standard deviations of their prior, which is therefore N(0, 1) for each.
"""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.fitting.points import Fit, Points
from tde_core.fitting.rejection import outliers

# In units of a point's standard uncertainty.
_OFFSET, _TILT, _BOW, _LEAST_SCATTER = 1.0, 0.6, 0.3, 0.2
# Values from a table or an equation show no scatter, but their shape is no truer for that.
_SMOOTHED_SCATTER = 0.7
# The span of ln T over which a tilt builds up.
_TILT_SPAN = 0.15
# Beyond so many points, a paper's scatter averages away no further.
_MOST_POINTS = 15
_ROUNDS, _FIRST_REJECTION = 8, 4
# A paper's variance is multiplied by (_TRUST + its mean square deviation)/(_TRUST + 1): Student's weights.
_TRUST = 0.75


@dataclass(frozen=True)
class Weights:
    """The variance of each point's scatter, infinite if it is rejected, and each paper's variance factor."""

    scatter: Floats
    factor: Floats


@dataclass(frozen=True)
class Solution(Fit):
    """`quality` is Q of part 1, eq 9. `disagreement` is the standard deviation between the papers."""

    weights: Weights
    quality: float
    disagreement: float


class Problem:
    """`values` are the measurements less the prior's mean; `design` is points × unknowns."""

    def __init__(
        self, design: Floats, values: Floats, points: Points, is_smoothed: Bools | bool = False
    ) -> None:
        self._least_scatter = np.where(is_smoothed, _SMOOTHED_SCATTER, _LEAST_SCATTER)
        self._design, self._values, self._points = design, values, points
        self._order = np.argsort(points.paper, kind="stable")
        self._starts = np.flatnonzero(np.diff(points.paper[self._order], prepend=-1))
        x = np.log(points.T)
        x = x - self._paper_mean(x, np.ones(len(x)))[points.paper]
        x /= np.maximum(np.maximum.reduceat(np.abs(x[self._order]), self._starts), _TILT_SPAN)[points.paper]
        self._shapes = np.column_stack([np.full(len(x), _OFFSET), _TILT * x, _BOW * x * x])
        self._crowding = np.maximum(np.bincount(points.paper) / _MOST_POINTS, 1)[points.paper]

    def solve(self, unstated: float) -> Solution:
        """`unstated` is the standard error that laboratories have beyond what they state."""
        points, paper = self._points, self._points.paper
        sigma, kept = np.sqrt(points.variance), np.ones(len(paper), bool)
        # At first a data set that claims a tiny uncertainty must not decide where the others are judged from.
        first = np.maximum(sigma, np.median(sigma[self._order][self._starts]))
        weights = Weights(first**2 * self._crowding, np.ones(len(self._starts)))
        unknowns, _, systematic, _ = self._step(first, weights)
        for round_ in range(_ROUNDS):
            deviations = self._deviations(unknowns)
            if round_ >= _FIRST_REJECTION:
                votes = points.trust(deviations, kept) * points.votes(kept, _MOST_POINTS)
                rejected = outliers(points, deviations, votes)
                kept = kept if rejected.all() else ~rejected
            weights = self._reweighted(deviations / sigma, (deviations + systematic) / sigma, kept)
            unknowns, _, systematic, _ = self._step(sigma, weights)
        deviations = self._deviations(unknowns)
        disagreement = self._disagreement(deviations, sigma)
        wider = np.sqrt(sigma**2 + unstated**2 + disagreement**2)
        misfit = np.maximum(self._paper_mean((deviations / wider) ** 2, kept.astype(float)), 1)
        information = self._step(wider, Weights(weights.scatter * (wider / sigma) ** 2, misfit))[1]
        trust = points.trust(deviations, kept) * points.votes(kept, _MOST_POINTS)
        quality = float(np.average((deviations / (COVERAGE * sigma)) ** 2, weights=trust))
        return Solution(
            unknowns,
            np.asarray(np.linalg.inv(information), float),
            deviations,
            kept,
            weights,
            quality,
            disagreement,
        )

    def ln_evidence(self, weights: Weights) -> float:
        """The likelihood of the data under this prior, up to a constant that depends on the weights."""
        return self._step(np.sqrt(self._points.variance), weights)[3]

    def _deviations(self, unknowns: Floats) -> Floats:
        return np.asarray(np.einsum("ik,k->i", self._design, unknowns) - self._values)

    def _paper_mean(self, values: Floats, weights: Floats) -> Floats:
        paper = self._points.paper
        return np.asarray(
            np.bincount(paper, values * weights) / np.maximum(np.bincount(paper, weights), 1e-300)
        )

    def _reweighted(self, deviations: Floats, scatter: Floats, kept: Bools) -> Weights:
        """The weight of part 1, eq 6. Both arguments are in standard uncertainties."""
        points = self._points
        # One wild point is no evidence against the rest of its paper.
        usual = self._paper_mean(deviations**2, kept / (1 + scatter**2))
        of_set = points.set_mean(np.minimum(scatter**2, 4 + usual[points.paper]), kept)
        own = self._least_scatter**2 * np.maximum(usual, 1)[points.paper] + of_set + 0.3 * scatter**2
        variance = np.where(kept, points.variance * own * self._crowding, np.inf)
        return Weights(variance, (_TRUST + usual) / (_TRUST + 1))

    def _disagreement(self, deviations: Floats, sigma: Floats) -> float:
        """From each paper's mean deviation. Vague sources count little, and so do a few wild ones."""
        offsets, stated = (self._paper_mean(one, 1 / sigma**2) for one in (deviations, sigma))
        order = np.argsort(np.abs(offsets), kind="stable")
        votes = np.minimum(1, np.maximum(np.median(stated), np.abs(offsets) / 3) / stated)[order] ** 2
        shares = (np.cumsum(votes) - votes / 2) / votes.sum()
        # Two thirds of a normal distribution lie within one standard deviation.
        return float(np.interp(0.6, shares, np.abs(offsets)[order]))

    def _step(self, sigma: Floats, weights: Weights) -> tuple[Floats, Floats, Floats, float]:
        """The unknowns, their information matrix, each point's systematic error, and ln(evidence)."""
        paper, order = self._points.paper, self._order
        shapes = self._shapes * (sigma * np.sqrt(weights.factor)[paper])[:, None]
        scale = 1 / np.sqrt(weights.scatter)[order, None]
        rows, errors = np.column_stack([self._design, self._values])[order] * scale, shapes[order] * scale
        # Woodbury's identity, paper by paper. einsum, since a threaded product varies with the threads.
        across = np.add.reduceat(errors[:, :, None] * rows[:, None, :], self._starts)
        within = np.add.reduceat(errors[:, :, None] * errors[:, None, :], self._starts) + np.eye(3)
        explained = np.linalg.solve(within, across)
        rest = rows - np.einsum("ij,ijk->ik", errors, explained[paper[order]])
        normal = np.einsum("ij,ik->jk", rest, rest) + np.einsum("gij,gik->jk", explained, explained)
        information, pull = normal[:-1, :-1] + np.eye(len(normal) - 1), normal[:-1, -1]
        unknowns = np.linalg.solve(information, pull)
        amounts = np.einsum("gij,j->gi", explained, np.append(-unknowns, 1))
        ln_evidence = -(normal[-1, -1] - pull @ unknowns + np.linalg.slogdet(information)[1]) / 2
        return unknowns, information, np.einsum("ij,ij->i", shapes, amounts[paper]), float(ln_evidence)
