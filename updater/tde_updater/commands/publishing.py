"""Running a channel."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tde_updater import terminal
from tde_updater.commands.versions import open_archive

if TYPE_CHECKING:
    from tde_updater.publishing import Publication

_FOLDER = click.Path(path_type=Path, file_okay=False)

_channel = click.argument("channel", type=_FOLDER)
_keys = click.option("--keys", required=True, type=_FOLDER, help="The folder that create-keys made.")
_days = click.option(
    "--days",
    type=click.IntRange(1, 3650),
    default=120,
    show_default=True,
    help="How long subscribers accept the index.",
)


@click.command("create-keys")
@click.argument("folder", type=_FOLDER)
@terminal.json_option
def create_keys(folder: Path, as_json: bool) -> None:
    """Make the keys of a new channel, in an empty folder."""
    from tde_updater.channel.keys import CHANNEL_KEY, TRUSTED_ROOT, Keys

    Keys.create(folder)
    root, key = folder / TRUSTED_ROOT, folder / CHANNEL_KEY
    words = f"Give subscribers {root} and {key}.\nKeep the rest of {folder} private, and back all of it up."
    terminal.show({"root": str(root), "key": str(key)}, as_json, words)


@click.command()
@_channel
@_keys
@_days
@terminal.json_option
def publish(channel: Path, keys: Path, days: int, as_json: bool) -> None:
    """Write the current version and its ancestors into the folder CHANNEL."""
    from tde_updater import publishing
    from tde_updater.channel.keys import Keys

    owned, archive = Keys(keys), open_archive()
    with terminal.progress("Publishing") as on_progress:
        done = publishing.publish(archive, channel, owned, timedelta(days), on_progress)
    _show(done, as_json, f"Published {', '.join(done.added) or 'no new version'}.")


@click.command()
@_channel
@_keys
@_days
@terminal.json_option
def renew(channel: Path, keys: Path, days: int, as_json: bool) -> None:
    """Sign the channel's index again, before it expires."""
    from tde_updater import publishing
    from tde_updater.channel.keys import Keys

    owned = Keys(keys)
    _show(publishing.renew(open_archive(), channel, owned, timedelta(days)), as_json, "Renewed.")


@click.command("rotate-keys")
@_channel
@_keys
@_days
@click.option("--channel-key", is_flag=True, help="Also encrypt future versions with a new key.")
@terminal.json_option
def rotate_keys(channel: Path, keys: Path, days: int, channel_key: bool, as_json: bool) -> None:
    """Replace the root and signing keys. Subscribers follow by themselves."""
    from tde_updater import publishing
    from tde_updater.channel.keys import CHANNEL_KEY, Keys

    owned = Keys(keys)
    done = publishing.rotate_keys(open_archive(), channel, owned, timedelta(days), channel_key=channel_key)
    advice = f" For future versions, subscribers need the new {keys / CHANNEL_KEY}." if channel_key else ""
    _show(done, as_json, f"Rotated the keys.{advice}")


def _show(done: "Publication", as_json: bool, first_line: str) -> None:
    result = {"latest": done.latest, "published": done.added, "expires": done.expires.isoformat()}
    words = f"The channel's latest version is {done.latest}. Renew its index before {done.expires:%Y-%m-%d}."
    terminal.show(result, as_json, f"{first_line}\n{words}")


COMMANDS = [create_keys, publish, renew, rotate_keys]
