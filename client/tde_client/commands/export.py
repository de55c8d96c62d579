"""`tde export`."""

from pathlib import Path
from typing import Any

import click

from tde_api.v1 import binary_evaluation_pb2, compound_evaluation_pb2, evaluation_pb2, export_pb2
from tde_client.commands import binary_report, compound_report, options
from tde_client.commands.output import LEGEND, printable, show, stamped
from tde_client.errors import InvalidInput
from tde_client.transport import Transport

_FORMATS = (
    "thermoml",
    "csv",
    "xlsx",
    "report",
    "cantera",
    "coolprop",
    "teqp",
    "feos",
    "thermo",
    "aspen",
    "chemsep",
)


@click.command(epilog=f"FORMAT is one of {', '.join(_FORMATS)}.")
@click.argument("kind", metavar="FORMAT", type=click.Choice(_FORMATS, case_sensitive=False))
@click.argument("compounds", nargs=-1, required=True, metavar="COMPOUND...")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The file to write; by default standard output."
)
@click.option("--force", is_flag=True, help="Replace a file that holds something else.")
@options.temperatures
@options.pressures
@options.numbers("--x", "x", "fraction", "Mole fractions of a pair's first compound.")
@click.option("--property", "properties", multiple=True, help="A column of a table. May be repeated.")
@click.option(
    "--equation", "equations", multiple=True, help="Also give antoine, dippr, ppds or yaws equations."
)
@click.option(
    "--model",
    default="",
    help="Such as nrtl or peng-robinson; for one compound, data-only or an equation of state.",
)
@options.gas
@options.common
def export(common: options.Common, kind: str, output: Path | None, force: bool, **given: Any) -> None:
    """Write results in a format that another program reads.

    Example: tde export csv toluene --T 20:100:10C -o toluene.csv
    """
    if kind == "xlsx" and output is None:
        raise InvalidInput("a workbook needs a file: give -o FILE.xlsx")
    fields = {"T": "temperature", "p": "pressure", "x": "mole_fraction"}
    request = export_pb2.ExportRequest(
        format=kind, at=common.at or "", **{fields.get(name, name): value for name, value in given.items()}
    )
    with common.transport() as transport:
        response = (
            _report(transport, request)
            if kind == "report"
            else transport.call(request, export_pb2.ExportResponse)
        )
    summary = {"format": kind, "notes": list(response.notes), "stamp": response.stamp}
    if output:
        options.write_output(output, response.content, force)
        show(
            common.as_json,
            summary | {"file": str(output)},
            [f"Wrote {output}.", *response.notes, stamped(response.stamp)],
        )
    elif common.as_json:
        show(True, summary | {"content": response.content.decode("utf-8-sig")}, [])
    else:
        click.echo(response.content, nl=False)
        for note in response.notes:
            click.echo(printable(note), err=True)


def _report(transport: Transport, asked: export_pb2.ExportRequest) -> export_pb2.ExportResponse:
    """What `tde evaluate` shows: of a pair, and of each compound."""
    if asked.temperature or asked.pressure or asked.mole_fraction or asked.properties:
        raise InvalidInput("a report takes no --T, --p, --x or --property")
    data_only = asked.model.lower() == "data-only" and len(asked.compounds) == 1
    request = evaluation_pb2.EvaluateRequest(
        compounds=asked.compounds,
        model="" if data_only else asked.model,
        at=asked.at,
        compound_options=compound_evaluation_pb2.CompoundOptions(
            data_only=data_only, equations=asked.equations
        ),
        binary_options=binary_evaluation_pb2.BinaryOptions(gas_model=asked.gas),
    )
    response = transport.call(request, evaluation_pb2.EvaluateResponse)
    unset = {option.name or "": None for option in (*compound_report.OPTIONS, *binary_report.OPTIONS)}
    lines = [*binary_report.lines(response, unset), ""] if response.HasField("binary") else []
    for compound in response.compounds:
        lines += [*compound_report.lines(evaluation_pb2.EvaluateResponse(compounds=[compound]), unset), ""]
    stamp = response.stamp
    lines += [
        LEGEND,
        stamped(stamp),
        f"Digests: archive {stamp.digest}, user data {stamp.user_data_digest or 'none'}.",
    ]
    return export_pb2.ExportResponse(
        content="".join(f"{printable(line)}\n" for line in lines).encode(), stamp=stamp
    )
