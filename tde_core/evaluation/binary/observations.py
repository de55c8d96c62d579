"""Each kind of measurement as deviations from a model, with their errors; and all kinds as one problem."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from tde_core.constants import COVERAGE, Floats, R
from tde_core.evaluation.binary import binodal
from tde_core.evaluation.binary.boiling import Boiling
from tde_core.evaluation.binary.measurements import (
    ACTIVITY,
    ENTHALPY,
    LLE,
    SLE,
    VALUE,
    VLE,
    Measurements,
    P,
    T,
    X,
    Y,
    fractions,
    from_logit,
    logit,
    stacked,
    usable,
)
from tde_core.evaluation.binary.phases import MELTING, Phases, ln_crystal_activity
from tde_core.evaluation.evidence import stated_or
from tde_core.fitting.correlated import SetErrors

Part = tuple[str, Measurements]

# The share of a point's standard error that is also common to its whole set.
_BIAS = 0.7
_PATTERNS = 3
# The limits of a liquid's stability, as shares of a symmetric mixture's.
_STABILITIES = (0.3, 2.0)


class Observation(Protocol):
    parts: list[Part]

    def deviations(self, phases: Phases) -> Floats:
        """Trials × the points of all parts."""

    def settle(self, phases: Phases) -> None:
        """Update what `deviations` holds fixed."""

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        """Standard errors of each point: its own, and points × patterns that come from pure properties."""


class _Liquid:
    def __init__(self, data: Sequence[Measurements]) -> None:
        self.parts = [(one.kind, one) for one in data]
        self.states, self.stated = stacked(data)
        self.T, self.p, self.x = (self.states[:, at].copy() for at in (T, P, X))
        self.own = np.arange(len(self.T)), np.repeat([one.component for one in data], list(map(len, data)))

    def settle(self, phases: Phases) -> None:
        pass


class _Activities(_Liquid):
    """ln γ."""

    def deviations(self, phases: Phases) -> Floats:
        return np.asarray(phases.ln_gamma(self.T, self.x)[:, *self.own] - np.log(self.states[:, VALUE]))

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        stated = stated_or(self.stated[:, VALUE] / self.states[:, VALUE], 0.06, 0) / COVERAGE
        floor = (0.15 if phases.is_cubic else 0.035) * (1 - fractions(self.x)[self.own]) + 0.001
        return np.hypot(stated, floor), np.zeros((len(stated), 0))


class _Enthalpies(_Liquid):
    """J/mol."""

    def deviations(self, phases: Phases) -> Floats:
        return np.asarray(phases.excess_enthalpy(self.T, self.x) - self.states[:, VALUE])

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        peaks = np.concatenate(
            [np.full(len(one), np.abs(one.states[:, VALUE]).max()) for _, one in self.parts]
        )
        stated = stated_or(self.stated[:, VALUE], 0.03 * peaks, 0) / COVERAGE
        return np.hypot(stated, 0.01 * peaks + 1), 0.015 * self.states[:, VALUE, None]


class _Solubilities(_Liquid):
    """ln of the crystallising compound's activity in the liquid, over that of its crystal."""

    def deviations(self, phases: Phases) -> Floats:
        crystals = np.zeros(len(self.T))
        for i in set(self.own[1].tolist()):
            crystals += (self.own[1] == i) * ln_crystal_activity(phases.pures[i], self.T)
        return np.asarray(phases.ln_activity(self.T, self.x)[:, *self.own] - crystals)

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        models = [[phases.pures[i].model(name) for name in MELTING] for i in self.own[1]]
        Tm, H = np.array([[model.value for model in both] for both in models]).T
        U_Tm, U_H = np.array([[model.uncertainty for model in both] for both in models]).T
        own = fractions(self.x)[self.own]
        of_x = stated_or(self.stated[:, X] / own, 0.04 * (1 - own), 0)
        of_T = stated_or(self.stated[:, T], 0.3, 0.05) * H / (R * self.T**2)
        floor = (0.15 if phases.is_cubic else 0.025) * (1 - own) + 0.003
        # The neglected change in heat capacity on melting is some half of the entropy of fusion.
        of_capacity = 0.5 * H / (R * Tm) * (Tm / self.T - 1 - np.log(Tm / self.T))
        patterns = [
            U_H / COVERAGE / R * (1 / Tm - 1 / self.T),
            U_Tm / COVERAGE * H / (R * Tm**2),
            of_capacity,
        ]
        return np.hypot(np.hypot(of_x, of_T) / COVERAGE, floor), np.column_stack(patterns)


