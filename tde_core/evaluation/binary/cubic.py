"""Peng-Robinson's k for a pair: fitted to its phase equilibria, or else a labelled estimate or zero."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.constants import Floats
from tde_core.evaluation.binary import account, screening
from tde_core.evaluation.binary.boiling import Boiling
from tde_core.evaluation.binary.consistency import SWAPPED
from tde_core.evaluation.binary.expectation import Expectation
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
# UNIFAC knows nothing of compounds whose critical temperature is lower.
_LIGHT_GAS = 400.0
_SCAN = np.linspace(-2.5, 2.5, 21)


def evaluate(pair: PairData, options: Options) -> Fitted:
    phases, spread = Phases(CUBIC, "", pair.pures), _usual_spread(pair)
    centre, note = _estimate(pair, phases)
    spread = spread if centre == 0 else min(spread, 0.02 + 0.3 * abs(centre))
    data = screening.for_cubic(pair)
    start = _best_of_scan(data, phases, centre + spread * _SCAN) if usable(data) else centre
    data = [part for one in data for part in _away_from_critical_point(one, phases.at([start, 0]))]
    observed = Observations(data)
    observed.settle(phases.at([start, 0]))
    errors = observed.errors(phases.at([start, 0]))
    temperatures = stacked(usable(data))[0][:, T]
    temperatures = temperatures[np.isfinite(temperatures)]
    has_slope = (
        "B" in options.terms
        if options.terms
        else bool(len(temperatures)) and np.ptp(temperatures) > _LEAST_SPAN
    )
    # The free parameters are k in the middle of the data, and its slope.
    coldness = np.mean(298.15 / temperatures - 1) if len(temperatures) else 0.0
    matrix, spreads = np.array([[1, 0], [-coldness, 1]]), spread * np.array([1.0, 1.5])
    count = 1 + has_slope

    def bound(free: Floats) -> Phases:
        return phases.at(np.einsum("...f,fp->...p", free, matrix[:count]))

    def residuals(free: Floats) -> correlated.Residuals:
        prior, none = (free - [centre, 0][:count]) / spreads[:count], np.zeros((len(free), 0))
        return correlated.Residuals(observed.deviations(bound(free), len(free)), none, prior, none)

    first = np.array([start, 0])[:count]
    fit = correlated.fit(residuals, first, errors, lambda free: observed.settle(bound(free)), is_near=True)
    # One parameter cannot fit every composition and both phases, however many data agree.
    covariance = np.diag([spread / 8, spreads[1] / (4 if has_slope else 1)]) ** 2
    covariance[:count, :count] += fit.covariance
    parameters = np.einsum("f,fp->p", fit.parameters, matrix[:count])
    model = Model(
        CUBIC,
        tuple(parameters.tolist()),
        as_rows(np.einsum("fp,fg,gq->pq", matrix, covariance, matrix)),
        "predicted",
        notes=() if observed.parts else (note,),
    )
    return account.fitted(model, data, observed.parts, errors, fit)


def _usual_spread(pair: PairData) -> float:
    """The standard deviation of k about zero, by the kind of pair."""
    compounds = [pure.compound for pure in pair.pures]
    if any(structure.has_group(compound, "[O,N,F;!H0]") for compound in compounds):
        return 0.25
    return 0.02 if all(atom_counts(c.formula).keys() == {"C", "H"} for c in compounds) else 0.08


def _estimate(pair: PairData, phases: Phases) -> tuple[float, str]:
    """The k that gives the equimolar liquid UNIFAC's Gᴱ. For two hydrocarbons zero is as good."""
    critical = screening.critical_temperature(pair)
    are_hydrocarbons = all(atom_counts(pure.compound.formula).keys() == {"C", "H"} for pure in pair.pures)
    temperature, x = np.array([min(0.7 * critical, 360.0)]), np.array([0.5])
    if (
        critical > _LIGHT_GAS
        and not are_hydrocarbons
        and (expected := Expectation(pair.pures, temperature[0])).methods
    ):
        trials = np.linspace(-0.5, 0.4, 19)
        gibbs = phases.at(np.column_stack([trials, 0 * trials])).ln_gamma(temperature, x).mean(axis=(1, 2))
        k = np.interp(expected.ln_gamma(temperature, x).mean(), np.maximum.accumulate(gibbs), trials)
        return float(k), "No data: k is estimated from the excess Gibbs energy that UNIFAC predicts."
    return 0.0, "No data: k is taken as zero, with the spread that such pairs show."


def _best_of_scan(data: Sequence[Measurements], phases: Phases, trials: Floats) -> float:
    observed, misses = Observations(data), []
    for k in trials:
        observed.settle(phases.at([k, 0]))
        found = np.abs(correlated.tamed(observed.deviations(phases.at([k, 0]), 1)))
        # A deviation of nothing is a vapor that has fallen onto the liquid.
        misses.append(np.mean(np.log(0.02 + np.where(found < 1e-5, 0.3, found))))
    return float(trials[np.argmin(misses)])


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
