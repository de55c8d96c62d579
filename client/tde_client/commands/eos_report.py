"""The control centre of a fit: live on a terminal, and as the lines of its result."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from tde_api.v1 import eos_pb2
from tde_client.commands.models import described
from tde_client.commands.output import aligned, printable, stamped

_Reply = eos_pb2.FitEquationResponse
_HEAD = ["", "weight", "measured", "predicted", "rejected", "rel. weight", "start error", "error", "adequacy"]


@contextmanager
def watching() -> Iterator[Callable[[_Reply], None]]:
    """On standard error. Without a terminal, there is a line for each stage."""
    if not sys.stderr.isatty():
        seen = set()

        def note(reply: _Reply) -> None:
            if reply.stage not in seen and not reply.HasField("result"):
                seen.add(reply.stage)
                click.echo(printable(f"Evaluating the equation of state: {reply.stage}"), err=True)

        yield note
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), transient=True, auto_refresh=False) as live:

        def draw(reply: _Reply) -> None:
            head, *rows = _table(reply)
            parts = [(f"{line}\n", "") for line in (*map(printable, _heading(reply)), head)]
            parts += [(f"{row}\n", _colour(score)) for row, score in zip(rows, reply.scores, strict=True)]
            live.update(Text.assemble(*parts, "Ctrl-C keeps the best so far.", no_wrap=True), refresh=True)

        yield draw


def lines(reply: _Reply) -> Iterator[str]:
    result, model = reply.result, reply.result.model
    yield from _heading(reply)
    yield from (f"  {note}" for note in model.notes if note not in reply.warnings)
    yield ""
    yield from _table(reply)
    yield "An adequacy near or below 1 is within the data's uncertainty. A constraint is met where its error is 0."
    yield ""
    yield described(model)
    yield from aligned(
        [[name, f"{value:.10g}"] for name, value in zip(reply.best.names, reply.best.values, strict=True)]
    )
    yield (
        f"Its critical point: {result.critical_temperature:.6g} K, {result.critical_pressure:.6g} Pa,"
        f" {result.critical_volume:.5g} m3/mol."
    )
    given = model.constants
    yield f"It is served from {given['T_low']:.0f} to {given['T_high']:.0f} K, and up to {given['p_high']:.3g} Pa."
    yield stamped(reply.stamp)


def _heading(reply: _Reply) -> Iterator[str]:
    yield f"{reply.best.equation} for {reply.compound.name}: {reply.stage}"
    if reply.best.equation != "reference":
        yield f"The prognosis for a Span-Wagner equation is {reply.prognosis}."
        yield from (f"  {warning}" for warning in reply.warnings)


def _table(reply: _Reply) -> list[str]:
    rows = []
    for score in reply.scores:
        counts = [
            str(score.measured),
            str(score.predicted),
            str(score.rejected),
            f"{score.relative_weight:.2g}",
        ]
        errors = [
            f"{error:.4g}" if score.weight else "-" for error in (score.starting_error, score.current_error)
        ]
        adequacy = f"{score.adequacy:.3g}" if score.HasField("adequacy") else ""
        rows.append(
            [
                score.name,
                f"{score.weight:g}",
                *([""] * 4 if score.is_constraint else counts),
                *errors,
                adequacy,
            ]
        )
    return aligned([_HEAD, *rows])


def _colour(score: eos_pb2.EquationScore) -> str:
    if not score.weight:
        return "dim"
    if score.is_constraint:
        return "red" if score.current_error else "green"
    return "green" if score.adequacy <= 1.5 else "yellow" if score.adequacy <= 10 else "red"
