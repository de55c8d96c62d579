"""Identifiers against structures drawn here, and against CoolProp's list of fluids."""

import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdkit import Chem

from tde_core.archive.store import Archive
from tde_core.compounds.identity import atom_counts, canonical_formula
from tde_core.compounds.lookup import resolve
from tde_core.errors import AmbiguousCompound, InvalidInput, TdeError, UnknownCompound

# Each line has a SMILES, a space, and the ways in which people write that compound.
EVERYDAY = [
    line.split(" ", 1)
    for line in Path(__file__).with_name("everyday_names.txt").read_text("utf-8").splitlines()
]


def opened(home):
    archive = Archive(home)
    yield archive.snapshot()
    archive.close()


@pytest.fixture(scope="module")
def starter(starter_home):
    yield from opened(starter_home)


@pytest.fixture(scope="module")
def papers(papers_home):
    yield from opened(papers_home)


@pytest.fixture(params=["starter", "papers"])
def version(request):
    return request.getfixturevalue(request.param)


def key_of(smiles):
    return Chem.MolToInchiKey(Chem.MolFromSmiles(smiles))


def answer(text, version):
    try:
        return resolve(text, version).key
    except TdeError as error:
        return str(error)


def misses(expected, version):
    return {text: found for text, key in expected.items() if (found := answer(text, version)) != key}


def test_everyday_names(version):
    expected = {name: key_of(smiles) for smiles, names in EVERYDAY for name in names.split(" | ")}
    assert len(expected) > 400
    assert misses(expected, version) == {}


def test_structures_find_the_archives_compound(version):
    # CO is also the formula of a gas.
    for smiles in {smiles for smiles, _ in EVERYDAY} - {"CO"}:
        molecule = Chem.MolFromSmiles(smiles)
        inchi, key = Chem.MolToInchi(molecule), Chem.MolToInchiKey(molecule)
        assert misses(dict.fromkeys([smiles, inchi, key, f"InChIKey={key}"], key), version) == {}
        assert resolve(smiles, version).cas


def test_coolprop_fluids_by_name_and_cas_number(version):
    from CoolProp.CoolProp import get_fluid_param_string, get_global_param_string

    expected, others = {}, []
    for fluid in get_global_param_string("FluidsList").split(","):
        key = get_fluid_param_string(fluid, "INCHI_Key")
        if fluid.startswith("opentde-"):  # exported by another test in this process
            continue
        if key == "N/A":
            others.append(fluid)
        else:
            expected |= {fluid: key, get_fluid_param_string(fluid, "CAS"): key}
    assert len(expected) > 240
    del expected["Dichloroethane"]  # rightly ambiguous
    assert misses(expected, version) == {}
    # Blends and spin isomers must not pass for a compound.
    for fluid in others:
        with pytest.raises(UnknownCompound):
            resolve(fluid, version)


@pytest.mark.parametrize(
    "text", ["petroleum ether", "air", "hexanes", "mixed xylenes", "R-410A", "R507A", "hydrochloric acid"]
)
def test_mixtures_are_refused(text, version):
    with pytest.raises(UnknownCompound, match="mixture, not one compound"):
        resolve(text, version)


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("C2H6O", ["ethanol", "dimethyl ether"]),
        ("xylene", ["o-xylene", "m-xylene", "p-xylene"]),
        ("cresol", ["95-48-7", "108-39-4", "106-44-5"]),
        ("H2CO3", ["463-79-6", "107-32-4"]),
        ("C4H10", ["butane", "isobutane"]),
        ("DME", ["dimethyl ether", "1,2-dimethoxyethane"]),
        ("TEA", ["triethylamine", "triethanolamine"]),
        ("2-butene", ["cis-2-butene", "trans-2-butene"]),
        ("dichloroethylene", ["75-35-4", "156-60-5"]),
        ("PC", ["propylene carbonate", "methylphosphine"]),
        ("R1234ze", ["cis-", "trans-"]),
    ],
)
def test_ambiguous_identifiers_list_the_candidates(text, candidates, version):
    with pytest.raises(AmbiguousCompound) as raised:
        resolve(text, version)
    assert [name for name in candidates if name not in str(raised.value)] == []


