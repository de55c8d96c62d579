import pytest

import running

NAPHTHALENE = ("solvents", "solid", "naphthalene", "--T", "298.15", "--json")


def by_name(reply):
    return {solvent["name"]: solvent for solvent in reply["solvents"]}


def values(reply, name):
    return [solvent["figures"][name]["value"] for solvent in reply["solvents"]]


def test_solvents_come_in_order_and_within_their_limits(tde):
    limits = (
        "--min",
        "normalBoilingPoint=380",
        "--max",
        "solubility=0.35",
        "--max",
        "viscosityOfLiquid=7e-4",
    )
    reply = tde(
        *NAPHTHALENE, "--include", "aromatic", "--exclude", "halogenated,sulfur", *limits, "--count", 4
    ).json
    found = values(reply, "solubility")
    assert len(found) == 4 and found == sorted(found, reverse=True) and found[0] <= 0.35
    for solvent in reply["solvents"]:
        own = {one["property"]: one["value"][0] for one in solvent["properties"]}
        assert own["normalBoilingPoint"] >= 380 and own["viscosityOfLiquid"] <= 7e-4
        assert "aromatic" in solvent["classes"] and "halogenated" not in solvent["classes"]


def test_naphthalene_dissolves_in_water_as_measured_within_the_interval(tde):
    """31 mg/kg, which is a mole fraction of 4.4e-6."""
    water = by_name(tde(*NAPHTHALENE, "--include", "inorganic").json)["water"]["figures"]
    assert water["solubility"]["low"] < 4.4e-6 < water["solubility"]["high"]
    assert water["solubility_by_mass"]["value"] / water["solubility"]["value"] == pytest.approx(
        128.17 / 18.015, rel=1e-3
    )


def test_solvents_that_are_solid_or_boiling_are_left_out(tde):
    asked = ("solvents", "solid", "naphthalene", "--json", "--include", "inorganic", "--T")
    assert "water" not in by_name(tde(*asked, "270").json)
    assert "water" in by_name(tde(*asked, "280").json)
    assert "water" not in by_name(tde(*asked[:2], "anthracene", *asked[3:], "380").json)


def test_swapping_the_roles_turns_the_selectivity_over(tde):
    asked = (
        "solvents",
        "selective",
        "naphthalene",
        "phenanthrene",
        "--T",
        300,
        "--include",
        "inorganic",
        "--json",
    )
    there, back = (by_name(tde(*asked, *more).json)["water"]["figures"] for more in ((), ("--swap",)))
    assert there["selectivity"]["value"] > 10
    assert there["selectivity"]["value"] * back["selectivity"]["value"] == pytest.approx(1)
    assert back["solubility"] == there["contaminant_solubility"]


def test_an_extraction_lists_only_solvents_that_split_from_the_carrier(tde, tmp_path):
    receipt = tmp_path / "r.json"
    asked = (
        "--include",
        "ketone",
        "--exclude",
        "aromatic,ester,alcohol",
        "--count",
        12,
        "--receipt",
        receipt,
    )
    reply = tde("solvents", "extract", "methanol", "water", "--T", "25C", *asked, "--json").json
    found = by_name(reply)
    assert (
        "acetone" not in found and "3-pentanone" in found and reply["left_out"]["it mixes with the carrier"]
    )
    for solvent in found.values():
        figures = {name: one["value"] for name, one in solvent["figures"].items()}
        assert figures["selectivity"] == pytest.approx(figures["solvent_power"] / figures["carrier_loss"])
        # The made-up papers give methanol in water ln γ∞ = 1, where UNIFAC has about 0.6.
        assert figures["distribution"] / figures["solvent_power"] == pytest.approx(2.718, rel=0.1)
        assert solvent["prediction"]["distribution"]["value"] < 0.85 * figures["distribution"]
    assert "identical" in tde("replay", receipt).out


def test_a_narrowly_predicted_split_is_called_doubtful(tde):
    asked = "solvents", "extract", "methanol", "water", "--T", "25C", "--include", "ketone", "--count", 20
    rows = {line.strip().split("  ")[0]: line for line in tde(*asked).out.splitlines()}
    # The first mixes with water in all proportions, and the second hardly dissolves.
    assert "doubtful" in rows["diacetone alcohol"] and "doubtful" not in rows["2-nonanone"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solid toluene --T 300", "melts at 178"),
        ("solid naphthalene", "--T"),
        ("solid naphthalene biphenyl --T 300", "takes the solute"),
        ("solid naphthalene --T 300 --swap", "two compounds"),
        ("solid naphthalene --T 300 --include ketones", "did you mean ketone"),
        ("solid naphthalene --T 300 --min distribution=1", "unknown limit"),
        ("solid naphthalene --T 300 --min solubility", "NAME=NUMBER"),
        ("solid naphthalene --T 300 --min solubility=nan", "not a number"),
        ("solid naphthalene --T 300 --min solubility=0.5 --max solubility=0.1", "no value of solubility"),
        ("extract methanol water --T 260", "melts at 273"),
        ("extract quinoline dodecane --T 300 --models experimental", "no experimental activity coefficient"),
    ],
)
def test_refusals_name_their_cause(tde, arguments, cause):
    outcome = tde("solvents", *arguments.split())
    assert outcome.code and cause in outcome.err


def test_a_server_gives_the_same_solvents(tde, plant_home):
    asked = (*NAPHTHALENE, "--include", "inorganic")
    with running.server(plant_home) as server:
        assert tde(*asked, "--server", server.address).json == tde(*asked).json
