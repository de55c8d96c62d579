import os
import shutil
import time

import pytest

from tde_core.archive.store import FILE_NAME, Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import opening

RECIPE = opening.Recipe(("methanol", "water", "acetone"), "nrtl")


@pytest.mark.skipif(os.cpu_count() < 2, reason="one core starts no other process")
def test_another_process_evaluates_from_the_far_end_with_the_same_result(
    evaluator, plant_home, tmp_path, monkeypatch, capfd, caplog
):
    monkeypatch.setattr(opening, "_WORTH_HELPING", 0.0)
    monkeypatch.setenv("PYTHONWARNINGS", "nonsense")
    shutil.copy(plant_home / FILE_NAME, tmp_path)
    fresh = Evaluator(Archive(tmp_path).snapshot(), ModelCache(tmp_path / "cache"))
    steps = opening.evaluate_all(fresh, RECIPE, tmp_path)
    seen = [next(steps) for _ in range(4)]

    def cached():
        return len(list((tmp_path / "cache").rglob("*.json")))

    # This process now stands still, so whatever appears is the other's work.
    enough, deadline = cached() + 3, time.monotonic() + 120
    while cached() < enough and time.monotonic() < deadline:
        time.sleep(0.1)
    assert cached() >= enough
    seen += steps
    assert [(step.done, step.total) for step in seen] == [(done, 6) for done in range(6)]
    assert opening.open_package(fresh, RECIPE).pairs == opening.open_package(evaluator, RECIPE).pairs
    assert "nonsense" in caplog.text and "nonsense" not in capfd.readouterr().err
