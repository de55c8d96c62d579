"""`tde props`."""

from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from tde_client.commands import options
from tde_client.commands.output import EXTRAPOLATED, LEGEND, aligned, finish, measured, plain, stamped
from tde_client.connection import Connection
from tde_client.errors import StateFailed
from tde_client.results import Property

_UNITS = {"T": "K", "p": "Pa"}


@click.command()
@click.argument("compound")
@click.argument("name", metavar="PROPERTY")
@options.temperatures
@options.pressures
@click.option(
    "--model", default="auto", help="data-only, to ignore a reference equation; or an equation of state."
)
@options.receipt
@options.common
def props(
    common: options.Common,
    compound: str,
    name: str,
    T: list[float] | None,
    p: list[float] | None,
    model: str,
    receipt: Path | None,
) -> None:
    """Give a pure compound's property, by its CAPE-OPEN identifier.

    Example: tde props toluene vaporPressure --T 300,350
    """
    with common.transport() as transport:
        found = Connection(transport, common.at).pure(compound, name, T=T, p=p, model=model)
    if not np.any(found.ok):
        raise StateFailed("; ".join(found.failures.values()))
    per_state = ("value", "uncertainty", "ok", "status", "extrapolated")
    data = plain(found) | {field: np.atleast_1d(getattr(found, field)) for field in per_state}
    given = {name: values for name, values in (("T", T), ("p", p)) if values}
    columns = [[f"{value:g} {_UNITS[name]}" for value in values] for name, values in given.items()]
    states = [", ".join(state) for state in zip(*np.broadcast_arrays(*columns), strict=True)] or [""]
    finish(
        common.as_json,
        found,
        receipt,
        data | given,
        _property_lines(found, states),
    )


def _property_lines(found: Property, states: list[str]) -> Iterator[str]:
    assert found.compound is not None and found.uncertainty is not None
    compound = found.compound
    yield f"{found.property} of {compound.name} ({compound.cas[0] if compound.cas else compound.key})"
    parts = (
        np.atleast_1d(part) for part in (found.value, found.uncertainty, found.status, found.extrapolated)
    )
    yield from aligned(
        [
            [
                state,
                measured(value, U, found.unit),
                EXTRAPOLATED * bool(is_outside) if status == "ok" else status,
            ]
            for state, value, U, status, is_outside in zip(states, *parts, strict=True)
        ]
    )
    count = sum(source.used > 0 or not source.rejected for source in found.sources)
    yield f"Basis: {found.basis}{f', from {count} source(s)' if count else ''}. {LEGEND}"
    yield stamped(found.stamp)
