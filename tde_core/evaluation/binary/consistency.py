"""Tests of vapor-liquid data, and their quality factor (Kang et al., J. Chem. Eng. Data 2010, 55, 3631).

Each test gives a factor from 0.1 to 1, and Q = F_pure (F₁ + F₂ + F₃ + F₄)/4, with 0.5 for a test that cannot
be run. The tests are disputed, so Q is a weight and never a verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial

from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation.binary.boiling import Boiling, vapor_pressure_doubts
from tde_core.evaluation.binary.measurements import Measurements, P, T, X, Y, fractions
from tde_core.evaluation.binary.phases import Phases
from tde_core.fitting import correlated

SWAPPED = "its mole fractions belong to the other component"
WRONG_ENDS = "its end points miss the pure compounds' values"
TESTS = ("herington", "vanNess", "point", "infiniteDilution")
END_POINT = "endPoint"

_FEWEST_POINTS = 5
_ACROSS = np.linspace(0, 1, 101)


def curves_of(data: Measurements) -> Iterator[Measurements]:
    """A table's isotherms or isobars, if it is made of such."""
    for variable, tolerance in ((T, 0.001), (P, 0.01)):
        values = np.log(data.states[:, variable])
        ordered = np.sort(values)
        curve = np.searchsorted(ordered[1:][np.diff(ordered) > tolerance], values, side="right")
        parts = [data.where(curve == k) for k in range(curve.max() + 1)]
        is_level = all(np.ptp(np.log(part.states[:, variable])) < 2 * tolerance for part in parts)
        if is_level and len(data) >= _FEWEST_POINTS * len(parts):
            yield from parts
            return
    yield data


def tested(data: Measurements, phases: Phases) -> Measurements:
    """With its factors and quality, or rejected. `phases` is an activity model of the pair."""
    whole = data.where(np.isfinite(data.states[:, :Y].sum(axis=1)))
    x = whole.states[:, X]
    if reason := _fault_at_ends(whole.states[x % 1 == 0], phases):
        return data.rejected(reason)
    tests: dict[str, float] = {}
    if len(np.unique(x[x % 1 > 0])) >= _FEWEST_POINTS and np.ptp(x) > 0.4:
        own = _OwnFit.of(whole, phases)
        # One misprint must not fail a whole table. The pair's fit still sees the point, and judges it.
        if own.misprint is not None and len(np.unique(x[x % 1 > 0])) >= 2 * _FEWEST_POINTS:
            rest = whole.where(np.arange(len(whole)) != own.misprint)
            whole, own = rest, _OwnFit.of(rest, phases)
        if own.misses.max() > 0.1 and _is_swapped(whole, phases, own):
            return data.rejected(SWAPPED)
        tests[END_POINT] = max(0.1, 2 / np.maximum(100 * own.misses, 1).sum())
        tests["vanNess"] = 2 / np.clip([100 * own.pressure, 100 * own.vapor], 1, 10).sum()
        tests |= _gibbs_duhem(whole, phases)
    quality = tests.get(END_POINT, 1.0) * np.mean([tests.get(name, 0.5) for name in TESTS])
    return replace(data, quality=float(quality), tests={name: float(f) for name, f in tests.items()})


@dataclass(frozen=True)
class _OwnFit:
    """Van Ness's test: mean deviations in ln p and y from NRTL fitted to one set, its end points free.

    `misses` is how far those lie outside the uncertainties of the vapor pressures and of the fit, in ln p.
    `misprint` is the place of a point that lies far from all the others.
    """

    pressure: float
    vapor: float
    misses: Floats
    misprint: int | None

    @classmethod
    def of(cls, data: Measurements, phases: Phases) -> "_OwnFit":
        boiling, (temperatures, p, x, y) = Boiling([data]), data.states.T
        boiling.settle(phases.at(np.zeros(7), "nrtl"))
        ideal = phases.ideal_ln_k(temperatures, p, np.where(np.isnan(y), boiling.states[:, Y], y))
        has_y = np.isfinite(y)

        def deviations(trials: Floats) -> tuple[Floats, Floats]:
            parameters = np.zeros((len(trials), 7))
            parameters[:, [0, 1, 6]] = trials[:, :3] + [0, 0, 0.3]
            ln_k = phases.at(parameters, "nrtl").ln_gamma(temperatures, x) + ideal + trials[:, None, 3:]
            amounts = fractions(x) * np.exp(np.clip(ln_k, -200, 200))
            total = amounts.sum(axis=-1)
            return np.log(total), (amounts[..., 0] / total - y)[:, has_y]

        def residuals(trials: Floats) -> Floats:
            return np.hstack([*(part / 0.01 for part in deviations(trials)), trials / [4, 4, 0.2, 0.3, 0.3]])

        found = correlated.minimise(residuals, np.array([0.4, 0.3, 0, 0, 0]), 1e-3)
        pressure, vapor = (float(np.abs(d).mean()) if d.size else 0.0 for d in deviations(found[None]))
        slopes = correlated.slopes(residuals, found)
        errors = np.sqrt(np.diag(correlated.inverse(np.einsum("ik,jk->ij", slopes, slopes)))[3:])
        doubts = vapor_pressure_doubts(phases, temperatures[[x.argmax(), x.argmin()]]).diagonal()
        allowed = COVERAGE * np.hypot(doubts, errors * max(pressure, vapor, 0.003) / 0.01)
        in_p, in_y = (np.abs(part[0]) for part in deviations(found[None]))
        in_p[has_y] += in_y
        misprint = int(in_p.argmax()) if in_p.max() > 0.02 + 5 * np.median(in_p) else None
        misses = np.maximum(np.abs(found[3:]) - allowed, 0)
        return cls(pressure, vapor if has_y.any() else 0.03, misses, misprint)


