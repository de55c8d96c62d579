"""Reading a step: what leads from a version's parent to the version."""

from collections.abc import Iterator

from tde_core.archive import digest
from tde_core.archive.database import Database
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Version, inflate
from tde_core.errors import ArchiveError

_CHANGES = "FROM changes JOIN records ON id = record WHERE version = ?"
STEP_TOTALS = f"SELECT total(sign * (kind = 'citation')), total(sign * value_count) {_CHANGES}"

_BATCH = 500


def added_hashes(database: Database, version: Version) -> list[str]:
    return _hashes(database, version, 1)


def deleted_hashes(database: Database, version: Version) -> list[str]:
    return _hashes(database, version, -1)


def added_records(database: Database, version: Version) -> Iterator[Record]:
    """In the order of storage, which keeps a paper's records together."""
    sql = f"SELECT id, hash, body {_CHANGES} AND sign = 1 AND record > ? ORDER BY record LIMIT {_BATCH}"
    last = 0
    while rows := database.query(sql, [version.id, last]):
        last = rows[-1][0]
        yield from (inflate(stored_hash, body) for _, stored_hash, body in rows)


def stored_tally(database: Database, version: Version) -> bytes:
    ((tally,),) = database.query("SELECT tally FROM versions WHERE id = ?", [version.id])
    if digest.digest_of(tally) != version.digest:
        raise ArchiveError(f"version {version.name} of the archive is damaged: it fails its digest")
    return bytes(tally)


def check(database: Database, start: Version, end: Version) -> None:
    """Raise unless the step between two neighbours, in either direction, turns one digest into the other."""
    forward = end.parent == start.id
    child = end if forward else start
    added, deleted = added_hashes(database, child), deleted_hashes(database, child)
    if not forward:
        added, deleted = deleted, added
    if digest.advance(stored_tally(database, start), added, deleted) != stored_tally(database, end):
        raise ArchiveError(
            f"the archive is damaged: the step from {start.name} to {end.name} does not end on its digest"
        )


def _hashes(database: Database, version: Version, sign: int) -> list[str]:
    rows = database.query(f"SELECT hash {_CHANGES} AND sign = ? ORDER BY record", [version.id, sign])
    return [stored_hash.hex() for (stored_hash,) in rows]
