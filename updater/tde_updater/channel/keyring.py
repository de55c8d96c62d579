"""The channel key: what subscribers need to decrypt a channel, and cannot forge one with."""

import hashlib
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tde_updater import files
from tde_updater.channel.index import Entry
from tde_updater.errors import ChannelError

_KEY_BYTES = 32


@dataclass(frozen=True)
class Keyring:
    """`channel` identifies the channel for good. `keys` are all the AES keys it has had, the newest last."""

    channel: str
    keys: tuple[bytes, ...] = field(repr=False)

    @classmethod
    def generate(cls) -> "Keyring":
        return cls(secrets.token_hex(16), ()).with_new_key()

    @classmethod
    def read(cls, path: Path) -> "Keyring":
        with files.decoding("channel key", files.read_small(path), path) as document:
            return cls.from_fields(document)

    @classmethod
    def from_fields(cls, document: dict[str, Any]) -> "Keyring":
        keys = tuple(bytes.fromhex(key) for key in document["keys"])
        if {len(key) for key in keys} != {_KEY_BYTES} or not re.fullmatch(
            "[0-9a-f]{32}", document["channel"]
        ):
            raise ValueError
        return cls(document["channel"], keys)

    def fields(self) -> dict[str, object]:
        return {"channel": self.channel, "keys": [key.hex() for key in self.keys]}

    def write(self, path: Path) -> None:
        files.write_whole(path, files.encode("channel key", self.fields()), secret=True)

    def with_new_key(self) -> "Keyring":
        return Keyring(self.channel, (*self.keys, secrets.token_bytes(_KEY_BYTES)))

    def key_for(self, entry: Entry) -> bytes:
        for key in self.keys:
            if fingerprint(key) == entry.key:
                return key
        raise ChannelError(
            f"the channel key does not open version {entry.name}: it is wrong or out of date;"
            " get the publisher's present channel.key and subscribe with it"
        )


def fingerprint(key: bytes) -> str:
    return hashlib.sha256(b"opentde channel key\n" + key).hexdigest()[:16]
