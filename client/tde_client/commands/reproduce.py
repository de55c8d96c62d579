"""`tde freeze` and `tde replay`."""

from collections.abc import Iterator
from pathlib import Path

import click

from tde_api.v1 import streams_pb2
from tde_client import receipts, replaying
from tde_client.commands import options
from tde_client.commands.output import aligned, show, stamped
from tde_client.errors import Error, InvalidInput

_MAX_LISTED = 30


@click.command()
@click.argument("compounds", nargs=-1, required=True, metavar="COMPOUND...")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="The JSON file to write."
)
@click.option("--force", is_flag=True, help="Replace a file that holds other models.")
@options.model
@options.gas
@options.common
def freeze(
    common: options.Common, compounds: tuple[str, ...], output: Path, force: bool, model: str, gas: str
) -> None:
    """Write a stream's evaluated models to one file, which keeps its numbers across updates and upgrades."""
    handle = streams_pb2.PackageHandle(compounds=compounds, model=model, gas=gas, at=common.at or "")
    with common.transport() as transport:
        response = transport.call(
            streams_pb2.FreezePackageRequest(package=handle), streams_pb2.FreezePackageResponse
        )
    options.write_output(output, response.document.encode(), force)
    show(
        common.as_json,
        {"file": str(output), "stamp": response.stamp},
        [f"Wrote {output}.", stamped(response.stamp)],
    )


@click.command()
@click.argument("path", metavar="RECEIPT", type=click.Path(path_type=Path))
@options.frozen
@options.common
def replay(common: options.Common, path: Path, frozen: str | None) -> None:
    """Recompute a receipt at its own version, or at --at. Fails unless every digit is the same."""
    receipt = receipts.load(path)
    if frozen and not hasattr(receipt.request, "package"):
        raise InvalidInput(f"{path} is no calculation of a package, so --frozen does not apply")
    with common.transport(frozen) as transport:
        outcome = replaying.replay(transport, receipt, common.at, options.frozen_name(frozen))
    data = {
        "identical": not outcome.changes,
        "verdict": "different" if outcome.changes else "identical",
        "causes": {cause: {"was": was, "now": now} for cause, (was, now) in outcome.causes.items()},
        "changes": outcome.changes,
        "stamp": outcome.stamp,
    }
    show(common.as_json, data, _replay_lines(outcome))
    if outcome.changes:
        causes = " and ".join(outcome.causes) or "nothing in the stamp"
        raise Error(
            f"the result differs from the receipt in {len(outcome.changes)} place(s); changed: {causes}"
        )


def _replay_lines(outcome: replaying.Replay) -> Iterator[str]:
    yield "different" if outcome.changes else "identical"
    yield from (
        f"The {cause} differs: it was {was}, and is {now}." for cause, (was, now) in outcome.causes.items()
    )
    if outcome.lacks_version:
        yield "The receipt's version is not in this archive, so the current one was used."
    if outcome.lacks_user_data:
        yield "The receipt's user data were never here, so the current ones were used."
    if outcome.changes and not outcome.causes:
        yield "The stamps agree: the receipt was edited, or made on a processor that rounds differently."
    yield from aligned([_change_row(change) for change in outcome.changes[:_MAX_LISTED]])
    if rest := len(outcome.changes[_MAX_LISTED:]):
        yield f"  and {rest} more, which --json lists"
    yield stamped(outcome.stamp)


def _change_row(change: replaying.Change) -> list[str]:
    size = "" if change.difference is None else f"{change.difference:+.3g}"
    if change.difference and change.uncertainty:
        size += f" ({change.difference / change.uncertainty:+.2g} times its uncertainty)"
    return [change.field, str(change.was)[:60], "->", str(change.now)[:60], size]
