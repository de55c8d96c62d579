"""`tde data list` and `tde data show`."""

import math
from collections.abc import Iterator, Sequence

import click

from tde_api.v1 import data_pb2
from tde_client.commands import options
from tde_client.commands.output import LEGEND, aligned, show, stamped
from tde_client.errors import InvalidInput

_MAX_IDS = 6


@click.command("list")
@click.argument("compounds", nargs=-1, metavar="[COMPOUND...]")
@click.option("--history", is_flag=True, help="Show every change of your data, with the digest after it.")
@options.common
def list_data(common: options.Common, compounds: tuple[str, ...], history: bool) -> None:
    """List your entries; or all data sets on a compound or mixture, with their ids."""
    at = common.at or ""
    if compounds and history:
        raise InvalidInput("--history is that of all your data, and takes no compound")
    with common.transport() as transport:
        if compounds:
            request = data_pb2.ListDataSetsRequest(compounds=compounds, at=at)
            sets = transport.call(request, data_pb2.ListDataSetsResponse)
            show(
                common.as_json,
                sets,
                [*(set_lines(sets.data_sets) or ["There are no data."]), stamped(sets.stamp)],
            )
            return
        own = transport.call(
            data_pb2.ListUserDataRequest(at=at, history=history), data_pb2.ListUserDataResponse
        )
    rows = [[str(entry.number), entry.kind, _about(entry), _reach(entry)] for entry in own.entries]
    steps = [line for step in own.history for line in _step_lines(step)]
    show(common.as_json, own, [*steps, *(aligned(rows) or ["There are no user data."]), stamped(own.stamp)])


@click.command("show")
@click.argument("name", metavar="ID")
@options.common
def show_data(common: options.Common, name: str) -> None:
    """Show a data set's points, with their numbers."""
    with common.transport() as transport:
        response = transport.call(
            data_pb2.GetDataSetRequest(id=name, at=common.at or ""), data_pb2.GetDataSetResponse
        )
    show(common.as_json, response, [*_point_lines(response.data_set), LEGEND, stamped(response.stamp)])


def set_lines(sets: Sequence[data_pb2.DataSet]) -> list[str]:
    return aligned(
        [
            [
                one.id,
                f"{one.points} points",
                " to ".join(dict.fromkeys(f"{T:.1f}" for T in one.temperature_range))
                + " K" * bool(one.temperature_range),
                f"{'; '.join(_title(c) for c in one.columns if c.measured)} [{', '.join(one.phases)}]",
                one.label,
                ", ".join(_marks(one)),
            ]
            for one in sets
        ]
    )


def change_lines(step: data_pb2.UserStep) -> Iterator[str]:
    for word, entries in (("In force", step.added), ("Removed", step.removed)):
        yield from (f"{word}: entry {entry.number}, {entry.kind} of {_about(entry)}" for entry in entries)


def _step_lines(step: data_pb2.UserStep) -> Iterator[str]:
    yield f"{step.time}, digest {step.user_data_digest[:12] or 'none'}"
    yield from (f"  {line}" for line in change_lines(step))


def _about(entry: data_pb2.UserEntry) -> str:
    return entry.about + f" - {entry.reason}" * bool(entry.reason)


def _reach(entry: data_pb2.UserEntry) -> str:
    if entry.pre_evaluated_models:
        return f"pre-evaluated models set aside: {entry.pre_evaluated_models}"
    if not entry.data_sets:
        return "NO EFFECT: this version lacks those data"
    rest = len(entry.data_sets[_MAX_IDS:])
    return " ".join(entry.data_sets[:_MAX_IDS]) + f" and {rest} more" * bool(rest)


def _marks(data: data_pb2.DataSet) -> Iterator[str]:
    yield from ["yours"] * data.own
    for word, points in (("rejected", data.rejected_points), ("amended", data.amended_points)):
        if points:
            yield f"{'all' if len(points) == data.points else len(points)} {word}"


def _title(column: data_pb2.DataColumn) -> str:
    return column.quantity + f" of {column.compound} ({column.phase.lower()})" * bool(column.compound)


def _point_lines(data: data_pb2.DataSet) -> Iterator[str]:
    yield f"{data.id}: {' + '.join(data.compounds)} [{', '.join(data.phases)}], from {data.label}"
    rejected, amended = set(data.rejected_points), set(data.amended_points)
    titles = [
        f"{at}: {_title(c)}{f', {c.unit}' * bool(c.unit)}" for at, c in enumerate(data.columns, start=1)
    ]
    rows = [
        [
            str(at + 1),
            *(_cell(column.value[at], column.uncertainty[at]) for column in data.columns),
            "rejected" if at + 1 in rejected else "amended" * (at + 1 in amended),
        ]
        for at in range(data.points)
    ]
    yield from aligned([["point", *titles, ""], *rows])


def _cell(value: float, uncertainty: float) -> str:
    """With all the digits that the source gave."""
    return (
        "-"
        if math.isnan(value)
        else f"{value:.10g}" + f" ± {uncertainty:.3g}" * (not math.isnan(uncertainty))
    )
