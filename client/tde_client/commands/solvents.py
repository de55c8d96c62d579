"""`tde solvents`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from tde_api.v1 import solvents_pb2 as api
from tde_client import receipts, replies
from tde_client.commands import options
from tde_client.commands.output import EXTRAPOLATED, aligned, measured, show, stamped


def _limits(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[api.Limit]:
    found = []
    for text in texts:
        name, _, number = text.partition("=")
        try:
            bound: dict[str, Any] = {str(option.name): float(number)}
        except ValueError as error:
            raise click.BadParameter(f"{text!r} is not NAME=NUMBER, with the number in SI units") from error
        found.append(api.Limit(name=name.strip(), **bound))
    return found


def _classes(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",")]


_LIMIT: dict[str, Any] = {"multiple": True, "callback": _limits, "metavar": "NAME=NUMBER"}
_CLASSES: dict[str, Any] = {"multiple": True, "callback": _classes, "metavar": "CLASS[,CLASS...]"}


@click.command()
@click.argument("task", type=click.Choice(["solid", "selective", "extract"]))
@click.argument("compounds", nargs=-1, required=True, metavar="SOLUTE [CONTAMINANT|CARRIER]")
@options.number("--T", "T", "T", "Temperature in K, or with a unit, as in 25C.")
@click.option("--min", "least", **_LIMIT, help="Of a figure or a solvent's property, as solubility=0.15.")
@click.option("--max", "greatest", **_LIMIT, help="Likewise, as viscosityOfLiquid=0.002.")
@click.option("--include", **_CLASSES, help="Only solvents of these classes, such as ester or ketone.")
@click.option("--exclude", **_CLASSES, help="None of these classes, such as halogenated.")
@click.option(
    "--models", type=click.Choice(["both", "experimental", "predicted"]), default="both", show_default=True
)
@click.option("--pool", type=click.Choice(["common", "archive"]), default="common", show_default=True)
@click.option(
    "--count", type=click.IntRange(1, 1000), default=25, show_default=True, help="The most to list."
)
@click.option("--swap", is_flag=True, help="Let the two compounds change roles.")
@options.receipt
@options.common
def solvents(
    common: options.Common,
    T: float | None,
    least: list[api.Limit],
    greatest: list[api.Limit],
    receipt: Path | None,
    **given: Any,
) -> None:
    """Rank solvents for a solid, for one solid against another, or to extract from a liquid.

    Example: tde solvents selective naphthalene phenanthrene --T 300 --min solubility=0.15
    """
    if T is None:
        raise click.UsageError("give the temperature, as in --T 300")
    request = api.FindSolventsRequest(temperature=T, limits=least + greatest, at=common.at or "", **given)
    with common.transport() as transport:
        response = transport.call(request, api.FindSolventsResponse)
    if receipt:
        receipts.save(receipt, request, response)
    show(common.as_json, response, _lines(request, response))


def _lines(request: api.FindSolventsRequest, response: api.FindSolventsResponse) -> Iterator[str]:
    link = " against " if request.task == "selective" else " from "
    yield f"Solvents for {link.join(compound.name for compound in response.compounds)} at {request.temperature:g} K"
    first = response.figures[0]
    limited = list(
        dict.fromkeys(
            values.property
            for solvent in response.solvents
            for values in solvent.properties
            if values.property.lower() in {limit.name.lower() for limit in request.limits}
        )
    )
    is_extraction = request.task == "extract"
    has_prediction = any(solvent.prediction for solvent in response.solvents)
    rows = [
        [
            "solvent",
            *response.figures,
            *limited,
            *["UNIFAC alone"] * has_prediction,
            *["split"] * is_extraction,
            "basis",
        ]
    ]
    for solvent in response.solvents:
        own = {
            one.property: measured(one.value[0], one.uncertainty[0], one.unit) for one in solvent.properties
        }
        rows.append(
            [
                solvent.name,
                *(_figure(solvent.figures, name) for name in response.figures),
                *(own[name] for name in limited),
                *[_figure(solvent.prediction, first)] * has_prediction,
                *([_split(solvent)] if is_extraction else []),
                replies.basis_of(solvent.basis) + f", {EXTRAPOLATED}" * solvent.extrapolated,
            ]
        )
    yield from aligned(rows) if response.solvents else ["  None passes."]
    if response.left_out:
        counts = sorted(response.left_out.items(), key=lambda item: (-item[1], item[0]))
        yield "Left out: " + "; ".join(f"{reason} ({count})" for reason, count in counts) + "."
    if any(solvent.split_is_doubtful for solvent in response.solvents):
        yield "A doubtful split is predicted so narrowly that the solvent may well mix with the carrier."
    yield "In brackets is the 95 % interval. Fractions are by mole, unless by mass is said."
    yield stamped(response.stamp)


def _split(solvent: api.Solvent) -> str:
    return "doubtful" if solvent.split_is_doubtful else replies.basis_of(solvent.split)


def _figure(figures: Mapping[str, api.Figure], name: str) -> str:
    if name not in figures:
        return ""
    found = figures[name]
    return f"{_rounded(found.value, 3)} ({_rounded(found.low, 2)} to {_rounded(found.high, 2)})"


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"
