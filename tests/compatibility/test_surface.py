"""A program that was written against a release must keep working."""

import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PROMISED = set((HERE / "surface.txt").read_text(encoding="utf-8").splitlines())


@pytest.fixture(scope="module")
def offered():
    return set(runpy.run_path(str(HERE / "surface.py"))["lines"]())


def test_all_that_was_promised_is_offered(offered):
    assert sorted(PROMISED - offered) == []


def test_nothing_becomes_public_by_accident(offered):
    assert sorted(offered - PROMISED) == [], "if these are meant to hold for ever, see surface.py"
