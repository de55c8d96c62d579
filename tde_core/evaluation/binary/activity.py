"""NRTL for a pair: fitted to its vapor-liquid equilibria, leaning on UNIFAC where they are thin or absent."""

from dataclasses import replace

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation import tables
from tde_core.evaluation.binary import screening, vle
from tde_core.evaluation.binary.data import Equilibria, P, T, X, has_two_liquids, vapor_liquid_equilibria
from tde_core.evaluation.results import Pure
from tde_core.fitting import robust
from tde_core.models import curves, nrtl, table
from tde_core.models.model import Model
from tde_core.prediction import unifac

_X = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1])
_T_STEP = 0.12
_USUAL = np.array([0.2, 0.1, 0, 0, 0, 0, 0.3])
_USUAL_SPREAD = np.array([4, 4, 6, 6, 10, 10, 0.1])
_PRESSURE_FLOOR = 0.004


class _Shape:
    """ln γ across compositions, with its slope and curvature in 1/T, each times its weight in a prior.

    UNIFAC's standard error is taken as 0.07 + 12 % in ln γ∞, 0.3 + 25 % in its slope, and 1.5 + 25 % in its
    curvature.
    """

    def __init__(self, T_middle: float) -> None:
        self.T = np.repeat(T_middle / (1 + _T_STEP * np.array([-1, 0, 1])), len(_X))
        self.x = np.tile(_X, 3)

    def of(self, ln_gamma: Floats) -> Floats:
        warm, middle, cold = ln_gamma.reshape(3, -1)
        return np.array([middle, (cold - warm) / (2 * _T_STEP), (cold - 2 * middle + warm) / _T_STEP**2])

    def of_nrtl(self, parameters: Floats) -> Floats:
        return np.nan_to_num(self.of(nrtl.binary_ln_gamma(parameters, self.T, self.x)), nan=1e6)

    def prior(self, expected: Floats, usual: Floats, tightness: float) -> robust.Residuals:
        size = np.abs(expected).max(axis=1, keepdims=True)
        spread = np.array([[0.07], [0.3], [1.5]]) + np.array([[0.12], [0.25], [0.25]]) * size
        # The points of the grid err together, and weigh as much as the two ends would alone.
        weight = tightness / (spread * np.sqrt(np.sum((1 - _X) ** 4 + _X**4) / 2) * 1.3)
        return lambda a: np.concatenate(
            [((self.of_nrtl(a) - expected) * weight).ravel(), (a - usual) / _USUAL_SPREAD]
        )


def evaluate(snapshot: Snapshot, first: Pure, second: Pure) -> Model:
    mixture = tables.build(table.ACTIVITY, [first, second])
    data = [
        part
        for one in vapor_liquid_equilibria(snapshot, first, second)
        for part in _within_reach(one, first, second)
    ]
    measured = [one.states[:, T] for one in data if not one.reason]
    T_middle = float(np.median(np.concatenate(measured))) if measured else _usual_temperature(first, second)
    shape, lack = _Shape(T_middle), ""
    try:
        guess = _following(
            shape, shape.of(unifac.ln_gamma(first.compound, second.compound, shape.T, shape.x))
        )
    except NotAvailable as error:
        guess, lack = _USUAL, str(error)
    data = [one for one in data if one.reason] + list(
        screening.screened([one for one in data if not one.reason], [first, second], mixture, guess)
    )
    used = [one for one in data if not one.reason]
    if lack and not used:
        raise NotAvailable(
            f"no NRTL model for {first.compound.name} + {second.compound.name}: it has no usable"
            f" vapor-liquid data, and {lack}. Try the model peng-robinson, or ask for ideal"
        )
    prior = shape.prior(
        shape.of_nrtl(guess), np.append(_USUAL[:-1], guess[-1]), 0.05 if lack else 0.5 if used else 1.0
    )
    splits = has_two_liquids(snapshot, first, second)
    if used and not splits:
        prior = _keeping_one_liquid(prior, used)
    doubt = max(
        np.median(curves.relative_uncertainties(p.model("vaporPressure"), [T_middle]))
        for p in (first, second)
    )
    model = vle.fit_equilibria(
        "nrtl", mixture, data, prior, guess, float(np.hypot(_PRESSURE_FLOOR, min(doubt, 0.05)))
    )
    notes = (
        []
        if lack
        else [f"{'Beyond the data it leans on' if used else 'Predicted by'} modified UNIFAC (Dortmund)."]
    )
    if splits:
        notes.append("The archive shows two liquids for this pair; those data are not in the fit.")
    if not used:
        # UNIFAC was fitted from about 280 to 420 K, and NRTL follows it near the middle temperature.
        model = replace(model, parameters=tuple(guess.tolist()), T_range=(0.8 * T_middle, 1.25 * T_middle))
    return replace(model, notes=tuple(notes))


