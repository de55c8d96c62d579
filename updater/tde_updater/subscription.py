"""The channel that a data folder follows, and what is known of it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput
from tde_updater import files
from tde_updater.channel.keyring import Keyring
from tde_updater.errors import ChannelError

if TYPE_CHECKING:
    from tde_updater.channel.trust import SignedIndex

FILE_NAME = "subscription.json"


@dataclass(frozen=True)
class Subscription:
    """`edition` and `latest` (a digest) are those of the newest index seen. Older ones are refused."""

    address: str = field(repr=False)
    keyring: Keyring
    root: str = field(repr=False)
    edition: tuple[int, int] = (0, 0)
    latest: str = ""


def available_updates(folder: Path) -> list[str] | None:
    """Names of the channel's versions that the archive lacks, oldest first; None if it follows no channel.

    Changes nothing, and does not wait for an updater that is at work.
    """
    subscription = load(folder)
    if subscription is None:
        return None
    index = _trusted_index(subscription).index
    archive = Archive(folder, starter=False)
    try:
        return [entry.name for entry in index.lacking(archive.versions())]
    finally:
        archive.close()


def subscribe(folder: Path, address: str, root: Path, key: Path) -> "SignedIndex":
    """Follow a channel in place of any other, once it has proved itself. The archive is not touched."""
    from tde_updater.channel.trust import read_root
    from tde_updater.streams import normal_address

    subscription = Subscription(normal_address(address), Keyring.read(key), read_root(root))
    before = load(folder)
    if before is not None and before.keyring.channel == subscription.keyring.channel:
        subscription = replace(subscription, edition=before.edition, latest=before.latest)
    signed = _trusted_index(subscription)
    for entry in signed.index.entries:
        subscription.keyring.key_for(entry)
    _save(folder, subscription, signed, replacing=None)
    return signed


def refresh(folder: Path) -> tuple[Subscription, "SignedIndex"]:
    """Get the channel's index, and from now on accept no older one."""
    subscription = load(folder)
    if subscription is None:
        raise InvalidInput("this archive follows no channel: run tde-update subscribe first")
    signed = _trusted_index(subscription)
    if signed.edition > subscription.edition:
        _save(folder, subscription, signed, replacing=subscription)
    return subscription, signed


def load(folder: Path) -> Subscription | None:
    path = folder / FILE_NAME
    with files.reporting_faults("read", path):
        if not path.exists():
            return None
    with files.decoding("subscription", files.read_small(path), path) as stored:
        root_version, serial = map(int, stored["edition"])
        address, root, latest = (str(stored[name]) for name in ("address", "root", "latest"))
        return Subscription(address, Keyring.from_fields(stored), root, (root_version, serial), latest)


def _trusted_index(subscription: Subscription) -> "SignedIndex":
    # Imported here so that a server that follows no channel never loads tuf and requests.
    from tde_updater.channel.trust import read_index
    from tde_updater.streams import shown

    signed, address = read_index(subscription.address, subscription.root), shown(subscription.address)
    if signed.index.channel != subscription.keyring.channel:
        raise ChannelError(f"the channel key is that of another channel than {address}")
    if signed.edition < subscription.edition:
        raise ChannelError(f"the index of {address} is older than one seen before: it is stale or replayed")
    # After a rotation the publisher may disown what was signed with a stolen key.
    is_rotated = signed.edition[0] > subscription.edition[0]
    if not is_rotated and all(entry.digest != subscription.latest for entry in signed.index.entries):
        raise ChannelError(f"the index of {address} has dropped a version that it listed before")
    return signed


def _save(
    folder: Path, subscription: Subscription, signed: "SignedIndex", replacing: Subscription | None
) -> None:
    """With `replacing`, only if no other program has stored something else meanwhile."""
    from filelock import FileLock

    path = folder / FILE_NAME
    stored = {
        "address": subscription.address,
        **subscription.keyring.fields(),
        "edition": signed.edition,
        "latest": signed.index.entries[-1].digest,
        "root": signed.root,
    }
    with files.reporting_faults("write", path):
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if replacing is None or load(folder) == replacing:
                files.write_whole(path, files.encode("subscription", stored), secret=True)
