"""Peng-Robinson's k for a pair: fitted to its phase equilibria, or else a labelled estimate or zero."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import T_REFERENCE, Floats
from tde_core.evaluation.binary import account, screening
from tde_core.evaluation.binary.boiling import Boiling
from tde_core.evaluation.binary.consistency import SWAPPED
from tde_core.evaluation.binary.expected_k import expected_k, usual_temperature
from tde_core.evaluation.binary.measurements import VLE, Measurements, T, stacked, usable
from tde_core.evaluation.binary.observations import Observations
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.phases import CUBIC, Phases
from tde_core.evaluation.binary.results import Fitted
from tde_core.fitting import correlated
from tde_core.models.model import Model, as_rows

# K. Over a lesser range, the data cannot tell how k depends on temperature.
_LEAST_SPAN = 30.0
_SCAN = np.linspace(-2.5, 2.5, 21)
# The least standard error of a fitted k: a constant, and a share of the spread expected without data.
_FLOOR, _FLOOR_SHARE = 0.002, 0.03
# Left-out papers miss a fit by so many times what its own data suggest.
_CAUTION = 2.5
# The errors of k have long tails, so that 95 % of them need a wider interval than their usual size gives.
_WARINESS = 1.4


def evaluate(pair: PairData, options: Options) -> Fitted:
    phases, data = Phases(CUBIC, "", pair.pures), screening.for_cubic(pair)
    temperatures = stacked(usable(data))[0][:, T]
    temperatures = temperatures[np.isfinite(temperatures)]
    middle = float(1 / np.mean(1 / temperatures)) if len(temperatures) else usual_temperature(pair)
    expected = expected_k(pair, phases, middle)
    has_slope = (
        "B" in options.terms
        if options.terms
        else bool(len(temperatures)) and np.ptp(temperatures) > _LEAST_SPAN
    )
    # The free parameters are k in the middle of the data, and its slope.
    centre = np.array([expected.k, 0.0 if options.terms == "A" else expected.slope])
    matrix, spreads = (
        np.array([[1, 0], [1 - T_REFERENCE / middle, 1]]),
        expected.spread * np.array([1.0, 1.5]),
    )
    count = 1 + int(has_slope)

    def parameters(free: Floats) -> Floats:
        held = np.broadcast_to(centre[count:], (*free.shape[:-1], 2 - count))
        return np.asarray(np.einsum("...f,fp->...p", np.concatenate([free, held], axis=-1), matrix))

    def bound(free: Floats) -> Phases:
        return phases.at(parameters(free))

    first = centre[:count]
    if usable(data):
        first = _best_of_scan(data, bound, first + np.outer(_SCAN * max(spreads[0], 0.04), [1, 0][:count]))
    data = [part for one in data for part in _away_from_critical_point(one, bound(first))]
    observed = Observations(data)
    observed.settle(bound(first))
    errors = observed.errors(bound(first))

    def residuals(free: Floats) -> correlated.Residuals:
        prior, none = (free - centre[:count]) / spreads[:count], np.zeros((len(free), 0))
        return correlated.Residuals(observed.deviations(bound(free), len(free)), none, prior, none)

    fit = correlated.fit(
        residuals, first, errors, lambda free: observed.settle(bound(free)), is_near=True, caution=_CAUTION
    )
    by_k = correlated.slopes(lambda free: residuals(free).deviations, fit.parameters)[0]
    floor = np.hypot(_FLOOR + _FLOOR_SHARE * spreads[0], _scatter_of_k(fit, errors, by_k))
    covariance = np.diag([floor, 3 * floor if has_slope else spreads[1]]) ** 2
    covariance[:count, :count] += fit.covariance
    model = Model(
        CUBIC,
        tuple(parameters(fit.parameters).tolist()),
        as_rows(np.einsum("fp,fg,gq->pq", matrix, _WARINESS**2 * covariance, matrix)),
        "predicted",
        notes=() if observed.parts else (f"No data: {expected.note}.",),
    )
    return account.fitted(model, data, observed.parts, errors, fit)


def _scatter_of_k(fit: correlated.SetFit, errors: correlated.SetErrors, by_k: Floats) -> float:
    """One k cannot fit every composition and both phases. This is the rms change that the points ask of it."""
    weights = fit.kept * np.repeat(fit.weights / errors.sizes, errors.sizes) / errors.random**2
    information = np.sum(weights * by_k**2)
    return float(np.sqrt(np.sum(weights * fit.deviations**2) / information)) if information > 0 else 0.0


def _best_of_scan(data: Sequence[Measurements], bound: Callable[[Floats], Phases], trials: Floats) -> Floats:
    observed, misses = Observations(data), []
    for free in trials:
        observed.settle(bound(free))
        found = np.abs(correlated.tamed(observed.deviations(bound(free), 1)))
        # A deviation of nothing is a vapor that has fallen onto the liquid.
        misses.append(np.mean(np.log(0.02 + np.where(found < 1e-5, 0.3, found))))
    return np.asarray(trials[np.argmin(misses)])


def _away_from_critical_point(data: Measurements, phases: Phases) -> list[Measurements]:
    if data.kind != VLE or data.reason:
        return [data]
    boiling = Boiling([data])
    boiling.settle(phases)
    parts = data.without(boiling.is_trivial(phases), "too near the critical point")
    return [part if part.reason else _checked_for_swap(part, phases) for part in parts]


def _checked_for_swap(data: Measurements, phases: Phases) -> Measurements:
    flipped = replace(data, states=np.column_stack([data.states[:, :2], 1 - data.states[:, 2:]]))
    misses = []
    for one in (data, flipped):
        boiling = Boiling([one])
        boiling.settle(phases)
        found = np.abs(boiling.balance(phases, boiling.states)[0][0])
        misses.append(np.where(boiling.is_trivial(phases), 1.0, found).mean())
    return data.rejected(SWAPPED if len(data) > 3 and misses[1] < 0.05 and misses[0] > 0.3 else "")
