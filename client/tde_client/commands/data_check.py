"""`tde data check`."""

import math
from collections.abc import Iterator
from typing import Any

import click

from tde_api.v1 import data_pb2
from tde_client.commands import data_files, options
from tde_client.commands.output import EXTRAPOLATED, LEGEND, aligned, measured, show, stamped
from tde_client.replies import basis_of

_MAX_POINTS, _MAX_PAPERS = 60, 12
_TESTS = {"vanNess": "Van Ness", "infiniteDilution": "infinite dilution", "endPoint": "end points"}


@click.command()
@data_files.file_options
@options.common
def check(common: options.Common, **given: Any) -> None:
    """Compare a file with the evaluation, the literature and the consistency tests. Nothing is stored."""
    request = data_pb2.CheckDataRequest(file=data_files.data_file(**given), at=common.at or "")
    with common.transport() as transport:
        response = transport.call(request, data_pb2.CheckDataResponse)
    lines = ["Understood:", *(f"  {line}" for line in response.understood)]
    lines += [line for system in response.systems for line in _system_lines(system)]
    legend = f"{LEGEND} ! marks a point outside both uncertainties together. Nothing was stored."
    show(common.as_json, response, [*lines, "", *response.warnings, legend, stamped(response.stamp)])


def _system_lines(system: data_pb2.SystemCheck) -> Iterator[str]:
    names = " + ".join(system.compounds)
    for found in system.comparisons:
        yield ""
        basis = f" (basis: {basis_of(found.basis)})" * bool(found.basis)
        yield f"{found.property}{f' in {found.unit}' * bool(found.unit)}, {names}, against the evaluation{basis}:"
        yield from _point_lines(found, system.compounds[0])
        yield from [f"  Not compared: {found.note}."] * bool(found.note)
        if found.HasField("agreement"):
            yield f"  {sum(found.outside)} of {found.agreement.points} points lie outside the uncertainties."
            sources = [
                (found.agreement, "this file"),
                *((one, one.label) for one in found.literature[:_MAX_PAPERS]),
            ]
            rows = [
                [str(one.points), _size(one.mean, found), _size(one.rms, found).lstrip("+"), label]
                for one, label in sources
            ]
            yield from aligned([["points", "mean", "rms", "source"], *rows])
            if rest := len(found.literature[_MAX_PAPERS:]):
                yield f"  and {rest} more sources, which --json lists"
        if not found.literature:
            yield "  No other source can be compared at these temperatures."
    yield from ("", f"An evaluation of {names} with this file:")
    for fate in system.fates:
        yield (
            f"  {fate.quantity}: {fate.used} points used, {fate.rejected} rejected"
            + f" - {fate.reason}" * bool(fate.reason)
        )
        if fate.tests:
            tests = ", ".join(
                f"{_TESTS.get(name, name.title())} {fate.tests[name]:.2f}" for name in sorted(fate.tests)
            )
            yield f"    consistency, from 0.1 (poor) to 1: {tests}; quality {fate.quality:.2f}"
    if not system.fates:
        yield "  uses none of it"


def _point_lines(found: data_pb2.Comparison, first: str) -> Iterator[str]:
    states = {"T/K": found.temperature, "p/Pa": found.pressure, f"x({first})": found.mole_fraction}
    states = {name: column for name, column in states.items() if any(map(math.isfinite, column))}
    # Of a long table, the points that are off come first.
    shown = sorted(sorted(range(len(found.measured)), key=lambda at: not found.outside[at])[:_MAX_POINTS])
    rows = [
        [
            *(f"{column[at]:.6g}" for column in states.values()),
            measured(found.measured[at], found.measured_uncertainty[at] or math.nan).removesuffix(" ± ?"),
            measured(found.evaluated[at], found.evaluated_uncertainty[at]),
            _size(found.deviation[at], found) + " !" * found.outside[at],
            EXTRAPOLATED * found.extrapolated[at],
        ]
        for at in shown
    ]
    yield from aligned([[*states, "measured", "evaluated", "deviation", ""], *rows])
    if rest := len(found.measured) - len(shown):
        yield f"  and {rest} more points, which --json lists"


def _size(deviation: float, found: data_pb2.Comparison) -> str:
    if math.isnan(deviation):
        return "-"
    return f"{100 * deviation:+.3g} %" if found.relative else f"{deviation:+.3g}"
