"""Whether a solvent forms a second liquid with water, on real papers."""

import pytest

from tde_core.archive.store import Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.solvents import pools, tasks


@pytest.fixture(scope="module")
def assessed(papers_home):
    evaluator = Evaluator(Archive(papers_home).snapshot(), ModelCache(papers_home / "cache"))
    pures = [evaluator.pure(name) for name in ("acetic acid", "water")]

    def of(name, basis):
        task, pure = tasks.Extract(evaluator, pures, 298.15, basis), evaluator.pure(name)
        solvent = pools.described(evaluator, pure.compound)
        return task.completed(solvent, task.rank(solvent), pure.molar_mass)

    return of


@pytest.mark.parametrize("name", ["N-formylmorpholine", "tetraglyme"])
def test_densities_at_all_compositions_overrule_a_predicted_split(assessed, name):
    assert assessed(name, tasks.PREDICTED).split.splits
    assert assessed(name, tasks.BOTH).fault == "it mixes with the carrier"


@pytest.mark.parametrize("name", ["ethyl lactate", "N,N-diethylformamide"])
def test_a_miscible_solvent_that_was_measured_only_when_dilute_is_doubtful(assessed, name):
    assert assessed(name, tasks.BOTH).split.has_doubtful_split


@pytest.mark.parametrize("name", ["ethyl acetate", "quinoline"])
def test_a_solvent_that_does_split_passes(assessed, name):
    found = assessed(name, tasks.BOTH)
    assert not found.fault and not found.split.has_doubtful_split
