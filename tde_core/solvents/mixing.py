"""A pair's activity coefficients at one temperature, from its fitted model or from UNIFAC."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tde_core.archive.content import DataSet
from tde_core.constants import COVERAGE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import binodal, on_demand
from tde_core.evaluation.binary.measurements import SLE, fractions, from_logit
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import curves, liquid
from tde_core.models.model import Basis
from tde_core.prediction import unifac_groups
from tde_core.prediction.unifac import Unifac
from tde_core.prediction.unifac_groups import DORTMUND, NIST_KT, NIST_MODIFIED, ORIGINAL
from tde_core.solvents.pools import Candidate

# Of s = ln(x₁/x₂). The ends stand for infinite dilution.
GRID = np.concatenate([[-600.0], binodal.FINE_GRID[::2], [600.0]])

_X = from_logit(GRID)
_STEP = 0.01
# The first tier that applies is averaged. The expanded uncertainty of ln γ∞ is a constant for each further
# kind of group in the molecule, since neighbouring groups disturb one another, and a share of ln γ∞ itself.
_TIERS = (((DORTMUND, NIST_MODIFIED), 0.9, 0.3), ((NIST_KT, ORIGINAL), 1.3, 0.45))
_UNIFAC_RANGE = (275.0, 425.0)
# The least d ln a/d ln x from which a predicted split is seldom false. Margules reaches it at ln γ∞ = 2.8.
_SURE_SPLIT = -0.4

Groups = tuple[tuple[str, tuple[tuple[int, int], ...]], ...]


@dataclass(frozen=True)
class Mixing:
    """`ln_gamma` and its expanded uncertainty `doubt` are GRID × 2.

    `saw_crystals` says that the model was fitted to solubilities, and so holds that fit's view of the crystals.
    """

    ln_gamma: Floats
    doubt: Floats
    basis: Basis
    model: str
    extrapolated: bool
    saw_crystals: bool = False

    def dilute(self, place: int) -> tuple[float, float]:
        """ln γ∞ of one compound in the other, and its uncertainty."""
        return float(self.ln_gamma[-place, place]), float(self.doubt[-place, place])

    @property
    def splits(self) -> bool:
        return bool((binodal.stabilities(self.ln_gamma, GRID) < 0).any())

    @property
    def has_doubtful_split(self) -> bool:
        """Predicted, and so narrowly that the two may well mix."""
        least = binodal.stabilities(self.ln_gamma, GRID).min()
        return bool(self.basis == "predicted" and _SURE_SPLIT < least < 0)


def fitted(evaluator: Evaluator, first: str, second: str, T: float) -> Mixing | None:
    """For two compounds' keys. None unless measured phase equilibria support a model."""
    found = _evaluated(evaluator, first, second, T, _is_equilibrium)
    return found if found and found.basis != "predicted" else None


def informed(evaluator: Evaluator, first: str, second: str, T: float) -> Mixing | None:
    """None unless anything was measured. Even a predicted model is held to mix where a density shows it."""
    return _evaluated(evaluator, first, second, T, lambda _: True)


def _evaluated(
    evaluator: Evaluator, first: str, second: str, T: float, counts: Callable[[DataSet], bool]
) -> Mixing | None:
    snapshot = evaluator.snapshot
    if not (any(map(counts, snapshot.data_sets(first, second))) or snapshot.pair_models(first, second)):
        return None
    pures = evaluator.pure(min(first, second)), evaluator.pure(max(first, second))
    found = on_demand.pair_fit(
        evaluator, on_demand.BEST, *pures, Options(on_demand.usual_gas(evaluator, pures))
    )
    if (model := found.model) is None:
        return None
    trials = np.array([model.parameters, *(model.parameters + _STEP * model.error_directions())])
    order = slice(None, None, 1 if first < second else -1)
    tables = liquid.binary_tables(model.equation, trials)
    each = liquid.binary_ln_gammas(tables, np.full(len(_X), T), fractions(_X)[:, order])[..., order]
    doubt = COVERAGE * np.sqrt(np.sum((each[1:] - each[0]) ** 2, axis=0)) / _STEP
    is_outside = bool(curves.is_outside(model, np.array([T]))[0])
    return Mixing(each[0], doubt, model.basis, model.equation, is_outside, SLE in found.adequacy)


def predicted(first: Candidate, second: Candidate, T: float) -> Mixing | None:
    """None where no UNIFAC has the groups and their parameters."""
    return _predicted(tuple(first.groups.items()), tuple(second.groups.items()), T)


@functools.lru_cache(1024)
def _predicted(first: Groups, second: Groups, T: float) -> Mixing | None:
    groups = dict(first), dict(second)
    for methods, constant, share in _TIERS:
        each = {}
        for method in methods:
            if all(method in known for known in groups):
                try:
                    each[method] = Unifac(method, *(dict(known[method]) for known in groups))
                except NotAvailable:
                    continue
        if each:
            values = np.array([unifac.ln_gamma(np.full(len(_X), T), _X) for unifac in each.values()])
            mean = values.mean(axis=0)
            kinds = np.array([_main_groups(next(iter(each)), known) for known in groups])
            of_groups = constant * np.maximum(kinds - 1, 0.7) * fractions(_X)[:, ::-1] ** 2
            doubt = np.hypot(of_groups + share * np.abs(mean), np.ptp(values, axis=0))
            return Mixing(
                mean, doubt, "predicted", " and ".join(each), not _UNIFAC_RANGE[0] <= T <= _UNIFAC_RANGE[1]
            )
    return None


def _main_groups(method: str, groups: dict[str, tuple[tuple[int, int], ...]]) -> int:
    known = unifac_groups.tables(method).subgroups
    return len({known[number].main_group_id for number, _ in groups[method]})


def _is_equilibrium(data: DataSet) -> bool:
    measured = [column.quantity.lower() for column in data.columns if column.role == "property"]
    return len(data.phases) > 1 or any("activity" in quantity or "henry" in quantity for quantity in measured)