@pytest.mark.parametrize("text", ["PEG", "polyethylene", "9002-88-4", "9050-36-6"])
def test_a_polymer_is_not_taken_for_its_monomer(text, version):
    with pytest.raises(UnknownCompound):
        resolve(text, version)


def test_the_answer_names_the_compound(version):
    texts = ["CO", "smiles:CO", "R134a", "HCl"]
    names = ["carbon monoxide", "methanol", "1,1,1,2-tetrafluoroethane", "hydrogen chloride"]
    assert [resolve(text, version).name for text in texts] == names


def test_a_misspelt_name_gets_suggestions(starter):
    with pytest.raises(UnknownCompound, match="did you mean 'toluene'"):
        resolve("tolune", starter)


def test_a_listed_compound_without_data_is_found_by_any_identifier(starter):
    found = resolve("460-00-4", starter), resolve("28178-42-9", starter)
    assert [c.key for c in found] == [key_of("Fc1ccc(Br)cc1"), key_of("CC(C)c1cccc(C(C)C)c1N=C=O")]
    assert starter.compounds("key", found[1].key) == []
    assert resolve(found[1].name, starter) == resolve(found[1].key, starter) == found[1]


def test_a_cas_number_leads_to_a_compound_that_only_papers_describe(papers):
    ionic_liquid = resolve("342573-75-5", papers)
    assert ionic_liquid.key == key_of("CCn1cc[n+](C)c1.CCOS(=O)(=O)[O-]")
    assert papers.data_set_count(ionic_liquid.key) > 20


def test_a_structure_that_no_source_has_is_a_compound_too(starter):
    smiles = "CCCCC(CCF)COCC(Cl)CC#N"
    assert resolve(smiles, starter).key == key_of(smiles)


def test_names_that_the_starter_knows_survive_the_import(starter, papers):
    """They may move only to another drawing of the same substance, and few may become ambiguous."""
    contested = [
        n
        for n in set(starter.names())
        if len(papers.compounds("name", n)) > len(starter.compounds("name", n))
    ]
    refused = []
    for name in contested:
        try:
            before, after = resolve(name, starter), resolve(name, papers)
        except AmbiguousCompound:
            refused.append(name)
            continue
        assert canonical_formula(before.formula) == canonical_formula(after.formula), name
        is_molecular = "C" in atom_counts(before.formula) and "/q" not in before.inchi + after.inchi
        assert before.skeleton == after.skeleton or not is_molecular, name
    assert len(refused) <= 20 < len(contested), refused


@pytest.mark.parametrize("text", ["", "  ", "x" * 3000, "InChI=1S/nonsense", "smiles:C(C", "wat\0er"])
def test_malformed_identifiers(text, starter):
    with pytest.raises(InvalidInput):
        resolve(text, starter)


@given(st.from_regex(r"(InChI=1S/|smiles:)[][CNOHcn0-9()=#/@+.,h-]{1,12}", fullmatch=True))
def test_any_structure_gives_a_compound_or_one_line(starter, text):
    assert "\n" not in answer(text, starter)


def test_ordinary_names_do_not_load_rdkit(starter_home):
    script = (
        "import pathlib, sys\n"
        "from tde_core.archive.store import Archive\n"
        "from tde_core.compounds.lookup import resolve\n"
        "version = Archive(pathlib.Path(sys.argv[1])).snapshot()\n"
        "for name in 'water methanol THF R-134a n-hexane CO2 cetane 64-17-5'.split():\n"
        "    resolve(name, version)\n"
        "print([name for name in ('rdkit', 'chemicals') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script, starter_home], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
