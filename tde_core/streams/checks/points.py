"""Measured points beside the evaluated values at their states."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from tde_core.archive.content import Citation
from tde_core.constants import Bools, Floats
from tde_core.models.model import Basis


@dataclass(frozen=True)
class Evaluated:
    """NaN where there is no value, which `note` then explains. Uncertainties are expanded (95 %)."""

    values: Floats
    uncertainties: Floats
    extrapolated: Bools
    basis: Basis | None = None
    note: str = ""

    @classmethod
    def none(cls, count: int, note: str) -> "Evaluated":
        return cls(np.full(count, np.nan), np.full(count, np.nan), np.zeros(count, bool), note=note)


@dataclass(frozen=True)
class Compared:
    """One property of one table. `states` is points × (T, p, x₁), with NaN for what does not apply.

    Deviations are relative, except for a property that may be near zero.
    """

    citation: Citation
    name: str
    unit: str
    states: Floats
    measured: Floats
    uncertainties: Floats
    evaluated: Evaluated
    is_relative: bool = True

    @property
    def deviations(self) -> Floats:
        difference = self.measured - self.evaluated.values
        return difference / np.abs(self.evaluated.values) if self.is_relative else difference

    @property
    def outside(self) -> Bools:
        """Further from the evaluation than both uncertainties together allow."""
        allowed = np.hypot(np.nan_to_num(self.uncertainties), self.evaluated.uncertainties)
        return np.asarray(np.abs(self.measured - self.evaluated.values) > allowed)

    def where(self, wanted: Bools) -> "Compared":
        def cut(part: "Compared | Evaluated") -> dict[str, Floats]:
            columns = ((field.name, getattr(part, field.name)) for field in fields(part))
            return {name: column[wanted] for name, column in columns if isinstance(column, np.ndarray)}

        return replace(self, evaluated=replace(self.evaluated, **cut(self.evaluated)), **cut(self))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Agreement:
    """Of one source with the evaluation: the mean and the root mean square of its deviations."""

    citation: Citation
    points: int
    mean: float
    rms: float


# The literature counts this far beyond the temperatures of the new data, in K.
NEAR = 10.0


def agreement(parts: Sequence[Compared]) -> Agreement | None:
    found = np.concatenate([part.deviations for part in parts])
    found = found[np.isfinite(found)]
    if not len(found):
        return None
    return Agreement(parts[0].citation, len(found), float(found.mean()), float(np.sqrt(np.mean(found**2))))


def literature(new: Compared, others: Iterable[Compared]) -> list[Agreement]:
    """The other sources on the same property at about the same temperatures, the largest first."""
    T = new.states[:, 0]
    papers: dict[Citation, list[Compared]] = {}
    for other in others:
        if other.name == new.name:
            own = other.states[:, 0]
            is_far = (own < np.fmin.reduce(T) - NEAR) | (own > np.fmax.reduce(T) + NEAR)
            papers.setdefault(other.citation, []).append(other.where(~is_far))
    found = filter(None, map(agreement, papers.values()))
    return sorted(found, key=lambda one: (-one.points, one.citation.label))
