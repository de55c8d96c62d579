"""Smart rejection (Frenkel et al., J. Chem. Inf. Model. 2005, 45, 816, eq 5)."""

import numpy as np

from tde_core.constants import COVERAGE, Bools, Floats
from tde_core.fitting.points import Points

_NEIGHBOURHOOD = 15.0
_FEWEST_POINTS = 4


def outliers(points: Points, deviations: Floats, weights: Floats) -> Bools:
    """Points that deviate over three times as much as their neighbours in temperature, and by over 3σ.

    Deviations count in units of each point's uncertainty. A set goes whole when most of its points do.
    """
    if len(deviations) < _FEWEST_POINTS:
        return np.zeros(len(deviations), bool)
    squares = (deviations / points.uncertainty) ** 2
    kelvins, place = np.unique(np.round(points.T), return_inverse=True)
    nearness = np.exp(-np.abs(kelvins[:, None] - kelvins) / _NEIGHBOURHOOD)

    def of_neighbours(values: Floats) -> Floats:
        return np.asarray((nearness * np.bincount(place, weights=values)).sum(axis=1)[place] - values)

    # A point with no neighbours is compared with all the data.
    usual = 1e-3 * np.average(squares, weights=weights)
    local = (of_neighbours(weights * squares) + usual) / (of_neighbours(weights) + 1e-3)
    rejected = squares > 9 * np.maximum(local, 1 / COVERAGE**2)
    return rejected | (points.set_mean(rejected.astype(float), np.ones(len(squares), bool)) > 0.5)
