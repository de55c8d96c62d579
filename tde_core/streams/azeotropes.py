"""A binary's homogeneous azeotropes at one pressure or one temperature."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.streams.flashing import Flashes, flash
from tde_core.streams.package import Package


@dataclass(frozen=True)
class Azeotrope:
    """`x` is the first compound's mole fraction. Uncertainties are expanded (95 %)."""

    T: float
    p: float
    x: float
    T_uncertainty: float
    p_uncertainty: float
    x_uncertainty: float
    extrapolated: bool


def azeotropes(package: Package, given: Mapping[str, float], x: Floats, y: Floats) -> list[Azeotrope]:
    """Between the bubble points x and y, at the given T or p. y is NaN where no single liquid boils."""

    def bubble(x: Floats, with_uncertainty: bool = False) -> Flashes:
        columns = {name: np.full(len(x), value) for name, value in {**given, "vapor_fraction": 0.0}.items()}
        return flash(package, np.column_stack([x, 1 - x]), columns, with_uncertainty)

    scanned, found = np.where((x > 0) & (x < 1), y - x, np.nan), []
    for at in np.flatnonzero(scanned[:-1] * scanned[1:] < 0):
        low, high = x[at : at + 2]
        slope = (scanned[at + 1] - scanned[at]) / (high - low)
        for _ in range(7):
            between = np.linspace(low, high, 12)
            is_past = (bubble(between).y[:, 0] - between) * slope > 0
            low, high = between[max(int(is_past.argmax()), 1) - 1 :][:2]
        point = bubble(np.array([low]), with_uncertainty=True)
        assert point.uncertainty is not None
        if point.ok[0] and abs(point.y[0, 0] - low) < 1e-6:
            U = point.uncertainty
            doubts = float(U.T[0]), float(U.p[0]), min(1.0, float(U.y[0, 0] / abs(slope)))
            state = float(point.T[0]), float(point.p[0]), float(low)
            found.append(Azeotrope(*state, *doubts, bool(point.extrapolated[0])))
    return found
