"""A model is data: an equation's name, its parameters and their covariance, and where they came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from tde_core.constants import COVERAGE, Floats

Basis = Literal["reference", "experimental", "pre-evaluated", "handbook", "predicted"]

_STRONGEST_FIRST: tuple[Basis, ...] = ("reference", "experimental", "pre-evaluated", "handbook", "predicted")


def weakest(bases: Iterable[Basis]) -> Basis:
    return max(bases, key=_STRONGEST_FIRST.index)


@dataclass(frozen=True)
class Source:
    """What one paper or handbook gave to a model. `deviation` is the rms relative one of all its points."""

    label: str
    doi: str = ""
    used: int = 0
    rejected: int = 0
    deviation: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Model:
    """`T_range` is where the evidence lies, in K. `constants` are numbers that the fit held fixed.

    `covariance` is that of the parameters, at one standard deviation.
    """

    equation: str
    parameters: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    basis: Basis
    T_range: tuple[float, ...] = ()
    constants: dict[str, float] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def value(self) -> float:
        """Of a constant, such as a critical temperature."""
        return self.parameters[0]

    @property
    def uncertainty(self) -> float:
        """Of a constant; expanded (95 %)."""
        return COVERAGE * float(np.sqrt(self.covariance[0][0]))

    def error_directions(self) -> Floats:
        """Independent changes d to the parameters, of one standard deviation each: Σ d dᵀ = covariance."""
        covariance = np.array(self.covariance)
        scale = np.sqrt(np.diag(covariance))
        free = scale > 0
        shares, axes = np.linalg.eigh(covariance[np.ix_(free, free)] / np.outer(scale[free], scale[free]))
        kept = shares > 1e-14
        directions = np.zeros((int(kept.sum()), len(scale)))
        directions[:, free] = (axes[:, kept] * np.sqrt(shares[kept])).T * scale[free]
        return directions


def constant(
    value: float,
    uncertainty: float,
    basis: Basis,
    sources: tuple[Source, ...] = (),
    notes: tuple[str, ...] = (),
) -> Model:
    """One number with its expanded (95 %) uncertainty."""
    variance = (float(uncertainty) / COVERAGE) ** 2
    return Model("constant", (float(value),), ((variance,),), basis, sources=sources, notes=notes)


def as_rows(matrix: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))
