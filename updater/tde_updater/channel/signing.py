"""Writing a channel's TUF metadata around its index."""

import time
from datetime import datetime
from pathlib import Path

from tuf.api.exceptions import RepositoryError
from tuf.api.metadata import Metadata, MetaFile, Snapshot, TargetFile, Targets, Timestamp  # type: ignore[attr-defined]

from tde_updater import files
from tde_updater.channel.index import INDEX_TARGET, Index
from tde_updater.channel.keys import Keys
from tde_updater.errors import ChannelError


def published_index(channel: Path) -> tuple[Index | None, int]:
    """The folder's present index and serial number, unverified: a publisher checks it against the archive."""
    timestamp = channel / "metadata" / "timestamp.json"
    if not timestamp.exists():
        return None, 0
    try:
        serial = Metadata[Timestamp].from_bytes(files.read_small(timestamp)).signed.version
        content = files.read_small(channel / "metadata" / f"{serial}.targets.json")
        target = Metadata[Targets].from_bytes(content).signed.targets[INDEX_TARGET]
        path = _index_path(channel, target)
        content = files.read_small(path)
        target.verify_length_and_hashes(content)
    except (RepositoryError, AttributeError, KeyError) as error:
        raise ChannelError(f"the index in {channel} is damaged: publish into an empty folder") from error
    return Index.decode(content, path), serial


def sign(channel: Path, keys: Keys, index: Index, last_serial: int, expires: datetime) -> None:
    """Everything gets a new name but the timestamp, which is written last and so publishes the rest."""
    signer, metadata = keys.signer(), channel / "metadata"
    # By the clock, so that a channel rebuilt in an empty folder does not look like a replay.
    serial = max(last_serial + 1, time.time_ns() // 10**6)

    def signed(content: Targets | Snapshot | Timestamp) -> bytes:
        envelope = Metadata(content)  # type: ignore[type-var]
        envelope.sign(signer)
        return envelope.to_bytes()

    target = TargetFile.from_data(INDEX_TARGET, index.encode(), ["sha256"])
    targets = signed(Targets(serial, expires=expires, targets={INDEX_TARGET: target}))
    meta = {"targets.json": MetaFile.from_data(serial, targets, ["sha256"])}
    snapshot = signed(Snapshot(serial, expires=expires, meta=meta))
    snapshot_meta = MetaFile.from_data(serial, snapshot, ["sha256"])
    timestamp = signed(Timestamp(serial, expires=expires, snapshot_meta=snapshot_meta))

    files.write_whole(_index_path(channel, target), index.encode())
    files.write_whole(metadata / f"{serial}.targets.json", targets)
    files.write_whole(metadata / f"{serial}.snapshot.json", snapshot)
    for root in keys.root_files():
        files.write_whole(metadata / root.name, files.read_small(root))
    files.write_whole(metadata / "timestamp.json", timestamp)


def require_same_roots(channel: Path, keys: Keys) -> None:
    """An old copy of the keys would sign an index that subscribers refuse."""
    if (channel / "metadata" / f"{len(keys.root_files()) + 1}.root.json").exists():
        raise ChannelError(
            f"the keys in {keys.folder} are out of date: those of {channel} were rotated since"
        )


def _index_path(channel: Path, target: TargetFile) -> Path:
    return channel / "targets" / f"{target.hashes['sha256']}.{INDEX_TARGET}"
