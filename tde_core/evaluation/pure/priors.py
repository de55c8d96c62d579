"""What is expected of a curve before its data are seen: a baseline, and the ways in which it may be wrong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tde_core.constants import Floats, R
from tde_core.models import curves
from tde_core.models.model import Basis, Model, Source

Function = Callable[[Floats], Floats]

# Chebyshev's nodes, from 0 to 1.
NODES = (1 - np.cos(np.pi * (np.arange(96) + 0.5) / 96)) / 2
# Compounds that nobody has measured are stranger than those that the predictions were scored on.
_NOVELTY = 1.3
# The choices of flexibility: terms added, the factor on the wiggle, and its wavelength in ln T.
_FLEXIBILITIES = ((0, 1.0, 0.45), (3, 2.0, 0.25), (6, 4.0, 0.15))


@dataclass(frozen=True)
class Form:
    """An equation that is linear in its parameters, and its constants, which `models.curves` explains."""

    equation: str
    T_scale: float
    T_low: float
    T_high: float
    drift: float
    ceiling: float | None = None

    def model(self, parameters: ArrayLike) -> Model:
        constants = {k: float(v) for k, v in vars(self).items() if k != "equation" and v is not None}
        values = tuple(np.asarray(parameters, float).tolist())
        return Model(self.equation, values, (), "predicted", (self.T_low, self.T_high), constants)

    def ln_values(self, parameters: Floats, T: ArrayLike) -> Floats:
        """A row for each row of parameters."""
        return curves.ln_values_for(self.model(parameters[0]), parameters, T)

    def through(self, count: int, T: Floats, ln_values: Floats) -> Floats:
        """The parameters that follow these values, or each row of them."""
        found = self.ln_values(np.eye(count + 1, count, -1), T)
        inverse = np.linalg.pinv((found[1:] - found[0]).T)
        return np.asarray(np.einsum("pt,...t->...p", inverse, ln_values - found[0]))

    def nodes(self) -> Floats:
        return np.asarray(self.T_low * (self.T_high / self.T_low) ** NODES[1::2])


@dataclass(frozen=True)
class Anchor:
    """A prediction that Σ weight × ln y(T) is `value`, with a standard deviation."""

    T: tuple[float, ...]
    weights: tuple[float, ...]
    value: float
    spread: float


@dataclass(frozen=True)
class Candidate:
    """Parameters, and independent changes to them of one standard deviation each."""

    form: Form
    mean: Floats
    directions: Floats

    def at(self, T: ArrayLike) -> tuple[Floats, Floats]:
        """ln(value), and its changes (temperatures × directions)."""
        found = self.form.ln_values(np.vstack([self.mean, self.mean + self.directions]), T)
        return found[0], (found[1:] - found[0]).T

    def given(self, anchors: Sequence[Anchor]) -> "Candidate":
        """Narrowed by Bayes's rule, in Potter's square-root form."""
        known = self
        for anchor in anchors:
            centre, changes = (np.asarray(anchor.weights) @ part for part in known.at(anchor.T))
            spread = _NOVELTY * anchor.spread
            variance, gain = changes @ changes + spread**2, changes @ known.directions
            shrinkage = np.outer(changes, gain) / (variance + spread * np.sqrt(variance))
            mean = known.mean + gain * (anchor.value - centre) / variance
            known = replace(known, mean=mean, directions=known.directions - shrinkage)
        return known


@dataclass(frozen=True)
class Prior:
    """`candidates` run from the fewest terms to the most. `method` names the baseline and the anchors.

    `T_range` is where the prior serves as a prediction; None if it only guides a fit to data.
    """

    candidates: Sequence[Candidate]
    method: str
    T_range: tuple[float, float] | None = None
    anchors: Sequence[Anchor] = ()
    basis: Basis = "predicted"
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Spread:
    """Standard deviations of ln(value): its level at `pivot` (K), its slope by ln T, and smooth wiggles.

    `growth` multiplies the wiggles at each temperature, and `others` are further changes of one standard
    deviation. `T_doubt` is the relative standard deviation of a critical temperature at which the curve ends.
    """

    level: float
    slope: float
    wiggle: float
    pivot: float
    growth: Function = np.ones_like
    others: tuple[Function, ...] = ()
    T_doubt: float = 0.0


def around(form: Form, baseline: Function, spread: Spread, terms: int, choices: int = 3) -> list[Candidate]:
    """Curves near a baseline, which gives ln(value), with more and more terms."""
    T = form.nodes()
    x, growth = np.log(T / spread.pivot), spread.growth(T)
    rigid = [np.full(len(T), spread.level), spread.slope * x, *(change(T) for change in spread.others)]
    if spread.T_doubt:
        # The baseline of a fluid with another Tc, short of the stretch that this fluid might lack.
        near = np.minimum(T, form.T_scale * (1 - spread.T_doubt))
        rigid.append(baseline(near / (1 + spread.T_doubt)) - baseline(near))
    centre, candidates = baseline(T), []
    for added, factor, length in _FLEXIBILITIES[:choices]:
        bumps = np.exp(
            -(((x - np.arange(x[0] - length, x[-1] + 1.5 * length, length / 2)[:, None]) / length) ** 2)
        )
        wiggles = factor * spread.wiggle * growth * bumps / np.sqrt(np.sum(bumps**2, axis=0))
        found = form.through(terms + added, T, np.vstack([centre, *rigid, wiggles]))
        candidates.append(Candidate(form, found[0], np.asarray(np.linalg.qr(found[1:], mode="r"))))
    return candidates


def virial_forms(Tc: float, pc: float) -> tuple[Form, Form]:
    """Of B and C. No fluid's coefficients reach these ceilings."""
    volume = R * Tc / pc
    return (
        Form("log-temperature-series", Tc, 0.35 * Tc, 4 * Tc, 0.1, 0.3 * volume),
        Form("log-temperature-series", Tc, 0.7 * Tc, 4 * Tc, 0.1, 0.25 * volume**2),
    )
