"""Redlich-Kister models of a pair's excess properties, each fitted on its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary import account, pure_values
from tde_core.evaluation.binary.excesses import Excess
from tde_core.evaluation.binary.measurements import Measurements, T, X, stacked, usable
from tde_core.evaluation.binary.observations import set_errors
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.results import Fitted, Properties
from tde_core.fitting import correlated
from tde_core.models import redlich_kister
from tde_core.models.model import Model, as_rows

_POWERS = 5
# What is believed before the fit, in units of the size of the excess: by power of x₁ − x₂, and of t.
_BY_POWER, _BY_TEMPERATURE = np.array([2.0, 0.7, 0.5, 0.3, 0.25]), np.array([1.0, 2.0, 6.0])
# The least size that is assumed, as Ψᴱ/(x₁x₂): absolute, or relative to the property.
_LEAST_SIZES = {"excessVolume": 6e-7, "excessEnthalpy": 600.0, "viscosity": 0.3, "refractiveIndex": 0.004}
_LEAST_SHARE = 0.05
# Left-out papers miss a fit by so many times what its own data suggest.
_CAUTION = 2.5
# Tried in turn while a fit is inadequate or gains by them.
_SKEWS = (0.6, 0.85, 0.95, 0.985, 0.996)


def evaluate(pair: PairData) -> Properties:
    fits = {}
    for name in pure_values.UNITS:
        kinds = (name, "density") if name == "excessVolume" else (name,)
        data = [part for one in pair.sets if one.kind in kinds for part in _mixtures(pair, one)]
        if data:
            fits[name] = _best_fit(pair, name, data)
    return Properties(fits)


def _mixtures(pair: PairData, data: Measurements) -> list[Measurements]:
    inside = data.where(data.states[:, X] % 1 > 0)
    if not len(inside):
        return []
    is_unknown = ~np.isfinite(pair.excesses.of(inside).values)
    return inside.without(is_unknown, "no value for one of the pure liquids")


def _best_fit(pair: PairData, name: str, data: Sequence[Measurements]) -> Fitted:
    if not usable(data):
        return Fitted(None, account.left_out(data), missing="none of its data can be used")
    each = [vars(pair.excesses.of(one)) for one in usable(data)]
    excess = Excess(**{part: np.concatenate([one[part] for one in each]) for part in each[0]})
    least, best = _fit(name, data, excess, 0.0)
    if max(best.adequacy.values(), default=np.inf) > 0.5:
        for sign in (1, -1):
            for skew in _SKEWS:
                score, found = _fit(name, data, excess, sign * skew)
                if score < least - 2:
                    least, best = score, found
                elif max(best.adequacy.values(), default=np.inf) < 1:
                    break
    return best


def _fit(name: str, data: Sequence[Measurements], excess: Excess, skew: float) -> tuple[float, Fitted]:
    states, values, scale = stacked(usable(data))[0], excess.values, excess.scale
    temperatures, x, has_T = states[:, T], states[:, X], not name.startswith("critical")
    is_curved = np.ptp(temperatures) > 25 and len(np.unique(np.round(temperatures / 4))) > 2
    constants = {"T_centre": float(temperatures.mean()) if has_T else 1.0, "powers": _POWERS, "skew": skew}
    shares = np.outer(_BY_TEMPERATURE[: 1 + has_T + (has_T and is_curved)], _BY_POWER).reshape(-1)
    terms = redlich_kister.terms(temperatures, x, constants, len(shares))
    hump = terms[:, 0]
    # Points near the ends alone must not suggest a huge excess in the middle.
    size = np.sum(np.abs(values) * hump) / (np.sum(hump**2) + 0.003)
    size = np.hypot(size, _LEAST_SIZES.get(name, _LEAST_SHARE * float(scale.mean())))
    spreads = size * shares

    def residuals(trials: Floats) -> correlated.Residuals:
        found, none = np.einsum("pi,ki->pk", trials * spreads, terms), np.zeros((len(trials), 0))
        return correlated.Residuals((found - values) / scale, none, trials, none)

    parts = [(one.kind, one) for one in usable(data)]
    # A paper's excess is off by a little in proportion, and in the middle by a part of its uncertainty.
    patterns = np.column_stack([excess.of_pures, 0.015 * values, 3 * x * (1 - x) * excess.random])
    errors = set_errors(parts, np.hypot(excess.random, 0.004 * values) / scale, patterns / scale[:, None])
    fit = correlated.fit(residuals, np.zeros(len(spreads)), errors, caution=_CAUTION)
    low, high = x[fit.kept].min(initial=1) - 0.1, x[fit.kept].max(initial=0) + 0.1
    model = Model(
        redlich_kister.EQUATION,
        tuple((fit.parameters * spreads).tolist()),
        as_rows(fit.covariance * np.outer(spreads, spreads)),
        "experimental",
        constants=constants | {"x_low": max(float(low), 0.0), "x_high": min(float(high), 1.0)},
    )
    found = account.fitted(model, data, parts, errors, fit)
    assert found.model is not None
    return fit.score, found if has_T else replace(found, model=replace(found.model, T_range=()))
