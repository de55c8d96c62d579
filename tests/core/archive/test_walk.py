from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.archive.made_records import (
    add_version,
    digest_of_content,
    doi,
    leave_walk_unfinished,
    paper,
    sql,
    water_data,
)
from tde_core.archive import audit, walk
from tde_core.archive.store import Archive
from tde_core.errors import ArchiveError

papers = st.sets(st.integers(0, 5), max_size=3)
choices = st.integers(0, 99)


@given(st.lists(st.tuples(choices, papers, papers), min_size=2, max_size=6), st.lists(choices, max_size=6))
def test_any_walk_in_any_tree_ends_on_the_digest_and_the_data(tmp_path_factory, growth, visits):
    archive = Archive(tmp_path_factory.mktemp("walk"), starter=False)
    expected = {archive.current(): (set(), [])}
    for position, (parent, added, withdrawn) in enumerate(growth):
        start = list(expected)[parent % len(expected)]
        archive.set_version(start)
        made = add_version(archive, f"v{position}", added, withdrawn)
        expected[made] = (expected[start][0] - withdrawn) | added, water_data(archive.snapshot())
    for visit in visits:
        target = list(expected)[visit % len(expected)]
        stops = walk.route(archive.lineage(archive.current()), archive.lineage(target))
        assert all(a.parent == b.id or b.parent == a.id for a, b in pairwise(stops))
        archive.set_version(target)
        snapshot = archive.snapshot()
        assert archive.is_clean()
        assert digest_of_content(archive) == archive.current().digest == target.digest
        assert ({n for n in range(6) if snapshot.paper(doi(n))}, water_data(snapshot)) == expected[target]
    assert audit.faults(archive) == []
    archive.close()


def test_the_flag_is_set_during_a_walk_and_a_newcomer_reads_its_origin(history):
    def look():
        opened = Archive(history.folder)
        return opened.is_clean(), opened.current().name, sql(history.folder, "SELECT version FROM head")[0][0]

    seen = []
    with ThreadPoolExecutor(1) as pool:
        history.set_version(history.version("one"), lambda share: seen.append(pool.submit(look).result(20)))
    assert seen == [(False, "three", history.version(name).id) for name in ("two", "one")]
    assert look() == (True, "one", history.version("one").id)


def test_ctrl_c_returns_to_the_origin(history):
    def interrupt(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        history.set_version(history.version("one"), interrupt)
    assert (history.is_clean(), history.current().name) == (True, "three")


def test_opening_repairs_an_unfinished_walk(history):
    leave_walk_unfinished(history.folder, history.version("one"))
    reopened = Archive(history.folder)
    assert (reopened.is_clean(), reopened.current().name) == (True, "three")


def test_a_program_that_was_open_already_repairs_before_it_writes(history):
    leave_walk_unfinished(history.folder, history.version("one"))
    made = add_version(history, "four", [9])
    assert (history.is_clean(), made.name, made.parent) == (True, "four", history.version("three").id)


@pytest.mark.parametrize(("origin", "target"), [("three", "one"), ("one", "three")])
def test_a_walk_over_a_damaged_step_is_refused(history, origin, target):
    history.set_version(history.version(origin))
    lost = bytes.fromhex(paper(3)[-1].hash)
    sql(history.folder, "DELETE FROM changes WHERE record = (SELECT id FROM records WHERE hash = ?)", lost)
    with pytest.raises(ArchiveError, match="does not end on its digest"):
        history.set_version(history.version(target))
    assert (history.is_clean(), history.current().name) == (True, origin)
