"""The points of all properties in one table, and an equation's deviations from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tde_core.constants import Bools, Floats, Ints
from tde_core.evaluation.eos.options import PROPERTIES
from tde_core.models.helmholtz.states import Coexisting, States, Substance

PREDICTED = -1


class Quantity(NamedTuple):
    """`floor` is the relative deviation (95 %) that is usual even for a well-fitted 12-term equation."""

    floor: float
    of_phase: Callable[[States], Floats] | None = None
    of_both: Callable[[Coexisting], Floats] | None = None


QUANTITIES = {
    "pressure": Quantity(0.002, of_both=lambda both: both.p),
    "vaporization": Quantity(0.005, of_both=Coexisting.vaporization_enthalpy),
    "csat": Quantity(0.01, of_both=Coexisting.saturation_heat_capacity),
    "density": Quantity(0.001, lambda states: states.density),
    "cp": Quantity(0.01, States.cp),
    "cv": Quantity(0.02, States.cv),
    "sound": Quantity(0.007, States.speed_of_sound),
    # B changes sign, so its values are exp(asinh(B/volume)), which is 1/(2|B|/volume) where B is large.
    "virial": Quantity(0.02),
}
CODES = {name: code for code, name in enumerate(QUANTITIES)}


@dataclass(frozen=True)
class Points:
    """`kind` counts in PROPERTIES and `quantity` in QUANTITIES. `p` is NaN at saturation.

    `uncertainty` is relative and expanded. `paper` counts the citations, or is PREDICTED.
    """

    kind: Ints
    quantity: Ints
    paper: Ints
    is_liquid: Bools
    T: Floats
    p: Floats
    value: Floats
    uncertainty: Floats

    def where(self, wanted: Bools) -> "Points":
        return Points(*(getattr(self, column.name)[wanted] for column in fields(self)))

    @property
    def is_measured(self) -> Bools:
        return np.asarray(self.paper != PREDICTED)

    def of_kind(self, name: str) -> Bools:
        return np.asarray(self.kind == PROPERTIES.index(name))


def made(
    kind: str,
    quantity: str,
    T: Floats,
    value: Floats,
    uncertainty: ArrayLike,
    p: ArrayLike = np.nan,
    is_liquid: ArrayLike = True,
    paper: int = PREDICTED,
) -> Points:
    given = (PROPERTIES.index(kind), CODES[quantity], paper, is_liquid, T, p, value, uncertainty)
    points = Points(*np.broadcast_arrays(*given))
    return points.where((points.value > 0) & np.isfinite(points.value + points.uncertainty))


def joined(parts: Sequence[Points]) -> Points:
    return Points(*(np.concatenate([getattr(part, c.name) for part in parts]) for c in fields(Points)))


def as_positive(B: Floats, volume: float) -> Floats:
    return np.asarray(np.exp(np.arcsinh(B / volume)))


def deviations(substance: Substance, points: Points, volume: float) -> Floats:
    """ln(calculated/given), with a row for each set of parameters; NaN where the equation has no such state."""
    fluid, found = substance.fluid, np.empty((*substance.fluid.surface.parameters.shape[:-1], len(points.T)))
    is_virial = points.quantity == CODES["virial"]
    found[..., is_virial] = as_positive(fluid.virial_coefficients(points.T[is_virial])[0], volume)
    saturated, single = np.flatnonzero(np.isnan(points.p) & ~is_virial), np.flatnonzero(~np.isnan(points.p))
    both = substance.saturated(points.T[saturated])
    alone = substance.at(points.T[single], points.p[single], points.is_liquid[single])
    for code, (_, of_phase, of_both) in enumerate(QUANTITIES.values()):
        wanted = points.quantity[saturated] == code
        if of_both and wanted.any():
            found[..., saturated[wanted]] = of_both(both)[..., wanted]
        elif of_phase and wanted.any():
            values = np.where(points.is_liquid[saturated], of_phase(both.liquid), of_phase(both.vapor))
            found[..., saturated[wanted]] = values[..., wanted]
        if of_phase and (wanted := points.quantity[single] == code).any():
            found[..., single[wanted]] = of_phase(alone)[..., wanted]
    return np.asarray(np.log(found / points.value))


def floors(points: Points, Tc: float, pc: float) -> Floats:
    """What no analytic equation can be held to. It rises steeply towards the critical point."""
    usual = np.array([quantity.floor for quantity in QUANTITIES.values()])[points.quantity]
    usual = np.where((points.quantity == CODES["density"]) & ~points.is_liquid, 3 * usual, usual)
    distance = np.abs(points.T / Tc - 1)
    # Above Tc the steepest states follow the critical isochore, along which p rises by about 6 pc for each Tc.
    off_isochore = np.nan_to_num(np.log(points.p / (pc * (1 + 6 * np.maximum(points.T / Tc - 1, 0)))))
    nearness = np.exp(-((off_isochore / 0.35) ** 2)) / (1 + (distance / 0.012) ** 1.5)
    is_smooth = np.isin(points.quantity, [CODES["pressure"], CODES["virial"]])
    return np.asarray(usual * np.where(is_smooth, 1, 1 + 25 * nearness))


def votes(points: Points, Tc: float) -> Floats:
    """In each small region of a property a paper has one vote, and all papers together at most four."""
    band = np.floor(np.log2(1 + np.nan_to_num(points.p) / 5e6))
    place = np.column_stack([points.kind, points.quantity, points.is_liquid, points.T // (0.05 * Tc), band])
    cell = np.unique(place, axis=0, return_inverse=True)[1].ravel()
    voter = np.unique(cell * (points.paper.max(initial=0) + 2) + points.paper + 1, return_inverse=True)[1]
    shares = 1 / np.bincount(voter)[voter]
    return np.asarray(shares * np.minimum(1, 4 / np.bincount(cell, shares)[cell]))
