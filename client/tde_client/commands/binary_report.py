"""`tde evaluate` for a pair."""

import math
from collections.abc import Iterator
from typing import Any

import click

from tde_api.v1 import binary_evaluation_pb2, evaluation_pb2
from tde_client.commands.models import described, source_lines
from tde_client.commands.output import aligned, measured

OPTIONS: list[click.Option] = []


def request_options(given: dict[str, Any]) -> binary_evaluation_pb2.BinaryOptions:
    """From the values of OPTIONS."""
    return binary_evaluation_pb2.BinaryOptions()


def lines(response: evaluation_pb2.EvaluateResponse, given: dict[str, Any]) -> Iterator[str]:
    binary, model = response.binary, response.binary.model
    names, count = [one.compound.name for one in response.compounds], len(model.parameters)
    yield f"{names[binary.order[0]]} (1) + {names[binary.order[1]]} (2): {described(model)}"
    doubts = [2 * math.sqrt(variance) for variance in model.covariance[:: count + 1]]
    yield from aligned(
        [
            [name, measured(value, U)]
            for name, value, U in zip(binary.parameter_names, model.parameters, doubts, strict=True)
        ]
    )
    yield from (f"  {note}" for note in model.notes)
    yield from (f"Warning: {warning}" for warning in binary.warnings)
    yield ""
    for point in binary.azeotropes:
        parts = [
            f"{measured(x, point.composition_uncertainty)} {name}"
            for name, x in zip(names, point.composition, strict=True)
        ]
        T = measured(point.temperature, point.temperature_uncertainty, "K")
        flag = ", extrapolated" * point.extrapolated
        yield f"Azeotrope at {point.pressure:g} Pa: {T}, mole fractions {' and '.join(parts)}{flag}"
    if not binary.azeotropes:
        yield "No azeotrope with one liquid at 101325 Pa."
    if model.sources:
        yield from ("", "Vapor-liquid equilibria:")
    yield from source_lines(model.sources)
