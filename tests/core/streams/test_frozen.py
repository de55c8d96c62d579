import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import tde_core
from tde_core.streams import flashing, frozen
from tde_core.streams.opening import Recipe, open_package
from tde_core.streams.package import assemble

ORIGIN = frozen.Origin("q2", "ab" * 32, "", "0.1.0+test")
STORED = Path(__file__).with_name("format_1")


@pytest.fixture
def file(evaluator, tmp_path):
    path = tmp_path / "plant.json"
    path.write_text(frozen.freeze(assemble(evaluator, ["water", "methanol", "acetonitrile"], "auto"), ORIGIN))
    return path


def test_a_frozen_package_gives_every_bit_again(evaluator, file):
    z, T = np.tile([0.3, 0.3, 0.4], (20, 1)), np.linspace(320, 370, 20)
    package = assemble(evaluator, ["water", "methanol", "acetonitrile"], "auto")
    before = flashing.flash(package, z, {"T": T, "p": np.full(20, 1e5)}, True)
    loaded = tde_core.load_package(file)
    after = loaded.flash(z[0], T=T, p=1e5, uncertainty=True)
    assert (loaded.stamp, loaded.compounds[0], after.basis) == (ORIGIN, "water", before.basis)
    for name in ("vapor_fraction", "h", "s", "x", "y"):
        assert getattr(after, name).tobytes() == getattr(before, name).tobytes()
        assert getattr(after.uncertainty, name).tobytes() == getattr(before.uncertainty, name).tobytes()


@pytest.mark.parametrize("model", ["nrtl", "peng-robinson"])
def test_one_state_at_a_time_gives_every_bit_of_a_batch(evaluator, model):
    package = open_package(evaluator, Recipe(("water", "1-butanol"), model))
    volumes = {pair: replace(m, parameters=(-2e-6,)) for pair, m in package.excess["excessVolume"].items()}
    loaded = frozen.FrozenPackage(replace(package, excess={"excessVolume": volumes}), ORIGIN, "")
    z = np.array([[4, 1], [1, 0], [1, 9], [4, 1], [1, 1], [-1, 1], [1, 1], [0, 1]])
    T, p = np.array([300, 260, 375, 366, 600, 300, np.nan, 350]), np.full(len(z), 1e5)
    first = loaded.flash(z, T=T, p=p)
    assert first.solid.any() and first.supercritical.any() and (first.second_liquid_fraction > 0).any()
    for given in ({"T": T, "p": p}, {"p": p, "h": first.h}, {"T": T, "vapor_fraction": 0 * p}):
        batch = loaded.flash(z, **given)
        ones = [loaded.flash(z[k], **{name: a[k] for name, a in given.items()}) for k in range(len(z))]
        for name, column in vars(batch).items():
            if isinstance(column, np.ndarray):
                np.testing.assert_array_equal(np.concatenate([getattr(one, name) for one in ones]), column)
        assert {one.basis for one in ones} == {batch.basis}


@pytest.mark.parametrize(
    "given", [{"z": [1], "T": 300}, {"z": [1, 1], "T": "warm"}, {"z": [1, 1], "T": [[300]]}, {"z": [1, 1]}]
)
def test_arguments_that_are_no_states_are_refused(given):
    with pytest.raises(tde_core.TdeError):
        tde_core.load_package(STORED / "nrtl.json").flash(**given, p=1e5)


@pytest.mark.parametrize("name", ["nrtl", "peng-robinson"])
def test_a_file_of_format_1_keeps_its_numbers(name):
    """Never write these files again: they stand for those that users hold."""
    expected = json.loads((STORED / "results.json").read_text())[name]
    found = tde_core.load_package(STORED / f"{name}.json").flash(**expected["given"])
    for variable, values in expected["found"].items():
        assert getattr(found, variable) == pytest.approx(np.array(values), rel=1e-8)


def test_an_editors_formatting_is_harmless(file):
    digest = tde_core.load_package(file).digest
    text = json.dumps(json.loads(file.read_text()), indent=4, sort_keys=True).replace("\n", "\r\n")
    file.write_bytes(text.encode("utf-8-sig"))
    assert tde_core.load_package(file).digest == digest


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"nrtl"', '"ideal"', 1), "was changed after it was frozen"),
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "has format 99"),
        (lambda text: "[]", "is no frozen package"),
    ],
)
def test_a_damaged_file_is_refused(file, damage, message):
    file.write_text(damage(file.read_text()))
    with pytest.raises(tde_core.TdeError, match=message):
        tde_core.load_package(file)
