"""Writing a file whole or not at all."""

import uuid
from pathlib import Path

from tde_client.errors import InvalidInput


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
