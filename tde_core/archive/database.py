"""Connections, transactions and the writers' lock of the archive's SQLite file."""

import logging
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tde_core.errors import ArchiveError

log = logging.getLogger(__name__)

_BUSY_SECONDS = 60.0


class Database:
    """Safe to share between threads: each gets its own connection."""

    def __init__(self, path: Path, holds: str = "archive") -> None:
        self.path = path
        self._holds = holds
        self._local = threading.local()

    def query(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self.reporting_faults():
            return self._connection().execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All of it is written, or none. Readers meanwhile see the state before it."""
        with self.reporting_faults():
            connection = self._connection()
            try:
                connection.execute("BEGIN IMMEDIATE")
                yield connection
                connection.execute("COMMIT")
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")

    @contextmanager
    def writer_lock(self, *, wait: bool = True) -> Iterator[bool]:
        """Keep other programs from changing the archive. Re-entrant, and freed if its holder dies.

        Yields whether the lock is held, which without `wait` it may not be.
        """
        from filelock import FileLock, Timeout

        if not hasattr(self._local, "lock"):
            self._local.lock = FileLock(self.path.with_suffix(".lock"))
        lock, held = self._local.lock, True
        with self.reporting_faults():
            try:
                lock.acquire(timeout=0)
            except Timeout:
                held = wait
                if wait:
                    log.info("Waiting for another program that is changing the archive")
                    lock.acquire()
        try:
            yield held
        finally:
            if held:
                lock.release()

    @contextmanager
    def reporting_faults(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise ArchiveError(f"cannot use the {self._holds} {self.path}: {error}") from error

    def close(self) -> None:
        """Close the calling thread's connection."""
        if hasattr(self._local, "connection"):
            self._local.connection.close()
            del self._local.connection

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            opened = sqlite3.connect(self.path, timeout=_BUSY_SECONDS, isolation_level=None)
            opened.execute("PRAGMA cache_size = -65536")
            opened.execute("PRAGMA journal_size_limit = 16777216")
            self._local.connection = opened
        connection: sqlite3.Connection = self._local.connection
        return connection
