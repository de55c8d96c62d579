"""How far a mixture's model is from measured vapor-liquid equilibria, and the fit that brings it near."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation import evidence, tables
from tde_core.evaluation.binary.data import Equilibria, P, T, X, Y
from tde_core.evaluation.evidence import Series, stated_or
from tde_core.fitting import robust
from tde_core.fitting.points import Points
from tde_core.models import mixture
from tde_core.models.model import Model, as_rows
from tde_core.models.table import LIQUID, VAPOR


class BubblePoints:
    """Barker's method at the measured T, p and x: ln Σ Kx, which at low pressure is ln(p_model/p), and y.

    The vapor's composition, on which K hardly depends, is held fixed between calls of `refresh`.
    """

    def __init__(self, table: Floats, states: Floats) -> None:
        self._table, self._states = table.copy(), states
        self._x = np.column_stack([states[:, X], 1 - states[:, X]])
        amounts = self._x * mixture.estimated_k_values(table, states[:, T])
        self._y = amounts / amounts.sum(axis=1, keepdims=True)

    def __call__(self, parameters: Floats) -> tuple[Floats, Floats]:
        tables.set_pair(self._table, 0, 1, parameters)
        at = (self._table, self._states[:, T], self._states[:, P])
        ln_k = mixture.ln_phis(*at, self._x, LIQUID) - mixture.ln_phis(*at, self._y, VAPOR)
        # A wild step of the optimiser must look bad, not undefined.
        amounts = self._x * np.exp(np.clip(np.nan_to_num(ln_k, nan=200.0), -200, 200))
        total = amounts.sum(axis=1)
        return np.log(total), amounts[:, 0] / total

    def refresh(self, parameters: Floats, times: int = 3) -> None:
        for _ in range(times):
            y = self(parameters)[1]
            self._y = np.column_stack([y, 1 - y])


def settled(table: Floats, states: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    bubbles = BubblePoints(table, states)
    bubbles.refresh(parameters, 8)
    return bubbles(parameters)


def fit_equilibria(
    equation: str,
    table: Floats,
    data: Sequence[Equilibria],
    prior: robust.Residuals,
    start: Floats,
    floor: float,
) -> Model:
    """`floor` is the least relative uncertainty of a pressure: what the model cannot be asked to match."""
    series = [_pressure_series(one, table, start, floor) for one in data]
    points, _ = evidence.joined(series)
    used = [one for one in data if not one.reason]
    states = np.concatenate([np.zeros((0, 4)), *(one.states for one in used)])
    U_y = np.concatenate([np.zeros(0), *(one.uncertainties[:, Y] for one in used)])
    has_y = (states[:, Y] >= 0) & (states[:, Y] <= 1)
    points = Points(
        np.concatenate([points.T, points.T[has_y]]),
        np.concatenate([points.uncertainty, stated_or(U_y, 0.02, 0.008)[has_y]]),
        np.concatenate([points.data_set, len(used) + points.data_set[has_y]]),
        np.concatenate([points.paper, points.paper[has_y]]),
    )
    bubbles = BubblePoints(table, states)

    def deviations(parameters: Floats) -> Floats:
        pressure, y = bubbles(parameters)
        return np.concatenate([pressure, (y - states[:, Y])[has_y]])

    fit = robust.fit(deviations, prior, start, points, bubbles.refresh)
    basis, sources = evidence.account(series, fit)
    kept = points.T[fit.kept]
    T_range = (float(kept.min()) - 1, float(kept.max()) + 1) if len(kept) else ()
    return Model(
        equation, tuple(fit.parameters.tolist()), as_rows(fit.covariance), basis, T_range, sources=sources
    )


def _pressure_series(data: Equilibria, table: Floats, parameters: Floats, floor: float) -> Series:
    """The uncertainties of T and x are carried over to the pressure."""
    states, U = data.states, data.uncertainties
    series = Series(data.citation, "experimental", states[:, T], states[:, P], np.ones(len(U)), data.reason)
    if data.reason:
        return series
    scarce = np.minimum(states[:, X], 1 - states[:, X])
    errors = {
        T: stated_or(U[:, T], 0.1, 0.02),
        X: stated_or(U[:, X], np.minimum(0.002, 0.03 * scarce), 0.002 * scarce),
    }
    parts, centre = (
        [stated_or(U[:, P] / states[:, P], 0.01, 0), floor + 0 * scarce],
        settled(table, states, parameters)[0],
    )
    for variable, error in errors.items():
        step = np.minimum(error, scarce / 2) if variable == X else error
        moved = states + np.outer(step, np.eye(4)[variable])
        parts.append((settled(table, moved, parameters)[0] - centre) * error / step)
    return replace(series, uncertainty=np.hypot.reduce(parts))
