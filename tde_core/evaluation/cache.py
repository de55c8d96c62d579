"""Evaluated models, kept in memory and as JSON files. What is deleted is made again, the same."""

import hashlib
import json
import logging
import threading
import uuid
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar, cast

from tde_core.evaluation.engine import engine_version

log = logging.getLogger(__name__)

Result = TypeVar("Result")

_IN_MEMORY = 4096


class ModelCache:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder, in memory alone."""
        self._folder = folder / engine_version() if folder else None
        self._memory: OrderedDict[tuple[str, ...], object] = OrderedDict()
        self._remembering = threading.Lock()
        # One evaluation at a time: they hold the GIL anyway, and not all their libraries are thread-safe.
        self._evaluating = threading.RLock()

    def get(
        self, key: tuple[str, ...], make: Callable[[], Result], read: Callable[[dict[str, Any]], Result]
    ) -> Result:
        """`key` must name all that the result depends on, besides the engine. `make` returns a dataclass."""
        with self._remembering:
            if key in self._memory:
                self._memory.move_to_end(key)
                return cast(Result, self._memory[key])
        path = self._folder / f"{_sha256(json.dumps(key).encode())}.json" if self._folder else None
        if (text := _load(path)) is None:
            with self._evaluating:
                if (text := _load(path)) is None:
                    text = json.dumps(asdict(cast(Any, make())), allow_nan=False).encode()
                    if path:
                        _save(path, text)
        # A fresh result goes through JSON too, so that it cannot differ from a stored one.
        result = read(json.loads(text))
        with self._remembering:
            self._memory[key] = result
            if len(self._memory) > _IN_MEMORY:
                self._memory.popitem(last=False)
        return result


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _load(path: Path | None) -> bytes | None:
    if path is None:
        return None
    try:
        checksum, _, text = path.read_bytes().partition(b"\n")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        log.warning("Cannot read the cached model %s: %s", path, error)
        return None
    if checksum != _sha256(path.name.encode() + text).encode():
        log.warning("The cached model %s is damaged, and is evaluated again", path)
        return None
    return text


def _save(path: Path, text: bytes) -> None:
    partial = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(_sha256(path.name.encode() + text).encode() + b"\n" + text)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        log.warning("Cannot keep the evaluated model on disk: %s", error)
