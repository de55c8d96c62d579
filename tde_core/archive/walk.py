"""Changing the current version, one neighbour at a time, under the integrity flag.

The caller holds the writers' lock.
"""

from collections.abc import Callable
from itertools import pairwise

from tde_core.archive import steps
from tde_core.archive.database import Database
from tde_core.archive.snapshot import Version


def walk(
    database: Database, origin: list[Version], target: list[Version], on_step: Callable[[float], None]
) -> None:
    """`origin` and `target` are lineages. `on_step` gets the share of the way that is done."""
    stops = route(origin, target)
    if len(stops) == 1:
        return
    try:
        _write(database, "walk_from = ?, walk_to = ?", stops[0].id, stops[-1].id)
        for done, (start, end) in enumerate(pairwise(stops), start=1):
            steps.check(database, start, end)
            _write(database, "version = ?", end.id)
            on_step(done / (len(stops) - 1))
        _write(database, "walk_from = NULL, walk_to = NULL")
    except BaseException:
        undo(database)
        raise


def undo(database: Database) -> None:
    """Return to where an unfinished walk began, which is the version that readers have seen throughout."""
    _write(database, "version = coalesce(walk_from, version), walk_from = NULL, walk_to = NULL")


def route(origin: list[Version], target: list[Version]) -> list[Version]:
    """Back to the last common ancestor of two lineages, then forward."""
    common = set(origin) & set(target)
    back = [version for version in origin if version not in common]
    forward = [version for version in reversed(target) if version not in common]
    return [*back, origin[len(back)], *forward]


def _write(database: Database, assignments: str, *values: int) -> None:
    with database.transaction() as connection:
        connection.execute(f"UPDATE head SET {assignments}", values)
