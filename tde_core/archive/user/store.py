"""The user data's own SQLite file. Nothing in it is ever overwritten, so every earlier state can be read."""

import re
import sqlite3
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from tde_core.archive.database import Database
from tde_core.archive.records import Record
from tde_core.archive.snapshot import inflate
from tde_core.archive.user.entries import Entry, digest_of
from tde_core.errors import ArchiveError, UnknownVersion

FILE_NAME = "user-data.sqlite"
FORMAT_VERSION = 1

_FORMAT_1 = (
    "CREATE TABLE records (hash BLOB PRIMARY KEY, body BLOB NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY, content TEXT NOT NULL)",
    # `digest` is that of the state after the step. `request` is the caller's name for the step.
    """CREATE TABLE steps (
        number INTEGER PRIMARY KEY, time TEXT NOT NULL, digest TEXT NOT NULL, request TEXT UNIQUE)""",
    "CREATE INDEX steps_by_digest ON steps (digest)",
    # +1 puts an entry in force, and -1 takes it out.
    """CREATE TABLE changes (
        step INTEGER NOT NULL, entry INTEGER NOT NULL, sign INTEGER NOT NULL CHECK (sign IN (1, -1)),
        PRIMARY KEY (step, entry)) WITHOUT ROWID""",
    "PRAGMA user_version = 1",
)


@dataclass(frozen=True)
class Plan:
    """A change: new entries with their records, and the numbers of old ones to take out or to put back."""

    new: Sequence[Entry] = ()
    records: Sequence[Record] = ()
    removed: Sequence[int] = ()
    revived: Sequence[int] = ()


@dataclass(frozen=True)
class Step:
    """`time` is UTC, in ISO 8601."""

    number: int
    time: str
    digest: str
    added: dict[int, Entry] = field(default_factory=dict)
    removed: dict[int, Entry] = field(default_factory=dict)


class UserStore:
    """Safe to share between threads and programs. The first change makes the file."""

    def __init__(self, folder: Path) -> None:
        self._database = Database(folder / FILE_NAME, "user data")

    def digest(self) -> str:
        """Of the current state; empty if nothing is in force."""
        if not self._exists():
            return ""
        rows = self._database.query("SELECT digest FROM steps ORDER BY number DESC LIMIT 1")
        return str(rows[0][0]) if rows else ""

    def whole_digest(self, digits: str) -> str:
        """Of the past or present state whose digest starts so."""
        found = []
        if re.fullmatch("[0-9a-f]{8,64}", digits) and self._exists():
            sql = "SELECT DISTINCT digest FROM steps WHERE digest BETWEEN ? AND ?"
            found = self._database.query(sql, [digits, f"{digits}g"])
        if len(found) != 1:
            raise UnknownVersion(
                f"the user data never had the digest {digits[:64]!r}; give none, current, or at least 8"
                " digits of one that `tde data list --history` shows"
            )
        return str(found[0][0])

    def entries(self, digest: str) -> dict[int, Entry]:
        """Those in force in a state, by number."""
        if not digest:
            return {}
        ((step,),) = self._database.query("SELECT max(number) FROM steps WHERE digest = ?", [digest])
        found = self._in_force(step)
        if digest_of(list(found.values())) != digest:
            raise self._damaged(f"the entries do not have the digest {digest[:12]}")
        return found

    def all_entries(self) -> dict[int, Entry]:
        return self._read("SELECT number, content FROM entries ORDER BY number") if self._exists() else {}

    def record(self, record_hash: str) -> Record:
        sql = "SELECT hash, body FROM records WHERE hash = ?"
        for row in self._database.query(sql, [bytes.fromhex(record_hash)]):
            try:
                return inflate(*row)
            except ArchiveError as error:
                raise self._damaged(f"record {record_hash[:16]} cannot be read") from error
        raise self._damaged(f"record {record_hash[:16]} is missing")

    def history(self) -> list[Step]:
        return self._steps("1") if self._exists() else []

    def change(self, request: str, plan: Callable[[dict[int, Entry]], Plan]) -> Step | None:
        """Make the plan from the entries in force, and carry it out whole. None if it changes nothing.

        A request that was carried out before gets that step again.
        """
        with self._database.transaction() as connection:
            if not self._exists():
                for statement in _FORMAT_1:
                    connection.execute(statement)
            if done := self._steps("request = ?", request):
                return done[0]
            wanted = plan(self.entries(self.digest()))
            if not (wanted.new or wanted.removed or wanted.revived):
                return None
            return self._steps("number = ?", self._write(connection, request, wanted))[0]

    def close(self) -> None:
        self._database.close()

    def _write(self, connection: sqlite3.Connection, request: str, plan: Plan) -> int:
        execute, now = connection.execute, datetime.now(UTC).isoformat(timespec="seconds")
        step = execute("INSERT INTO steps VALUES (NULL, ?, '', ?)", [now, request or None]).lastrowid
        assert step is not None
        bodies = ((bytes.fromhex(record.hash), zlib.compress(record.payload, 3)) for record in plan.records)
        connection.executemany("INSERT OR IGNORE INTO records VALUES (?, ?)", bodies)
        new = [execute("INSERT INTO entries VALUES (NULL, ?)", [one.to_json()]).lastrowid for one in plan.new]
        signs = dict.fromkeys([*new, *plan.revived], 1) | dict.fromkeys(plan.removed, -1)
        connection.executemany(
            "INSERT INTO changes VALUES (?, ?, ?)", [(step, *one) for one in signs.items()]
        )
        digest = digest_of(list(self._in_force(step).values()))
        execute("UPDATE steps SET digest = ? WHERE number = ?", [digest, step])
        return step

    def _steps(self, condition: str, *values: object) -> list[Step]:
        sql = f"SELECT number, time, digest FROM steps WHERE {condition} ORDER BY number"
        changed = (
            "SELECT number, content FROM changes JOIN entries ON number = entry WHERE step = ? AND sign = ?"
        )
        return [
            Step(number, time, digest, self._read(changed, number, 1), self._read(changed, number, -1))
            for number, time, digest in self._database.query(sql, values)
        ]

    def _in_force(self, step: int) -> dict[int, Entry]:
        return self._read(
            "SELECT number, content FROM changes JOIN entries ON number = entry WHERE step <= ?"
            " GROUP BY number HAVING sum(sign) = 1 ORDER BY number",
            step,
        )

    def _read(self, sql: str, *values: object) -> dict[int, Entry]:
        try:
            return {number: Entry.from_json(content) for number, content in self._database.query(sql, values)}
        except (ValueError, TypeError, KeyError) as error:
            raise self._damaged(f"an entry cannot be read ({error})") from error

    def _exists(self) -> bool:
        if not self._database.path.exists():
            return False
        found = int(self._database.query("PRAGMA user_version")[0][0])
        if found > FORMAT_VERSION:
            raise ArchiveError(
                f"the user data {self._database.path} have format {found}, and this opentde reads formats"
                f" up to {FORMAT_VERSION}: upgrade opentde"
            )
        return found > 0

    def _damaged(self, how: str) -> ArchiveError:
        return ArchiveError(f"the user data {self._database.path} are damaged: {how}; restore a backup")
