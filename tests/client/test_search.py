import pytest

import made_measurements as made


@pytest.fixture
def names(tde):
    def run(*arguments, **where):
        found = tde("search", *arguments, "--json", **where).json["systems"]
        return [" + ".join(sorted(compound["name"] for compound in one["compounds"])) for one in found]

    return run


def test_compounds_by_name_formula_and_substructure(names, tde):
    found = names("ETHANOL", "--limit", 1000)
    assert found[0] == "ethanol" and "methanol" in found and "water" not in found
    assert {"o-xylene", "m-xylene", "p-xylene"} <= set(names("xylene"))
    assert names("108-88-3") == ["toluene"]
    assert sorted(names("--formula", "C2H6O")) == sorted(names("C2H6O")) == ["dimethyl ether", "ethanol"]
    assert names("--formula", "C2H6O", "--substructure", "[OH]") == ["ethanol"]
    assert names("--formula", "C7H8", "--substructure", "C1=CC=CC=C1") == ["toluene"]
    assert names("--formula", "C2H6O", "--has", "vaporPressure", "--has", "other", "--has", "lle") == []
    assert names("%") == names("'; DROP TABLE terms") == []
    assert tde("search", "ol", "--limit", 2, "--json").json["more"]


def test_mixtures_count_what_the_user_adds_and_rejects(names, tde, plant_home, tmp_path):
    assert names("--has", "vle") == names("wat", "meth") == names("--with", "H2O") == ["methanol + water"]
    assert (
        names("--with", "methanol", "--substructure", "CO") == names("--has", "vle", "--at", "starter") == []
    )
    home = made.copy_of(plant_home, tmp_path / "home")
    for kind in ("lle", "sle", "mixture"):
        tde("data", "template", kind, "-o", tmp_path / f"{kind}.csv")
        tde("data", "add", tmp_path / f"{kind}.csv", home=home)
    tde("data", "reject", "10.0000/made.1", home=home)
    found = tde("search", "--components", 2, "--json", home=home).json["systems"]
    assert [(one["values"], one["sources"]) for one in found] == [
        ({"vle": 60}, 2),
        ({"density": 5, "excess-enthalpy": 5}, 1),
        ({"lle": 6}, 1),
        ({"sle": 3}, 1),
    ]
    assert names("--with", "water", "--substructure", "CCCO", home=home) == ["1-butanol + water"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--has", "colour"), "choose from vle"),
        (("--formula", "c2h6"), "no plain formula"),
        (("--substructure", "C((", "--formula", "C99"), "neither SMILES nor SMARTS"),
        (("--substructure", "*.*.*"), "one piece"),
        (("a", "b", "--components", 1), "2 or more"),
    ],
)
def test_refusals(tde, arguments, words):
    assert words in tde("search", *arguments).error
