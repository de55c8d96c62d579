"""What all subcommands share: their options, and the way to a server."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from tde_client.commands import quantities
from tde_client.errors import InvalidInput
from tde_client.files import write_whole
from tde_client.transport import Transport

Command = Callable[..., None]

MIXTURE_MODELS = "auto, nrtl, uniquac, wilson, van-laar, margules, peng-robinson or ideal"


@dataclass(frozen=True)
class Common:
    as_json: bool
    server: str | None
    at: str | None

    @contextmanager
    def transport(self, frozen: str | None = None) -> Iterator[Transport]:
        files = [Path(frozen)] if frozen and _is_file_name(frozen) else []
        if files and self.server:
            raise InvalidInput(
                f"a server takes a frozen package's name, not a file: start it with --frozen {frozen}"
            )
        transport = Transport(self.server, files)
        try:
            yield transport
        finally:
            transport.close()


def frozen_name(frozen: str | None) -> str | None:
    return Path(frozen).stem if frozen and _is_file_name(frozen) else frozen


def _is_file_name(frozen: str) -> bool:
    return frozen.lower().endswith(".json") or Path(frozen).name != frozen


def common(command: Command) -> Command:
    """Adds --json, --server and --at, and passes them on as the first argument."""

    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
    @click.option("--server", metavar="HOST:PORT", help="Ask a running server, rather than calculate here.")
    @click.option(
        "--at", metavar="VERSION", help="Use this archive version; VERSION/none also ignores the user data."
    )
    @functools.wraps(command)
    def with_common(as_json: bool, server: str | None, at: str | None, **arguments: Any) -> None:
        command(Common(as_json, server, at), **arguments)

    return with_common


def _numbers(kind: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else quantities.parse(text, kind)
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


def numbers(flag: str, name: str, kind: str, meaning: str) -> Callable[[Command], Command]:
    """A list or a range, in the units that `quantities.UNITS` has for this kind."""
    return click.option(
        flag,
        name,
        callback=lambda _, __, text: _numbers(kind, text),
        metavar="N[,N...]|FROM:TO:STEP",
        help=meaning,
    )


def one(kind: str) -> Callable[[click.Context, click.Parameter, str | None], float | None]:
    """The callback of an option that takes one number, perhaps with a unit."""

    def only(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
        found = _numbers(kind, text)
        if found and found[1:]:
            raise click.BadParameter(f"{text!r} is more than one number")
        return found[0] if found else None

    return only


def number(flag: str, name: str, kind: str, meaning: str) -> Callable[[Command], Command]:
    return click.option(flag, name, callback=one(kind), metavar="N", help=meaning)


def write_output(output: Path, content: bytes, force: bool) -> None:
    """The engine that made an older file may be gone, and its numbers with it."""
    if not force and output.is_file() and output.read_bytes() not in (b"", content):
        raise InvalidInput(f"{output} exists and holds something else; choose another name, or add --force")
    write_whole(output, content)


temperatures = numbers("--T", "T", "T", "Temperature in K, or with a unit, as in 25C.")
pressures = numbers("--p", "p", "p", "Pressure in Pa, or with a unit, as in 1atm.")
model = click.option(
    "--model",
    default="auto",
    show_default=True,
    help=f"{MIXTURE_MODELS}; for one compound also an equation of state, as in tde eos.",
)
gas = click.option(
    "--gas",
    default="auto",
    show_default=True,
    help="Over an activity model: auto, ideal, virial, redlich-kwong, peng-robinson or hayden-oconnell.",
)
receipt = click.option(
    "--receipt", type=click.Path(path_type=Path), help="Save the request, stamp and result, for `tde replay`."
)
frozen = click.option(
    "--frozen",
    metavar="NAME|FILE.json",
    help="Take the models from a frozen package, rather than the archive.",
)
