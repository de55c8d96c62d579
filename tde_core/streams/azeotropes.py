"""A binary's homogeneous azeotropes at one pressure."""

from dataclasses import dataclass

import numpy as np

from tde_core.constants import Floats
from tde_core.streams.flashing import Flashes, flash
from tde_core.streams.package import Package

_SCAN = np.concatenate([[1e-4, 1e-3], np.linspace(0.005, 0.995, 199), [0.999, 0.9999]])


@dataclass(frozen=True)
class Azeotrope:
    """`x` is the first compound's mole fraction. Uncertainties are expanded (95 %)."""

    T: float
    p: float
    x: float
    T_uncertainty: float
    x_uncertainty: float
    extrapolated: bool


def azeotropes(package: Package, p: float) -> list[Azeotrope]:
    def bubble(x: Floats, with_uncertainty: bool = False) -> Flashes:
        given = {"p": np.full(len(x), p), "vapor_fraction": np.zeros(len(x))}
        return flash(package, np.column_stack([x, 1 - x]), given, with_uncertainty)

    def enrichment(x: Floats) -> Floats:
        return np.asarray(bubble(x).y[:, 0] - x)

    scanned, found = enrichment(_SCAN), []
    for at in np.flatnonzero(scanned[:-1] * scanned[1:] < 0):
        low, high = _SCAN[at : at + 2]
        slope = (scanned[at + 1] - scanned[at]) / (high - low)
        for _ in range(30):
            x = np.array([(low + high) / 2])
            low, high = (low, x[0]) if enrichment(x)[0] * slope > 0 else (x[0], high)
        point = bubble(x, with_uncertainty=True)
        assert point.uncertainty is not None
        if point.ok[0]:
            doubts = (float(point.uncertainty.T[0]), min(1.0, float(point.uncertainty.y[0, 0] / abs(slope))))
            found.append(Azeotrope(float(point.T[0]), p, float(x[0]), *doubts, bool(point.extrapolated[0])))
    return found
