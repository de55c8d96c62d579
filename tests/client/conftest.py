import gc
import sys

import pytest

import running
from tde_client import cli


@pytest.fixture
def tde(plant_home, monkeypatch, capsys):
    """Run the command in this process."""

    def run(*arguments, home=plant_home):
        monkeypatch.setenv("TDE_HOME", str(home))
        monkeypatch.setattr(sys, "argv", ["tde", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return running.Outcome(ending.value.code or 0, *capsys.readouterr())

    threshold = gc.get_threshold()
    yield run
    gc.set_threshold(*threshold)
