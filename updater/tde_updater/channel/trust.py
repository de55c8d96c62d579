"""Reading a channel's index the way TUF prescribes, from a trusted root."""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from tuf.api import exceptions
from tuf.api.metadata import Metadata, Root, Timestamp  # type: ignore[attr-defined]
from tuf.api.serialization import DeserializationError
from tuf.ngclient.fetcher import FetcherInterface
from tuf.ngclient.updater import Updater

from tde_core.errors import InvalidInput
from tde_updater import files, transfer
from tde_updater.channel.index import INDEX_TARGET, Index
from tde_updater.errors import ChannelError, FileMissing
from tde_updater.streams import shown

_MAX_METADATA_BYTES = 5_000_000

_REASONS = {
    DeserializationError: "is damaged, or the server sends something else",
    exceptions.ExpiredMetadataError: (
        "has expired: its publisher must renew it, or else this copy is old or this computer's clock wrong"
    ),
    exceptions.UnsignedMetadataError: "is not signed by the trusted publisher",
    exceptions.LengthOrHashMismatchError: "is damaged or was replaced",
    exceptions.DownloadLengthMismatchError: "is too long: it is damaged or was replaced",
}


@dataclass(frozen=True)
class SignedIndex:
    """`root` is the newest trusted root. `edition`, the versions of root and timestamp, only ever grows."""

    index: Index
    root: str
    edition: tuple[int, int]
    expires: datetime


def read_root(path: Path) -> str:
    try:
        # Through json, which takes the byte-order marks and UTF-16 that Windows tools write.
        root = json.dumps(json.loads(files.read_small(path)))
        metadata = Metadata[Root].from_bytes(root.encode())
        if not isinstance(metadata.signed, Root):
            raise ValueError
        metadata.signed.verify_delegate(Root.type, metadata.signed_bytes, metadata.signatures)
    except (ValueError, RecursionError, exceptions.RepositoryError):
        raise InvalidInput(f"{path} is not a channel's root.json, or is damaged") from None
    return root


def read_index(address: str, root: str) -> SignedIndex:
    """Works in a scratch folder, so that a bad channel leaves no trace and readers need no lock."""
    fetcher = _Fetcher(address)
    with (
        files.reporting_faults("use the temporary folder", Path(tempfile.gettempdir())),
        tempfile.TemporaryDirectory(prefix="opentde-") as scratch,
    ):
        try:
            updater = Updater(scratch, "metadata", scratch, "targets", fetcher, bootstrap=root.encode())
            if (target := updater.get_targetinfo(INDEX_TARGET)) is None:
                raise ChannelError(f"{shown(address)} is no channel of opentde: it has no index")
            content = Path(updater.download_target(target)).read_bytes()
        except exceptions.DownloadHTTPError as error:
            raise FileMissing(str(error)) from error
        except (exceptions.RepositoryError, exceptions.DownloadError) as error:
            reason = _REASONS.get(type(error), f"cannot be trusted: {error}")
            raise ChannelError(f"the index of {shown(address)} {reason} ({fetcher.last_name})") from error
        newest_root = Path(scratch, "root.json").read_bytes()
        timestamp = Metadata[Timestamp].from_file(str(Path(scratch, "timestamp.json"))).signed
    edition = Metadata[Root].from_bytes(newest_root).signed.version, timestamp.version
    index = Index.decode(content, f"the index of {shown(address)}")
    return SignedIndex(index, newest_root.decode(), edition, timestamp.expires)


class _Fetcher(FetcherInterface):
    def __init__(self, address: str) -> None:
        self._address = address
        self.last_name = "the trusted root"

    def _fetch(self, url: str) -> Iterator[bytes]:
        """A generator, so that tuf lets our own errors through."""
        try:
            content = transfer.fetch(f"{self._address}/{url}", _MAX_METADATA_BYTES)
        except FileMissing as error:
            raise exceptions.DownloadHTTPError(str(error), 404) from error
        self.last_name = url
        yield content
