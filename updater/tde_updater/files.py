"""Files that are written whole or not at all, and the JSON documents among them."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tde_core.errors import InvalidInput, TdeError

# The format version of each kind of document. A reader takes every version up to this one.
FORMATS = {"channel index": 1, "channel key": 1, "root key": 1, "signing key": 1, "subscription": 1}

_MAX_DOCUMENT_BYTES = 2**24


@contextmanager
def reporting_faults(action: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TdeError(f"cannot {action} {path}: {error.strerror or error}") from error


def write_whole(path: Path, content: bytes, *, secret: bool = False) -> None:
    """Replace the file in one move. Only its owner can read a secret, where the system has such modes."""
    unfinished = path.with_name(f"{path.name}.part")
    mode = 0o600 if secret else 0o666
    with reporting_faults("write", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.unlink(missing_ok=True)
        try:
            with open(unfinished, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


def read_small(path: Path) -> bytes:
    with reporting_faults("read", path), path.open("rb") as file:
        return file.read(_MAX_DOCUMENT_BYTES)


def encode(kind: str, fields: Mapping[str, object]) -> bytes:
    return json.dumps({"opentde": kind, "format": FORMATS[kind], **fields}, indent=1).encode() + b"\n"


@contextmanager
def decoding(kind: str, content: bytes, origin: object) -> Iterator[dict[str, Any]]:
    """Yields a document's fields, and turns any that is missing or misshapen into one clear error.

    The error quotes nothing of the content, which may be a key.
    """
    try:
        fields = json.loads(content)
        found = fields["opentde"]
        if found != kind:
            raise InvalidInput(f"{origin} is not a {kind}" + (f" but a {found}" if found in FORMATS else ""))
        if fields["format"] > FORMATS[kind]:
            raise InvalidInput(f"{origin} is a {kind} of a newer format: upgrade opentde")
        yield fields
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InvalidInput(f"{origin} is not a {kind} of opentde, or is damaged") from None
