"""How far a model is from measured vapor-liquid equilibria."""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import ATMOSPHERE, COVERAGE, Bools, Floats
from tde_core.evaluation.binary.measurements import Measurements, P, T, X, Y, fractions, stacked
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.evidence import stated_or
from tde_core.models import curves

PRESSURE, VAPOR = "pressure", "vaporComposition"

# Standard errors that no fit is asked to beat: in ln p and y, and of each pure vapor pressure.
_FLOORS = {False: (0.002, 0.008, 0.002), True: (0.015, 0.008, 0.01)}
# A paper's standard error in ln γ∞, if its data pass every test. It grows as their quality falls.
_PAPER_BIAS, _LEAST_QUALITY = 0.018, 0.25
_AZEOTROPE_SLOPE = 0.3


class Boiling:
    """Barker's method at the measured state: ln ΣKx, which at low pressure is ln(p_model/p), and y.

    A dew point gives −ln Σy/K. What was not measured is held fixed between calls of `settle`.
    """

    def __init__(self, data: Sequence[Measurements]) -> None:
        self._measured, self._stated = stacked(data)
        self.states = np.where(np.isnan(self._measured), [350.0, ATMOSPHERE, 0.5, 0.5], self._measured)
        self._quality = np.repeat([one.quality for one in data], list(map(len, data)))
        self._is_dew = np.isnan(self._measured[:, X])
        self._has_pressure, self._has_vapor = _has_pressure(self._measured), _has_vapor(self._measured)
        parts = [(PRESSURE, one.where(_has_pressure(one.states))) for one in data]
        parts += [(VAPOR, one.where(_has_vapor(one.states))) for one in data]
        self.parts = [(name, one) for name, one in parts if len(one)]

    def deviations(self, phases: Phases) -> Floats:
        pressure, y, _ = self.balance(phases, self.states)
        return np.hstack([pressure[:, self._has_pressure], (y - self._measured[:, Y])[:, self._has_vapor]])

    def balance(self, phases: Phases, states: Floats) -> tuple[Floats, Floats, Floats]:
        """The deviation in pressure, the vapor's composition, and for a dew point the liquid's."""
        K = np.exp(np.clip(phases.ln_k(*states.T), -200, 200))
        first, second = states[:, X] * K[..., 0], (1 - states[:, X]) * K[..., 1]
        total = first + second
        if not self._is_dew.any():
            return np.log(total), first / total, states[None, :, X]
        drops = fractions(states[:, Y]) / K
        condensed = drops.sum(axis=-1)
        return np.log(np.where(self._is_dew, 1 / condensed, total)), first / total, drops[..., 0] / condensed

    def settle(self, phases: Phases) -> None:
        states, gaps = self.states, np.isnan(self._measured)
        if phases.is_cubic:
            # Afresh, because a vapor that has once fallen onto the liquid stays there.
            K = np.exp(phases.ideal_ln_k(states[:, T], states[:, P], states[:, Y]))
            amounts = np.where(
                self._is_dew[:, None], fractions(states[:, Y]) / K, fractions(states[:, X]) * K
            )
            states[np.arange(len(states)), np.where(self._is_dew, X, Y)] = amounts[:, 0] / amounts.sum(axis=1)
        for _ in range(10 if phases.is_cubic or gaps[:, :Y].any() else 3):
            pressure, y, x = (np.nan_to_num(part[0]) for part in self.balance(phases, states))
            step = np.clip(pressure, -2, 2)
            states[:, T] /= 1 + gaps[:, T] * step / 14
            states[:, P] *= np.exp(gaps[:, P] * step)
            states[:, X], states[:, Y] = np.where(self._is_dew, [x, states[:, Y]], [states[:, X], y])

    def is_trivial(self, phases: Phases) -> Bools:
        """Where the model finds the vapor equal to the liquid, a point would seem to fit any parameter."""
        x, y = self.states[:, X], self.states[:, Y]
        is_same = (np.abs(self.balance(phases, self.states)[0][0]) < 2e-3) & (
            np.abs(y - x) <= 0.1 * x * (1 - x)
        )
        return np.asarray(is_same & (self.states[:, P] > 1.5e6))

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        """Those of T and x are carried over. Each vapor pressure may differ from this paper's samples'."""
        states, U = self.states, self._stated
        of_pressure, of_vapor, of_pure = _FLOORS[phases.is_cubic]
        centre = np.array(self.balance(phases, states)[:2])[:, 0]
        variance = np.array([stated_or(U[:, P] / states[:, P], 0.01, 0), stated_or(U[:, Y], 0.015, 0)]) ** 2
        scarce = np.minimum(states[:, X], 1 - states[:, X])
        steps = {T: stated_or(U[:, T], 0.1, 0.02), X: stated_or(U[:, X], np.minimum(0.002, 0.03 * scarce), 0)}
        for variable, error in steps.items():
            step = np.minimum(error, scarce / 2) if variable == X else error
            moved = np.array(self.balance(phases, states + np.outer(step, np.eye(4)[variable]))[:2])[:, 0]
            variance += ((moved - centre) * error / np.maximum(step, 1e-300)) ** 2
        random = np.hypot(np.sqrt(variance) / COVERAGE, [[of_pressure], [of_vapor]])
        # An azeotrope has one composition, not two with errors of their own, and y − x hardly changes near it.
        is_azeotrope = self._measured[:, X] == self._measured[:, Y]
        random[1, is_azeotrope] = _AZEOTROPE_SLOPE * stated_or(U[:, X], 0.01, 0.006)[is_azeotrope] / COVERAGE
        doubts = np.hypot(vapor_pressure_doubts(phases, states[:, T]), of_pure)
        y = fractions(centre[1])
        both = y.prod(axis=1, keepdims=True)
        # Laboratories differ by more than they state, as if each had a slightly different ln γ.
        bias = _PAPER_BIAS / np.maximum(self._quality, _LEAST_QUALITY)
        of_paper = bias[:, None] * fractions(states[:, X])[:, ::-1] ** 2
        patterns = (
            np.hstack([y * doubts, (y * of_paper).sum(axis=1, keepdims=True)]),
            both
            * np.hstack([doubts * [1, -1], (of_paper[:, :1] - of_paper[:, 1:]) * ~is_azeotrope[:, None]]),
        )
        rows = np.concatenate([self._has_pressure, self._has_vapor])
        return random.reshape(-1)[rows], np.vstack(patterns)[rows]


def vapor_pressure_doubts(phases: Phases, temperatures: Floats) -> Floats:
    """States × 2, standard and relative."""
    doubts = np.zeros((len(temperatures), 2))
    for i, pure in enumerate(phases.pures):
        if (model := pure.models.get("vaporPressure")) and not phases.is_cubic:
            doubts[:, i] = np.minimum(curves.relative_uncertainties(model, temperatures) / COVERAGE, 0.5)
    return doubts


def _has_pressure(states: Floats) -> Bools:
    return np.asarray(np.isfinite(states[:, :X]).all(axis=1))


def _has_vapor(states: Floats) -> Bools:
    return np.asarray((states[:, X] > 0) & (states[:, X] < 1) & np.isfinite(states[:, Y]))