def _usual_temperature(first: Pure, second: Pure) -> float:
    """Between room temperature and where the mixture boils."""
    boiling = [
        pure.models["normalBoilingPoint"].value
        for pure in (first, second)
        if "normalBoilingPoint" in pure.models
    ]
    return float(np.clip(np.mean([300.0, *boiling]), 290, 380))


def _within_reach(data: Equilibria, first: Pure, second: Pure) -> list[Equilibria]:
    Tc = min(pure.model("criticalTemperature").value for pure in (first, second))
    too_far = (data.states[:, T] > 0.98 * Tc) | (data.states[:, P] > 2.5e6)
    return screening.leaving_out(data, too_far, "too near a critical point for an activity model")


def _following(shape: _Shape, predicted: Floats) -> Floats:
    """The parameters with which NRTL mimics UNIFAC, and splits only if that does."""
    residuals = shape.prior(predicted, _USUAL, 30.0)
    ln_gamma = predicted[0].reshape(-1, 2)
    if np.all(np.diff(np.log(_X[1:]) + ln_gamma[1:, 0]) > 0) and np.all(
        np.diff(np.log(1 - _X[:-1]) + ln_gamma[:-1, 1]) < 0
    ):
        residuals = _penalising_splits(residuals, np.full(49, shape.T[len(_X)]), np.linspace(0.02, 0.98, 49))
    starts = [
        np.array([ln_gamma[-1, 1] * share, ln_gamma[0, 0] * share, 0, 0, 0, 0, alpha])
        for share, alpha in ((0.5, 0.2), (0.7, 0.45))
    ]
    return min(
        (robust.minimise(residuals, start) for start in starts),
        key=lambda a: float(np.sum(residuals(a) ** 2)),
    )


def _keeping_one_liquid(prior: robust.Residuals, data: list[Equilibria]) -> robust.Residuals:
    """Liquids that were measured as one phase, and those close between them, must not split."""
    states = np.concatenate([one.states for one in data])
    x = np.linspace(0.02, 0.98, 49)
    is_near = np.abs(states[:, X] - x[:, None]) < 0.08
    covered = is_near.any(axis=1)
    coldest = np.where(is_near, states[:, T], np.inf).min(axis=1)[covered]
    hottest = np.where(is_near, states[:, T], 0).max(axis=1)[covered]
    return _penalising_splits(prior, np.concatenate([coldest, hottest]), np.tile(x[covered], 2))


def _penalising_splits(residuals: robust.Residuals, T: Floats, x: Floats) -> robust.Residuals:
    def with_penalty(parameters: Floats) -> Floats:
        lower, upper = (nrtl.binary_ln_gamma(parameters, T, x + step)[:, 0] for step in (-1e-3, 1e-3))
        # d ln a₁/d ln x₁ is positive in a stable liquid.
        stability = np.nan_to_num(1 + x * (upper - lower) / 2e-3, nan=-1e3)
        return np.concatenate([residuals(parameters), np.minimum(stability - 0.01, 0) / 0.003])

    return with_penalty
