"""`tde status` and `tde diff`."""

from collections.abc import Iterator

import click

from tde_api.v1 import archive_pb2, evaluation_pb2
from tde_client.commands import options
from tde_client.commands.output import LEGEND, aligned, measured, show
from tde_client.errors import InvalidInput, UnknownVersion
from tde_client.replies import basis_of

_UNITS = {"T": " K", "p": " Pa"}


@click.command()
@options.common
def status(common: options.Common) -> None:
    """Show the versions and frozen packages on offer, and the updates that a server has seen."""
    with common.transport() as transport:
        response = transport.call(archive_pb2.GetStatusRequest(), archive_pb2.GetStatusResponse)
    asked = (common.at or "").partition("/")[0]
    if asked and not any(asked in (version.name, version.digest) for version in response.versions):
        raise UnknownVersion(f"the archive has no version {asked!r}")
    rows = [
        [
            "*" * (v.name == response.stamp.version),
            v.name,
            v.digest[:12],
            f"{v.papers:,} sources",
            f"{v.values:,} values",
        ]
        for v in response.versions
    ]
    lines = [f"Engine {response.stamp.engine}. Versions, with * for the current one:", *aligned(rows)]
    if response.stamp.user_data_digest:
        lines.append(f"User data: {response.stamp.user_data_digest[:12]}, which `tde data list` shows")
    if response.frozen_packages:
        lines.append(f"Frozen packages: {', '.join(response.frozen_packages)}")
    if response.HasField("updates"):
        check = response.updates
        news = f"cannot tell: {check.error}" if check.error else ", ".join(check.available) or "none"
        lines.append(f"Updates on the channel at {check.checked_at}: {news}")
    show(common.as_json, response, lines)


@click.command()
@click.argument("old")
@click.argument("new")
@click.argument("compounds", nargs=-1, required=True, metavar="COMPOUND...")
@options.model
@options.common
def diff(common: options.Common, old: str, new: str, compounds: tuple[str, ...], model: str) -> None:
    """Show what changes from version OLD to NEW for some compounds and their pairs."""
    if common.at:
        raise InvalidInput("diff takes its two versions as OLD and NEW, not from --at")
    request = evaluation_pb2.CompareVersionsRequest(
        old_version=old, new_version=new, compounds=compounds, model=model
    )
    with common.transport() as transport:
        response = transport.call(request, evaluation_pb2.CompareVersionsResponse)
    stamps = [
        f"{stamp.version} ({stamp.digest[:12]})"
        + f" with user data {stamp.user_data_digest[:12]}" * bool(stamp.user_data_digest)
        for stamp in (response.old_stamp, response.stamp)
    ]
    lines = [line for system in response.systems for line in _system_lines(system)]
    legend = "Each property is shown where it moved most; U is its old uncertainty, x1 the first compound."
    show(common.as_json, response, [f"From {stamps[0]} to {stamps[1]}", *lines, "", f"{LEGEND} {legend}"])


def _system_lines(system: evaluation_pb2.SystemChange) -> Iterator[str]:
    yield from ("", " + ".join(system.compounds))
    kinds = [
        evaluation_pb2.PaperChange.Kind.Name(paper.kind).removeprefix("KIND_").lower()
        for paper in system.papers
    ]
    papers = [
        [kind, f"{paper.values} values", paper.label]
        for kind, paper in zip(kinds, system.papers, strict=True)
    ]
    yield from aligned(papers) or ["  No paper came or went."]
    moved = [move for move in system.moves if move.old != move.new]
    yield from aligned([_move_row(move) for move in moved]) or ["  No property moved."]
    yield from (f"  {note}" for note in system.notes)


def _move_row(move: evaluation_pb2.Move) -> list[str]:
    state = ", ".join(f"{name} {value:g}{_UNITS.get(name, '')}" for name, value in sorted(move.state.items()))
    old, new = (
        f"{measured(reading.value, reading.uncertainty, move.unit)} ({basis_of(reading.basis)})"
        if reading.basis
        else "none"
        for reading in (move.old, move.new)
    )
    size = f"{move.in_old_uncertainties:+.2f} U" if move.HasField("in_old_uncertainties") else ""
    return [move.property, state, old, "->", new, size]
