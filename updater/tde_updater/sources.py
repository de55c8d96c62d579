"""The ThermoML documents in a file, a folder or a tar. A tar is streamed, and never unpacked."""

import lzma
import os
import tarfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from tde_core.errors import InvalidInput

MAX_DOCUMENT_BYTES = 64 * 2**20

_TAR_SUFFIXES = (".tar", ".tgz", ".txz", ".tbz2", ".tar.gz", ".tar.xz", ".tar.bz2")
_NOT_REGULAR = "it is a link or a special file"
_TOO_LARGE = f"it is larger than {MAX_DOCUMENT_BYTES // 2**20} MiB"


@dataclass(frozen=True)
class Document:
    """`progress` is the share of the source read so far. `problem` says why there is no content."""

    name: str
    progress: float
    content: bytes = b""
    problem: str = ""


def documents(path: Path) -> Iterator[Document]:
    if path.is_dir():
        yield from _files(path)
    elif not path.is_file():
        raise InvalidInput(f"no such file or folder: {path}")
    elif path.name.lower().endswith(_TAR_SUFFIXES) or (not _is_xml(path.name) and tarfile.is_tarfile(path)):
        yield from _members(path)
    else:
        yield _read(path, path.name, 1.0)


def _is_xml(name: str) -> bool:
    # macOS keeps a file's metadata beside it, under the prefix "._".
    return name.lower().endswith(".xml") and not name.startswith("._")


def _files(folder: Path) -> Iterator[Document]:
    found: list[Path] = []
    closed: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=closed.append):
        found += [Path(parent, name) for name in names if _is_xml(name)]
        # Links to folders could run in circles, so they are reported instead of followed.
        found += [Path(parent, name) for name in folders if Path(parent, name).is_symlink()]
    for error in closed:
        yield Document(str(error.filename), 0.0, problem=error.strerror or str(error))
    for done, file in enumerate(sorted(found), start=1):
        yield _read(file, file.relative_to(folder).as_posix(), done / len(found))


def _read(file: Path, name: str, progress: float) -> Document:
    try:
        if not file.is_file():
            return Document(name, progress, problem=_NOT_REGULAR)
        if file.stat().st_size > MAX_DOCUMENT_BYTES:
            return Document(name, progress, problem=_TOO_LARGE)
        return Document(name, progress, file.read_bytes())
    except OSError as error:
        return Document(name, progress, problem=error.strerror or str(error))


def _members(path: Path) -> Iterator[Document]:
    """Damage spoils all of a tar: its checksum comes last, after any digits that the damage has changed."""
    size = max(1, path.stat().st_size)
    try:
        with path.open("rb") as raw, tarfile.open(fileobj=raw, mode="r:*") as tar:
            while (member := tar.next()) is not None:
                if member.isdir() or not _is_xml(PurePosixPath(member.name).name):
                    continue
                progress = raw.tell() / size
                if member.size > MAX_DOCUMENT_BYTES:
                    yield Document(member.name, progress, problem=_TOO_LARGE)
                elif member.isfile() and (stream := tar.extractfile(member)):
                    yield Document(member.name, progress, stream.read())
                else:
                    yield Document(member.name, progress, problem=_NOT_REGULAR)
            # tarfile takes a cut or garbled header for the end; a whole tar goes on with zeros.
            # Reading them to the end also brings the compression to test its checksum.
            assert tar.fileobj is not None
            tail = tar.fileobj.read(MAX_DOCUMENT_BYTES)
            if not 0 < len(tail) < MAX_DOCUMENT_BYTES or tail.strip(b"\0"):
                raise tarfile.ReadError("it does not end with its end marker")
    except (tarfile.TarError, EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        cause = "it is no tar" if "could not be opened" in str(error) else " ".join(str(error).split())
        raise InvalidInput(f"{path} is damaged or unreadable, so none of it is imported: {cause}") from error
