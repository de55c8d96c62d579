"""A compound under evaluation: its data, its estimates, and what has been found so far."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tde_core import interruption
from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.constants import COVERAGE, T_REFERENCE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure import fits
from tde_core.evaluation.pure.data import PureData
from tde_core.evaluation.pure.priors import Anchor, Form, Function, Prior, Spread, around
from tde_core.evaluation.pure.quantities import Quantity
from tde_core.evaluation.results import Pure
from tde_core.models.model import Model
from tde_core.prediction.estimates import OWN_METHOD, Estimator
from tde_core.prediction.groups import Estimate

_NONMETALS = frozenset(re.findall("[A-Z][a-z]?", "HDHeBCNOFNeSiPSClArGeAsSeBrKrIXeRn"))
_ACID, _BASIC_AMINE = "[$([CX3]=O),$([SX4](=O)=O)][OX2H1]", "[NX3;!$(N~[!C]);!$(N[!X4])]"
# Laboratories disagree this many times more on salts, whose samples differ in water and halide.
_SALTS = 5.0


class Critical(NamedTuple):
    """`T_doubt` is the relative standard deviation of Tc."""

    T: float
    p: float
    omega: float
    T_doubt: float


@dataclass
class Subject:
    """`estimator` is None for an evaluation without estimates. `fluid` names a reference equation."""

    known: Pure
    data: PureData
    estimator: Estimator | None
    fluid: str | None = None
    boiling: Estimate | None = None
    # Curves as they were before any constraint moved them.
    unconstrained: dict[str, Model] = field(default_factory=dict)

    @property
    def models(self) -> dict[str, Model]:
        return self.known.models

    @property
    def critical(self) -> Critical | None:
        if "acentricFactor" not in self.models:
            return None
        Tc, pc, omega = (
            self.models[n] for n in ("criticalTemperature", "criticalPressure", "acentricFactor")
        )
        return Critical(Tc.value, pc.value, omega.value, min(Tc.uncertainty / Tc.value / COVERAGE, 0.2))

    @cached_property
    def is_molecular(self) -> bool:
        """Whether corresponding states can hold: not for salts and metals."""
        compound = self.known.compound
        is_covalent = atom_counts(compound.formula).keys() <= _NONMETALS and not self.is_inner_salt
        return structure.is_single_molecule(compound) and is_covalent

    @cached_property
    def is_inner_salt(self) -> bool:
        """An amino acid is drawn as a neutral molecule, but only its gas is one."""
        return all(structure.has_group(self.known.compound, group) for group in (_ACID, _BASIC_AMINE))

    @cached_property
    def has_dimers(self) -> bool:
        """Carboxylic acids and hydrogen fluoride cluster in the vapor, which shrinks its volume."""
        return structure.has_group(self.known.compound, "[$([CX3](=O)[OX2H1]),FH1]")

    @cached_property
    def strangeness(self) -> float:
        """How many times worse than for a hydrocarbon corresponding states do."""
        if not self.is_molecular:
            return 4.0
        if structure.has_group(self.known.compound, "[OH1,OH2,FH1,NH3,He,$([#1][#1])]"):
            return 2.5
        return 1.5 if structure.has_group(self.known.compound, "[#7,#8]") else 1.0

    def attempt(self, name: str, make: Callable[["Subject"], Model]) -> None:
        """Unless the property has a model already. A failure is kept as the reason for its absence."""
        interruption.check()
        if name not in self.models:
            try:
                self.models[name] = make(self)
                self.known.missing.pop(name, None)
            except NotAvailable as error:
                self.known.missing[name] = str(error)

    def need(self, *names: str) -> list[Model]:
        if absent := [name for name in names if name not in self.models]:
            raise NotAvailable(f"it needs {absent[0]}, which is not known")
        return [self.models[name] for name in names]

    def need_critical(self) -> Critical:
        if not (critical := self.critical):
            raise NotAvailable("it needs a critical point, which is not known")
        return critical

    def estimate(self, target: str) -> Estimate | None:
        if self.is_inner_salt and not target.startswith("gas "):
            return None
        return self.estimator.estimate(target, self.boiling) if self.estimator else None

    def anchors(self, target: str, power: int = 1, factor: float = 1.0) -> list[Anchor]:
        """For the liquid at 298.15 K, of a property that is factor × target^power."""
        critical = self.critical
        if not critical or not 0.25 < T_REFERENCE / critical.T < 0.8:
            return []
        found = []
        if level := self.estimate(target):
            value, spread = np.log(factor * level.value**power), level.uncertainty / level.value / COVERAGE
            found.append(Anchor((T_REFERENCE,), (1.0,), float(value), spread))
        if slope := self.estimate(f"{target} slope"):
            T = (T_REFERENCE * np.exp(-0.02), T_REFERENCE * np.exp(0.02))
            found.append(Anchor(T, (-25.0, 25.0), power * slope.value, slope.uncertainty / COVERAGE))
        return found

    def coldest(self, series: Sequence[Series]) -> float:
        """The low end of a liquid's equations, in K. They reach into the supercooled liquid."""
        Tc, melting = self.need_critical().T, self.models.get("normalFreezingPoint")
        usual = max(0.25 * Tc, min(0.8 * melting.value, 0.5 * Tc, 270.0) if melting else 0)
        return float(max(0.15 * Tc, min([usual, *(0.95 * evidence.joined(series)[0].T)])))

    def liquid_prior(
        self,
        form: Form,
        baseline: Function,
        spread: Spread,
        terms: int,
        method: str,
        anchors: Sequence[Anchor] = (),
    ) -> Prior:
        """A prior from corresponding states, which serves as a prediction for a molecular liquid."""
        Tc = self.need_critical().T
        T_range = (max(0.4 * Tc, form.T_low), 0.85 * Tc) if self.is_molecular else None
        if any(anchor.T == (T_REFERENCE,) for anchor in anchors):
            # The fitted method places the curve, and has drawn on all that the baseline's level rests on.
            spread = replace(spread, level=2 * spread.level)
        method += f", and {OWN_METHOD}" if anchors else ""
        return Prior(around(form, baseline, spread, terms), method, T_range, anchors)

    def unstated(self, quantity: Quantity) -> float:
        """The standard error that laboratories have on this compound, beyond what they state."""
        return quantity.unstated * (1 if self.is_molecular else _SALTS)

    def fit(self, name: str, series: Sequence[Series], prior: Prior, quantity: Quantity) -> Model:
        return fits.fit_curve(name, series, prior, self.unstated(quantity))


def typical_prior(series: Sequence[Series], slope: float, spread: float, drift: float) -> Prior:
    """For a curve with nothing but its data. `slope` is the usual d ln(value)/d ln T at 298.15 K."""
    points, values = evidence.joined(series)
    if not len(values):
        raise NotAvailable(fits.NO_EVIDENCE)
    middle = float(np.median(points.T))
    scale = max(middle, T_REFERENCE)
    level = np.median(np.log(values) - slope * points.T / scale)

    def baseline(T: Floats) -> Floats:
        return np.asarray(level + slope * T / scale)

    form = Form("log-temperature-series", middle, 0.8 * points.T.min(), 1.25 * points.T.max(), drift)
    return Prior(around(form, baseline, Spread(0.3, spread, spread / 12, middle), 5), "a typical slope")
