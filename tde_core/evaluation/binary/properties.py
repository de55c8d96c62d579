"""Redlich-Kister models of a pair's excess properties, each fitted on its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary import account, pure_values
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


def evaluate(pair: PairData) -> Properties:
    fits = {}
    for name in pure_values.UNITS:
        kinds = (name, "density") if name == "excessVolume" else (name,)
        data = [part for one in pair.sets if one.kind in kinds for part in _mixtures(pair, one)]
        if data:
            fits[name] = _fit(pair, name, data)
    return Properties(fits)


def _mixtures(pair: PairData, data: Measurements) -> list[Measurements]:
    inside = data.where(data.states[:, X] % 1 > 0)
    if not len(inside):
        return []
    is_unknown = ~np.isfinite(pair.excesses.of(inside).values)
    return inside.without(is_unknown, "no value for one of the pure liquids")


def _fit(pair: PairData, name: str, data: Sequence[Measurements]) -> Fitted:
    used = usable(data)
    if not used:
        return Fitted(None, account.left_out(data), missing="none of its data can be used")
    states, excesses = stacked(used)[0], [pair.excesses.of(one) for one in used]
    values, random, of_pures, scale = (
        np.concatenate([getattr(one, part) for one in excesses]) for part in ("values", "random", "of_pures", "scale")
    )
    temperatures, x = states[:, T], states[:, X]
    has_T = not name.startswith("critical")
    is_curved = np.ptp(temperatures) > 25 and len(np.unique(np.round(temperatures / 4))) > 2
    centre, orders = float(np.mean(temperatures)) if has_T else 1.0, 1 + has_T + (has_T and is_curved)
    both = x * (1 - x)
    least = _LEAST_SIZES.get(name, _LEAST_SHARE * float(scale.mean()))
    size = np.hypot(np.sum(np.abs(values) * both) / np.sum(both**2), least)
    spreads = size * np.outer(_BY_TEMPERATURE[:orders], _BY_POWER).reshape(-1)
    terms = redlich_kister.terms(temperatures, x, centre, _POWERS, len(spreads)) * spreads

    def residuals(trials: Floats) -> correlated.Residuals:
        none = np.zeros((len(trials), 0))
        return correlated.Residuals((np.einsum("pi,ki->pk", trials, terms) - values) / scale, none, trials, none)

    parts = [(one.kind, one) for one in used]
    # A paper's excess is off by a little in proportion, and in the middle by a part of its uncertainty.
    patterns = np.column_stack([of_pures, 0.015 * values, 2 * both * random])
    errors = set_errors(parts, np.hypot(random, 0.004 * size * both) / scale, patterns / scale[:, None])
    fit = correlated.fit(residuals, np.zeros(len(spreads)), errors)
    reach = np.clip([x[fit.kept].min() - 0.1, x[fit.kept].max() + 0.1], 0, 1) if fit.kept.any() else (0, 0)
    model = Model(
        redlich_kister.EQUATION,
        tuple((fit.parameters * spreads).tolist()),
        as_rows(fit.covariance * np.outer(spreads, spreads)),
        "experimental",
        constants={"T_centre": centre, "powers": _POWERS, "x_low": float(reach[0]), "x_high": float(reach[1])},
    )
    found = account.fitted(model, data, parts, errors, fit)
    assert found.model is not None
    return found if has_T else replace(found, model=replace(found.model, T_range=()))
