"""What all subcommands share: their options, and the way to a server."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from tde_client.errors import InvalidInput
from tde_client.transport import Transport

Command = Callable[..., None]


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
    @click.option("--at", metavar="VERSION", help="Use this archive version, rather than the current one.")
    @functools.wraps(command)
    def with_common(as_json: bool, server: str | None, at: str | None, **arguments: Any) -> None:
        command(Common(as_json, server, at), **arguments)

    return with_common


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(part) for part in text.split(",")]
    except ValueError as error:
        raise click.BadParameter(
            f"{text!r} is not a number, or numbers between commas, in SI units"
        ) from error


def numbers(flag: str, name: str, meaning: str) -> Callable[[Command], Command]:
    return click.option(flag, name, callback=_numbers, metavar="N[,N...]", help=meaning)


temperatures = numbers("--T", "T", "Temperature in K.")
pressures = numbers("--p", "p", "Pressure in Pa.")
model = click.option(
    "--model",
    default="auto",
    show_default=True,
    help="auto, nrtl, uniquac, wilson, van-laar, margules, peng-robinson or ideal.",
)
receipt = click.option(
    "--receipt", type=click.Path(path_type=Path), help="Save the request, stamp and result, for `tde replay`."
)
frozen = click.option(
    "--frozen",
    metavar="NAME|FILE.json",
    help="Take the models from a frozen package, rather than the archive.",
)
