"""A step file: the records to delete and to add, compressed, then encrypted with AES-256-GCM."""

import gzip
import io
import secrets
import struct
import zlib
from collections.abc import Iterable, Iterator

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from tde_core.archive.records import Record
from tde_updater.errors import ChannelError

_MAGIC = b"opentde step 1\n"
_NONCE_BYTES = 12
_HEAD = struct.Struct(">cI")
_DELETE, _ADD = b"-", b"+"


def associated_data(channel: str, parent_digest: str, digest: str) -> bytes:
    """Ties a file to its place: it opens in no other channel, and between no other versions."""
    return _MAGIC + f"{channel}\n{parent_digest}\n{digest}\n".encode()


def seal(deleted: Iterable[str], added: Iterable[Record], key: bytes, place: bytes) -> bytes:
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6, mtime=0) as stream:
        for record_hash in deleted:
            stream.write(_item(_DELETE, bytes.fromhex(record_hash)))
        for record in added:
            stream.write(_item(_ADD, record.payload))
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return _MAGIC + nonce + AESGCM(key).encrypt(nonce, packed.getvalue(), place)


def unseal(content: bytes, key: bytes, place: bytes, name: str) -> Iterator[str | Record]:
    """The hashes of the records to delete, and the records to add."""
    if not content.startswith(_MAGIC):
        raise ChannelError(f"the step to version {name} has an unknown format: upgrade opentde")
    body = memoryview(content)[len(_MAGIC) :]
    try:
        packed = AESGCM(key).decrypt(body[:_NONCE_BYTES], body[_NONCE_BYTES:], place)
    except (InvalidTag, ValueError):
        raise ChannelError(f"the step to version {name} does not decrypt: it belongs elsewhere") from None
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            while head := stream.read(_HEAD.size):
                action, length = _HEAD.unpack(head)
                item = stream.read(length)
                if len(item) < length or action not in (_DELETE, _ADD):
                    raise struct.error("an item is cut short or unknown")
                yield item.hex() if action == _DELETE else Record.from_payload(item)
    except (gzip.BadGzipFile, EOFError, zlib.error, struct.error) as error:
        raise ChannelError(f"the step to version {name} is malformed: {error}") from error


def _item(action: bytes, content: bytes) -> bytes:
    return _HEAD.pack(action, len(content)) + content
