import pytest

from core.archive.made_records import sql
from tde_core.archive import audit
from tde_core.archive.store import FILE_NAME, Archive


def test_a_sound_archive_has_no_faults(history):
    assert audit.faults(history) == []


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("UPDATE records SET body = x'00' WHERE id = 3", "is damaged"),
        ("DELETE FROM records WHERE id = 3", "does not end on its digest"),
        ("UPDATE records SET kind = 'sample' WHERE id = 3", "wrongly indexed"),
        ("DELETE FROM terms WHERE record = 3", "wrongly indexed"),
        ("INSERT INTO terms VALUES ('system:other', 3)", "no record accounts for"),
        ("UPDATE changes SET sign = 1 WHERE sign = -1", "does not end on its digest"),
        ("UPDATE versions SET digest = 'ab' WHERE name = 'two'", "fails its digest"),
        ("UPDATE versions SET papers = 7 WHERE name = 'two'", "miscounts"),
        ("DELETE FROM versions WHERE name = 'one'", "lost its parent"),
    ],
)
def test_each_kind_of_damage_is_found(history, damage, fault):
    sql(history.folder, damage)
    assert fault in "\n".join(audit.faults(history))


def test_damage_to_the_file_itself_is_found(history):
    ((page,),) = sql(history.folder, "SELECT rootpage FROM sqlite_master WHERE name = 'changes_by_version'")
    ((size,),) = sql(history.folder, "PRAGMA page_size")
    history.close()
    with (history.folder / FILE_NAME).open("r+b") as file:
        file.seek(page * size - 1)
        file.write(b"\x63")
    assert audit.faults(Archive(history.folder))[0].startswith("SQLite: ")
