"""The archive's tables, as migrations. The format version is SQLite's `user_version`."""

from contextlib import closing
from pathlib import Path

from tde_core.archive.digest import EMPTY_TALLY, digest_of

FORMAT_VERSION = 1
EMPTY = "empty"

_FORMAT_1 = (
    # Every record of every version. `body` is the payload, deflated.
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY, hash BLOB NOT NULL UNIQUE, kind TEXT NOT NULL,
        value_count INTEGER NOT NULL, body BLOB NOT NULL)""",
    """CREATE TABLE terms (
        term TEXT NOT NULL, record INTEGER NOT NULL, PRIMARY KEY (term, record)) WITHOUT ROWID""",
    # Versions form a tree whose root is the empty archive.
    """CREATE TABLE versions (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, parent INTEGER REFERENCES versions,
        digest TEXT NOT NULL, tally BLOB NOT NULL, papers INTEGER NOT NULL, value_count INTEGER NOT NULL)""",
    # The step from a version's parent to it: +1 adds a record, -1 deletes it.
    """CREATE TABLE changes (
        record INTEGER NOT NULL, version INTEGER NOT NULL, sign INTEGER NOT NULL CHECK (sign IN (1, -1)),
        PRIMARY KEY (record, version)) WITHOUT ROWID""",
    "CREATE INDEX changes_by_version ON changes (version, sign)",
    # The integrity flag is `walk_from` and `walk_to`, which are set only during a change of version.
    """CREATE TABLE head (
        id INTEGER PRIMARY KEY CHECK (id = 1), version INTEGER NOT NULL REFERENCES versions,
        walk_from INTEGER REFERENCES versions, walk_to INTEGER REFERENCES versions)""",
)


def migrate(path: Path) -> None:
    """Bring a new or older archive to the current format, each migration in one transaction."""
    # Imported here because it takes longer than a whole cached calculation.
    from sqlite_utils import Database, Migrations

    migrations = Migrations("archive")

    @migrations()
    def format_1(db: Database) -> None:
        for statement in _FORMAT_1:
            db.execute(statement)
        root = [EMPTY, digest_of(EMPTY_TALLY), EMPTY_TALLY]
        db.execute("INSERT INTO versions VALUES (1, ?, NULL, ?, ?, 0, 0)", root)
        db.execute("INSERT INTO head VALUES (1, 1, NULL, NULL)")
        db.execute("PRAGMA user_version = 1")

    with closing(Database(path)) as db:
        db.enable_wal()
        migrations.apply(db)
