"""`tde evaluate`."""

from pathlib import Path
from typing import Any

import click

from tde_api.v1 import evaluation_pb2
from tde_client import receipts
from tde_client.commands import binary_report, compound_report, options, page_report
from tde_client.commands.output import LEGEND, show, stamped


@click.command(params=[*compound_report.OPTIONS, *binary_report.OPTIONS])
@click.argument("compounds", nargs=-1, required=True, metavar="COMPOUND [COMPOUND]")
@click.option(
    "--report", "page", type=click.Path(path_type=Path), help="Also write the web page, as one HTML file."
)
@click.option("--model", default="auto", show_default=True, help=f"Pair: {options.MIXTURE_MODELS}.")
@options.receipt
@options.common
def evaluate(
    common: options.Common,
    compounds: tuple[str, ...],
    model: str,
    receipt: Path | None,
    page: Path | None,
    **given: Any,
) -> None:
    """Show the models of a compound or a pair, with the papers used and rejected."""
    request = evaluation_pb2.EvaluateRequest(
        compounds=compounds,
        model=model,
        at=common.at or "",
        compound_options=compound_report.request_options(given),
        binary_options=binary_report.request_options(given),
    )
    with common.transport() as transport:
        response = transport.call(request, evaluation_pb2.EvaluateResponse)
        if page:
            page_report.save(page, transport, request, response)
    if receipt:
        receipts.save(receipt, request, response)
    report = binary_report if response.HasField("binary") else compound_report
    lines = report.lines(response, given)
    show(common.as_json, response, [*lines, "", LEGEND, stamped(response.stamp)])
