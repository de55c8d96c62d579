"""Evaluated models, kept in memory and as JSON files. What is deleted is made again, the same."""

import hashlib
import json
import logging
import threading
import uuid
import weakref
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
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
Step = TypeVar("Step")

DEFAULT_MEGABYTES = 512
# Callers in an evaluation or waiting for their turn.
MAX_WAITING = 48

# A model's objects take about so many times the bytes of its JSON.
_SWELLING = 3
_POLL_SECONDS = 0.05


@dataclass
class _Work:
    steps: Iterator[Any]
    latest: Any = None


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
        self._under_way = weakref.WeakValueDictionary[tuple[str, ...], _Work]()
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
        if (found := self._find(key, read)) is not None:
            return found
        with self._turn():
            found = self._find(key, read)
            return self._keep(key, make(), read) if found is None else found

    def get_in_steps(
        self,
        key: tuple[str, ...],
        begin: Callable[[], Iterator[Step | Result]],
        kind: type[Result],
        read: Callable[[dict[str, Any]], Result],
    ) -> Iterator[Step | Result]:
        """As `get`, for an evaluation that tells of its progress until it yields its result, of this kind.

        Its callers share it, and whichever has seen the latest step takes the next. So none waits for a slow
        reader, no lock is held between steps, and the work ends when the last caller leaves.
        """
        found, seen = self._find(key, read), None
        while found is None:
            with self._turn():
                if (work := self._under_way.get(key)) is None:
                    if (found := self._find(key, read)) is not None:
                        break
                    work = self._under_way[key] = _Work(begin())
                if work.latest is seen or work.latest is None:
                    # A step that fails ends the iterator, so the other callers must begin again.
                    del self._under_way[key]
                    if isinstance(step := next(work.steps), kind):
                        found = self._keep(key, step, read)
                        break
                    work.latest, self._under_way[key] = step, work
                seen = work.latest
            yield seen
        yield found

    def _find(self, key: tuple[str, ...], read: Callable[[dict[str, Any]], Result]) -> Result | None:
        with self._remembering:
            if held := self._memory.get(key):
                return cast(Result, held[0])
        text = _load(self._path(key)) or (self._store and self._store.find(key))
        return self._remember(key, text, read) if text else None

    def _keep(self, key: tuple[str, ...], made: Result, read: Callable[[dict[str, Any]], Result]) -> Result:
        text = encoded(made)
        self.evaluations += 1
        if path := self._path(key):
            _save(path, text)
        # A fresh result goes through JSON too, so that it cannot differ from a stored one.
        return self._remember(key, text, read)

    def _remember(
        self, key: tuple[str, ...], text: bytes, read: Callable[[dict[str, Any]], Result]
    ) -> Result:
        result, size = read(json.loads(text)), _SWELLING * len(text)
        with self._remembering:
            if size <= self._memory.maxsize:
                self._memory[key] = result, size
        return result

    def _path(self, key: tuple[str, ...]) -> Path | None:
        return self._folder / f"{_sha256(json.dumps(key).encode())}.json" if self._folder else None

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
