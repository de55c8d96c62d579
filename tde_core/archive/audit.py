"""A full check of the archive: the file, every record, the index and every version's digest."""

from collections.abc import Callable, Iterator

from tde_core.archive import digest, steps
from tde_core.archive.database import Database
from tde_core.archive.snapshot import Version, inflate
from tde_core.archive.store import Archive
from tde_core.errors import ArchiveError

_BATCH = 1000


def faults(archive: Archive, on_progress: Callable[[float], None] = lambda share: None) -> list[str]:
    """What is wrong with the archive, a line for each fault. Keeps writers out meanwhile."""
    database = archive.database
    with archive.changing():
        found = [f"SQLite: {line}" for (line,) in database.query("PRAGMA integrity_check") if line != "ok"]
        if found:
            return found
        return [*_version_faults(database, archive.versions()), *_record_faults(database, on_progress)]


def _version_faults(database: Database, versions: list[Version]) -> Iterator[str]:
    by_id = {version.id: version for version in versions}
    if versions[0].digest != digest.digest_of(digest.EMPTY_TALLY):
        yield "the history does not start from the empty archive"
    for version in versions[1:]:
        parent = by_id.get(version.parent or 0)
        if parent is None:
            yield f"version {version.name} has lost its parent"
            continue
        try:
            steps.check(database, parent, version)
        except ArchiveError as error:
            yield str(error).removeprefix("the archive is damaged: ")
            continue
        ((papers, values),) = database.query(steps.STEP_TOTALS, [version.id])
        if (parent.papers + papers, parent.values + values) != (version.papers, version.values):
            yield f"version {version.name} miscounts its papers or values"


def _record_faults(database: Database, on_progress: Callable[[float], None]) -> Iterator[str]:
    ((highest,),) = database.query("SELECT coalesce(max(id), 0) FROM records")
    expected_terms, all_readable = 0, True
    for first in range(1, highest + 1, _BATCH):
        on_progress(first / highest)
        sql = "SELECT id, hash, kind, value_count, body FROM records WHERE id BETWEEN ? AND ?"
        for stored, stored_hash, kind, value_count, body in database.query(sql, [first, first + _BATCH - 1]):
            try:
                record = inflate(stored_hash, body)
            except ArchiveError as error:
                all_readable = False
                yield str(error)
                continue
            terms = record.terms()
            expected_terms += len(terms)
            indexed = all(
                database.query("SELECT 1 FROM terms WHERE term = ? AND record = ?", [term, stored])
                for term in terms
            )
            if not indexed or (kind, value_count) != (record.kind, record.value_count):
                yield f"record {record.hash[:16]} is wrongly indexed"
    if all_readable and database.query("SELECT count(*) FROM terms")[0][0] > expected_terms:
        yield "the index has entries that no record accounts for"
