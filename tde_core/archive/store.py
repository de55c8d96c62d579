"""The local archive: a tree of immutable versions, one of which is current."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tde_core.archive import schema, walk
from tde_core.archive.database import Database
from tde_core.archive.draft import Draft, Writer, require_valid_name
from tde_core.archive.snapshot import Snapshot, Version
from tde_core.errors import ArchiveError, UnknownVersion

log = logging.getLogger(__name__)

STARTER = "starter"
FILE_NAME = "archive.sqlite"

_VERSION_COLUMNS = "id, name, parent, digest, papers, value_count"


class Archive:
    def __init__(self, folder: Path, *, starter: bool = True) -> None:
        """Open the archive in a data folder. On first use, create it and build the starter version.

        A change of version that was cut short is undone first.
        """
        self.folder = folder
        self.database = Database(folder / FILE_NAME)
        with self.database.reporting_faults():
            folder.mkdir(parents=True, exist_ok=True)
        if self._format() != schema.FORMAT_VERSION:
            self._migrate()
        if not self.is_clean():
            # Whoever holds the lock is alive, and will clear the flag; `current` is whole meanwhile.
            with self.database.writer_lock(wait=False) as held:
                if held:
                    self._repair()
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
        known = ", ".join(version.name for version in versions[1:][-12:]) or "none"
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

    def set_version(self, target: Version, on_step: Callable[[float], None] = lambda share: None) -> None:
        """Make a version current, walking there through its neighbours. On any failure, stay."""
        with self.changing():
            walk.walk(self.database, self.lineage(self.current()), self.lineage(target), on_step)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Be the only program that changes the archive, starting from a whole version."""
        with self.database.writer_lock():
            self._repair()
            yield

    @contextmanager
    def writer(self) -> Iterator[Writer]:
        """All that is written through it takes effect at the end, or nothing does."""
        with self.changing(), self.database.transaction() as connection:
            yield Writer(self.database, connection)

    @contextmanager
    def draft(self, name: str) -> Iterator[Draft]:
        """Make a version on top of the current one, and move to it, all in one transaction.

        A draft that changes nothing makes no version.
        """
        require_valid_name(name)
        with self.writer() as writer:
            draft = Draft(writer, self.snapshot())
            yield draft
            if not draft.is_empty:
                writer.make_current(draft.save(name))

    def close(self) -> None:
        self.database.close()

    def _format(self) -> int:
        found = int(self.database.query("PRAGMA user_version")[0][0])
        if found > schema.FORMAT_VERSION:
            raise ArchiveError(
                f"the archive {self.database.path} has format {found}, and this opentde reads formats"
                f" up to {schema.FORMAT_VERSION}: upgrade opentde"
            )
        return found

    def _migrate(self) -> None:
        with self.database.writer_lock(), self.database.reporting_faults():
            # Another program may have done it while this one waited for the lock.
            if self._format() != schema.FORMAT_VERSION:
                self.database.close()
                schema.migrate(self.database.path)

    def _repair(self) -> None:
        if not self.is_clean():
            log.info("Repairing an unfinished change of version: back to %s", self.current().name)
            walk.undo(self.database)

    def _build_starter(self) -> None:
        from tde_core.archive.starter import starter_records

        with self.draft(STARTER) as draft:
            # Another program may have built it while this one waited for the lock.
            if len(self.versions()) == 1:
                log.info("Building the starter archive from published tables (first use only)")
                for record in starter_records():
                    draft.add(record)
