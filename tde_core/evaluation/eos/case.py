"""All that is known of a compound before any equation is fitted to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.constants import Bools, Floats, R
from tde_core.evaluation.eos import measured, points, predicted, prognosis, starts
from tde_core.evaluation.eos.points import CODES, Points
from tde_core.evaluation.eos.results import Prognosis
from tde_core.evaluation.pure.data import PureData
from tde_core.evaluation.pure.subject import Subject
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.fluid import Fluid
from tde_core.models.helmholtz.states import Substance
from tde_core.models.helmholtz.surface import Surface


@dataclass(frozen=True)
class Case:
    """`like` is the generalised equation. `T_top` is the highest saturated state that is fitted."""

    pure: Pure
    points: Points
    papers: measured.Papers
    like: Fluid
    T_low: float
    T_top: float
    has_dimers: bool

    @property
    def Tc(self) -> float:
        return self.pure.model("criticalTemperature").value

    @cached_property
    def prognosis(self) -> Prognosis:
        return prognosis.of(self.pure, self.points)

    @cached_property
    def votes(self) -> Floats:
        return points.votes(self.points, self.Tc)

    @cached_property
    def floors(self) -> Floats:
        return points.floors(self.points, self.Tc, self.pure.model("criticalPressure").value)

    def fluid(self, surface: Surface) -> Fluid:
        return Fluid(surface, registry.MARGIN * self.T_low).remembering()

    def substance(self, fluid: Fluid) -> Substance:
        return _substance(self.pure, fluid)

    def deviations(self, fluid: Fluid) -> Floats:
        return points.deviations(self.substance(fluid), self.points, _virial_scale(self.pure))

    def where(self, wanted: Bools) -> "Case":
        return replace(self, points=self.points.where(wanted))


def gather(snapshot: Snapshot, pure: Pure, reference: Fluid | None = None) -> Case:
    """A reference equation brings its own range, and needs no predictions."""
    prognosis.require_constants(pure)
    subject = Subject(pure, PureData(snapshot, pure.compound.key, pure.molar_mass), None)
    Tc, volume = pure.model("criticalTemperature"), _virial_scale(pure)
    T_low = reference.T_low / registry.MARGIN if reference else _coldest(pure)
    T_top = Tc.value - np.clip(1.2 * Tc.uncertainty, 0.005 * Tc.value, 0.15 * Tc.value)
    like = reference or starts.generalised(pure, T_low)
    parts, papers = measured.read(subject, T_low, T_top, volume)
    parts += predicted.along_curves(pure, 1.02 * T_low, min(T_top, 0.99 * Tc.value), volume)
    all_points = _with_doubt_of_ideal_gas(pure, points.joined(parts))
    if reference:
        others = predicted.of_reference(_substance(pure, reference))
    else:
        omega = pure.model("acentricFactor").value
        strangeness = subject.strangeness + 5 * abs(omega - np.clip(omega, *starts.OMEGA_RANGE))
        others = predicted.by_corresponding_states(pure, _substance(pure, like), strangeness)
    return Case(pure, points.joined([all_points, *others]), papers, like, T_low, T_top, subject.has_dimers)


def _substance(pure: Pure, fluid: Fluid) -> Substance:
    return Substance(fluid, pure.molar_mass, pure.models.get("idealGasHeatCapacity"))


def _virial_scale(pure: Pure) -> float:
    return 0.3 * R * pure.model("criticalTemperature").value / pure.model("criticalPressure").value


def _coldest(pure: Pure) -> float:
    """A little below the melting point, or the coldest liquid that was measured."""
    Tc, melting = pure.model("criticalTemperature").value, pure.models.get("normalFreezingPoint")
    known = [pure.model(name) for name in ("vaporPressure", "liquidMassDensity")]
    coldest = [model.T_range[0] for model in known if model.basis != "predicted"]
    coldest.append(melting.value if melting else min(0.4 * Tc, 273.0))
    return float(np.clip(0.97 * min(coldest), 0.22 * Tc, 0.65 * Tc))


def _with_doubt_of_ideal_gas(pure: Pure, given: Points) -> Points:
    """The fit cannot change the ideal gas, and must not bend the rest to make up for it."""
    if not (model := pure.models.get("idealGasHeatCapacity")):
        return given
    is_caloric = np.isin(given.quantity, [CODES[name] for name in ("cp", "cv", "csat")])
    extra = np.zeros(len(given.T))
    extra[is_caloric] = curves.uncertainties(model, given.T[is_caloric]) / given.value[is_caloric]
    return replace(given, uncertainty=np.hypot(given.uncertainty, extra))
