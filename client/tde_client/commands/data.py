"""`tde data`, and those of its subcommands that change the user data."""

import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
from google.protobuf.message import Message

from tde_api.v1 import user_data_pb2 as api
from tde_client.commands import data_check, data_files, data_lists, options
from tde_client.commands.output import plain, show, stamped

_points = click.option(
    "--point",
    "points",
    multiple=True,
    type=click.IntRange(1, 2**31),
    help="As `tde data show` numbers it. May be repeated.",
)
_paper = click.option("--paper", is_flag=True, help="The whole source of that data set.")
_reason = click.option("--reason", default="", help="Why, for the history.")
_column = click.option(
    "--column", default="", help="Its number or a part of its name; by default the measured one."
)
# So that a negative value is not taken for an option.
_SIGNED = {"ignore_unknown_options": True}


@click.group(commands=[data_check.check, data_lists.list_data, data_lists.show_data, data_files.template])
def data() -> None:
    """Add your own measurements, and reject or correct the archive's. All this is kept apart from the archive."""


@data.command()
@data_files.file_options
@options.common
def add(common: options.Common, **given: Any) -> None:
    """Add a ThermoML, CSV, TSV or xlsx file.

    Example: tde data add vle.csv --compound ethanol --compound water
    """
    response = _call(common, api.AddDataRequest(file=data_files.data_file(**given)), api.AddDataResponse)
    understood = ["Understood:", *(f"  {line}" for line in response.understood)]
    _report(common, response, [*understood, "Data sets:", *data_lists.set_lines(response.data_sets)])


@data.command()
@click.argument("entries", nargs=-1, required=True, metavar="ENTRY...")
@options.common
def remove(common: options.Common, entries: tuple[str, ...]) -> None:
    """Undo entries, by their numbers or the names of their files. They stay in the history."""
    request = api.RemoveEntriesRequest(entries=[Path(entry).name for entry in entries])
    _report(common, _call(common, request, api.RemoveEntriesResponse))


@data.command()
@click.argument("name", metavar="DOI|ID")
@_points
@_paper
@_reason
@options.common
def reject(common: options.Common, reason: str, **target: Any) -> None:
    """Keep a paper, a data set or some of its points out of every evaluation."""
    request = api.RejectDataRequest(target=api.DataTarget(**target), reason=reason)
    _report(common, _call(common, request, api.RejectDataResponse))


@data.command()
@click.argument("name", metavar="DOI|ID|ENTRY")
@_points
@_paper
@options.common
def restore(common: options.Common, **target: Any) -> None:
    """Lift your rejections of a paper, a data set or some points; or put back a removed entry."""
    _report(
        common,
        _call(common, api.RestoreDataRequest(target=api.DataTarget(**target)), api.RestoreDataResponse),
    )


@data.command(context_settings=_SIGNED)
@click.argument("name", metavar="ID")
@click.argument("value")
@_points
@_column
@_reason
@options.common
def correct(common: options.Common, name: str, points: tuple[int, ...], **change: str) -> None:
    """Correct one value.

    Example: tde data correct 3fa2c1d07b55 101.3kPa --point 4
    """
    _amend(common, name, points, change)


@data.command(context_settings=_SIGNED)
@click.argument("name", metavar="ID")
@click.argument("uncertainty")
@_points
@_column
@_reason
@options.common
def uncertainty(common: options.Common, name: str, points: tuple[int, ...], **change: str) -> None:
    """Set the expanded (95 %) uncertainty of a column, or of some points in it.

    Example: tde data uncertainty 3fa2c1d07b55 2%
    """
    _amend(common, name, points, change)


def _amend(common: options.Common, name: str, points: tuple[int, ...], change: dict[str, str]) -> None:
    request = api.AmendDataRequest(target=api.DataTarget(name=name, points=points), **change)
    _report(common, _call(common, request, api.AmendDataResponse))


def _call(common: options.Common, request: Any, response: type[Message]) -> Any:
    # The transport may send it twice.
    request.request_id, request.at = uuid.uuid4().hex, common.at or ""
    with common.transport() as transport:
        return transport.call(request, response)


def _report(common: options.Common, response: Any, before: Iterable[str] = ()) -> None:
    change: api.UserChange = response.change
    done = list(data_lists.change_lines(change.step)) or ["Nothing changed: that is in force already."]
    summary = plain(response)
    summary |= summary.pop("change")
    show(common.as_json, summary, [*before, *done, *change.warnings, stamped(change.stamp)])
