"""Reading a file up to a limit, and writing one whole or not at all."""

import sys
import uuid
from pathlib import Path

from tde_client.errors import InvalidInput


def read_up_to(path: Path, limit: int) -> bytes:
    """The path - is standard input."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with path.open("rb") as file:
                content = file.read(limit + 1)
    except OSError as error:
        raise InvalidInput(f"cannot read {path}: {error.strerror}") from error
    if len(content) > limit:
        raise InvalidInput(f"{path} is larger than {limit // 2**20} MiB, which is the limit")
    return content


def write_whole(path: Path, content: str | bytes) -> None:
    partial = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            if partial.exists():
                partial.unlink()
    except OSError as error:
        raise InvalidInput(f"cannot write {path}: {error.strerror}") from error
