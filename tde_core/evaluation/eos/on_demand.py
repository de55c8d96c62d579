"""Equations of state from the cache, or fitted now. Only a fit loads the slow libraries."""

from collections.abc import Iterator
from dataclasses import replace

from tde_core.errors import InvalidInput
from tde_core.evaluation.eos.options import Options
from tde_core.evaluation.eos.results import Outcome, Progress, outcome_from_data
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models.helmholtz.registry import REFERENCE


def compound(evaluator: Evaluator, identifier: str, model: str) -> Pure:
    """A fit rests on the archive alone, so that it is a check on a reference equation and no copy of it."""
    return evaluator.pure(identifier, data_only=model != REFERENCE)


def fitting(
    evaluator: Evaluator, identifier: str, model: str, options: Options
) -> Iterator[Progress | Outcome]:
    """The outcome comes last. A fit that is abandoned leaves nothing behind, and holds no lock meanwhile."""
    if (
        model == REFERENCE
        and (replace(options, start=None, fit=True) if not options.fit else options) != Options()
    ):
        raise InvalidInput("a reference equation is read-only: it takes no weights, ranges, search or start")
    pure = compound(evaluator, identifier, model)
    key = evaluator._key(f"equation of state {model} {options!r}", pure.compound, model != REFERENCE)

    def begin() -> Iterator[Progress | Outcome]:
        from tde_core.evaluation.eos import sequence

        return sequence.evaluate(evaluator.snapshot, pure, model, options)

    yield from evaluator.cache.get_in_steps(key, begin, Outcome, outcome_from_data)


def with_equation(evaluator: Evaluator, identifier: str, model: str) -> Pure:
    """The compound, with the unattended fit among its models."""
    *_, outcome = fitting(evaluator, identifier, model, Options())
    assert isinstance(outcome, Outcome)
    return outcome.within(compound(evaluator, identifier, model))
