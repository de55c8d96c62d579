"""Following a channel."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tde_core.archive.store import Archive
from tde_updater import terminal
from tde_updater.commands.versions import open_archive, show_status

if TYPE_CHECKING:
    from tde_updater.channel.trust import SignedIndex

_FILE = click.Path(path_type=Path, dir_okay=False)


@click.command()
@click.argument("address")
@click.option("--root", required=True, type=_FILE, help="The publisher's root.json.")
@click.option("--key", required=True, type=_FILE, help="The publisher's channel.key.")
@terminal.json_option
def subscribe(address: str, root: Path, key: Path, as_json: bool) -> None:
    """Follow the channel at a URL or in a folder. Local versions stay as they are."""
    from tde_updater import subscription

    archive = open_archive()
    _show_news(archive, subscription.subscribe(archive.folder, address, root, key), as_json)


@click.command()
@terminal.json_option
def check(as_json: bool) -> None:
    """List the channel's versions that are not here yet."""
    from tde_updater import subscription

    archive = open_archive()
    _, signed = subscription.refresh(archive.folder)
    _show_news(archive, signed, as_json)


@click.command()
@terminal.json_option
def apply(as_json: bool) -> None:
    """Download the channel's new versions, and go to its latest."""
    from tde_updater import applying

    archive = open_archive()
    update = applying.apply(archive, terminal.progress)
    for name, alias in update.renamed.items():
        terminal.note(
            f"The channel's {name} differs from the local version of that name, and is {alias} here."
        )
    if update.left_behind:
        terminal.note(
            f"warning: the channel's versions do not build on your own {', '.join(update.left_behind)};"
            " import those files again to add them"
        )
    lines = [f"Merged {', '.join(update.merged)}." if update.merged else "The channel has nothing new."]
    if update.previous != archive.current().name:
        lines.append(f"To go back: tde-update set-version {update.previous}")
    show_status(archive, as_json, {"applied": asdict(update)}, lines)


def _show_news(archive: Archive, signed: "SignedIndex", as_json: bool) -> None:
    new, latest = signed.index.lacking(archive.versions()), signed.index.entries[-1].name
    lines = [
        f"{e.name}: {e.papers:,} papers, {e.values:,} values in all ({e.length / 1e6:.1f} MB)" for e in new
    ]
    lines.append("Take them with: tde-update apply" if new else "The channel has nothing new.")
    lines.append(f"Its latest version is {latest}, and its index holds until {signed.expires:%Y-%m-%d}.")
    result = {
        "new": [
            {"name": e.name, "digest": e.digest, "papers": e.papers, "values": e.values, "bytes": e.length}
            for e in new
        ],
        "latest": latest,
        "expires": signed.expires.isoformat(),
    }
    show_status(archive, as_json, result, lines)


COMMANDS = [subscribe, check, apply]
