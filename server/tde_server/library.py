"""What the server holds in memory: an evaluator for each version asked for, and the packages opened."""

import functools
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import cachetools

from tde_api.v1 import archive_pb2, common_pb2, streams_pb2
from tde_core.archive.snapshot import Version
from tde_core.archive.store import Archive
from tde_core.archive.user.overlay import SEPARATOR, Overlay, overlay
from tde_core.archive.user.store import UserStore
from tde_core.errors import InvalidInput
from tde_core.evaluation.cache import DEFAULT_MEGABYTES, ModelCache
from tde_core.evaluation.engine import engine_version
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import draws, opening
from tde_core.streams.package import Package
from tde_server.frozen_packages import FrozenPackages

_NONE, _CURRENT = "none", "current"
# What a package keeps alive, roughly.
_BYTES_OF_COMPOUND, _BYTES_OF_PAIR = 150_000, 20_000
_LONGEST_REMEMBERED = 16_000


@dataclass(frozen=True)
class View(Version):
    """A version of the archive, under the state of the user data that has this digest."""

    user_data: str


@dataclass(frozen=True)
class Opened:
    package: Package
    stamp: common_pb2.Stamp


class _Order(NamedTuple):
    view: View
    recipe: opening.Recipe


class Library:
    """Safe to share between threads."""

    def __init__(
        self, folder: Path, frozen_files: Sequence[Path] = (), megabytes: float = DEFAULT_MEGABYTES
    ) -> None:
        """Half of the memory is for models, a quarter for packages, and the rest for their draws and parts."""
        self.folder = folder
        self.frozen = FrozenPackages(folder / "packages", frozen_files)
        self.user_store = UserStore(folder)
        self.last_update_check: archive_pb2.UpdateCheck | None = None
        self.cache = ModelCache(folder / "cache", megabytes / 2)
        self._archive: Archive | None = None
        self._opening = threading.Lock()
        # Taken now: an upgrade may replace the files under a running server.
        self._engine = engine_version()
        self.snapshot = functools.lru_cache(64)(self._snapshot)
        self.evaluator = functools.lru_cache(64)(self._evaluator)
        self._whole_digest = functools.lru_cache(256)(self.user_store.whole_digest)
        self._package = _remembering(self._assemble, megabytes / 4)
        self._drawn = _remembering(_drawn, megabytes / 8)
        self._part = _remembering(_part, megabytes / 8)
        self._meaning = functools.lru_cache(1024)(self._pinned_meaning)

    @property
    def archive(self) -> Archive:
        """Opened at first need, since a frozen package has none."""
        with self._opening:
            self._archive = self._archive or Archive(self.folder)
            return self._archive

    def version(self, at: str, name: str = "") -> View:
        """Read anew for each request, which is how the server follows the updater and the user data.

        `at` is VERSION or VERSION/USER DATA. `name` chooses among the versions that have one digest.
        """
        wanted, _, user_data = at.partition(SEPARATOR)
        named = [v for v in self.archive.versions() if (v.name, v.digest) == (name, wanted)] if name else []
        version = named[0] if named else self.archive.version(wanted) if wanted else self.archive.current()
        if user_data in ("", _CURRENT):
            return View(**vars(version), user_data=self.user_store.digest())
        return View(**vars(version), user_data="" if user_data == _NONE else self._whole_digest(user_data))

    def stamp(self, view: View) -> common_pb2.Stamp:
        return common_pb2.Stamp(
            version=view.name, digest=view.digest, user_data_digest=view.user_data, engine=self._engine
        )

    def version_of(self, handle: streams_pb2.PackageHandle) -> View:
        return self.version(handle.at, handle.version_name)

    def pin(self, handle: streams_pb2.PackageHandle, stamp: common_pb2.Stamp) -> None:
        """Make the handle keep to this version and these user data, whatever comes."""
        handle.at = f"{stamp.digest}{SEPARATOR}{stamp.user_data_digest or _NONE}"
        handle.version_name = stamp.version

    def open(self, handle: streams_pb2.PackageHandle) -> Opened:
        if handle.frozen:
            opened = self._open_frozen(handle)
        else:
            key = handle.SerializeToString()
            pinned = self._meaning(key) if len(key) <= _LONGEST_REMEMBERED else None
            order, stamp = pinned or self._present_meaning(handle)
            opened = Opened(self._package(order), stamp)
        if not handle.HasField("draw"):
            return opened
        source = (
            opened.stamp.digest,
            opened.stamp.user_data_digest,
            opened.stamp.frozen_digest,
            _recipe(handle),
        )
        return Opened(
            self._drawn(_Keyed(source, opened.package), handle.draw.seed, handle.draw.index), opened.stamp
        )

    def evaluate_all(self, handle: streams_pb2.PackageHandle) -> Iterator[opening.Progress]:
        return opening.evaluate_all(self.evaluator(self.version_of(handle)), _recipe(handle), self.folder)

    def close(self) -> None:
        self.user_store.close()
        if self._archive:
            self._archive.close()

    def _open_frozen(self, handle: streams_pb2.PackageHandle) -> Opened:
        package, origin, digest = self.frozen.get(handle.frozen)
        if handle.frozen_digest not in ("", digest):
            raise InvalidInput(
                f"the frozen package {handle.frozen!r} is not the one that was opened: its file differs"
            )
        version, _, user_data = handle.at.partition(SEPARATOR)
        if not (origin.user_data_digest or _NONE).startswith(user_data):
            raise InvalidInput(
                f"{handle.frozen!r} is frozen with the user data {origin.user_data_digest or _NONE}"
            )
        asked = (version, handle.model.lower(), handle.gas.lower())
        held = ((origin.version, origin.digest), (package.model, "auto"), (package.gas, "auto"))
        if any(choice and choice not in options for choice, options in zip(asked, held, strict=True)):
            raise InvalidInput(
                f"{handle.frozen!r} is frozen with the model {package.model} and the gas {package.gas}"
                f" at version {origin.version}"
            )
        stamp = common_pb2.Stamp(
            version=origin.version,
            digest=origin.digest,
            user_data_digest=origin.user_data_digest,
            engine=self._engine,
            frozen_digest=digest,
        )
        places = [self.place(package, identifier) for identifier in handle.compounds]
        return Opened(self._part(_Keyed(digest, package), *places) if places else package, stamp)

    def place(self, package: Package, identifier: str) -> int:
        wanted = identifier.strip()
        for place, compound in enumerate(pure.compound for pure in package.pures):
            if (
                wanted in (compound.key, compound.inchi, *compound.cas)
                or wanted.lower() == compound.name.lower()
            ):
                return place
        found = self.evaluator(self.version("")).resolve(identifier)
        keys = [pure.compound.key for pure in package.pures]
        if found.key not in keys:
            held = ", ".join(pure.compound.name for pure in package.pures)
            raise InvalidInput(f"the package lacks {found.name}; it holds {held}")
        return keys.index(found.key)

    def _snapshot(self, view: View) -> Overlay:
        return overlay(self.archive, self.user_store, view, view.user_data)

    def _evaluator(self, view: View) -> Evaluator:
        return Evaluator(self.snapshot(view), self.cache)

    def _present_meaning(self, handle: streams_pb2.PackageHandle) -> tuple[_Order, common_pb2.Stamp]:
        view = self.version_of(handle)
        return _Order(view, _recipe(handle)), self.stamp(view)

    def _pinned_meaning(self, written: bytes) -> tuple[_Order, common_pb2.Stamp] | None:
        """None unless the handle is as `pin` leaves it, and so means the same for ever."""
        handle, pinned = streams_pb2.PackageHandle.FromString(written), streams_pb2.PackageHandle()
        order, stamp = self._present_meaning(handle)
        self.pin(pinned, stamp)
        return (
            (order, stamp) if (pinned.at, pinned.version_name) == (handle.at, handle.version_name) else None
        )

    def _assemble(self, order: _Order) -> Package:
        evaluator = self.evaluator(order.view)
        for _ in opening.evaluate_all(evaluator, order.recipe, self.folder):
            pass
        return opening.open_package(evaluator, order.recipe)


@dataclass(frozen=True)
class _Keyed:
    """A package that compares by where it came from."""

    source: object
    package: Package = field(compare=False)


def _recipe(handle: streams_pb2.PackageHandle) -> opening.Recipe:
    return opening.Recipe(tuple(handle.compounds), handle.model, handle.gas)


def _remembering(make: Callable[..., Package], megabytes: float) -> Callable[..., Package]:
    def size(package: Package) -> int:
        return _BYTES_OF_COMPOUND * len(package.pures) + _BYTES_OF_PAIR * len(package.pairs)

    kept = cachetools.LRUCache[Any, Package](megabytes * 2**20, size)
    return cachetools.cached(kept, lock=threading.Lock())(make)


def _part(keyed: _Keyed, *places: int) -> Package:
    return keyed.package.part(places)


def _drawn(keyed: _Keyed, seed: int, index: int) -> Package:
    return draws.drawn(keyed.package, seed, index)
