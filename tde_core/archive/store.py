"""The local archive: a tree of immutable versions, one of which is current."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tde_core.archive import schema
from tde_core.archive.database import Database
from tde_core.archive.draft import Draft
from tde_core.archive.snapshot import Snapshot, Version
from tde_core.errors import ArchiveError, InvalidInput, UnknownVersion

log = logging.getLogger(__name__)

STARTER = "starter"
FILE_NAME = "archive.sqlite"

_VERSION_NAME = re.compile(r"\w[\w.+-]{0,59}")
_VERSION_COLUMNS = "id, name, parent, digest, papers, value_count"


class Archive:
    def __init__(self, folder: Path, *, starter: bool = True) -> None:
        """Open the archive in a data folder. On first use, create it and build the starter version."""
        self.folder = folder
        self.database = Database(folder / FILE_NAME)
        with self.database.reporting_faults():
            folder.mkdir(parents=True, exist_ok=True)
        if self._format() != schema.FORMAT_VERSION:
            self._migrate()
        if starter and len(self.versions()) == 1:
            self._build_starter()

    def versions(self) -> list[Version]:
        """Oldest first, beginning with the empty archive."""
        rows = self.database.query(f"SELECT {_VERSION_COLUMNS} FROM versions ORDER BY id")
        return [Version(*row) for row in rows]

    def current(self) -> Version:
        """During a change of version, the one that it started from."""
        settled = "SELECT coalesce(walk_from, version) FROM head"
        (row,) = self.database.query(f"SELECT {_VERSION_COLUMNS} FROM versions WHERE id = ({settled})")
        return Version(*row)

    def is_clean(self) -> bool:
        """False while the integrity flag is set."""
        return bool(self.database.query("SELECT 1 FROM head WHERE walk_to IS NULL"))

    def version(self, name_or_digest: str) -> Version:
        versions = self.versions()
        for version in versions:
            if name_or_digest in (version.name, version.digest):
                return version
        known = ", ".join(version.name for version in versions[1:][-12:])
        raise UnknownVersion(f"the archive has no version {name_or_digest!r}; it has {known}")

    def lineage(self, version: Version) -> list[Version]:
        """The version, its parent, and so on back to the empty archive."""
        by_id = {known.id: known for known in self.versions()}
        lineage = [version]
        while (parent := lineage[-1].parent) is not None:
            lineage.append(by_id[parent])
        return lineage

    def snapshot(self, version: Version | None = None) -> Snapshot:
        return Snapshot(self.database, self.lineage(version or self.current()))

    @contextmanager
    def draft(self, name: str) -> Iterator[Draft]:
        """Make a version on top of the current one, and move to it, all in one transaction.

        A draft that changes nothing makes no version.
        """
        if not _VERSION_NAME.fullmatch(name):
            raise InvalidInput(f"{name!r} cannot name a version: use up to 60 letters, digits and . _ + -")
        with self.database.writer_lock(), self.database.transaction() as connection:
            draft = Draft(connection, self.snapshot())
            yield draft
            if not draft.is_empty:
                self.require_unused(name)
                connection.execute("UPDATE head SET version = ?", [draft.save(name)])

    def require_unused(self, name: str) -> None:
        if any(version.name == name for version in self.versions()):
            raise InvalidInput(f"a version named {name!r} exists already, and versions never change")

    def close(self) -> None:
        self.database.close()

    def _format(self) -> int:
        return int(self.database.query("PRAGMA user_version")[0][0])

    def _migrate(self) -> None:
        with self.database.writer_lock(), self.database.reporting_faults():
            if (found := self._format()) > schema.FORMAT_VERSION:
                raise ArchiveError(
                    f"the archive {self.database.path} has format {found}, and this opentde reads formats"
                    f" up to {schema.FORMAT_VERSION}: upgrade opentde"
                )
            self.database.close()
            schema.migrate(self.database.path)

    def _build_starter(self) -> None:
        from tde_core.archive.starter import starter_records

        with self.draft(STARTER) as draft:
            # Another program may have built it while this one waited for the lock.
            if len(self.versions()) == 1:
                log.info("Building the starter archive from published tables (first use only)")
                for record in starter_records():
                    draft.add(record)
