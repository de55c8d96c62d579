"""Packages whose parameters are drawn at random from their uncertainty, for Monte Carlo over a flowsheet."""

import hashlib
from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation import tables
from tde_core.models import mixture, table
from tde_core.models.model import Model
from tde_core.streams import correlated_properties, uncertainty
from tde_core.streams.package import Package

_FRACTIONS = np.array([0, 0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97, 1])
_STAGES = 6
# How closely a drawn ln γ follows the linear one, as a share of its standard deviation. Any closer, and the
# parameters run to extremes that cancel in the pair, but not beside a third compound.
_FAITHFULNESS = 0.03


def drawn(package: Package, seed: int, index: int) -> Package:
    """A compound or pair gets the same draw in every package, so that the units of a flowsheet agree."""
    result = package
    for subject in uncertainty.subjects(package, correlated_properties.MODEL_NAMES):
        keys = [package.pures[place].compound.key for place in subject.places]
        digest = hashlib.sha256(repr((seed, index, subject.name, keys)).encode()).digest()
        # The legacy generator, because NumPy promises never to change its stream.
        random = np.random.RandomState(np.frombuffer(digest, "<u4"))
        model, directions = subject.model, subject.model.error_directions()
        steps = random.standard_normal(len(directions))
        if not subject.name and package.family == table.ACTIVITY:
            steps = _following_linear(package.part(subject.places), model, steps)
        constants = model.constants | {
            "drifted": model.constants.get("drift", 0.0) * random.standard_normal()
        }
        parameters = tuple((model.parameters + np.einsum("k,ki->i", steps, directions)).tolist())
        result = subject.replaced(result, replace(model, parameters=parameters, constants=constants))
    return result


def _following_linear(pair: Package, model: Model, steps: Floats) -> Floats:
    """Steps along the directions of error that change ln γ as `steps` would if it were linear in them.

    An activity model's parameters make up for one another along curved valleys. A straight step of one
    standard deviation leaves the valley, and gives mixtures that no data allow.
    """
    binary, directions = pair.table.copy(), model.error_directions()
    low, high = model.T_range or (290, 370)
    T = np.repeat(np.linspace(low, high, 3), len(_FRACTIONS))
    x = np.tile(np.column_stack([_FRACTIONS, 1 - _FRACTIONS]), (3, 1))

    def ln_phi(at: Floats) -> Floats:
        tables.set_pair(binary, 0, 1, model.parameters + at @ directions)
        return mixture.ln_phis(binary, T, np.full(len(T), 1e5), x, table.LIQUID).ravel()

    def slopes(at: Floats) -> Floats:
        here = ln_phi(at)
        return np.array([(ln_phi(at + 1e-5 * unit) - here) / 1e-5 for unit in np.eye(len(at))]).T

    found = np.zeros(len(steps))
    tolerance = _FAITHFULNESS * float(np.linalg.norm(slopes(found)))
    centre, change = ln_phi(found), slopes(found) @ steps
    for share in np.minimum(np.arange(1, 2 * _STAGES + 1) / _STAGES, 1):

        def misses(at: Floats, share: float = share) -> Floats:
            return np.concatenate([centre + share * change - ln_phi(at), tolerance * (share * steps - at)])

        step = np.linalg.lstsq(np.vstack([slopes(found), tolerance * np.eye(len(steps))]), misses(found))[0]
        trials = [found + length * step for length in (1, 0.5, 0.2, 0.05, 0)]
        found = min(trials, key=lambda at: np.nan_to_num(np.sum(misses(at) ** 2), nan=np.inf))
    return found
