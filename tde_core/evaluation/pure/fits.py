"""A constant or a correlation, fitted to series of one property."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.fitting import robust
from tde_core.models import correlations, curves
from tde_core.models.model import Model, as_rows, constant
from tde_core.prediction.groups import Estimate

# Evidence at one temperature still holds this far from it, in K.
_REACH = 1.0


@dataclass(frozen=True)
class Form:
    """An equation and its constants, which `models.curves` explains."""

    equation: str
    T_scale: float
    T_low: float
    T_high: float
    drift: float

    def model(self, parameters: ArrayLike) -> Model:
        constants = {name: float(value) for name, value in vars(self).items() if name != "equation"}
        values = tuple(np.asarray(parameters, float).tolist())
        return Model(self.equation, values, (), "predicted", (self.T_low, self.T_high), constants)

    def ln_values(self, count: int, T: ArrayLike) -> Callable[[Floats], Floats]:
        """As a function of the parameters."""
        curve = curves.packed(self.model(np.zeros(count)))

        def at(parameters: Floats) -> Floats:
            curve[correlations.PARAMETERS : correlations.PARAMETERS + count] = parameters
            return curves.ln_values(curve, T)

        return at

    def design(self, count: int, T: Floats) -> Floats:
        """Points × parameters, of an equation that is linear in them."""
        at = self.ln_values(count, T)
        return np.column_stack([at(unit) - at(0 * unit) for unit in np.eye(count)])

    def through(self, count: int, T: Floats, ln_values: Floats) -> Floats:
        """The parameters of a linear equation that follows these values."""
        offset = self.ln_values(count, T)(np.zeros(count))
        return np.asarray(np.linalg.lstsq(self.design(count, T), ln_values - offset)[0])


def fit_curve(
    form: Form,
    series: Sequence[Series],
    prior: robust.Residuals,
    start: Floats,
    predicted_range: tuple[float, float],
    note: str,
) -> Model:
    """Without usable data this is the prior alone, labelled as predicted. `note` names the prior."""
    points, values = evidence.joined(series)
    calculated, measured = form.ln_values(len(start), points.T), np.log(values)
    fit = robust.fit(lambda parameters: calculated(parameters) - measured, prior, start, points)
    basis, sources = evidence.account(series, fit)
    T = points.T[fit.kept]
    low, high = (T.min() - _REACH, T.max() + _REACH) if len(T) else predicted_range
    return replace(
        form.model(fit.parameters),
        covariance=as_rows(fit.covariance),
        basis=basis,
        T_range=(float(low), float(min(high, form.T_high))),
        sources=sources,
        notes=(f"{'Beyond the data it leans on' if len(T) else 'Predicted by'} {note}.",) if note else (),
    )


def fit_constant(series: Sequence[Series]) -> Model | None:
    points, values = evidence.joined(series)
    if not len(values):
        return None
    measured = np.log(values)
    start = np.array([np.median(measured)])
    fit = robust.fit(lambda ln: ln[0] - measured, lambda ln: (ln - start) / 10, start, points)
    basis, sources = evidence.account(series, fit)
    value = float(np.exp(fit.parameters[0]))
    # Handbooks copy from one another, so their agreement adds nothing to the best of them.
    relative = max(COVERAGE * np.sqrt(fit.covariance[0, 0]), points.uncertainty[fit.kept].min())
    return constant(value, value * relative, basis, sources)


def predicted_constant(estimate: Estimate) -> Model:
    return constant(
        estimate.value, estimate.uncertainty, "predicted", notes=(f"Predicted by {estimate.method}.",)
    )
