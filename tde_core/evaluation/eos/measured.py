"""A compound's measurements, each at the state where it was made."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tde_core.archive.content import Citation
from tde_core.constants import Bools, Floats
from tde_core.evaluation import evidence
from tde_core.evaluation.eos import points
from tde_core.evaluation.eos.points import Points
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import phases, quantities
from tde_core.evaluation.pure.subject import Subject
from tde_core.models.model import Source

# Up to this pressure, in Pa, a liquid counts as saturated.
LOW_PRESSURE = 2e5
_ISOCHORIC = replace(
    quantities.HEAT_CAPACITY,
    forms={
        "Molar heat capacity at constant volume": (0, 1),
        "Specific heat capacity at constant volume": (1, 1),
    },
)


@dataclass(frozen=True)
class Papers:
    """The citations that `Points.paper` counts, and how many of their points were left out for each reason."""

    left_out: dict[Citation, Counter[str]]

    def sources(self, all_points: Points, deviations: Floats, used: Bools, kept: Bools) -> tuple[Source, ...]:
        found = []
        for paper, (citation, reasons) in enumerate(self.left_out.items()):
            own = all_points.paper == paper
            reasons = reasons + Counter({evidence.OUTLIER: int(np.sum(own & ~kept))})
            count, known = int(np.sum(own & used)), deviations[own & np.isfinite(deviations)]
            if count or reasons:
                rms = float(np.sqrt(np.mean(known**2))) if len(known) else None
                why = "; ".join(sorted(reasons))
                found.append(Source(citation.label, citation.doi, count, reasons.total(), rms, why))
        return tuple(sorted(found, key=lambda source: (-source.used, source.label)))


def read(subject: Subject, T_low: float, T_top: float, volume: float) -> tuple[list[Points], Papers]:
    """Saturated states count up to `T_top`. `volume` is that of `points.as_positive`."""
    parts, left_out = [], dict[Citation, Counter[str]]()
    for kind, quantity, is_liquid, whole in _series(subject):
        high = T_top if whole.p is None and quantity != "virial" else np.inf
        for one in evidence.excluding([whole], T_low, high, "outside the range of the equation"):
            reasons = left_out.setdefault(one.citation, Counter())
            if one.reason:
                reasons[one.reason] += len(one.T)
                continue
            value, doubt = one.values, one.uncertainty
            if quantity == "virial":
                value, doubt = (
                    points.as_positive(value, volume),
                    doubt * np.abs(value) / np.hypot(value, volume),
                )
            value = value / subject.known.molar_mass if quantity == "density" else value
            p, paper = np.nan if one.p is None else one.p, list(left_out).index(one.citation)
            parts.append(points.made(kind, quantity, one.T, value, doubt, p, is_liquid, paper))
    return parts, Papers(left_out)


def _series(subject: Subject) -> Iterator[tuple[str, str, bool, Series]]:
    """Each with its kind, its quantity, and whether it is of the liquid."""
    data = subject.data
    yield from (("vaporPressure", "pressure", True, one) for one in data.saturation_pressure("liquid"))
    for one in data.curve(quantities.VAPORIZATION_ENTHALPY, "liquid"):
        yield "heatOfVaporization", "vaporization", True, replace(one, p=None)
    for one in data.curve(quantities.SECOND_VIRIAL, "gas"):
        yield "virialCoefficient", "virial", False, replace(one, p=None)
    single_phase = [("density", quantities.DENSITY, "saturatedLiquidDensity", "singlePhaseDensity")]
    if "idealGasHeatCapacity" in subject.models:
        for one in data.curve(quantities.SATURATION_HEAT_CAPACITY, "liquid"):
            yield "heatCapacityOfLiquid", "csat", True, replace(one, p=None)
        single_phase += [
            ("cp", quantities.HEAT_CAPACITY, "heatCapacityOfLiquid", "singlePhaseHeatCapacity"),
            ("cv", _ISOCHORIC, "singlePhaseHeatCapacity", "singlePhaseHeatCapacity"),
            ("sound", quantities.SPEED_OF_SOUND, "speedOfSound", "speedOfSound"),
        ]
    for name, quantity, when_saturated, otherwise in single_phase:
        liquids, gases = phases.assigned(subject, quantity)
        for one in liquids:
            is_low = np.ones(len(one.T), bool) if one.p is None else one.p <= LOW_PRESSURE
            yield when_saturated, name, True, one.where(is_low)
            yield otherwise, name, True, one.where(~is_low)
        for one in gases:
            yield (
                "saturatedVaporDensity" if name == "density" and one.p is None else otherwise,
                name,
                False,
                one,
            )
