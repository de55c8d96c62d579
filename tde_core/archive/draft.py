"""A version in the making: the records to add to its parent and to delete from it."""

import sqlite3
import zlib

from tde_core.archive import digest
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot


class Draft:
    """Lives inside one transaction. Made by `Archive.draft`."""

    def __init__(self, connection: sqlite3.Connection, parent: Snapshot) -> None:
        self.parent = parent
        self._connection = connection
        self._added: dict[str, int] = {}
        self._deleted: dict[str, int] = {}
        self._wanted: set[str] = set()

    @property
    def is_empty(self) -> bool:
        return not self._added and not self._deleted

    def add(self, record: Record) -> bool:
        """Have the record in the version. True if that is news."""
        if record.hash in self._wanted:
            return False
        self._wanted.add(record.hash)
        self._deleted.pop(record.hash, None)
        stored = self._stored_id(record.hash)
        if stored is not None and self.parent.holds(record.hash):
            return False
        self._added[record.hash] = stored or self._store(record)
        return True

    def delete(self, record_hash: str) -> bool:
        """Leave out a record of the parent, unless `add` asks for it too. True if that is news."""
        if record_hash in self._wanted or record_hash in self._deleted:
            return False
        stored = self._stored_id(record_hash)
        if stored is None or not self.parent.holds(record_hash):
            return False
        self._deleted[record_hash] = stored
        return True

    def save(self, name: str) -> int:
        """Write the version and its step, and return its id."""
        execute, parent = self._connection.execute, self.parent.version
        (tally,) = execute("SELECT tally FROM versions WHERE id = ?", [parent.id]).fetchone()
        tally = digest.advance(tally, self._added, self._deleted)
        row = [name, parent.id, digest.digest_of(tally), tally]
        (version,) = execute(
            "INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, 0, 0) RETURNING id", row
        ).fetchone()
        for sign, records in ((1, self._added), (-1, self._deleted)):
            changes = ((record, version, sign) for record in records.values())
            self._connection.executemany("INSERT INTO changes VALUES (?, ?, ?)", changes)
        papers, values = execute(
            "SELECT total(sign * (kind = 'citation')), total(sign * value_count)"
            " FROM changes JOIN records ON id = record WHERE version = ?",
            [version],
        ).fetchone()
        totals = [parent.papers + int(papers), parent.values + int(values), version]
        execute("UPDATE versions SET papers = ?, value_count = ? WHERE id = ?", totals)
        return int(version)

    def _stored_id(self, record_hash: str) -> int | None:
        sql = "SELECT id FROM records WHERE hash = ?"
        row = self._connection.execute(sql, [bytes.fromhex(record_hash)]).fetchone()
        return int(row[0]) if row else None

    def _store(self, record: Record) -> int:
        row = [bytes.fromhex(record.hash), record.kind, record.value_count, zlib.compress(record.payload, 3)]
        stored = self._connection.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", row).lastrowid
        assert stored is not None
        self._connection.executemany("INSERT INTO terms VALUES (?, ?)", [(t, stored) for t in record.terms()])
        return stored
