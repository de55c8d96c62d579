"""Data folders that all tests share, and a guard for the user's own.

TDE_TEST_PAPERS names the folder that holds archive.tar.xz; without it, tests of real papers are skipped.
TDE_TEST_STARTER_HOME and TDE_TEST_PAPERS_HOME name data folders built earlier, to save building them.
"""

import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tde_core.archive.store import FILE_NAME, STARTER, Archive
from tde_updater.importing import import_path

PAPERS = "papers"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    max_examples=40,
    # The first example may compile a kernel.
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """Workers take the files in order.

    While one builds the starter and compiles the kernels for the first file, the others have the updater's
    tests, which need neither. The core's files come last, since they are short and so even out the end.
    """

    def rank(item):
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        return 0 if item.path == first else {"updater": 1, "core": 3}.get(folder, 2)

    first = items[0].path if items else None
    items.sort(key=rank)


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_data(tmp_path_factory):
    """Whatever a test or its subprocesses take for the default data folder is a scratch folder."""
    scratch = tmp_path_factory.mktemp("default-home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TDE_HOME", str(scratch / "opentde"))
        # Where platformdirs looks, should a test unset TDE_HOME.
        patch.setenv("XDG_DATA_HOME", str(scratch))
        patch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(scratch))
        yield


@pytest.fixture(scope="session")
def papers_folder():
    chosen = os.environ.get("TDE_TEST_PAPERS")
    if not chosen:
        pytest.skip("needs real papers: set TDE_TEST_PAPERS to the folder that holds archive.tar.xz")
    if not Path(chosen, "archive.tar.xz").is_file():
        pytest.fail(f"TDE_TEST_PAPERS is {chosen}, which holds no archive.tar.xz")
    return Path(chosen).resolve()


@pytest.fixture(scope="session")
def starter_home(tmp_path_factory):
    """A data folder with only the starter version. Copy it before adding a version."""
    home = _given("TDE_TEST_STARTER_HOME") or _built_once(
        tmp_path_factory, "starter-home", lambda folder: Archive(folder).close()
    )
    yield from _kept_at(home, [STARTER])


@pytest.fixture(scope="session")
def papers_home(tmp_path_factory, papers_folder, starter_home):
    """A data folder with the starter and, as the current version `papers`, all of archive.tar.xz."""

    def build(folder):
        shutil.copy(starter_home / FILE_NAME, folder)
        archive = Archive(folder)
        import_path(archive, papers_folder / "archive.tar.xz", PAPERS)
        archive.close()

    home = _given("TDE_TEST_PAPERS_HOME") or _built_once(tmp_path_factory, "papers-home", build)
    yield from _kept_at(home, [STARTER, PAPERS])


def _given(variable):
    chosen = os.environ.get(variable)
    if chosen and not Path(chosen, FILE_NAME).is_file():
        pytest.fail(f"{variable} is {chosen}, which holds no {FILE_NAME}")
    return Path(chosen).resolve() if chosen else None


def _built_once(tmp_path_factory, name, build):
    """Under pytest-xdist the first worker to ask builds the folder, and the others wait for it."""
    base = tmp_path_factory.getbasetemp()
    run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    home, unfinished = run / name, run / f"{name}.unfinished"
    with FileLock(run / f"{name}.lock"):
        if not home.exists():
            if unfinished.exists():
                pytest.fail(f"another worker failed to build {name}")
            unfinished.mkdir()
            build(unfinished)
            unfinished.rename(home)
    return home


def _kept_at(home, expected):
    yield home
    archive = Archive(home, starter=False)
    found = [version.name for version in archive.versions()[1:]], archive.current().name
    archive.close()
    assert found == (expected, expected[-1]), f"a test changed the versions of the shared folder {home}"


@pytest.fixture(scope="session")
def plant_home(tmp_path_factory, starter_home):
    """The starter, and the versions q1 and q2 with made-up papers on methanol + water."""
    import made_measurements

    home = _built_once(
        tmp_path_factory, "plant-home", lambda folder: made_measurements.plant(starter_home, folder)
    )
    yield from _kept_at(home, [STARTER, "q1", "q2"])


@pytest.fixture(scope="session")
def evaluator(plant_home):
    """At the version q2 of `plant_home`."""
    from tde_core.evaluation.cache import ModelCache
    from tde_core.evaluation.evaluator import Evaluator

    return Evaluator(Archive(plant_home).snapshot(), ModelCache(plant_home / "cache"))
