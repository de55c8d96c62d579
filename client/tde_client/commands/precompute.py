"""`tde precompute`."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, cast

import click

from tde_api.v1 import precompute_pb2 as api
from tde_client.commands import options
from tde_client.commands.output import plain, printable, show, stamped
from tde_client.errors import Error, InvalidInput
from tde_client.files import read_up_to
from tde_client.transport import method_of

_MAX_LIST_BYTES = 20 * 2**20
_SECONDS_BETWEEN_REPORTS = 10.0


@click.command()
@click.argument("systems", nargs=-1, metavar='[COMPOUND|"COMPOUND + COMPOUND"]...')
@click.option(
    "--list", "listed", type=click.Path(path_type=Path), help="A text file with a system on each line."
)
@click.option(
    "--workers", type=click.IntRange(1, 1024), help="Processes on this machine.  [default: one a core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Evaluate on this Dask cluster.")
@click.option("--retry", is_flag=True, help="Also evaluate the systems that failed before.")
@options.common
def precompute(common: options.Common, systems: tuple[str, ...], listed: Path | None, **given: Any) -> None:
    """Evaluate every compound and pair of a version, or those named, and keep the models.

    It may be stopped at any time. A later run, at any version, evaluates only what is new or has other data.
    """
    if common.server:
        raise InvalidInput(
            "run tde precompute on the server's machine, with its TDE_HOME, and without --server"
        )
    names = [*systems, *(_lines_of(listed) if listed else ())]
    chosen = [api.ChosenSystem(compounds=[part.strip() for part in name.split(" + ")]) for name in names]
    request = api.PrecomputeRequest(systems=chosen, at=common.at or "", **given)
    found, reported = [], time.monotonic()
    with common.transport() as transport:
        replies = transport.replies(method_of(request), [request], api.PrecomputeResponse)
        with closing(cast(Any, replies)):
            for reply in replies:
                found.append(reply)
                if len(found) == 1 or time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                    click.echo(printable(f"{len(found):,} of {reply.total:,}: {_name(reply)}"), err=True)
                    reported = time.monotonic()
    if not found:
        raise Error("the version has no data on any compound")
    found.sort(key=lambda reply: (len(reply.compounds), _name(reply)))
    counts = Counter(reused=0, evaluated=0) + Counter(
        "reused" if one.reused else "evaluated" for one in found
    )
    data = {name: counts[name] for name in ("evaluated", "reused")} | {"stamp": found[0].stamp}
    rows = [
        {k: v for k, v in plain(one).items() if k not in ("stamp", "total")}
        for one in found
        if common.as_json
    ]
    show(common.as_json, data | {"systems": rows}, _summary(found, counts))
    if failed := sum(bool(one.failure) for one in found):
        raise Error(f"{failed:,} of {len(found):,} systems failed; the others are kept")


def _lines_of(path: Path) -> list[str]:
    content = read_up_to(path, _MAX_LIST_BYTES)
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError as error:
        raise InvalidInput(f"{path} is neither UTF-8 nor UTF-16 text") from error
    lines = [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    if not lines:
        raise InvalidInput(f"{path} names no system")
    return lines


def _name(reply: api.PrecomputeResponse) -> str:
    return " + ".join(compound.name for compound in reply.compounds)


def _summary(found: list[api.PrecomputeResponse], counts: Counter[str]) -> Iterator[str]:
    pairs = [one for one in found if len(one.compounds) == 2]
    yield (
        f"{len(found) - len(pairs):,} compounds and {len(pairs):,} pairs:"
        f" {counts['evaluated']:,} evaluated, {counts['reused']:,} reused."
    )
    if pairs:
        bases = Counter(plain(one)["basis"] if one.equation else "none" for one in pairs)
        yield "The pairs' phase models: " + ", ".join(
            f"{count:,} {basis}" for basis, count in sorted(bases.items())
        )
    yield from (f"  failed: {_name(one)}: {one.failure}" for one in found if one.failure)
    yield stamped(found[0].stamp)