def _is_swapped(data: Measurements, phases: Phases, stated: _OwnFit) -> bool:
    states = data.states.copy()
    states[:, X:] = 1 - states[:, X:]
    other = _OwnFit.of(replace(data, states=states), phases)
    return bool(other.misses.max() < 0.02 and other.pressure < max(stated.pressure, 0.01))


def _fault_at_ends(ends: Floats, phases: Phases) -> str:
    if not len(ends):
        return ""
    alone = [phases.ideal_ln_k(ends[:, T], ends[:, P], np.full(len(ends), 1.0 - i))[:, i] for i in (0, 1)]
    misses, own, rows = np.abs(alone), (ends[:, X] == 0).astype(int), np.arange(len(ends))
    is_wrong = misses[own, rows] > 0.06 + 2 * COVERAGE * vapor_pressure_doubts(phases, ends[:, T])[rows, own]
    if is_wrong.all() and (misses[1 - own, rows] < 0.05).all():
        return SWAPPED
    return WRONG_ENDS if is_wrong.mean() >= 0.5 else ""


def _gibbs_duhem(data: Measurements, phases: Phases) -> dict[str, float]:
    """The tests that need both phases across the whole range, at one temperature or one pressure."""
    inside = data.states[((data.states[:, X:] > 0) & (data.states[:, X:] < 1)).all(axis=1)]
    temperatures, p, x, y = inside.T
    if len(np.unique(x)) < _FEWEST_POINTS or np.diff([0, *np.sort(x), 1]).max() > 0.3:
        return {}
    is_isothermal = np.ptp(np.log(temperatures)) < 0.002
    if not is_isothermal and np.ptp(np.log(p)) > 0.02:
        return {}
    ln_gamma = np.log(fractions(y) / fractions(x)) - phases.ideal_ln_k(temperatures, p, y)
    order, both = min(4, len(np.unique(x)) - 3), x * (1 - x)
    ratio = Polynomial.fit(x, ln_gamma[:, 0] - ln_gamma[:, 1], order + 1, w=np.sqrt(both))
    reduced = Polynomial.fit(x, (fractions(x) * ln_gamma).sum(axis=1) / both, order, w=both).convert()
    gibbs = reduced * Polynomial([0, 1, -1])
    # In a nearly ideal liquid these tests would divide noise by noise.
    along = ratio(_ACROSS)
    D = 100 * abs(np.trapezoid(along, _ACROSS)) / max(np.trapezoid(np.abs(along), _ACROSS), 0.1)
    J = 150 * np.ptp(temperatures) / temperatures.min()
    ends = along[[0, -1]] * [1, -1]
    gaps = 100 * np.abs(reduced(np.array([0, 1])) - ends) / np.maximum(np.abs(ends), 0.2)
    tests = {"infiniteDilution": 60 / np.clip(gaps, 30, 300).sum()}
    if not is_isothermal:
        return tests | {"herington": 10 / np.clip(D - J, 10, 100)}
    point = 100 * np.abs(gibbs.deriv()(x) - (ln_gamma[:, 0] - ln_gamma[:, 1])).mean()
    return tests | {"herington": 5 / np.clip(D, 5, 50), "point": 5 / np.clip(point, 5, 50)}
