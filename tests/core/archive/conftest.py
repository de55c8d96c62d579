import pytest

from core.archive.made_records import add_version
from tde_core.archive.store import Archive


@pytest.fixture
def archive(tmp_path):
    opened = Archive(tmp_path / "home", starter=False)
    yield opened
    opened.close()


@pytest.fixture
def history(archive):
    """Three versions in a row: the last corrects paper 1 and withdraws paper 2."""
    add_version(archive, "one", [1, 2])
    add_version(archive, "two", [3])
    add_version(archive, "three", [1], withdraw=[1, 2], edition=1)
    return archive
