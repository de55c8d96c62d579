"""Taking a channel's new versions: download them all, merge them all at once, walk to the latest."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tde_core.archive.draft import Draft, Writer
from tde_core.archive.snapshot import Version
from tde_core.archive.store import STARTER, Archive
from tde_updater import files, subscription, transfer
from tde_updater.channel import step
from tde_updater.channel.index import Entry, Index
from tde_updater.channel.keyring import Keyring
from tde_updater.errors import ChannelError
from tde_updater.terminal import Progress, no_progress

DOWNLOADS = Path("downloads", "steps")


@dataclass(frozen=True)
class Update:
    """`merged` has the local names of the new versions, and `renamed` those that differ from the channel's.

    `left_behind` are the user's own versions that were part of the current one, and no longer are.
    """

    previous: str
    merged: list[str]
    renamed: dict[str, str]
    left_behind: list[str]


def apply(archive: Archive, progress: Progress = no_progress) -> Update:
    """Make the channel's latest version current. A failure before the walk leaves the archive as it was."""
    with archive.changing():
        followed, signed = subscription.refresh(archive.folder)
        index, previous = signed.index, archive.current()
        lacking, merged = index.lacking(archive.versions()), []
        for entry in lacking:
            followed.keyring.key_for(entry)
        downloads = archive.folder / DOWNLOADS
        if lacking:
            with progress("Downloading") as on_progress:
                _download(followed.address, lacking, downloads, on_progress)
            with progress("Merging") as on_progress, archive.writer() as writer:
                for entry in lacking:
                    with files.reporting_faults("read", path := downloads / entry.sha256):
                        content = path.read_bytes()
                    merged.append(_merge(archive, writer, index, entry, followed.keyring, content).name)
                    on_progress(len(merged) / len(lacking))
        if downloads.exists():
            with files.reporting_faults("remove", downloads):
                shutil.rmtree(downloads)
        latest = _local(archive, index, index.entries[-1])
        with progress("Walking") as on_progress:
            archive.set_version(latest, on_progress)
        renamed = {e.name: name for e, name in zip(lacking, merged, strict=True) if e.name != name}
        dropped = set(archive.lineage(previous)) - set(archive.lineage(latest))
        published = {entry.digest for entry in index.entries}
        own = [v.name for v in archive.versions() if v in dropped and v.digest not in published]
        return Update(previous.name, merged, renamed, [name for name in own if name != STARTER])


def _download(address: str, entries: list[Entry], folder: Path, on_progress: Callable[[float], None]) -> None:
    total, done = sum(entry.length for entry in entries), 0

    def report(share: float) -> None:
        on_progress((done + share * entry.length) / total)

    for entry in entries:
        transfer.download(
            f"{address}/{entry.path}", folder / entry.sha256, entry.length, entry.sha256, report
        )
        done += entry.length


def _merge(
    archive: Archive, writer: Writer, index: Index, entry: Entry, keyring: Keyring, content: bytes
) -> Version:
    position, versions = index.entries.index(entry), archive.versions()
    parent = _local(archive, index, index.entries[position - 1]) if position else versions[0]
    draft = Draft(writer, archive.snapshot(parent))
    place = step.associated_data(index.channel, parent.digest, entry.digest)
    for change in step.unseal(content, keyring.key_for(entry), place, entry.name):
        if isinstance(change, str):
            draft.delete(change)
        else:
            draft.add(change)
    is_taken = any(version.name == entry.name for version in versions)
    version = draft.save(index.alias(entry) if is_taken else entry.name)
    if version.digest != entry.digest:
        raise ChannelError(
            f"the step to version {entry.name} does not end on the digest that the index gives"
        )
    return version


def _local(archive: Archive, index: Index, entry: Entry) -> Version:
    version = index.local_version(entry, archive.versions())
    assert version is not None, "each version is merged before its successor"
    return version
