import pytest

from tde_core.archive.store import Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator


def _evaluator(home, tmp_path_factory):
    archive = Archive(home)
    yield Evaluator(archive.snapshot(), ModelCache(tmp_path_factory.mktemp("models")))
    archive.close()


@pytest.fixture(scope="session")
def from_starter(starter_home, tmp_path_factory):
    yield from _evaluator(starter_home, tmp_path_factory)


@pytest.fixture(scope="session")
def from_papers(papers_home, tmp_path_factory):
    yield from _evaluator(papers_home, tmp_path_factory)
