"""Checks that leave data out before a fit, each with its reason."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Bools, Floats
from tde_core.evaluation.binary import vle
from tde_core.evaluation.binary.data import Equilibria, P, T, X, Y
from tde_core.evaluation.results import Pure
from tde_core.models import curves

SWAPPED = "its mole fractions belong to the other component"
WRONG_ENDS = "its end points miss the pure vapor pressures"


def screened(
    data: Sequence[Equilibria], pures: Sequence[Pure], table: Floats, guess: Floats
) -> Iterator[Equilibria]:
    """Without the pure end points, which say nothing of the mixture. `guess` is a first set of parameters."""
    for one in data:
        is_mixture = (one.states[:, X] > 0) & (one.states[:, X] < 1)
        if is_mixture.any():
            reason = _fault_at_ends(one.states[~is_mixture], pures) or _fault_inside(
                one.states[is_mixture], table, guess
            )
            yield replace(one.where(is_mixture), reason=reason)


def leaving_out(data: Equilibria, unwanted: Bools, reason: str) -> list[Equilibria]:
    parts = [data.where(~unwanted), replace(data.where(unwanted), reason=data.reason or reason)]
    return [part for part in parts if len(part.states)]


def _fault_at_ends(ends: Floats, pures: Sequence[Pure]) -> str:
    if not len(ends) or any("vaporPressure" not in pure.models for pure in pures):
        return ""
    models = [pure.model("vaporPressure") for pure in pures]
    misses = np.abs([np.log(curves.values(model, ends[:, T]) / ends[:, P]) for model in models])
    allowed = np.array([0.05 + 2 * curves.relative_uncertainties(model, ends[:, T]) for model in models])
    own, rows = (ends[:, X] == 0).astype(int), np.arange(len(ends))
    is_wrong = misses[own, rows] > allowed[own, rows]
    if is_wrong.all() and (misses[1 - own, rows] < 0.05).all():
        return SWAPPED
    return WRONG_ENDS if is_wrong.mean() >= 0.5 else ""


def _fault_inside(states: Floats, table: Floats, guess: Floats) -> str:
    flipped = states.copy()
    flipped[:, [X, Y]] = 1 - states[:, [X, Y]]
    stated, other = (np.mean(np.abs(vle.settled(table, s, guess)[0])) for s in (states, flipped))
    spans = np.ptp(states[:, X]) > 0.4
    return SWAPPED if spans and other < 0.06 and stated > max(0.15, 5 * other) else ""
