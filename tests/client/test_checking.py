"""`tde data check` on data whose truth is known."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import made_measurements as made
from tde_core.archive.user.store import FILE_NAME

PAIR = ("--compound", "methanol", "--compound", "water")


def isotherm(path, *, spoiled=(), warp=0.0, swapped=False):
    x = np.linspace(0, 1, 13)
    p, y = made.true_bubble(310, x)
    p[list(spoiled)] *= 1.2
    y += warp * y * (1 - y)
    x, y = (1 - x, 1 - y) if swapped else (x, y)
    rows = (f"310,{row[0]:.0f}(20),{row[1]:.4f},{row[2]:.4f}\n" for row in zip(p, x, y, strict=True))
    path.write_text("T/K,p/Pa,x1,y1\n" + "".join(rows))
    return path


def system(outcome):
    (found,) = outcome.json["systems"]
    return {one["property"]: one for one in found["comparisons"]}, found["fates"]


def test_a_misprint_stands_out_from_the_evaluation_and_the_literature(tde, plant_home, tmp_path):
    file = isotherm(tmp_path / "vle.csv", spoiled=[5])
    compared, fates = system(tde("data", "check", file, *PAIR, "--json"))
    pressure = compared["bubblePressure"]
    assert np.flatnonzero(pressure["outside"]).tolist() == [5]
    assert pressure["deviation"][5] == pytest.approx(0.2, abs=0.015)
    assert [(paper["doi"], paper["points"]) for paper in pressure["literature"]] == [("10.0000/made.2", 15)]
    assert compared["vaporComposition"]["agreement"]["rms"] < 0.005
    assert fates[0]["rejected"] == 1
    assert not (plant_home / FILE_NAME).exists()
    assert not any(b"User data" in model.read_bytes() for model in plant_home.glob("cache/*/*.json"))


def test_inconsistent_and_swapped_data_fail_the_tests(tde, tmp_path):
    def checked(**faults):
        return tde("data", "check", isotherm(tmp_path / "vle.csv", **faults), *PAIR, "--json")

    good, warped = (system(checked(warp=warp))[1][0] for warp in (0, 0.3))
    assert good["quality"] > 0.9 and warped["quality"] < 0.6 and warped["tests"]["herington"] < 0.3
    words = tde("data", "check", isotherm(tmp_path / "vle.csv", swapped=True), *PAIR).out
    assert "belong to the other component" in words and "Author2" in words


def test_a_compounds_data_beside_its_reference_equation(tde, tmp_path):
    states = [(300, 1e5, 1), (320, 2e7, 1), (340, 1e5, 1.02)]
    rows = [f"{T},{p},{off * PropsSI('D', 'T', T, 'P', p, 'Water'):.2f}(5),8e-4" for T, p, off in states]
    (tmp_path / "f.csv").write_text("\n".join(["T/K,p/Pa,rho/(kg/m3),eta/(Pa s)", *rows]))
    compared, _ = system(tde("data", "check", tmp_path / "f.csv", "--compound", "water", "--json"))
    assert compared["liquidMassDensity"]["deviation"] == pytest.approx([0, 0, 0.02], abs=1e-3)
    assert compared["liquidMassDensity"]["outside"] == [False, False, True]
    viscosity = compared["viscosityOfLiquid"]
    assert viscosity["evaluated"][1] is None and "under pressure" in viscosity["note"]


@pytest.mark.parametrize(
    ("kind", "names", "within"),
    [
        ("lle", ["minorMoleFraction"], 0.6),
        ("sle", ["solubility of naphthalene"], 0.1),
        ("mixture", ["density", "excessEnthalpy"], 0.05),
    ],
)
def test_other_kinds_of_data_beside_what_is_served(tde, tmp_path, kind, names, within):
    tde("data", "template", kind, "-o", tmp_path / "f.csv")
    compared, fates = system(tde("data", "check", tmp_path / "f.csv", "--json"))
    assert sorted(compared) == names and sum(bool(fate["used"]) for fate in fates) >= len(names)
    assert compared[names[0]]["agreement"]["rms"] < within


def test_data_that_were_added_do_not_vouch_for_themselves(tde, plant_home, tmp_path):
    home, file = made.copy_of(plant_home, tmp_path / "home"), tmp_path / "f.csv"
    file.write_text("T/K,rho/(kg/m3)\n293.15,901.0(2)\n313.15,883.0(2)\n")
    arguments = (file, "--compound", "CCCCC(C)(F)COCC(C)C", "--name", "Sample A", "--json")
    before = system(tde("data", "check", *arguments, home=home))
    assert tde("data", "add", *arguments, home=home).code == 0
    assert system(tde("data", "check", *arguments, home=home)) == before
    assert before[0]["liquidMassDensity"]["basis"] == "predicted" and before[1][0]["used"] == 2
