"""`tde evaluate` for one compound."""

from collections.abc import Iterator
from typing import Any

import click

from tde_api.v1 import compound_evaluation_pb2, evaluation_pb2
from tde_client.commands.models import described, source_lines
from tde_client.commands.output import aligned, measured
from tde_client.replies import basis_of

OPTIONS: list[click.Option] = [
    click.Option(["--data-only"], is_flag=True, help="One compound: ignore its reference equation."),
    click.Option(
        ["--equation", "equations"],
        multiple=True,
        metavar="FAMILY",
        help="One compound: refit its curves to antoine, dippr, ppds or yaws equations. May be repeated.",
    ),
]


def request_options(given: dict[str, Any]) -> compound_evaluation_pb2.CompoundOptions:
    """From the values of OPTIONS."""
    return compound_evaluation_pb2.CompoundOptions(data_only=given["data_only"], equations=given["equations"])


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
            states = [
                f"{T:g} K" + "".join(f", {p:g} Pa" for p in found.pressure[:1]) for T in found.temperature
            ]
            yield from aligned([list(row) for row in zip(states, shown, strict=True)])
        else:
            yield f"{values.property}: {shown[0]}, {basis_of(values.basis)}"
        yield from (f"  {note}" for note in model.notes)
        yield from source_lines(model.sources)
        yield from (line for alternative in found.alternatives for line in _alternative_lines(alternative))
    if evaluation.missing:
        yield ""
    yield from (f"No {name}: {reason}." for name, reason in sorted(evaluation.missing.items()))


def _alternative_lines(found: compound_evaluation_pb2.AlternativeEquation) -> Iterator[str]:
    low, high = found.temperature_range
    yield f"  {found.name}: {found.formula}"
    # In full, since the terms of these equations all but cancel.
    yield "    " + ", ".join(f"{name} = {value!r}" for name, value in sorted(found.coefficients.items()))
    yield f"    within {100 * found.worst_deviation:.2g} % of the curve from {low:.0f} to {high:.0f} K"
