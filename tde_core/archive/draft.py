"""Versions in the making: the records to add to a parent and to delete from it."""

import re
import sqlite3
import zlib

from tde_core.archive import digest
from tde_core.archive.database import Database
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot, Version
from tde_core.archive.steps import STEP_TOTALS, stored_tally
from tde_core.errors import InvalidInput

_VERSION_NAME = re.compile(r"\w[\w.+-]{0,59}")


def require_valid_name(name: str) -> None:
    if not _VERSION_NAME.fullmatch(name):
        raise InvalidInput(f"{name!r} cannot name a version: use up to 60 letters, digits and . _ + -")


class Writer:
    """Adds any number of versions in one transaction. Made by `Archive.writer`."""

    def __init__(self, database: Database, connection: sqlite3.Connection) -> None:
        self.database = database
        self.execute = connection.execute
        self.execute_many = connection.executemany

    def store(self, record: Record) -> None:
        """Keep a record, so that a draft can include it."""
        if self.stored_id(record.hash) is None:
            body = zlib.compress(record.payload, 3)
            row = [bytes.fromhex(record.hash), record.kind, record.value_count, body]
            stored = self.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", row).lastrowid
            self.execute_many("INSERT INTO terms VALUES (?, ?)", [(term, stored) for term in record.terms()])

    def stored_id(self, record_hash: str) -> int | None:
        row = self.execute("SELECT id FROM records WHERE hash = ?", [bytes.fromhex(record_hash)]).fetchone()
        return int(row[0]) if row else None

    def require_unused(self, name: str) -> None:
        if self.execute("SELECT 1 FROM versions WHERE name = ?", [name]).fetchone():
            raise InvalidInput(f"a version named {name!r} exists already, and versions never change")

    def make_current(self, version: Version) -> None:
        self.execute("UPDATE head SET version = ?", [version.id])


class Draft:
    def __init__(self, writer: Writer, parent: Snapshot) -> None:
        self.parent = parent
        self._writer = writer
        self._added: set[str] = set()
        self._deleted: set[str] = set()
        self._wanted: set[str] = set()

    @property
    def is_empty(self) -> bool:
        return not self._added and not self._deleted

    def add(self, record: Record) -> bool:
        """Have the record in the version. True if that is news."""
        self._writer.store(record)
        return self.include(record.hash)

    def include(self, record_hash: str) -> bool:
        """`add`, for a record that the writer has stored."""
        if record_hash in self._wanted:
            return False
        self._wanted.add(record_hash)
        self._deleted.discard(record_hash)
        if self.parent.holds(record_hash):
            return False
        self._added.add(record_hash)
        return True

    def delete(self, record_hash: str) -> bool:
        """Leave out a record of the parent, unless `add` asks for it too. True if that is news."""
        if record_hash in self._wanted or record_hash in self._deleted or not self.parent.holds(record_hash):
            return False
        self._deleted.add(record_hash)
        return True

    def save(self, name: str) -> Version:
        """Write the version and its step."""
        self._writer.require_unused(name)
        execute, parent = self._writer.execute, self.parent.version
        tally = digest.advance(stored_tally(self._writer.database, parent), self._added, self._deleted)
        row = [name, parent.id, digest.digest_of(tally), tally]
        version = execute("INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, 0, 0)", row).lastrowid
        assert version is not None
        for sign, hashes in ((1, self._added), (-1, self._deleted)):
            changes = ((self._writer.stored_id(known), version, sign) for known in sorted(hashes))
            self._writer.execute_many("INSERT INTO changes VALUES (?, ?, ?)", changes)
        papers, values = execute(STEP_TOTALS, [version]).fetchone()
        totals = parent.papers + int(papers), parent.values + int(values)
        execute("UPDATE versions SET papers = ?, value_count = ? WHERE id = ?", [*totals, version])
        return Version(version, name, parent.id, digest.digest_of(tally), *totals)
