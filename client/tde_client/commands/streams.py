"""`tde flash` and `tde envelope`."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import numpy as np

from tde_client.commands import options, quantities, stream_report
from tde_client.commands.output import finish, plain, printable, show
from tde_client.connection import Connection
from tde_client.errors import InvalidInput
from tde_client.packages import Package

_AMOUNT = re.compile(r"(.+)=([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_QUIET_SECONDS = 1.0

_feed = click.argument("feed", nargs=-1, required=True, metavar="COMPOUND=AMOUNT...")
_mass = click.option("--mass", is_flag=True, help="The amounts are masses or mass fractions, not moles.")


@click.command()
@_feed
@_mass
@options.temperatures
@options.pressures
@options.numbers(
    "--vf", "vapor_fraction", "fraction", "Vapor fraction: 0 is the bubble point, 1 the dew point."
)
@options.numbers("--h", "h", "h", "Enthalpy in J/mol, or with a unit.")
@options.numbers("--s", "s", "s", "Entropy in J/(mol K).")
@options.numbers("--v", "v", "v", "Volume in m3/mol.")
@options.numbers("--u", "u", "u", "Internal energy in J/mol.")
@click.option("--budget", is_flag=True, help="Show each compound's and pair's share of the uncertainty.")
@click.option(
    "--vary",
    multiple=True,
    metavar="INPUT=SIZE",
    help="An input's own uncertainty, such as T=2, p=5kPa or z=0.01.",
)
@options.model
@options.gas
@options.frozen
@options.receipt
@options.common
def flash(
    common: options.Common,
    feed: tuple[str, ...],
    mass: bool,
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

    Example: tde flash water=0.5 ethanol=0.5 --p 1atm --vf 0
    """
    variables = {name: values if values[1:] else values[0] for name, values in given.items() if values}
    if len(variables) != 2:
        raise InvalidInput(f"give two of --T, --p, --vf, --h, --s, --v and --u, not {len(variables)}")
    variations = dict(map(_variation, vary))
    with _opened(common, feed, mass, model, gas, frozen) as (package, z):
        found = package.flash(z, **variables, uncertainty=True, budget=budget, variations=variations)
    finish(
        common.as_json, found, receipt, plain(found) | _about(package), stream_report.of_flash(package, found)
    )


@click.command()
@_feed
@_mass
@options.model
@options.gas
@options.frozen
@options.common
def envelope(
    common: options.Common, feed: tuple[str, ...], mass: bool, model: str, gas: str, frozen: str | None
) -> None:
    """Trace a stream's dew and bubble curves, with its critical point."""
    with _opened(common, feed, mass, model, gas, frozen) as (package, z):
        found = package.envelope(z, uncertainty=True)
    show(common.as_json, plain(found) | _about(package), stream_report.of_envelope(package, found))


@contextmanager
def _opened(
    common: options.Common, feed: tuple[str, ...], mass: bool, model: str, gas: str, frozen: str | None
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
        package = connection.package(compounds, model, gas=gas, frozen=name, progress=progress)
        yield package, _in_moles(package, z) if mass else z


def _in_moles(package: Package, masses: tuple[float, ...]) -> tuple[float, ...]:
    """Asked of the package, since a frozen one has no archive. A thin gas exists for every compound."""
    molar = package.single_phase("molecularWeight", "Vapor", x=np.eye(len(masses)), T=500.0, p=1.0).value
    return tuple((np.array(masses) / molar).tolist())


def _variation(text: str) -> tuple[str, float]:
    name, _, size = text.partition("=")
    try:
        (found,) = quantities.parse(
            size, name if name in quantities.UNITS else "fraction", is_difference=True
        )
    except ValueError as error:
        raise InvalidInput(f"{text!r} is not INPUT=SIZE, such as T=2 or p=5kPa") from error
    return "vapor_fraction" if name == "vf" else name, found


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
