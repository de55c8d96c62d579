"""The frozen packages that a server offers: its data folder's, and those named when it started."""

import functools
from collections.abc import Sequence
from pathlib import Path

from tde_core.errors import InvalidInput, NotAvailable
from tde_core.streams import frozen
from tde_core.streams.package import Package


class FrozenPackages:
    """A package's name is that of its file, without `.json`. A request's text never becomes a path."""

    def __init__(self, folder: Path, files: Sequence[Path]) -> None:
        self._folder = folder
        self._named = {file.stem: file for file in files}
        self._listed = self._named
        if len(self._named) < len(set(files)):
            raise InvalidInput("two frozen packages have the same file name")

    def names(self) -> list[str]:
        return sorted(self._files())

    def get(self, name: str) -> tuple[Package, frozen.Origin, str]:
        # Listing the folder takes longer than a flash.
        files = self._listed
        if name not in files or not files[name].exists():
            files = self._listed = self._files()
        if name not in files:
            held = ", ".join(sorted(files)) or "none"
            raise NotAvailable(f"there is no frozen package {name[:200]!r}; the server holds {held}")
        try:
            state = files[name].stat()
        except OSError as error:
            raise InvalidInput(f"cannot read the frozen package {files[name]}: {error.strerror}") from error
        return _read(files[name], (state.st_mtime_ns, state.st_size, state.st_ino))

    def _files(self) -> dict[str, Path]:
        return {file.stem: file for file in self._folder.glob("*.json")} | self._named


@functools.lru_cache(64)
def _read(file: Path, state: tuple[int, int, int]) -> tuple[Package, frozen.Origin, str]:
    """`state` only keys the cache, so that a replaced file is read again."""
    return frozen.read(file)
