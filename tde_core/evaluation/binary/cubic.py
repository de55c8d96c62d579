"""Peng-Robinson's k for a pair: fitted to its vapor-liquid equilibria, or a labelled zero."""

from dataclasses import replace

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.constants import Floats
from tde_core.evaluation import tables
from tde_core.evaluation.binary import screening, vle
from tde_core.evaluation.binary.data import Equilibria, P, X, vapor_liquid_equilibria
from tde_core.evaluation.results import Pure
from tde_core.models import table
from tde_core.models.model import Model, as_rows

# The equation misses even pure vapor pressures by about this much.
_PRESSURE_FLOOR = 0.03


def evaluate(snapshot: Snapshot, first: Pure, second: Pure) -> Model:
    mixture, zero = tables.build(table.CUBIC, [first, second]), np.zeros(2)
    spread = _usual_spread(first, second) * np.array([1.0, 1.5])
    data = screening.screened(
        vapor_liquid_equilibria(snapshot, first, second), [first, second], mixture, zero
    )
    parts = [part for one in data for part in _away_from_critical_point(one, mixture)]
    model = vle.fit_equilibria("peng-robinson", mixture, parts, lambda k: k / spread, zero, _PRESSURE_FLOOR)
    if model.basis == "predicted":
        return replace(model, notes=("No data: k is taken as zero, with the spread that such pairs show.",))
    # One parameter cannot fit every composition and both phases, however many data agree.
    covariance = np.array(model.covariance) + np.diag([spread[0] / 8, 0]) ** 2
    return replace(model, covariance=as_rows(covariance))


def _usual_spread(first: Pure, second: Pure) -> float:
    """The standard deviation of k about zero, by the kind of pair."""
    compounds = (first.compound, second.compound)
    if any(structure.has_group(compound, "[O,N,F;!H0]") for compound in compounds):
        return 0.25
    return 0.02 if all(atom_counts(c.formula).keys() == {"C", "H"} for c in compounds) else 0.08


def _away_from_critical_point(data: Equilibria, mixture: Floats) -> list[Equilibria]:
    """Where the model finds the vapor equal to the liquid, a point would seem to fit any parameter."""
    ln_total, y = vle.settled(mixture, data.states, np.zeros(2))
    x = data.states[:, X]
    is_trivial = (np.abs(ln_total) < 2e-3) & (np.abs(y - x) < 0.1 * x * (1 - x)) & (data.states[:, P] > 1.5e6)
    return screening.leaving_out(data, is_trivial, "too near the critical point")
