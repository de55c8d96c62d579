"""What the fitter knows of each measured point, the weights that follow from it, and what a fit finds."""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats, Ints


@dataclass(frozen=True)
class Points:
    """`uncertainty` is expanded (95 %), in the units of the deviations. Sets and papers count from 0."""

    T: Floats
    uncertainty: Floats
    data_set: Ints
    paper: Ints

    @property
    def variance(self) -> Floats:
        return (self.uncertainty / COVERAGE) ** 2

    def votes(self, kept: Bools, most: float) -> Floats:
        """Each point's share of a vote, if a paper has at most so many: its errors are not independent."""
        counts = np.bincount(self.paper, weights=kept)[self.paper]
        return np.asarray(kept * np.minimum(1.0, most / np.maximum(counts, 1.0)))

    def set_mean(self, values: Floats, kept: Bools) -> Floats:
        """For each point, the mean over the kept points of its data set."""
        counts = np.bincount(self.data_set, weights=kept)
        return np.asarray(
            (np.bincount(self.data_set, weights=values * kept) / np.maximum(counts, 1))[self.data_set]
        )

    def trust(self, deviations: Floats, kept: Bools) -> Floats:
        """U²/(U² + δ² + S²), from 0 to 1: δ is the point's deviation and S the rms deviation of its set.

        Over U², this is the weight of part 1 of the papers.
        """
        squares = (deviations / self.uncertainty) ** 2
        return 1 / (1 + squares + self.set_mean(squares, kept))


@dataclass(frozen=True)
class Fit:
    """`deviations` and `kept` have an entry for each point."""

    parameters: Floats
    covariance: Floats
    deviations: Floats
    kept: Bools
