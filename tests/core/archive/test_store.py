import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from core.archive.made_records import WATER, add_version, digest_of_content, doi, paper, sql, water_data
from tde_core.archive.store import FILE_NAME, Archive
from tde_core.errors import ArchiveError, InvalidInput, UnknownVersion


def test_a_new_archive_is_empty_and_clean(archive):
    assert [version.name for version in archive.versions()] == ["empty"]
    assert archive.is_clean()
    assert archive.snapshot().data_sets(WATER.key) == []


def test_each_version_has_its_own_papers_and_counts(history):
    found = {}
    for version in history.versions():
        snapshot = history.snapshot(version)
        found[version.name] = [n for n in (1, 2, 3) if snapshot.paper(doi(n))], version.papers, version.values
    assert found == {
        "empty": ([], 0, 0),
        "one": ([1, 2], 2, 20),
        "two": ([1, 2, 3], 3, 30),
        "three": ([1, 3], 2, 20),
    }
    assert digest_of_content(history) == history.current().digest


def test_the_same_records_give_the_same_digest_and_order_by_any_history(history, tmp_path):
    other = Archive(tmp_path / "other", starter=False)
    add_version(other, "a", [1], edition=1)
    add_version(other, "b", [3])
    assert other.current().digest == history.current().digest
    assert water_data(other.snapshot()) == water_data(history.snapshot())


def test_a_withdrawn_record_can_return(history):
    add_version(history, "four", [1, 2], withdraw=[1])
    assert history.current().digest == history.version("two").digest
    assert water_data(history.snapshot()) == water_data(history.snapshot(history.version("two")))


def test_a_draft_without_news_makes_no_version(history):
    add_version(history, "four", [3], withdraw=[3, 9])
    assert history.versions()[-1].name == history.current().name == "three"


def test_adding_wins_over_deleting_in_either_order(history):
    record = paper(3)[-1]
    with history.draft("four") as draft:
        assert draft.delete(record.hash)
        assert not draft.add(record)
        assert not draft.delete(record.hash)
        assert draft.is_empty


def test_a_draft_that_fails_leaves_nothing(history):
    before = sql(history.folder, "SELECT count(*) FROM records")
    with pytest.raises(KeyboardInterrupt), history.draft("four") as draft:
        draft.add(paper(9)[-1])
        raise KeyboardInterrupt
    assert history.versions()[-1].name == "three"
    assert sql(history.folder, "SELECT count(*) FROM records") == before


@pytest.mark.parametrize("name", ["", "a b", "../up", "-x", "x" * 61, "a@b", "a\n", "one", "empty"])
def test_a_bad_or_used_name_is_refused(history, name):
    with pytest.raises(InvalidInput, match=r"cannot name a version|exists already"):
        add_version(history, name, [9])


def test_a_version_is_found_by_name_or_digest(history):
    assert history.version(history.version("two").digest).name == "two"
    with pytest.raises(UnknownVersion, match="no version 'four'; it has one, two, three"):
        history.version("four")


def test_readers_answer_from_the_old_version_during_a_write(history):
    def read():
        opened = Archive(history.folder)
        return opened.current().name, water_data(opened.snapshot())

    pinned, before = history.snapshot(), read()
    with ThreadPoolExecutor(1) as pool, history.draft("four") as draft:
        draft.add(paper(3, edition=1)[-1])
        assert pool.submit(read).result(timeout=20) == before
    assert read()[0] == "four"
    assert water_data(pinned) == before[1]


def test_programs_that_start_and_write_at_once_take_turns(tmp_path):
    def write(number):
        add_version(Archive(tmp_path, starter=False), f"v{number}", [number])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(6)))
    archive = Archive(tmp_path)
    assert len(archive.lineage(archive.current())) == 7
    assert archive.current().papers == 6


@pytest.mark.parametrize(
    "body", [b"rubbish", zlib.compress(paper(3, edition=1)[-1].payload)], ids=["cut", "swapped"]
)
def test_a_damaged_record_is_never_served(history, body):
    sql(history.folder, "UPDATE records SET body = ? WHERE hash = ?", body, bytes.fromhex(paper(3)[-1].hash))
    with pytest.raises(ArchiveError, match="is damaged"):
        history.snapshot().data_sets(WATER.key)


def test_a_newer_format_is_refused(history):
    sql(history.folder, "PRAGMA user_version = 99")
    with pytest.raises(ArchiveError, match=r"has format 99.*upgrade opentde"):
        Archive(history.folder)


def test_a_file_that_is_no_database_is_refused_and_kept(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(b"precious" * 100)
    with pytest.raises(ArchiveError, match="not a database"):
        Archive(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == b"precious" * 100


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ArchiveError, match="cannot use the archive"):
        Archive(tmp_path / "file")


def test_opening_a_clean_archive_loads_nothing_slow(history):
    program = (
        "import sys, pathlib, tde_updater.cli; from tde_core.archive.store import Archive;"
        "Archive(pathlib.Path(sys.argv[1])).snapshot(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, history.folder], text=True).split()
    assert not {"tuf", "requests", "sqlite_utils", "cryptography", "filelock", "numba", "rdkit"} & set(loaded)
