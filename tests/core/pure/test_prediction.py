import numpy as np
import pytest

from core.pure.made_data import SALT, Papers, assert_covers, saturated
from tde_core.compounds import structure
from tde_core.constants import R
from tde_core.prediction import estimates
from tde_core.prediction.estimates import Estimator
from tde_core.prediction.fragments import fragments_of
from tde_core.prediction.groups import Estimate
from tde_core.prediction.similarity import Comparison, Molecules
from tde_core.prediction.targets import TARGETS


def fragments(smiles):
    return fragments_of(structure.molecule_of(structure.from_smiles(smiles)))


def estimate(smiles, name, boiling=None):
    return Estimator(structure.from_smiles(smiles)).estimate(name, boiling)


@pytest.fixture(scope="module")
def bare_octane():
    return Papers("CCCCCCCC").evaluate()


@pytest.mark.parametrize(
    ("name", "output", "widest"),
    [
        ("vaporPressure", "P", 0.6),
        ("liquidMassDensity", "D", 0.04),
        ("heatCapacityOfLiquid", "Cpmolar", 0.1),
        ("speedOfSoundInLiquid", "A", 0.12),
        ("viscosityOfLiquid", "V", 0.5),
        ("thermalConductivityOfLiquid", "L", 0.3),
        ("surfaceTensionSatLiquid", "I", 0.2),
    ],
)
def test_the_liquid_is_predicted_from_the_structure_alone(bare_octane, name, output, widest):
    T = np.array([300.0, 380.0])
    assert bare_octane.models[name].basis == "predicted"
    assert_covers(bare_octane, name, T, saturated(output, T, "Octane"), widest)


@pytest.mark.parametrize(
    ("name", "output", "widest"),
    [
        ("idealGasHeatCapacity", "Cp0molar", 0.08),
        ("viscosityOfVapor", "V", 0.2),
        ("thermalConductivityOfVapor", "L", 0.3),
        ("virialCoefficient", "Bvirial", 0.4),
    ],
)
def test_so_is_the_gas(bare_octane, name, output, widest):
    assert_covers(bare_octane, name, 400, saturated(output, 400, "Octane", quality=1), widest)


def test_and_so_are_the_constants(bare_octane):
    known = {
        "normalBoilingPoint": 398.8,
        "criticalTemperature": 568.7,
        "criticalPressure": 2.49e6,
        "criticalVolume": 4.92e-4,
        "standardEntropyGas": 467.1,
    }
    for name, expected in (known | {"standardFormationEnthalpyGas": -208.5e3}).items():
        assert_covers(bare_octane, name, None, expected, 0.15)


def test_boiling_point_and_critical_constants_have_three_methods_each():
    for name in ("boiling point", "critical temperature", "critical pressure", "critical volume"):
        assert estimates.stored(name)[0].errors.shape[1] == 1 + len(TARGETS[name].rivals) >= 3


def test_the_method_that_does_best_on_similar_molecules_is_chosen():
    errors = np.array([[0.01, 0.03]] * 20 + [[0.2, 0.01]] * 5)
    near_first, near_last = np.arange(25.0), np.arange(25.0)[::-1]
    assert estimates.choose(errors[:20], near_first[:20], [True, True], 1).method == 0
    assert estimates.choose(errors, near_last, [True, True], 1).method == 1
    assert estimates.choose(errors, near_last, [True, False], 1).method == 0


def test_a_homologue_is_nearer_than_another_family():
    found = [fragments(smiles) for smiles in ("CCCCO", "CCCCCO", "CCCCC", "CCOCC")]
    molecules = Molecules.of(found, sorted({group for one in found for group in one.counts}))
    itself, homologue, *others = Comparison(molecules).relation(molecules).distance[0]
    assert itself == pytest.approx(0, abs=1e-9)
    assert homologue < min(others) / 3


@pytest.mark.parametrize(
    ("smiles", "expected"), [("CCCC", 1), ("CC(C)(C)C", 3), ("C1CCCCC1", 11), ("OCCCO", 15)]
)
def test_complexity_follows_the_papers_table(smiles, expected):
    assert fragments(smiles).complexity == expected


def test_an_unusual_molecule_has_a_wider_uncertainty():
    simple, unusual = (estimate(s, "boiling point") for s in ("CCCCCC(C)CC", "OC1C(Br)C2CC1C(C#N)C2C(=O)N"))
    assert unusual.uncertainty > 3 * simple.uncertainty


def test_a_doubtful_boiling_point_makes_a_doubtful_critical_temperature():
    sure, unsure = (estimate("CCCCCCCC", "critical temperature", Estimate(398.8, U, "")) for U in (0.1, 30))
    assert sure.uncertainty < 10 < 30 < unsure.uncertainty


@pytest.mark.parametrize("smiles", [SALT, "[Na+].[Cl-]", "C[Pt]C"])
def test_nothing_is_invented_beyond_the_methods(smiles):
    assert not Papers(smiles).evaluate().models


def test_a_predicted_curve_is_no_surer_than_the_boiling_point_that_it_hangs_from():
    steroid = "CC12CCC(=O)C=C1CCC3C2C(CC4(C3CCC4C(=O)CO)C)O"
    models = Papers(steroid).evaluate().models
    assert models["normalBoilingPoint"].uncertainty > 0.9 * estimate(steroid, "boiling point").uncertainty
    Tc, pc, volume = (models[f"critical{name}"].value for name in ("Temperature", "Pressure", "Volume"))
    assert 0.15 < pc * volume / (R * Tc) < 0.35
    assert not [note for model in models.values() for note in model.notes if "conflict" in note]


@pytest.mark.parametrize(
    ("smiles", "is_liquid"),
    [("NCC(=O)O", False), ("OC(=O)C1CCCN1", False), ("Nc1ccccc1C(=O)O", True), ("CC(=O)NCC(=O)O", True)],
)
def test_an_amino_acid_is_a_salt_unless_its_nitrogen_is_no_base(smiles, is_liquid):
    models = Papers(smiles).evaluate().models
    assert ("vaporPressure" in models) == ("criticalTemperature" in models) == is_liquid
    assert "idealGasHeatCapacity" in models


def test_a_cage_counts_only_its_independent_rings():
    assert fragments("C1C2CC3CC1CC(C2)C3").counts["ring 6"] == 3
