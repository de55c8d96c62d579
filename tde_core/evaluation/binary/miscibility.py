"""A fitted liquid must not split where it is known to mix, nor in two ranges of composition at once.

The second rule is that of Diky et al., J. Chem. Inf. Model. 2013, 53, 3418.
"""

from collections.abc import Sequence

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.evaluation.binary import binodal
from tde_core.evaluation.binary.envelope import Envelope
from tde_core.evaluation.binary.expectation import Expectation
from tde_core.evaluation.binary.measurements import LLE, SLE, Measurements, T, X, from_logit, stacked, usable
from tde_core.evaluation.binary.phases import Phases

_GRID = 9 * np.sinh(np.linspace(-2.2, 2.2, 35)) / np.sinh(2.2)
_MIDDLES = (_GRID[1:] + _GRID[:-1]) / 2
_TEMPERATURES = 5
# In mole fraction: a wider range without measurements may hide a gap.
_WIDEST_STEP = 0.25
_MARGIN, _STIFFNESS = 0.02, 100.0


class Miscibility:
    """`data` is all that was measured on the pair: a density too shows that it mixes."""

    def __init__(
        self,
        data: Sequence[Measurements],
        envelope: Envelope,
        expected: Expectation,
        span: tuple[float, float],
    ) -> None:
        self._span, (self._T, self._step) = span, np.linspace(*span, _TEMPERATURES, retstep=True)
        liquids = [one for one in data if one.kind not in (LLE, SLE) and not one.kind.startswith("critical")]
        states, _ = stacked(usable(liquids))
        states = states[np.isfinite(states[:, [T, X]]).all(axis=1)]
        # A gap could otherwise open at a measured isotherm, and close before the next of these temperatures.
        for at, node in enumerate(self._T):
            if len(near := states[np.abs(states[:, T] - node) <= self._step / 2, T]):
                self._T[at] = np.quantile(near, 0.5, method="lower")
        self.mixes = self._measured(states)
        self.may_split = envelope.exists
        is_predicted = np.zeros((len(self._T), 1), bool)
        if envelope.exists:
            lean, rich = (limit[:, None] for limit in envelope.limits(self._T))
            is_outside = (lean - 0.3 > _MIDDLES) | (rich + 0.3 < _MIDDLES)
            self.mixes &= is_outside | ~envelope.is_near(self._T, 8.0)[:, None]
            self.mixes |= is_outside & envelope.is_near(self._T, 1.0)[:, None]
        elif expected.methods and not usable(data, SLE):
            ln_gamma = expected.ln_gamma(
                np.repeat(self._T, len(_GRID)), np.tile(from_logit(_GRID), len(self._T))
            )
            least = binodal.stabilities(ln_gamma.reshape(len(self._T), -1, 2), _GRID).min(axis=1)
            is_predicted = (least > 0)[:, None]
            self.may_split = bool(((least <= 0) & ~self.mixes.all(axis=1)).any())
        self._watched = self.mixes | is_predicted

    def penalties(self, phases: Phases, stiffness: float = 1.0) -> Floats:
        """Trials × entries; zero for a sound model."""
        stability = binodal.stabilities(binodal.on_grid(phases, self._T, _GRID), _GRID)
        depth = np.maximum(_MARGIN - stability, 0)
        if not depth.any():
            return np.zeros((len(depth), 2 * len(self._T)))
        # A ridge between two hollows, as far as both of them near instability.
        before = np.maximum.accumulate(depth, axis=-1)
        after = np.maximum.accumulate(depth[..., ::-1], axis=-1)[..., ::-1]
        ridge = (np.minimum(before, after) - depth).max(axis=-1)
        split = np.sqrt(np.sum((depth * self._watched) ** 2, axis=-1))
        return np.asarray(np.hstack([ridge, split]) * (_STIFFNESS * stiffness))

    def fault(self, phases: Phases) -> str:
        if binodal.gap_counts(phases, np.linspace(*self._span, 13)).max() > 1:
            return "it gives two separate miscibility gaps"
        if (binodal.stabilities(binodal.on_grid(phases, self._T, _GRID), _GRID)[0][self.mixes] < 0).any():
            return "it splits a liquid that is known to mix"
        return ""

    def _measured(self, states: Floats) -> Bools:
        x = from_logit(_MIDDLES)
        known = np.unique([0.0, 1.0, *states[:, X]])
        is_covered = np.diff(known)[np.searchsorted(known, x) - 1] < _WIDEST_STEP
        is_near = (np.abs(states[:, X] - x[:, None]) < _WIDEST_STEP / 2) & (states[:, X] % 1 > 0)
        coldest = np.where(is_near, states[:, T], np.inf).min(axis=1, initial=np.inf)
        hottest = np.where(is_near, states[:, T], 0).max(axis=1, initial=0)
        half_step, grid = self._step / 2, self._T[:, None]
        return np.asarray(is_covered & (grid > coldest - half_step) & (grid < hottest + half_step))
