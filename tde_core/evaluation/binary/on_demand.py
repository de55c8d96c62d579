"""A pair's model, from the cache where it is there. Only a miss loads the slow libraries."""

import logging

from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure, model_from_data
from tde_core.models.model import Model

log = logging.getLogger(__name__)


def pair_model(evaluator: Evaluator, equation: str, first: Pure, second: Pure) -> Model:
    """`equation` is nrtl or peng-robinson. The pair must be in the order of its keys."""
    keys = (first.compound.key, second.compound.key)
    assert keys[0] < keys[1]

    def make() -> Model:
        log.info("Evaluating %s + %s", first.compound.name, second.compound.name)
        from tde_core.evaluation.binary import activity, cubic

        evaluations = {"nrtl": activity.evaluate, "peng-robinson": cubic.evaluate}
        return evaluations[equation](evaluator.snapshot, first, second)

    return evaluator.cache.get((evaluator.snapshot.version.digest, equation, *keys), make, model_from_data)
