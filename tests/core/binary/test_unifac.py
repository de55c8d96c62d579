import numpy as np
import pytest
from thermo import unifac

from tde_core.compounds import structure
from tde_core.errors import NotAvailable
from tde_core.prediction import unifac_groups
from tde_core.prediction.unifac import Unifac
from tde_core.prediction.unifac_groups import DORTMUND, METHODS, NIST_MODIFIED, ORIGINAL


def groups(compound, method):
    compound = structure.from_smiles(compound) if isinstance(compound, str) else compound
    known = unifac_groups.tables(method).subgroups
    return {known[number].group: count for number, count in unifac_groups.subgroups(compound, method).items()}


@pytest.mark.parametrize(("method", "version"), list(zip(METHODS, (0, 1, 5, 1), strict=True)))
@pytest.mark.parametrize("pair", [("CCO", "O"), ("CC(C)=O", "Cc1ccccc1"), ("CCOC(C)=O", "C1CCCCC1")])
def test_each_variant_agrees_with_thermo(method, version, pair):
    compounds, known = list(map(structure.from_smiles, pair)), unifac_groups.tables(method)
    counts = [unifac_groups.subgroups(compound, method) for compound in compounds]
    T, x = np.array([280.0, 330.0, 410.0]), np.array([0.0, 0.35, 0.99])
    expected = [
        unifac.UNIFAC.from_subgroups(
            t, [x1, 1 - x1], counts, known.subgroups, known.interactions, version
        ).gammas()
        for t, x1 in zip(T.tolist(), x.tolist(), strict=True)
    ]
    assert Unifac(method, *compounds).ln_gamma(T, x) == pytest.approx(np.log(expected), abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_the_uncertainty_covers_a_measured_value_and_vanishes_for_the_pure_liquid(method):
    model, state = (
        Unifac(method, *map(structure.from_smiles, ("CCO", "O"))),
        (np.array([298.15]), np.zeros(1)),
    )
    (ln_gamma, _), (U, of_water) = model.ln_gamma(*state)[0], model.uncertainty(*state)[0]
    assert abs(ln_gamma - np.log(3.9)) < U < 2.5
    assert of_water == pytest.approx(0, abs=1e-9)


def test_an_amide_is_not_read_as_its_imidic_acid():
    pyrrolidone = structure.from_inchi("InChI=1S/C4H7NO/c6-4-2-1-3-5-4/h1-3H2,(H,5,6)")
    assert pyrrolidone.smiles == "O=C1CCCN1"
    assert not any("OH" in name for name in groups("CCNC(C)=O", NIST_MODIFIED))


@pytest.mark.parametrize("method", METHODS)
def test_acetaldehyde_has_the_aldehyde_group_and_not_the_ether_of_that_name(method):
    known = unifac_groups.tables(method).subgroups
    found = [known[number] for number in unifac_groups.subgroups(structure.from_smiles("CC=O"), method)]
    assert sorted(group.atoms.get("O", 0) for group in found) == [0, 1]
    assert all("=" in group.smarts for group in found if group.atoms.get("O"))


def test_no_molecule_gets_the_group_of_another_kind():
    assert "NEP" not in groups("CC1(C)C2CCC1(C)C(=O)C2", DORTMUND)
    with pytest.raises(NotAvailable):
        groups("c1cc[nH]c1", DORTMUND)
    assert groups("c1cc[nH]c1", NIST_MODIFIED) == {"AC2H2NH": 1, "ACH": 2}


@pytest.mark.parametrize("method", METHODS)
def test_a_prediction_within_one_main_group_is_uncertain_too(method):
    model = Unifac(method, *map(structure.from_smiles, ("CCCCCC", "CCCCCCCCCC")))
    assert model.uncertainty(np.array([300.0]), np.zeros(1))[0, 0] > 0.05


def test_styrene():
    assert groups("C=Cc1ccccc1", ORIGINAL) == {"ACH": 5, "AC": 1, "CH2=CH": 1}


def test_the_two_subgroups_numbered_309_are_kept_apart():
    oxime, acetal = (
        unifac_groups.subgroups(structure.from_smiles(s), NIST_MODIFIED) for s in ("CC=NO", "COCOC")
    )
    assert 1309 in oxime
    assert 309 not in oxime
    assert 1309 not in acetal


def test_atoms_that_no_group_covers_are_named():
    with pytest.raises(NotAvailable, match=r"atoms left over: .*N\d"):
        groups("CC(=O)Nc1ccc(O)cc1", ORIGINAL)


def test_a_missing_parameter_is_not_taken_for_zero():
    with pytest.raises(NotAvailable, match="no parameters between"):
        Unifac(DORTMUND, *map(structure.from_smiles, ("S=C=S", "Oc1ccccc1")))
