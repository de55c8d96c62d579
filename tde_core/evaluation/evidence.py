"""Measured points with their origin, on the way from the archive to a fit, and the account of their fate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tde_core.archive.content import Citation, DataSet
from tde_core.constants import Bools, Floats
from tde_core.fitting.points import Fit, Points
from tde_core.models.model import Basis, Source

OUTLIER = "far from the other data"


@dataclass(frozen=True)
class Series:
    """The points of one data set. `uncertainty` is relative and expanded; a `reason` leaves it out.

    `p` is the pressure of a single phase, and None on a phase boundary.
    """

    citation: Citation
    basis: Basis
    T: Floats
    values: Floats
    uncertainty: Floats
    reason: str = ""
    p: Floats | None = None

    def where(self, wanted: Bools) -> "Series":
        T, values, uncertainty = self.T[wanted], self.values[wanted], self.uncertainty[wanted]
        p = None if self.p is None else self.p[wanted]
        return replace(self, T=T, values=values, uncertainty=uncertainty, p=p)

    def without(self, unwanted: Bools, reason: str) -> list["Series"]:
        """The same points, with some left out for a reason."""
        if self.reason or not unwanted.any():
            return [self]
        parts = [self.where(~unwanted), replace(self.where(unwanted), reason=reason)]
        return [part for part in parts if len(part.T)]


def column(data: DataSet, *quantities: str) -> tuple[Floats, Floats]:
    """Values and expanded uncertainties of the first of the quantities; NaN if the set has none."""
    at = data.find(*quantities)
    if at is None:
        return np.full(len(data.values), np.nan), np.full(len(data.values), np.nan)
    return data.values[:, at], data.uncertainties[:, at]


def stated_or(stated: Floats, default: ArrayLike, floor: ArrayLike) -> Floats:
    """An uncertainty: the default where none is stated, and never less than can be believed."""
    return np.asarray(np.maximum(np.where(stated > 0, stated, default), floor))


def usable(series: Sequence[Series]) -> list[Series]:
    return [one for one in series if len(one.T) and not one.reason]


def excluding(series: Sequence[Series], low: float, high: float, reason: str) -> list[Series]:
    """The same points, with those outside a range of temperature left out for a reason."""
    parts = (part for one in series for part in one.without(~((low < one.T) & (high > one.T)), reason))
    return [part for part in parts if len(part.T)]


def joined(series: Sequence[Series]) -> tuple[Points, Floats]:
    """The usable points, and their values."""
    wanted = usable(series)
    sizes = [len(one.T) for one in wanted]
    papers = {citation: i for i, citation in enumerate(dict.fromkeys(one.citation for one in wanted))}
    T, uncertainty, values = (
        np.concatenate([np.zeros(0), *(getattr(one, name) for one in wanted)])
        for name in ("T", "uncertainty", "values")
    )
    paper = np.repeat(np.array([papers[one.citation] for one in wanted], np.int64), sizes)
    return Points(T, uncertainty, np.repeat(np.arange(len(wanted)), sizes), paper), values


def account(series: Sequence[Series], fit: Fit) -> tuple[Basis, tuple[Source, ...]]:
    """The basis of a fit whose first points are those of `joined`, and what each source gave to it."""
    fates: dict[Citation, Counter[str]] = {}
    deviations: dict[Citation, list[float]] = {}
    bases, start = set(), 0
    for one in series:
        fate = fates.setdefault(one.citation, Counter())
        if one.reason:
            fate[one.reason] += len(one.T)
            continue
        part = slice(start, start := start + len(one.T))
        fate.update("" if kept else OUTLIER for kept in fit.kept[part])
        deviations.setdefault(one.citation, []).extend(fit.deviations[part])
        if fit.kept[part].any():
            bases.add(one.basis)
    sources = [
        Source(
            citation.label,
            citation.doi,
            used=fate[""],
            rejected=fate.total() - fate[""],
            deviation=float(np.sqrt(np.mean(np.square(deviations[citation]))))
            if deviations.get(citation)
            else None,
            reason="; ".join(sorted(fate.keys() - {""})),
        )
        for citation, fate in fates.items()
        if fate.total()
    ]
    basis: Basis = "experimental" if "experimental" in bases else "handbook" if bases else "predicted"
    return basis, tuple(sorted(sources, key=lambda source: (-source.used, source.label)))
