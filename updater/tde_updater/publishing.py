"""An archive's versions into a channel's folder."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tde_core.archive import steps
from tde_core.archive.snapshot import Version
from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput
from tde_updater import files
from tde_updater.channel import signing, step
from tde_updater.channel.index import Entry, Index
from tde_updater.channel.keyring import Keyring, fingerprint
from tde_updater.channel.keys import Keys
from tde_updater.errors import ChannelError


@dataclass(frozen=True)
class Publication:
    latest: str
    added: list[str]
    expires: datetime


def publish(
    archive: Archive,
    channel: Path,
    keys: Keys,
    life: timedelta,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Publication:
    """Extend the channel up to the archive's current version. What it has published stays for good."""
    with archive.changing():
        published, serial = _published(archive, channel, keys)
        current = archive.current()
        lineage = archive.lineage(current)[::-1]
        # A publisher who restored the archive from the channel may have a step under another name.
        if [v.digest for v in lineage[1 : len(published) + 1]] != [entry.digest for entry in published]:
            raise ChannelError(
                f"the current version, {current.name}, does not build on the channel's latest,"
                f" {published[-1].name}: a channel only grows, so set that version and add to it"
            )
        if len(lineage) == 1:
            raise InvalidInput("the current version is the empty archive, so there is nothing to publish")
        keys.signer()  # fails now, rather than after all the steps are written
        keyring, entries = keys.keyring(), []
        for position, version in enumerate(lineage[1:]):
            on_progress(position / (len(lineage) - 1))
            entry = published[position] if position < len(published) else None
            if entry is None and any(version.name == earlier.name for earlier in published):
                raise ChannelError(f"the channel has another version named {version.name} already")
            if entry is None or not _is_intact(channel, entry):
                name = entry.name if entry else version.name
                entry = _write_step(archive, channel, keyring, lineage[position], version, name)
            entries.append(entry)
        return _sign(channel, keys, entries, len(published), serial, life)


def renew(archive: Archive, channel: Path, keys: Keys, life: timedelta) -> Publication:
    """Sign the index again, with the same versions."""
    with archive.changing():
        published, serial = _require_published(archive, channel, keys)
        return _sign(channel, keys, published, len(published), serial, life)


def rotate_keys(
    archive: Archive, channel: Path, keys: Keys, life: timedelta, *, channel_key: bool
) -> Publication:
    with archive.changing():
        _require_published(archive, channel, keys)
        keys.rotate()
        if channel_key:
            keys.rotate_channel_key()
        return renew(archive, channel, keys, life)


def _require_published(archive: Archive, channel: Path, keys: Keys) -> tuple[list[Entry], int]:
    published, serial = _published(archive, channel, keys)
    if not published:
        raise InvalidInput(f"{channel} holds no channel: publish first")
    return published, serial


def _published(archive: Archive, channel: Path, keys: Keys) -> tuple[list[Entry], int]:
    """Whoever can write to the folder could have changed the index, so it must match the archive."""
    for secret, what in ((keys.folder, "keys"), (archive.folder, "archive")):
        if secret.resolve().is_relative_to(channel.resolve()):
            raise InvalidInput(f"{secret} lies inside the channel's folder, which would publish the {what}")
    index, serial = signing.published_index(channel)
    if index is None:
        return [], 0
    keyring = keys.keyring()
    if index.channel != keyring.channel or {e.key for e in index.entries} - set(
        map(fingerprint, keyring.keys)
    ):
        raise ChannelError(f"{channel} holds a channel that was published with other keys")
    signing.require_same_roots(channel, keys)
    if lacking := index.lacking(archive.versions()):
        raise ChannelError(
            f"the channel lists a version {lacking[0].name} that this archive does not have:"
            " use the archive that published it, or publish into an empty folder"
        )
    return list(index.entries), serial


def _is_intact(channel: Path, entry: Entry) -> bool:
    path = channel / entry.path
    if not path.is_file():
        return False
    with files.reporting_faults("read", path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == entry.sha256


def _write_step(
    archive: Archive, channel: Path, keyring: Keyring, parent: Version, version: Version, name: str
) -> Entry:
    database, key = archive.database, keyring.keys[-1]
    steps.check(database, parent, version)
    place = step.associated_data(keyring.channel, parent.digest, version.digest)
    content = step.seal(
        steps.deleted_hashes(database, version), steps.added_records(database, version), key, place
    )
    sha256 = hashlib.sha256(content).hexdigest()
    entry = Entry(
        name, version.digest, version.papers, version.values, fingerprint(key), len(content), sha256
    )
    files.write_whole(channel / entry.path, content)
    return entry


def _sign(
    channel: Path, keys: Keys, entries: list[Entry], old: int, serial: int, life: timedelta
) -> Publication:
    expires = (datetime.now(UTC) + life).replace(microsecond=0)
    signing.sign(channel, keys, Index(keys.keyring().channel, tuple(entries)), serial, expires)
    return Publication(entries[-1].name, [entry.name for entry in entries[old:]], expires)
