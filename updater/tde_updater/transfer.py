"""Getting a whole file, with retries that resume, and never more bytes than expected."""

import hashlib
import io
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from tde_updater import files
from tde_updater.errors import DownloadError
from tde_updater.streams import Setback, is_url, pieces, shown, timeout_seconds

_ATTEMPTS = 3
# An attempt that gains this much does not count, so that a poor line still gets there.
_HEADWAY_BYTES = 2**14


class _TooLong(DownloadError):
    pass


def fetch(address: str, most: int) -> bytes:
    """A small file of unknown length."""
    content = io.BytesIO()
    _receive(address, content, 0, most, lambda size: None)
    return content.getvalue()


def download(
    address: str, target: Path, length: int, sha256: str, on_progress: Callable[[float], None]
) -> None:
    """Make `target` the file with this length and hash. What an earlier call left of it is used."""
    with files.reporting_faults("write", target):
        target.parent.mkdir(parents=True, exist_ok=True)
        # Bytes from an earlier call may be the bad ones, so a resumed download gets a second chance.
        for _ in range(2 if target.exists() else 1):
            try:
                with target.open("a+b") as file:
                    if file.tell() < length:
                        _receive(address, file, length, length, lambda size: on_progress(size / length))
                    file.seek(0)
                    if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                        return
            except _TooLong:
                target.unlink()
                raise
            target.unlink()
    raise DownloadError(f"{shown(address)} is damaged or was replaced: it does not have the expected hash")


def _receive(address: str, sink: BinaryIO, least: int, most: int, on_size: Callable[[int], None]) -> None:
    """Append to what `sink` holds, until the file ends."""
    failures, furthest = 0, sink.tell()
    while True:
        try:
            _attempt(address, sink, most, on_size)
            if sink.tell() >= least:
                return
            raise Setback(f"it is cut short: {sink.tell():,} of {least:,} bytes")
        except Setback as setback:
            failures = 0 if sink.tell() >= furthest + _HEADWAY_BYTES else failures + 1
            furthest = max(furthest, sink.tell())
            if failures == _ATTEMPTS or not is_url(address):
                verb = "download" if is_url(address) else "read"
                raise DownloadError(f"cannot {verb} {shown(address)}: {setback}") from None
        time.sleep(failures**2 * timeout_seconds() / 15)


def _attempt(address: str, sink: BinaryIO, most: int, on_size: Callable[[int], None]) -> None:
    with closing(pieces(address, sink.tell())) as stream:
        for position, piece in stream:
            if position + len(piece) > most:
                raise _TooLong(f"{shown(address)} is too long: it goes on after {most:,} bytes")
            if position != sink.tell():
                sink.truncate(sink.seek(position))
            sink.write(piece)
            on_size(position + len(piece))
