"""`tde eos`."""

import contextlib
import json
from collections.abc import Generator
from pathlib import Path
from typing import cast

import click

from tde_api.v1 import eos_pb2
from tde_client.commands import eos_report, options
from tde_client.commands.output import plain, show
from tde_client.errors import InvalidInput
from tde_client.files import write_whole
from tde_client.transport import Transport, method_of

_Reply = eos_pb2.FitEquationResponse


def _weights(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    try:
        return {name: float(factor) for name, factor in (text.split("=") for text in texts)}
    except ValueError as error:
        raise click.BadParameter("give each as NAME=FACTOR, such as speedOfSound=4") from error


@click.command()
@click.argument("compound")
@click.option(
    "--model",
    default="span-wagner",
    show_default=True,
    help="span-wagner (or its form: span-wagner-polar, span-wagner-nonpolar), pc-saft,"
    " translated-peng-robinson, sanchez-lacombe, or the read-only reference.",
)
@click.option(
    "--weight",
    "weights",
    multiple=True,
    callback=_weights,
    metavar="NAME=FACTOR",
    help="Of a line of the table.",
)
@click.option("--exclude", multiple=True, metavar="NAME", help="Leave out a property or a constraint.")
@options.numbers("--T-range", "T_range", "T", "Fit only the points between two temperatures, as in 20C,150C.")
@options.number("--p-max", "p_max", "p", "Fit only the points up to this pressure, as in 30MPa.")
@click.option("--global-search", is_flag=True, help="Also descend from many starting points.")
@click.option("--start", metavar="COMPOUND|FILE.json", help="Start from this equation, scaled.")
@click.option(
    "--open", "saved", type=click.Path(path_type=Path), help="Compare a saved equation with the data."
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Save the equation, as a frozen package."
)
@click.option("--force", is_flag=True, help="Replace the file, if it exists.")
@options.common
def eos(
    common: options.Common,
    compound: str,
    model: str,
    weights: dict[str, float],
    exclude: tuple[str, ...],
    T_range: list[float] | None,
    p_max: float | None,
    global_search: bool,
    start: str | None,
    saved: Path | None,
    output: Path | None,
    force: bool,
) -> None:
    """Fit an equation of state to all that is known of a compound. Ctrl-C keeps the best so far.

    Example: tde eos benzene --model span-wagner -o benzene.json
    """
    if saved and (start or output or global_search):
        raise InvalidInput("--open only compares, and takes no --start, --global-search or --output")
    # Asked before the fit, since one that is interrupted cannot be repeated.
    if output and not force and output.is_file() and output.stat().st_size:
        raise InvalidInput(f"{output} exists; choose another name, or add --force")
    if output and not output.parent.is_dir():
        raise InvalidInput(f"cannot write {output}: there is no such folder")
    request = eos_pb2.FitEquationRequest(
        compound=compound,
        model=model,
        at=common.at or "",
        weights=weights | dict.fromkeys(exclude, 0.0),
        temperature_range=T_range,
        highest_pressure=p_max,
        global_search=global_search,
        read_only=saved is not None,
    )
    # A SMILES or an InChI may hold a slash, so only the ending tells a file.
    if file := saved or (Path(start) if start and start.lower().endswith(".json") else None):
        request.start_document = _read(file)
    elif start:
        request.start_compound = start
    with common.transport() as transport:
        reply = _fitted(transport, request)
    document = reply.result.document
    reply.result.ClearField("document")
    lines = list(eos_report.lines(reply))
    if output:
        write_whole(output, document)
        lines.append(f"Wrote {output}.")
    show(common.as_json, plain(reply) | ({"file": str(output)} if output else {}), lines)


def _read(file: Path) -> str:
    try:
        content = file.read_bytes()
        return content.decode(json.detect_encoding(content))
    except OSError as error:
        raise InvalidInput(f"cannot read the saved equation {file}: {error.strerror}") from error
    except UnicodeError as error:
        raise InvalidInput(f"{file} is no saved equation: it is not JSON ({error})") from error


def _fitted(transport: Transport, request: eos_pb2.FitEquationRequest) -> _Reply:
    last = None
    replies = cast(Generator[_Reply, None, None], transport.replies(method_of(request), [request], _Reply))
    try:
        with contextlib.closing(replies), eos_report.watching() as watch:
            for last in replies:
                watch(last)
    except KeyboardInterrupt:
        if last is None:
            raise
    assert last is not None
    if last.HasField("result"):
        return last
    request.stop_at.CopyFrom(last.best)
    request.at = f"{last.stamp.digest}/{last.stamp.user_data_digest or 'none'}"
    return transport.call(request, _Reply)
