"""`tde evaluate`."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from tde_api.v1 import common_pb2, evaluation_pb2
from tde_client import receipts
from tde_client.commands import options
from tde_client.commands.output import LEGEND, aligned, measured, show, stamped
from tde_client.results import basis_of


@click.command()
@click.argument("compounds", nargs=-1, required=True, metavar="COMPOUND [COMPOUND]")
@options.model
@options.receipt
@options.common
def evaluate(common: options.Common, compounds: tuple[str, ...], model: str, receipt: Path | None) -> None:
    """Show the models of a compound or a pair, with the papers used and rejected."""
    request = evaluation_pb2.EvaluateRequest(compounds=compounds, model=model, at=common.at or "")
    with common.transport() as transport:
        response = transport.call(request, evaluation_pb2.EvaluateResponse)
    if receipt:
        receipts.save(receipt, request, response)
    lines = _binary_lines(response) if response.HasField("binary") else _compound_lines(response.compounds[0])
    show(common.as_json, response, [*lines, "", LEGEND, stamped(response.stamp)])


def _compound_lines(evaluation: evaluation_pb2.CompoundEvaluation) -> Iterator[str]:
    compound = evaluation.compound
    yield f"{compound.name} ({', '.join(filter(None, [compound.formula, *compound.cas[:1], compound.key]))})"
    for found in evaluation.properties:
        values, model = found.values, found.model
        shown = [
            measured(value, U, values.unit) for value, U in zip(values.value, values.uncertainty, strict=True)
        ]
        yield ""
        if found.temperature:
            yield f"{values.property}: {_described(model)}"
            yield from aligned([[f"{T:g} K", text] for T, text in zip(found.temperature, shown, strict=True)])
        else:
            yield f"{values.property}: {shown[0]}, {basis_of(values.basis)}"
        yield from (f"  {note}" for note in model.notes)
        yield from _source_lines(model.sources)
    if evaluation.missing:
        yield ""
    yield from (f"No {name}: {reason}." for name, reason in sorted(evaluation.missing.items()))


def _binary_lines(response: evaluation_pb2.EvaluateResponse) -> Iterator[str]:
    binary, model = response.binary, response.binary.model
    names, count = [one.compound.name for one in response.compounds], len(model.parameters)
    yield f"{names[binary.order[0]]} (1) + {names[binary.order[1]]} (2): {_described(model)}"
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
    yield from _source_lines(model.sources)


def _described(model: evaluation_pb2.Model) -> str:
    span = " to ".join(f"{T:.0f}" for T in model.temperature_range)
    return f"{model.equation}, {basis_of(model.basis)}{f', {span} K' if span else ''}"


def _source_lines(sources: Sequence[common_pb2.Source]) -> list[str]:
    counted = [source for source in sources if source.used or source.rejected]
    rows = [
        [
            str(source.used),
            str(source.rejected),
            f"{100 * source.deviation:.2g} %"
            if source.HasField("deviation") and source.deviation < 0.99
            else "",
            source.label + (f" - rejected: {source.reason}" if source.reason else ""),
        ]
        for source in counted
    ]
    cited = [
        f"  {s.label}{f', doi:{s.doi}' if s.doi else ''}" for s in sources if not s.used and not s.rejected
    ]
    return cited + (aligned([["used", "rejected", "deviation", "source"], *rows]) if rows else [])
