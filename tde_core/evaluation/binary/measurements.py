"""One table of measurements on a pair, in one form for every property."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tde_core.archive.content import Citation
from tde_core.constants import Bools, Floats

# Columns. The last is the vapor's composition, the other liquid's, or the value of the property.
T, P, X, Y = range(4)
VALUE = Y

VLE, LLE, SLE = "vaporLiquidEquilibrium", "liquidLiquidEquilibrium", "solidLiquidEquilibrium"
ACTIVITY, ENTHALPY = "activityCoefficient", "excessEnthalpy"


@dataclass(frozen=True)
class Measurements:
    """Points × (T, p, x₁, value) in SI units, and expanded uncertainties; NaN where the paper is silent.

    `component` is the place of the compound that crystallises, or whose activity coefficient is given.
    A `reason` leaves the table out. `quality` is its weight, and `tests` what that was made from.
    """

    citation: Citation
    kind: str
    states: Floats
    uncertainties: Floats
    component: int = 0
    reason: str = ""
    quality: float = 1.0
    tests: dict[str, float] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.states)

    def where(self, wanted: Bools) -> "Measurements":
        return replace(self, states=self.states[wanted], uncertainties=self.uncertainties[wanted])

    def rejected(self, reason: str) -> "Measurements":
        """An empty reason changes nothing, and an earlier one stays."""
        return replace(self, reason=self.reason or reason)

    def without(self, unwanted: Bools, reason: str) -> list["Measurements"]:
        if self.reason or not unwanted.any():
            return [self]
        return [part for part in (self.where(~unwanted), self.where(unwanted).rejected(reason)) if len(part)]


def usable(data: Iterable[Measurements], *kinds: str) -> list[Measurements]:
    return [one for one in data if not one.reason and (not kinds or one.kind in kinds)]


def stacked(data: Sequence[Measurements]) -> tuple[Floats, Floats]:
    """All the states, and their uncertainties."""
    none = np.zeros((0, 4))
    return np.vstack([none, *(d.states for d in data)]), np.vstack([none, *(d.uncertainties for d in data)])


def fractions(x1: Floats) -> Floats:
    """States × 2."""
    both = np.empty((len(x1), 2))
    both[:, 0], both[:, 1] = x1, 1 - x1
    return both


def logit(x: Floats) -> Floats:
    """ln(x₁/x₂), in which a dilute solution is as well resolved as a concentrated one."""
    return np.asarray(np.log(x / (1 - x)))


def from_logit(s: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-s)))
