import pytest

from core.binary.made_pairs import Bench
from tde_core.archive.store import Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator


@pytest.fixture(scope="package")
def evaluator(starter_home, tmp_path_factory):
    archive = Archive(starter_home)
    yield Evaluator(archive.snapshot(), ModelCache(tmp_path_factory.mktemp("binary-cache")))
    archive.close()


@pytest.fixture
def bench(evaluator, tmp_path):
    """Makes a pair of the starter's compounds, on which a test can publish its own papers."""
    return lambda *names: Bench(evaluator, tmp_path, names)
