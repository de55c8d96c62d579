"""`tde search`."""

from typing import Any

import click

from tde_api.v1 import data_pb2
from tde_client.commands import options
from tde_client.commands.output import show, stamped

_MAX_KINDS = 5


@click.command()
@click.argument("texts", nargs=-1, metavar="[TEXT...]")
@click.option("--formula", default="", help="Such as C6H14O.")
@click.option("--substructure", default="", metavar="SMILES|SMARTS", help="A part that the molecule has.")
@click.option(
    "--has",
    "kinds",
    multiple=True,
    metavar="KIND",
    help="Such as vle, density or vapor-pressure. May be repeated.",
)
@click.option(
    "--with", "partners", multiple=True, metavar="COMPOUND", help="Find mixtures with this compound."
)
@click.option("--components", type=click.IntRange(1, 4), help="2 for pairs, 3 for ternaries.")
@click.option("--limit", type=click.IntRange(1, 100_000), default=30, show_default=True)
@options.common
def search(common: options.Common, **given: Any) -> None:
    """Find compounds and mixtures, and the data on them.

    Each TEXT is a part of one component's name, its formula, or any identifier.

    Example: tde search --with water --substructure "C(=O)OC" --has lle
    """
    with common.transport() as transport:
        response = transport.call(
            data_pb2.SearchRequest(at=common.at or "", **given), data_pb2.SearchResponse
        )
    lines = [line for system in response.systems for line in _lines(system, given["kinds"])] or [
        "Nothing was found."
    ]
    show(
        common.as_json,
        response,
        [*lines, *["There are more: raise --limit."] * response.more, stamped(response.stamp)],
    )


def _lines(system: data_pb2.System, asked: tuple[str, ...]) -> list[str]:
    names = (
        f"{one.name} ({', '.join(filter(None, [one.formula, one.cas[0] if one.cas else one.key]))})"
        for one in system.compounds
    )
    kinds = sorted(
        system.values, key=lambda kind: (kind not in asked, kind == "other", -system.values[kind], kind)
    )
    counts = ", ".join(f"{system.values[kind]} {kind}" for kind in kinds[:_MAX_KINDS]) + ", ..." * bool(
        kinds[_MAX_KINDS:]
    )
    return [" + ".join(names), f"  {system.sources} source(s): {counts}" if counts else "  no data"]
