"""Where `tde precompute` keeps its models. Like the rest of the cache it belongs to one engine, and may be deleted.

A system's models are filed under a fingerprint of all that they were evaluated from, so versions share them.
"""

import json
import logging
import zlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from tde_core.archive.database import Database
from tde_core.errors import ArchiveError
from tde_core.evaluation.cache import ModelCache, Result
from tde_core.evaluation.engine import engine_version

log = logging.getLogger(__name__)

_TABLES = (
    "outcomes (fingerprint TEXT PRIMARY KEY, summary TEXT NOT NULL) WITHOUT ROWID",
    "entries (fingerprint TEXT, name TEXT, body BLOB NOT NULL, UNIQUE (fingerprint, name))",
    "members (digest TEXT, fingerprint TEXT, PRIMARY KEY (digest, fingerprint)) WITHOUT ROWID",
)


def entry_name(key: tuple[str, ...]) -> str:
    """A cache key without its first part, which is the version's digest."""
    return json.dumps(key[1:])


class Store:
    def __init__(self, cache_folder: Path) -> None:
        self._database = Database(
            cache_folder / engine_version() / "precomputed.sqlite", "precomputed models"
        )

    def create(self) -> None:
        with self._database.reporting_faults():
            self._database.path.parent.mkdir(parents=True, exist_ok=True)
        self._database.query("PRAGMA journal_mode = WAL")
        self._database.query("PRAGMA synchronous = NORMAL")
        with self._database.transaction() as connection:
            for table in _TABLES:
                connection.execute(f"CREATE TABLE IF NOT EXISTS {table}")
            connection.execute("CREATE INDEX IF NOT EXISTS entries_by_name ON entries (name)")

    def summary(self, fingerprint: str) -> dict[str, Any] | None:
        rows = self._database.query("SELECT summary FROM outcomes WHERE fingerprint = ?", [fingerprint])
        return json.loads(rows[0][0]) if rows else None

    def entries(self, fingerprint: str) -> dict[str, bytes]:
        """Compressed, by name."""
        return dict(
            self._database.query("SELECT name, body FROM entries WHERE fingerprint = ?", [fingerprint])
        )

    def put(
        self, digest: str, fingerprint: str, summary: dict[str, Any], entries: Mapping[str, bytes]
    ) -> None:
        with self._database.transaction() as connection:
            connection.execute(
                "INSERT OR REPLACE INTO outcomes VALUES (?, ?)", [fingerprint, json.dumps(summary)]
            )
            rows = [(fingerprint, *entry) for entry in entries.items()]
            connection.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?)", rows)
            connection.execute("INSERT OR IGNORE INTO members VALUES (?, ?)", [digest, fingerprint])

    def share(self, digest: str, fingerprints: Iterable[str]) -> None:
        """Let what was evaluated for other versions serve this one."""
        with self._database.transaction() as connection:
            connection.executemany(
                "INSERT OR IGNORE INTO members VALUES (?, ?)", [(digest, f) for f in fingerprints]
            )

    def find(self, key: tuple[str, ...]) -> bytes | None:
        """An entry's JSON."""
        if not self._database.path.exists():
            return None
        sql = "SELECT body FROM entries CROSS JOIN members USING (fingerprint) WHERE name = ? AND digest = ? LIMIT 1"
        try:
            rows = self._database.query(sql, [entry_name(key), key[0]])
            return zlib.decompress(rows[0][0]) if rows else None
        except (ArchiveError, zlib.error) as error:
            log.warning("A precomputed model cannot be read, and is evaluated again: %s", error)
            return None

    def close(self) -> None:
        self._database.close()


class PrecomputedCache(ModelCache):
    """Looks in the store before it evaluates."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.store = Store(folder)

    def get(
        self, key: tuple[str, ...], make: Callable[[], Result], read: Callable[[dict[str, Any]], Result]
    ) -> Result:
        def stored_or_made() -> Result:
            text = self.store.find(key)
            return read(json.loads(text)) if text else make()

        return super().get(key, stored_or_made, read)
