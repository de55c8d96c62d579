"""`tde evaluate` for one compound."""

from collections.abc import Iterator
from typing import Any

import click

from tde_api.v1 import compound_evaluation_pb2, evaluation_pb2
from tde_client.commands.models import described, source_lines
from tde_client.commands.output import aligned, measured
from tde_client.replies import basis_of

OPTIONS: list[click.Option] = []


def request_options(given: dict[str, Any]) -> compound_evaluation_pb2.CompoundOptions:
    """From the values of OPTIONS."""
    return compound_evaluation_pb2.CompoundOptions()


def lines(response: evaluation_pb2.EvaluateResponse, given: dict[str, Any]) -> Iterator[str]:
    (evaluation,) = response.compounds
    compound = evaluation.compound
    yield f"{compound.name} ({', '.join(filter(None, [compound.formula, *compound.cas[:1], compound.key]))})"
    for found in evaluation.properties:
        values, model = found.values, found.model
        shown = [
            measured(value, U, values.unit) for value, U in zip(values.value, values.uncertainty, strict=True)
        ]
        yield ""
        if found.temperature:
            yield f"{values.property}: {described(model)}"
            yield from aligned([[f"{T:g} K", text] for T, text in zip(found.temperature, shown, strict=True)])
        else:
            yield f"{values.property}: {shown[0]}, {basis_of(values.basis)}"
        yield from (f"  {note}" for note in model.notes)
        yield from source_lines(model.sources)
    if evaluation.missing:
        yield ""
    yield from (f"No {name}: {reason}." for name, reason in sorted(evaluation.missing.items()))
