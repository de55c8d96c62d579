"""A binary's homogeneous azeotropes at one pressure or one temperature."""

from collections.abc import Iterator, Mapping

import numpy as np

from tde_core.constants import Floats
from tde_core.streams.boiling_curves import bubble
from tde_core.streams.package import Package
from tde_core.streams.special_points import SpecialPoint


def azeotropes(package: Package, given: Mapping[str, float], x: Floats, y: Floats) -> Iterator[SpecialPoint]:
    """Between the bubble points x and y, at the given T or p. y is NaN where no single liquid boils."""
    scanned = np.where((x > 0) & (x < 1), y - x, np.nan)
    for at in np.flatnonzero(scanned[:-1] * scanned[1:] < 0):
        low, high = x[at : at + 2]
        slope = (scanned[at + 1] - scanned[at]) / (high - low)
        for _ in range(7):
            between = np.linspace(low, high, 12)
            is_past = (bubble(package, given, between).y[:, 0] - between) * slope > 0
            low, high = between[max(int(is_past.argmax()), 1) - 1 :][:2]
        point = bubble(package, given, np.array([low]), with_uncertainty=True)
        U = point.uncertainty
        assert U is not None
        if point.ok[0] and abs(point.y[0, 0] - low) < 1e-6:
            yield SpecialPoint(
                "azeotrope",
                float(point.T[0]),
                float(U.T[0]),
                (float(low),),
                (min(1.0, float(U.y[0, 0] / abs(slope))),),
                bool(point.extrapolated[0]),
                float(point.p[0]),
                float(U.p[0]),
            )
