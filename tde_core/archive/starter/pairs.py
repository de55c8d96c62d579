"""The fitted models of pairs that come with the package. scripts/ship_pairs.py makes their file."""

import lzma
from collections.abc import Iterable, Iterator
from pathlib import Path

from tde_core.archive.records import Record

FILE = Path(__file__).with_name("pairs.xz")


def records(path: Path = FILE) -> Iterator[Record]:
    """The models, and those of their compounds that the published tables lack."""
    with lzma.open(path) as lines:
        for kind in lines:
            yield Record.from_payload(kind + next(lines))


def write(found: Iterable[Record], path: Path) -> None:
    """Their payloads, which are two lines each, one after the other."""
    path.write_bytes(
        lzma.compress(b"".join(record.payload for record in found), preset=9 | lzma.PRESET_EXTREME)
    )
