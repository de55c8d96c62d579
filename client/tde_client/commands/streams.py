"""`tde flash` and `tde envelope`."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from tde_client.commands import options, stream_report
from tde_client.commands.output import finish, plain, printable, show
from tde_client.connection import Connection
from tde_client.errors import InvalidInput
from tde_client.packages import Package

_AMOUNT = re.compile(r"(.+)=([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_QUIET_SECONDS = 1.0

_feed = click.argument("feed", nargs=-1, required=True, metavar="COMPOUND=MOLES...")


@click.command()
@_feed
@options.temperatures
@options.pressures
@options.numbers("--vf", "vapor_fraction", "Vapor fraction: 0 is the bubble point, 1 the dew point.")
@options.numbers("--h", "h", "Enthalpy in J/mol.")
@options.numbers("--s", "s", "Entropy in J/(mol K).")
@options.numbers("--v", "v", "Volume in m3/mol.")
@options.numbers("--u", "u", "Internal energy in J/mol.")
@click.option("--budget", is_flag=True, help="Show each compound's and pair's share of the uncertainty.")
@click.option(
    "--vary",
    multiple=True,
    metavar="INPUT=SIZE",
    help="An input's own uncertainty, such as T=2, p=5000 or z=0.01.",
)
@options.model
@options.gas
@options.frozen
@options.receipt
@options.common
def flash(
    common: options.Common,
    feed: tuple[str, ...],
    budget: bool,
    vary: tuple[str, ...],
    model: str,
    gas: str,
    frozen: str | None,
    receipt: Path | None,
    **given: list[float] | None,
) -> None:
    """Find a stream's phase equilibrium.

    Give --T and --p, one of them with --vf, --p with --h or --s, or --v with --T or --u.

    Example: tde flash water=0.5 ethanol=0.5 --p 101325 --vf 0
    """
    variables = {name: values if values[1:] else values[0] for name, values in given.items() if values}
    if len(variables) != 2:
        raise InvalidInput(f"give two of --T, --p, --vf, --h, --s, --v and --u, not {len(variables)}")
    sizes = [_named_number(text, "INPUT=SIZE, such as T=2") for text in vary]
    variations = {"vapor_fraction" if name == "vf" else name: size for name, size in sizes}
    with _opened(common, feed, model, gas, frozen) as (package, z):
        found = package.flash(z, **variables, uncertainty=True, budget=budget, variations=variations)
    finish(
        common.as_json, found, receipt, plain(found) | _about(package), stream_report.of_flash(package, found)
    )


@click.command()
@_feed
@options.model
@options.gas
@options.frozen
@options.common
def envelope(common: options.Common, feed: tuple[str, ...], model: str, gas: str, frozen: str | None) -> None:
    """Trace a stream's dew and bubble curves, with its critical point."""
    with _opened(common, feed, model, gas, frozen) as (package, z):
        found = package.envelope(z, uncertainty=True)
    show(common.as_json, plain(found) | _about(package), stream_report.of_envelope(package, found))


@contextmanager
def _opened(
    common: options.Common, feed: tuple[str, ...], model: str, gas: str, frozen: str | None
) -> Iterator[tuple[Package, tuple[float, ...]]]:
    """A compound alone needs no amount."""
    is_alone = len(feed) == 1 and not _AMOUNT.fullmatch(feed[0])
    parts = (
        [(feed[0], 1.0)]
        if is_alone
        else [_named_number(text, "COMPOUND=MOLES, such as water=0.5") for text in feed]
    )
    compounds, z = zip(*parts, strict=True)
    with common.transport(frozen) as transport:
        # Without a server, the evaluations announce themselves.
        progress = _reporter() if common.server else None
        connection, name = Connection(transport, common.at), options.frozen_name(frozen)
        yield connection.package(compounds, model, gas=gas, frozen=name, progress=progress), z


def _named_number(text: str, form: str) -> tuple[str, float]:
    """The last = divides, since InChI and SMILES hold that sign too."""
    if found := _AMOUNT.fullmatch(text):
        return found[1], float(found[2])
    raise InvalidInput(f"{text!r} is not {form}")


def _reporter() -> Callable[[int, int, str], None]:
    started = time.monotonic()

    def report(done: int, total: int, subject: str) -> None:
        if time.monotonic() - started > _QUIET_SECONDS:
            click.echo(printable(f"Evaluating {subject} ({done + 1} of {total})"), err=True)

    return report


def _about(package: Package) -> dict[str, object]:
    pairs = [{"compounds": places, "basis": basis} for places, basis in package.pairs.items()]
    return {name: getattr(package, name) for name in ("compounds", "model", "gas", "why", "warnings")} | {
        "pairs": pairs
    }
