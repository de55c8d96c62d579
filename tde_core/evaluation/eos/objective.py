"""What a fit minimises, and Gauss-Newton steps towards its minimum."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tde_core.constants import COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.eos import constraints
from tde_core.evaluation.eos.case import Case
from tde_core.models.helmholtz.fluid import Fluid, Near
from tde_core.models.helmholtz.surface import Surface

# Beyond this many standard deviations a point's pull stops growing (the pseudo-Huber loss).
_KNEE = 2.0
# In standard deviations: what a state counts for that the equation lacks, and the step of a difference.
_LOST, _STEP = 200.0, 1e-3
_MOST_STEPS = 25


@dataclass(frozen=True)
class Trial:
    """One set of parameters, with the points' deviations and each constraint's excess."""

    name: str
    fluid: Fluid
    deviations: Floats
    excesses: dict[str, Floats]

    @property
    def violated(self) -> list[str]:
        return [name for name, excess in self.excesses.items() if not np.all(excess <= 1)]


@dataclass(frozen=True)
class Objective:
    """`weights` and `tolerances` (relative, 95 %) are the points'; `penalties` those of the constraints in force."""

    case: Case
    weights: Floats
    tolerances: Floats
    penalties: dict[str, float]

    def trial(self, name: str, fluid: Fluid) -> Trial:
        excesses = {key: constraints.ALL[key].excess(self.case, fluid) for key in self.penalties}
        return Trial(name, fluid, self.case.deviations(fluid), excesses)

    def attempt(self, name: str, surface: Surface) -> Trial | None:
        """None for parameters that give no critical point."""
        try:
            return self.trial(name, self.case.fluid(surface))
        except NotAvailable:
            return None

    def merit(self, trial: Trial) -> float:
        return self._loss(*(np.where(np.isfinite(a), a, _LOST) for a in self._residuals(trial)))

    def whitened(self, trial: Trial, directions: Floats) -> Floats:
        """Combinations of the directions that are independent, and one standard deviation long."""
        return whitened(directions, self._slopes(trial, directions)[0] * np.sqrt(self.weights))

    def descend(self, trial: Trial, directions: Floats) -> Iterator[Trial]:
        """Each trial is better than the last."""
        merit, directions = self.merit(trial), self.whitened(trial, directions)
        for _ in range(_MOST_STEPS):
            slopes = self._slopes(trial, directions)
            misses, excesses = (np.nan_to_num(a, posinf=0, neginf=0) for a in self._residuals(trial))
            step, gain = self._step(misses, excesses, *slopes)
            if gain < 0.02 + 1e-3 * merit:
                return
            for length in (1, 0.5, 0.2, 0.05, 0.01):
                ahead = self.attempt(trial.name, trial.fluid.surface.moved(length * step @ directions))
                if ahead and self.merit(ahead) < merit:
                    break
            else:
                return
            trial, merit = ahead, self.merit(ahead)
            directions = whitened(directions, slopes[0] * np.sqrt(self.weights))
            yield trial

    def _residuals(self, trial: Trial) -> tuple[Floats, Floats]:
        none = trial.deviations[..., :0]
        excesses = [COVERAGE * np.sqrt(size) * trial.excesses[key] for key, size in self.penalties.items()]
        return COVERAGE * trial.deviations / self.tolerances, np.concatenate([none, *excesses], axis=-1)

    def _slopes(self, trial: Trial, directions: Floats) -> tuple[Floats, Floats]:
        changes = _STEP * np.vstack([0 * directions[:1], directions])
        moved = self._residuals(self.trial(trial.name, Near(trial.fluid, changes)))
        first, second = (np.nan_to_num((a[1:] - a[0]) / _STEP, posinf=0, neginf=0) for a in moved)
        return first, second

    def _loss(self, misses: Floats, excesses: Floats) -> float:
        losses = 2 * _KNEE**2 * (np.hypot(1, misses / _KNEE) - 1)
        return float(self.weights @ losses + np.sum(np.maximum(excesses, 0) ** 2))

    def _step(
        self, misses: Floats, excesses: Floats, of_misses: Floats, of_excesses: Floats
    ) -> tuple[Floats, float]:
        """The minimum if all were linear, and what it gains. That problem is convex, and cheap to iterate."""

        def loss(step: Floats) -> float:
            return self._loss(misses + step @ of_misses, excesses + step @ of_excesses)

        step = np.zeros(len(of_misses))
        least = first = loss(step)
        for _ in range(60):
            now, over = misses + step @ of_misses, np.maximum(excesses + step @ of_excesses, 0)
            weighted, active = of_misses * (self.weights / np.hypot(1, now / _KNEE)), of_excesses[:, over > 0]
            curvature = weighted @ of_misses.T + active @ active.T
            change = -np.linalg.lstsq(curvature, weighted @ now + of_excesses @ over)[0]
            better = (ahead for k in range(20) if loss(ahead := step + change / 2**k) < least)
            step, before = next(better, step), least
            if before - (least := loss(step)) < 1e-6 * least:
                break
        return step, first - least


def whitened(directions: Floats, slopes: Floats) -> Floats:
    """`slopes` has the weighted residuals' changes along each direction, in rows."""
    sizes = np.linalg.norm(slopes, axis=1)
    if not np.all(sizes > 0):
        raise NotAvailable("the points that are fitted do not determine its parameters")
    spreads, axes = np.linalg.eigh((slopes / sizes[:, None]) @ (slopes / sizes[:, None]).T)
    return np.asarray((axes / np.sqrt(np.maximum(spreads, 1e-11))).T @ (directions / sizes[:, None]))
