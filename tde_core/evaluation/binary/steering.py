"""An activity model's fit that is watched while it runs, with weights of the user's choice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary import activity, on_demand
from tde_core.evaluation.binary.forms import Form
from tde_core.evaluation.binary.observations import KINDS
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.results import Candidate, Fitted, fitted_from_data
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure

GREATEST_WEIGHT = 100.0
EXCLUDED = "its weight was set to zero"

# Takes what is being done, and a sound fit if one was just found. It may raise, to abandon the work.
Watcher = Callable[[str, Fitted | None], None]


def check_weight(kind: str, weight: float) -> None:
    if kind not in KINDS:
        raise InvalidInput(f"weights are for {', '.join(KINDS)}, not for {kind!r}")
    if not 0 <= weight <= GREATEST_WEIGHT:
        raise InvalidInput(f"a weight must be from 0 to {GREATEST_WEIGHT:g}, not {weight:g}")


def fit(
    evaluator: Evaluator,
    pures: Sequence[Pure],
    equation: str,
    options: Options,
    weights: Mapping[str, float],
    watch: Watcher,
) -> Fitted:
    """A weight multiplies the quality of each data set of its kind; 0 excludes them.

    With all weights 1 this is the usual fit. `pures` are in the order of their keys.
    """
    for kind, weight in weights.items():
        check_weight(kind, weight)

    def make() -> Fitted:
        with np.errstate(all="ignore"):
            watch("reading and testing the data", None)
            pair = PairData(evaluator.snapshot, on_demand.equipped(evaluator, pures, options.gas))
            pair.sets = [one.rejected(EXCLUDED * (weights.get(one.kind) == 0)) for one in pair.sets]
            problem = _Steered(pair, options, weights, watch)
            if not problem.expected.methods and not problem.has_gibbs_energy:
                return Fitted(None, missing=f"no phase equilibria are left, and {problem.expected.lack}")
            problem.run_pilot()
            try:
                return problem.scored(problem.best_form(equation))
            except NotAvailable as error:
                return Fitted(None, missing=str(error))

    names = (part for pure in pures for part in (pure.compound.key, pure.compound.name))
    chosen = repr((equation, options, sorted(weights.items())))
    return evaluator.cache.get((evaluator.snapshot.version.digest, chosen, *names), make, fitted_from_data)


class _Steered(activity._Problem):
    def __init__(
        self, pair: PairData, options: Options, weights: Mapping[str, float], watch: Watcher
    ) -> None:
        super().__init__(pair, options)
        self.data = [replace(one, quality=one.quality * weights.get(one.kind, 1.0)) for one in self.data]
        self._watch = watch

    def scored(self, trial: activity._Trial) -> Fitted:
        return replace(self.result(trial), candidates=(Candidate(trial.form.equation, trial.fit.score),))

    def _fit(
        self, form: Form, start: Floats, *, is_near: bool = True, stiffness: float = 1.0
    ) -> activity._Trial:
        # Only the pilot is fitted with no regard to miscibility.
        stage = f"fitting the terms {form.terms}" if stiffness else "finding a start"
        self._watch(stage, None)
        trial = super()._fit(form, start, is_near=is_near, stiffness=stiffness)
        self._watch(stage, self.scored(trial) if stiffness and not trial.fault else None)
        return trial
