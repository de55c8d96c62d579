"""Evaluations of made-up papers: a known curve, noise and planted faults."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import made_measurements as made
from tde_core.archive.records import Record
from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import curves
from tde_core.streams.flashing import flash
from tde_core.streams.package import assemble


def evaluator_at(home, version, cache):
    archive = Archive(home, starter=False)
    return Evaluator(archive.snapshot(archive.version(version)), ModelCache(cache))


def test_vapor_pressure_survives_outliers_and_one_large_biased_laboratory(tmp_path):
    """Heptane's true curve, under the structure of an isomer that has no reference equation."""
    isomer, random = structure.from_smiles("CCCC(C)CC"), np.random.default_rng(0)

    def paper(number, T, bias):
        p = PropsSI("P", "T", T, "Q", 0, "Heptane") * bias * (1 + 0.002 * random.standard_normal(len(T)))
        return made.paper(number, [isomer.key], [(made.PRESSURE, p, 0.005 * p), (made.TEMPERATURE, T, 0.01)])

    good = [
        paper(n, np.linspace(295 + 4 * n, 420 + 6 * n, 12), np.where(np.arange(12) == n, 1.1, 1))
        for n in range(6)
    ]
    with Archive(tmp_path, starter=False).draft("made") as draft:
        for record in [
            Record.of(isomer),
            *(r for records in (*good, paper(9, np.linspace(300, 440, 1000), 1.03)) for r in records),
        ]:
            draft.add(record)
    model = evaluator_at(tmp_path, "made", tmp_path).pure(isomer.key).model("vaporPressure")
    T = np.linspace(300, 440, 15)
    errors = np.abs(np.log(curves.values(model, T) / PropsSI("P", "T", T, "Q", 0, "Heptane")))
    assert model.basis == "experimental" and errors.max() < 0.004
    assert np.mean(errors < curves.relative_uncertainties(model, T)) > 0.9
    fates = {source.doi[-1]: source for source in model.sources}
    assert all(1 <= fates[str(n)].rejected <= 2 and fates[str(n)].reason for n in range(6))
    assert fates["9"].rejected > 500


def test_a_pair_follows_its_data_rather_than_the_shipped_model(plant_home):
    x = np.linspace(0.05, 0.95, 10)
    truth, y = made.true_bubble(310.0, x)
    found = {}
    for version in ("starter", "q1"):
        package = assemble(
            evaluator_at(plant_home, version, plant_home / "cache"), ["methanol", "water"], "nrtl"
        )
        given = {"T": np.full(10, 310.0), "vapor_fraction": np.zeros(10)}
        found[version] = flash(package, np.column_stack([x, 1 - x]), given, True)
    shipped, fitted = found.values()
    assert (shipped.basis, fitted.basis) == ("pre-evaluated", "experimental")
    assert np.abs(shipped.p / truth - 1).max() > 0.04
    assert np.all(np.abs(fitted.p - truth) < fitted.uncertainty.p) and np.all(
        fitted.uncertainty.p < 0.04 * truth
    )
    assert fitted.y[:, 0] == pytest.approx(y, abs=0.008)


def test_a_swapped_table_and_a_spoiled_point_are_rejected_with_their_reasons(plant_home):
    package = assemble(evaluator_at(plant_home, "q1", plant_home / "cache"), ["water", "methanol"], "nrtl")
    (model,) = package.pairs.values()
    fates = {source.doi[-1]: source for source in model.sources}
    assert fates["1"].rejected == 0 and fates["2"].rejected == 1 and fates["3"].used == 0
    assert "other component" in fates["3"].reason


def test_the_same_evaluation_comes_out_whatever_was_asked_before(plant_home, tmp_path):
    one, other = (evaluator_at(plant_home, "q1", tmp_path / name) for name in "ab")
    assemble(other, ["acetonitrile", "water"], "nrtl")
    packages = [
        assemble(evaluator, ["methanol", "water", "acetonitrile"], "nrtl") for evaluator in (one, other)
    ]
    assert (packages[0].pures, packages[0].pairs) == (packages[1].pures, packages[1].pairs)


def test_models_come_from_disk_and_a_damaged_one_is_made_again(plant_home, tmp_path, caplog):
    caplog.set_level("INFO")
    first = evaluator_at(plant_home, "q1", tmp_path).pure("acetonitrile")
    caplog.clear()
    assert evaluator_at(plant_home, "q1", tmp_path).pure("75-05-8") == first and not caplog.messages
    for file in tmp_path.rglob("*.json"):
        file.write_bytes(file.read_bytes().replace(b"5", b"6"))
    assert evaluator_at(plant_home, "q1", tmp_path).pure("acetonitrile") == first
    assert "damaged" in caplog.text
