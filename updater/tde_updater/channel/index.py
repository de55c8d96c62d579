"""The index of a channel: its versions in order, each with the file of the step that leads to it."""

import re
from dataclasses import asdict, dataclass, fields
from typing import Any

from tde_core.archive.snapshot import Version
from tde_updater import files

INDEX_TARGET = "index.json"

_NAME = re.compile(r"\w[\w.+@-]*")
_SHA256 = re.compile(r"[0-9a-f]{64}")


@dataclass(frozen=True)
class Entry:
    """`key` is the fingerprint of the step file's key; `length` and `sha256` are the file's."""

    name: str
    digest: str
    papers: int
    values: int
    key: str
    length: int
    sha256: str

    @property
    def path(self) -> str:
        return f"steps/{self.sha256}.step"


@dataclass(frozen=True)
class Index:
    channel: str
    entries: tuple[Entry, ...]

    @classmethod
    def decode(cls, content: bytes, origin: object) -> "Index":
        """Fields that a later release adds within this format are passed over."""
        with files.decoding("channel index", content, origin) as document:
            entries = tuple(_entry(version) for version in document["versions"])
            if not entries or len({entry.name for entry in entries}) < len(entries):
                raise ValueError
            return cls(str(document["channel"]), entries)

    def encode(self) -> bytes:
        versions = [asdict(entry) for entry in self.entries]
        return files.encode("channel index", {"channel": self.channel, "versions": versions})

    def alias(self, entry: Entry) -> str:
        """The local name of a version whose own name is taken. No user can give a name with an @."""
        return f"{entry.name}@{self.channel[:8]}"

    def local_version(self, entry: Entry, versions: list[Version]) -> Version | None:
        names = (entry.name, self.alias(entry))
        return next((v for v in versions if v.digest == entry.digest and v.name in names), None)

    def lacking(self, versions: list[Version]) -> list[Entry]:
        return [entry for entry in self.entries if self.local_version(entry, versions) is None]


def _entry(stated: dict[str, Any]) -> Entry:
    if not all(type(stated[field.name]) is field.type for field in fields(Entry)):
        raise TypeError
    entry = Entry(**{field.name: stated[field.name] for field in fields(Entry)})
    if not (_NAME.fullmatch(entry.name) and _SHA256.fullmatch(entry.sha256) and entry.length > 0):
        raise ValueError
    return entry