class _TieLines(_Liquid):
    """The error in ln(x₁/x₂), to first order: the other liquid's distance from the tangent plane, scaled.

    That distance is stationary in the other liquid's composition, so a rough value of it will do. Unlike
    the composition itself, it is defined where a trial model has one liquid.
    """

    def __init__(self, data: Sequence[Measurements]) -> None:
        super().__init__(data)
        self.other, self._slope = self.states[:, Y].copy(), self._stability()

    def deviations(self, phases: Phases) -> Floats:
        return np.asarray(self._distance(phases) / self._slope)

    def settle(self, phases: Phases) -> None:
        conditions, place = np.unique(
            np.column_stack([np.round(self.T), self.p]), axis=0, return_inverse=True
        )
        lean, rich = binodal.binodal(phases, *conditions.T.copy())[place.reshape(-1)].T
        s, given = logit(self.x), logit(self.states[:, Y])
        found = np.clip(np.where(given > s, rich, lean), -30, 30)
        self.other = from_logit(np.where((found - s) / (given - s) > 0.5, found, given))
        # Where the model has a gap, the scale that makes the deviation the true error in composition.
        usual, error = self._stability(), np.where(given > s, lean, rich) - s
        secant = np.abs(self._distance(phases)[0] / error)
        self._slope = np.where(np.isfinite(secant), usual * np.clip(secant / usual, *_STABILITIES), usual)

    def errors(self, phases: Phases) -> tuple[Floats, Floats]:
        both = self.x * (1 - self.x)
        stated = np.minimum(stated_or(self.stated[:, X] / both, 0.06, 0) / COVERAGE, 1.0)
        # Classical models cannot follow the flat top of a real gap.
        floor = (0.25 if phases.is_cubic else 0.04) + 0.02 / self._stability()
        return np.hypot(stated, floor), np.zeros((len(both), 0))

    def _distance(self, phases: Phases) -> Floats:
        change = phases.ln_activity(self.T, self.other, self.p) - phases.ln_activity(self.T, self.x, self.p)
        return np.asarray((change * fractions(self.other)).sum(axis=-1) / (self.other - self.x))

    def _stability(self) -> Floats:
        """d ln a/d ln x, as a symmetric mixture has it at the ends of a gap as wide as the measured one."""
        half = np.abs(logit(self.states[:, Y]) - logit(self.x)) / 2
        return np.asarray(np.maximum(1 - half / np.sinh(half), 0.1))


_KINDS: dict[str, Callable[[Sequence[Measurements]], Observation]] = {
    VLE: Boiling,
    LLE: _TieLines,
    SLE: _Solubilities,
    ACTIVITY: _Activities,
    ENTHALPY: _Enthalpies,
}
KINDS = tuple(_KINDS)


class Observations:
    """All the usable data of a fit."""

    def __init__(self, data: Sequence[Measurements]) -> None:
        self._kinds = [make(sets) for kind, make in _KINDS.items() if (sets := usable(data, kind))]
        self.parts = [part for kind in self._kinds for part in kind.parts]

    def deviations(self, phases: Phases, trials: int) -> Floats:
        return np.hstack([np.zeros((trials, 0)), *(kind.deviations(phases) for kind in self._kinds)])

    def settle(self, phases: Phases) -> None:
        for kind in self._kinds:
            kind.settle(phases)

    def errors(self, phases: Phases) -> SetErrors:
        """The first pattern is each set's own bias."""
        found = [kind.errors(phases) for kind in self._kinds]
        random = np.nan_to_num(np.concatenate([np.zeros(0), *(own for own, _ in found)]), nan=1.0)
        patterns = [np.pad(pure, ((0, 0), (0, _PATTERNS - pure.shape[1]))) for _, pure in found]
        pure = np.nan_to_num(np.vstack([np.zeros((0, _PATTERNS)), *patterns]))
        return set_errors(self.parts, random, np.column_stack([_BIAS * random, pure]))


def set_errors(parts: Sequence[Part], random: Floats, systematic: Floats) -> SetErrors:
    papers, names = [one.citation for _, one in parts], [name for name, _ in parts]
    ends = [(np.fmin.reduce(one.states[:, T]), np.fmax.reduce(one.states[:, T])) for _, one in parts]
    return SetErrors(
        random,
        systematic,
        sizes=np.array([len(one) for _, one in parts], np.int64),
        quality=np.array([one.quality for _, one in parts], float),
        paper=np.array([papers.index(paper) for paper in papers], np.int64),
        kind=np.array([names.index(name) for name in names], np.int64),
        T_range=np.reshape(ends, (-1, 2)),
    )
