"""Structures as the models see them."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdkit import Chem

from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable


@pytest.mark.parametrize(
    "smiles",
    [
        "O=C1CCCN1",
        "NC=O",
        "CNC(C)=O",
        "NC(N)=O",
        "NC(N)=S",
        "O=C1CCC(=O)N1",
        "CC(=O)Nc1ccc(O)cc1",
        "CCOC(N)=O",
    ],
)
def test_an_amide_stays_an_amide_through_its_inchi(smiles):
    molecule = structure.molecule_of(structure.from_smiles(smiles))
    assert Chem.MolToSmiles(molecule) == Chem.CanonSmiles(smiles)


@pytest.mark.parametrize("text", ["", "C(", "CCO ethanol", "c1ccc1C(", "C(C)(C)(C)(C)C", "Cé"])
def test_text_that_draws_nothing(text):
    assert structure.from_smiles(text) is None
    assert structure.from_inchi(f"InChI=1S/{text}") is None


def test_threads_that_read_structures_write_nothing_and_leave_rdkit_its_voice(capfd):
    undefined_stereo_and_malformed = 300 * ["CCCCCC(C)(F)CCO", "C("]
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(structure.from_smiles, undefined_stereo_and_malformed))
    finally:
        sys.setswitchinterval(usual)
    assert capfd.readouterr().err == ""
    Chem.MolFromSmiles("C(")
    assert "SMILES Parse Error" in capfd.readouterr().err


def test_a_non_standard_inchi_is_refused_since_its_key_would_match_no_data():
    assert structure.from_inchi("InChI=1/CH4O/c1-2/h2H,1H3") is None


def test_molar_mass_knows_isotopes_and_falls_back_on_the_formula():
    assert structure.molar_mass(structure.from_smiles("[2H]O[2H]")) == pytest.approx(0.0200276, rel=1e-4)
    assert structure.molar_mass(Compound("k", ("water",), "H2O")) == pytest.approx(0.0180153, rel=1e-4)
    with pytest.raises(NotAvailable, match="tar"):
        structure.molar_mass(Compound("k", ("tar",)))


@pytest.mark.parametrize(("smiles", "expected"), [("CCO", True), ("[Na+].[Cl-]", False), ("[NH4+]", False)])
def test_salts_and_ions_are_not_single_molecules(smiles, expected):
    assert structure.is_single_molecule(structure.from_smiles(smiles)) is expected
