"""Evaluated models, kept in memory and as JSON files. What is deleted is made again, the same."""

import hashlib
import json
import logging
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import cachetools

from tde_core import interruption
from tde_core.errors import Busy
from tde_core.evaluation.engine import engine_version
from tde_core.evaluation.precomputed import Store

log = logging.getLogger(__name__)

Result = TypeVar("Result")

DEFAULT_MEGABYTES = 512
# Callers in an evaluation or waiting for their turn.
MAX_WAITING = 48

# A model's objects take about so many times the bytes of its JSON.
_SWELLING = 3
_POLL_SECONDS = 0.05


class ModelCache:
    def __init__(self, folder: Path | None, megabytes: float = DEFAULT_MEGABYTES) -> None:
        """Without a folder, in memory alone."""
        self._folder = folder / engine_version() if folder else None
        self._store = Store(folder) if folder else None
        self._memory = cachetools.LRUCache[tuple[str, ...], tuple[object, int]](
            megabytes * 2**20, itemgetter(1)
        )
        self._remembering = threading.Lock()
        # One evaluation at a time: they hold the GIL anyway, and not all their libraries are thread-safe.
        self._evaluating = threading.RLock()
        self._waiting: Counter[int] = Counter()
        self.evaluations = 0

    @property
    def bytes_held(self) -> float:
        return self._memory.currsize

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def get(
        self, key: tuple[str, ...], make: Callable[[], Result], read: Callable[[dict[str, Any]], Result]
    ) -> Result:
        """`key` starts with the version's digest, and names all else that the result depends on but the engine.

        `make` returns a dataclass.
        """
        with self._remembering:
            if held := self._memory.get(key):
                return cast(Result, held[0])
        path = self._folder / f"{_sha256(json.dumps(key).encode())}.json" if self._folder else None
        if not (text := _load(path) or (self._store and self._store.find(key))):
            with self._turn():
                if not (text := _load(path)):
                    text = encoded(make())
                    self.evaluations += 1
                    if path:
                        _save(path, text)
        # A fresh result goes through JSON too, so that it cannot differ from a stored one.
        result, size = read(json.loads(text)), _SWELLING * len(text)
        with self._remembering:
            if size <= self._memory.maxsize:
                self._memory[key] = result, size
        return result

    @contextmanager
    def _turn(self) -> Iterator[None]:
        caller = threading.get_ident()
        with self._remembering:
            if caller not in self._waiting and len(self._waiting) >= MAX_WAITING:
                raise Busy(f"{MAX_WAITING} calls are waiting for evaluations already; try again later")
            self._waiting[caller] += 1
        try:
            while not self._evaluating.acquire(timeout=_POLL_SECONDS):
                interruption.check()
            try:
                interruption.check()
                yield
            finally:
                self._evaluating.release()
        finally:
            with self._remembering:
                self._waiting -= Counter([caller])


def encoded(result: Any) -> bytes:
    return json.dumps(asdict(result), allow_nan=False).encode()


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
