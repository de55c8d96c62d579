"""Several curves adjusted together, so that they obey constraints at the least cost to their own fits.

Each curve must be linear in its parameters, in ln(value). Its parameters and covariance then hold all that
its weighted data say, so this equals one fit of all the data and the constraints.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tde_core.constants import Floats
from tde_core.models import curves
from tde_core.models.model import Model, as_rows

_STEP, _MOST_STEPS, _CONVERGED, _LOOSELY = 1e-5, 15, 0.3, 0.03
# Stands for a violation that overflows. It has no slope, so it must lie beyond any that can be mended.
_WORST = 1e10
_LENGTHS = np.append(0.5 ** np.arange(9), 0)


class Trial:
    """The curves at a batch of trial parameters. Results are trials × temperatures."""

    def __init__(self, models: Mapping[str, Model]) -> None:
        self._models = models
        self.directions = {name: model.error_directions() for name, model in models.items()}
        ends = np.cumsum([len(directions) for directions in self.directions.values()])
        self.places = {
            name: slice(end - len(self.directions[name]), end) for name, end in zip(models, ends, strict=True)
        }
        # Trials × all the curves' directions of error, in standard deviations.
        self.moves = np.zeros((1, ends[-1]))
        self._linear: dict[tuple[str, bytes], Floats] = {}

    def ln(self, name: str, T: ArrayLike) -> Floats:
        T = np.atleast_1d(np.asarray(T, float))
        if (key := (name, T.tobytes())) not in self._linear:
            model = self._models[name]
            moved = model.parameters + np.vstack([np.zeros(len(model.parameters)), self.directions[name]])
            found = curves.ln_values_for(model, moved, T)
            found[1:] -= found[0]
            self._linear[key] = found
        centre, slopes = self._linear[key][0], self._linear[key][1:]
        return np.asarray(centre + np.einsum("bk,kt->bt", self.moves[:, self.places[name]], slopes))

    def value(self, name: str, T: ArrayLike) -> Floats:
        return curves.from_logarithm(self._models[name], self.ln(name, T))

    def slope(self, name: str, T: ArrayLike) -> Floats:
        """d ln(value)/d ln T."""
        T = np.asarray(T, float)
        return np.asarray((self.ln(name, T * 1.0005) - self.ln(name, T / 1.0005)) / (2 * np.log(1.0005)))


# Trials × violations, in standard deviations.
Violations = Callable[[Trial], Floats]


@dataclass(frozen=True)
class Adjustment:
    """`moves` has each curve's distance from its own fit, in standard deviations. `cost` is χ²."""

    models: dict[str, Model]
    moves: dict[str, float]
    cost: float


def _linearised(probed: Floats, moves: Floats) -> Floats:
    """R of the QR factorisation of [slopes | violations]; normal equations would square the stiffness."""
    # Most bounds are slack, and their rows are all zero.
    probed = probed[:, probed.any(axis=0)]
    rows = np.block(
        [[(probed[1:] - probed[0]).T / _STEP, probed[:1].T], [np.eye(len(moves)), moves[:, None]]]
    )
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _violations(trial: Trial, constraints: Sequence[Violations], moves: Floats) -> Floats:
    trial.moves = moves
    with np.errstate(over="ignore", invalid="ignore"):
        found = np.hstack([moves[:, :0], *(constraint(trial) for constraint in constraints)])
    bounded: Floats = np.clip(np.nan_to_num(found, nan=_WORST), -_WORST, _WORST)
    return bounded


def _probes(moves: Floats) -> Floats:
    return np.asarray(moves + _STEP * np.eye(len(moves) + 1, len(moves), -1))


def _descend(violations: Callable[[Floats], Floats], moves: Floats) -> Floats:
    """Gauss-Newton steps, shortened until they lower the cost."""
    for _ in range(_MOST_STEPS):
        root = _linearised(violations(_probes(moves)), moves)[: len(moves)]
        tried = moves - _LENGTHS[:, None] * np.linalg.solve(root[:, :-1], root[:, -1])
        costs = np.sum(violations(tried) ** 2, axis=1) + np.sum(tried**2, axis=1)
        moves = tried[np.argmin(costs)]
        if np.sum(root[:, -1] ** 2) < _CONVERGED or costs[-1] - costs.min() < 1e-3 * costs.min():
            break
    return moves


def adjust(
    models: Mapping[str, Model], identities: Sequence[Violations], bounds: Sequence[Violations]
) -> Adjustment:
    """`bounds` are inequalities. Resting against one is no knowledge, so they leave the covariance alone."""
    trial = Trial(models)
    moves = trial.moves[0]

    def violations(of_identities: float, of_bounds: float, moves: Floats) -> Floats:
        found = of_identities * _violations(trial, identities, moves)
        return np.hstack([found, of_bounds * _violations(trial, bounds, moves)]) if of_bounds else found

    # Stiff constraints make narrow, curved valleys, so each kind is first met loosely.
    for strength in (_LOOSELY, 1.0) if identities else ():
        moves = _descend(partial(violations, strength, 0.0), moves)
    if np.sum(_violations(trial, bounds, moves[None]) ** 2) > _CONVERGED:
        for strengths in ((_LOOSELY, _LOOSELY), (0.2, 0.2), (1.0, 1.0)):
            moves = _descend(partial(violations, *strengths), moves)
    cost = np.sum(violations(1.0, 1.0, moves[None]) ** 2) + np.sum(moves**2)
    spread = np.linalg.inv(_linearised(violations(1.0, 0.0, _probes(moves)), moves)[: len(moves), :-1])
    adjusted, distances = {}, {}
    for name, place in trial.places.items():
        errors = np.einsum("kj,kp->jp", spread[place], trial.directions[name])
        parameters = models[name].parameters + np.einsum("k,kp->p", moves[place], trial.directions[name])
        covariance = as_rows(np.einsum("jp,jq->pq", errors, errors))
        adjusted[name] = replace(models[name], parameters=tuple(parameters.tolist()), covariance=covariance)
        distances[name] = float(np.hypot.reduce(moves[place]))
    return Adjustment(adjusted, distances, float(cost))
