"""Where measurements show two liquids, before any model is fitted (Diky et al., JCIM 2009, 49, 503)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.evaluation.binary.measurements import LLE, Measurements, P, T, X, Y, from_logit, logit, stacked

_MAX_PRESSURE = 5e6
_GOOD_FIT = 2.0  # K
_REACH = 25.0  # K beyond the measurements
_WIDE = 2.0  # in s: points so far apart lie on two branches


class Envelope:
    """Compositions are held as s = ln(x₁/x₂). The lean liquid is the one with less of compound 1."""

    def __init__(self, data: Sequence[Measurements], mass_ratio: float) -> None:
        """`mass_ratio` is M₁/M₂."""
        states, _ = stacked([one for one in data if one.kind == LLE])
        states = states[~(states[:, P] > _MAX_PRESSURE)]
        self._T, self._s, self._even = states[:, T], logit(states[:, X]), -np.log(mass_ratio)
        self.exists = bool(len(states))
        self._curve, self._sense, self._divide = self._fitted_curve(states[:, X]), 1, 0.0
        if self._curve is not None and (apex := self._apex()):
            self._sense, self._divide = apex
        elif self.exists:
            self._curve, self._divide = None, self._division(logit(states[:, Y]))

    def limits(self, temperatures: Floats) -> tuple[Floats, Floats]:
        """s of the lean and the rich liquid, between the measurements; NaN for one that was not analysed."""
        found = []
        for side in (self._s < self._divide, self._s >= self._divide):
            kelvins, place = np.unique(np.round(self._T[side]), return_inverse=True)
            means = np.bincount(place, weights=self._s[side]) / np.bincount(place)
            found.append(np.interp(temperatures, kelvins, means) if side.any() else np.nan * temperatures)
        return found[0], found[1]

    def is_near(self, temperatures: Floats, reach: float = _REACH) -> Bools:
        low, high = self._T.min(initial=np.inf) - reach, self._T.max(initial=0) + reach
        return np.asarray((temperatures > low) & (temperatures < high))

    def contains(self, temperatures: Floats, x: Floats) -> Bools:
        """Whether each state lies clearly inside the two-liquid region."""
        if not self.exists:
            return np.zeros(len(x), bool)
        s = logit(np.clip(x, 1e-15, 1 - 1e-15))
        if self._curve is not None:
            depth = self._sense * (self._boundary(np.clip(x, 1e-9, 1 - 1e-9)) - temperatures)
            is_measured = (s > self._s.min()) & (s < self._s.max())
            return np.asarray(is_measured & (depth > 2 * _GOOD_FIT) & self.is_near(temperatures))
        lean, rich = self.limits(temperatures)
        return np.asarray((s > lean + 0.3) & (s < rich - 0.3) & self.is_near(temperatures, 1.0))

    def labelled(self, data: Measurements) -> Measurements:
        """With the other liquid's composition for every point: measured, interpolated or else guessed."""
        states = data.states.copy()
        s = logit(states[:, X])
        lean, rich = self.limits(states[:, T])
        side = np.where(s < self._divide, 1, -1)
        other = np.where(side > 0, rich, lean)
        # The gap is roughly symmetric in mass fractions.
        guess = s + side * np.maximum(2 * side * (self._even - s), 2.5)
        other = np.where(side * (other - s) > 0, other, np.where(np.isnan(other), guess, s + 0.2 * side))
        states[:, Y] = np.where(np.isnan(states[:, Y]), from_logit(np.clip(other, -30, 30)), states[:, Y])
        return replace(data, states=states)

    def _fitted_curve(self, x: Floats) -> Floats | None:
        """Eq 1, T = A₀ + A₁/x₁ + A₂/x₂ + Σ Aᵢ(x₁ − x₂)ⁱ, with the order of least AIC; None if it misses.

        The sum starts at i = 1, where the paper's starts at 3, which cannot draw the top of the curve.
        """
        best, least = None, np.inf
        for order in range(2, min(7, len(np.unique(x)) - 6) + 1):
            terms = _terms(x, order)
            scale = np.abs(terms).max(axis=0)
            parameters = np.linalg.lstsq(terms / scale, self._T, rcond=1e-10)[0] / scale
            scatter = np.sqrt(np.mean(((terms * parameters).sum(axis=1) - self._T) ** 2))
            score = len(x) * np.log(scatter + 0.05) + order
            if scatter < _GOOD_FIT and score < least:
                best, least = parameters, score
        return best

    def _apex(self) -> tuple[int, float] | None:
        """+1 for a top or −1 for a bottom, and its s; None unless the measurements go round one."""
        s = np.sort(self._s)
        fitted = self._boundary(from_logit(s))
        for sense in (1, -1) if np.diff(s).max() < _WIDE else ():
            if (sense * fitted).max() > (sense * fitted[[0, -1]]).max() + _GOOD_FIT:
                return sense, float(s[np.argmax(sense * fitted)])
        return None

    def _boundary(self, x: Floats) -> Floats:
        assert self._curve is not None
        return np.asarray((_terms(x, len(self._curve) - 3) * self._curve).sum(axis=1))

    def _division(self, conjugates: Floats) -> float:
        """The s that parts lean from rich."""
        if (is_tied := np.isfinite(conjugates)).any():
            lean, rich = np.sort([self._s[is_tied], conjugates[is_tied]], axis=0)
            narrow = rich - lean <= np.quantile(rich - lean, 0.3)
            return float(np.median((lean + rich)[narrow]) / 2)
        ordered = np.sort(self._s)
        gaps = np.diff(ordered) * (
            np.abs((ordered[1:] + ordered[:-1]) / 2 - self._even) < np.diff(ordered) / 2 + 1.5
        )
        if gaps.max(initial=0) > _WIDE:
            return float(ordered[gaps.argmax() :][:2].mean())
        hottest = self._s[self._T.argmax()]
        if abs(hottest - self._even) < 2 and np.ptp(self._T) > 1:
            # Most gaps close on heating, so a branch ends at its hottest point.
            return float(hottest + 1e-6 * np.sign(hottest - np.median(self._s)))
        return float(self._even)


def _terms(x: Floats, order: int) -> Floats:
    return np.column_stack([1 / x, 1 / (1 - x), *((2 * x - 1) ** i for i in range(order + 1))])
