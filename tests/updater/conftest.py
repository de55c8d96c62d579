import sys

import pytest

import running
from core.archive.made_records import add_version
from tde_core.archive.store import Archive
from tde_updater import cli
from updater import sites
from updater.loopback import Server


@pytest.fixture(autouse=True)
def _straight_to_the_loopback(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("TDE_UPDATE_TIMEOUT", raising=False)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setenv("TDE_UPDATE_TIMEOUT", "0.5")


@pytest.fixture
def home(tmp_path):
    """A data folder with a tiny starter version of its own."""
    with sites.opened(tmp_path / "home") as archive:
        add_version(archive, "starter", [100])
    return archive.folder


@pytest.fixture
def archive(home):
    opened = Archive(home)
    yield opened
    opened.close()


@pytest.fixture
def publisher(tmp_path):
    """Has published a starter of its own, q1, and q2, which corrects one paper and withdraws another."""
    site = sites.Publisher(tmp_path / "publisher")
    add_version(site.archive, "starter", [101])
    add_version(site.archive, "q1", [1, 2])
    add_version(site.archive, "q2", [1, 3], withdraw=[1, 2], edition=1)
    site.publish()
    yield site
    site.archive.close()


@pytest.fixture
def server(publisher):
    with Server(publisher.channel) as serving:
        yield serving


@pytest.fixture
def subscriber(home, publisher, server):
    publisher.enrol(home, server.url)
    return home


class Outcome(running.Outcome):
    @property
    def error(self):
        """The one line of a failure."""
        (line,) = [line for line in self.err.splitlines() if not line.endswith(" %")]
        assert self.code != 0 and not self.out and line.startswith("error: ")
        return line


@pytest.fixture
def tde_update(monkeypatch, capsys):
    """Run the command in this process, on a data folder."""

    def run(folder, *arguments):
        monkeypatch.setenv("TDE_HOME", str(folder))
        monkeypatch.setattr(sys, "argv", ["tde-update", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run
