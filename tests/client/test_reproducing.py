"""Receipts, frozen packages and the comparison of versions."""

import json

import pytest

import made_measurements as made
import running
import tde_client

BUBBLE = ("flash", "methanol=0.1", "water=0.9", "--T", 310, "--vf", 0)


@pytest.fixture
def receipt(tde, tmp_path):
    path = tmp_path / "receipt.json"
    assert tde(*BUBBLE, "--at", "q1", "--receipt", path).code == 0
    return path


@pytest.fixture
def plant_file(tde, tmp_path):
    path = tmp_path / "plant.json"
    assert tde("freeze", "water", "acetone", "methanol", "--at", "q1", "-o", path).code == 0
    return path


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize(
    "arguments",
    [BUBBLE, ("props", "acetonitrile", "vaporPressure", "--T", "300,900"), ("evaluate", "methanol", "water")],
)
def test_a_receipt_replays_on_another_site_with_no_cached_models(tde, plant_home, tmp_path, arguments):
    tde(*arguments, "--at", "q1", "--receipt", tmp_path / "r.json")
    outcome = tde("replay", tmp_path / "r.json", home=made.copy_of(plant_home, tmp_path / "elsewhere"))
    assert outcome.code == 0 and outcome.out.startswith("identical\nArchive version q1")


def test_a_program_saves_a_receipt_too(tde, plant_home, tmp_path, monkeypatch):
    monkeypatch.setenv("TDE_HOME", str(plant_home))
    package = tde_client.connect().package(["methanol", "water"])
    package.single_phase("enthalpy", "Liquid", x=[1, 2], T=[300, 310], p=1e5).save_receipt(
        tmp_path / "r.json"
    )
    assert tde("replay", tmp_path / "r.json", "--json").json["identical"] is True


def test_at_another_version_it_says_what_moved_and_how_far(tde, receipt):
    outcome = tde("replay", receipt, "--at", "starter", "--json")
    report, old, new = (
        json.loads(outcome.out),
        *(tde(*BUBBLE, "--at", v, "--json").json for v in ("q1", "starter")),
    )
    assert "archive" in outcome.error and list(report["causes"]) == ["archive"]
    change = next(change for change in report["changes"] if change["field"] == "states.pressure[0]")
    assert (change["difference"], change["uncertainty"]) == (new["p"] - old["p"], old["uncertainty"]["p"])


def test_without_the_receipts_version_it_says_so(tde, receipt, starter_home):
    outcome = tde("replay", receipt, home=starter_home)
    assert (
        outcome.code == 1 and "not in this archive" in outcome.out and "times its uncertainty" in outcome.out
    )


@pytest.mark.parametrize(("field", "cause"), [("engine", "engine"), ("user_data_digest", "user data")])
def test_another_engine_or_other_user_data_are_named(tde, receipt, field, cause):
    edit(receipt, lambda content: content["stamp"].update({field: "0.0.1"}))
    assert f"The {cause} differs: it was 0.0.1" in tde("replay", receipt).out


def test_the_last_digit_counts(tde, receipt):
    edit(
        receipt,
        lambda content: content["result"]["states"].update(
            enthalpy=[content["result"]["states"]["enthalpy"][0] * (1 + 3e-16)]
        ),
    )
    outcome = tde("replay", receipt)
    assert outcome.code == 1 and "states.enthalpy[0]" in outcome.out and "stamps agree" in outcome.out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda content: content.update(result={}), "lacks its stamp or its result"),
        (lambda content: content.update(format_version=7), "has format 7"),
        (lambda content: content.update(request={"z": "many"}), "damaged"),
        (lambda content: content.clear(), "is no receipt"),
    ],
)
def test_a_damaged_receipt_is_refused(tde, receipt, change, words):
    edit(receipt, change)
    assert words in tde("replay", receipt).error


def test_a_frozen_package_needs_no_archive_and_keeps_its_numbers(tde, plant_file, tmp_path):
    live = tde(*BUBBLE, "--at", "q1", "--json").json
    found = tde(
        *BUBBLE, "--frozen", plant_file, "--json", "--receipt", tmp_path / "r.json", home=tmp_path / "none"
    ).json
    assert (found["p"], found["uncertainty"], found["stamp"]["digest"]) == (
        live["p"],
        live["uncertainty"],
        live["stamp"]["digest"],
    )
    assert tde("replay", tmp_path / "r.json", "--frozen", plant_file, home=tmp_path / "none").out.startswith(
        "identical"
    )
    assert not (tmp_path / "none").exists()
    assert "lacks toluene" in tde("flash", "toluene", "--T", 300, "--p", 1e5, "--frozen", plant_file).error
    assert "frozen with" in tde(*BUBBLE, "--frozen", plant_file, "--at", "q2").error


def test_the_server_serves_a_frozen_package_by_name_only(tde, plant_file, starter_home):
    with (
        running.server(starter_home, "--frozen", plant_file) as server,
        tde_client.connect(server.address) as client,
    ):
        package = client.package(frozen="plant")
        found = package.flash([0.9, 0, 0.1], T=310.0, vapor_fraction=0.0)
        assert found.p == pytest.approx(tde(*BUBBLE, "--at", "q1", "--json").json["p"], rel=1e-10)
        assert (found.stamp.version, package.pairs[0, 2]) == ("q1", "experimental")
        with pytest.raises(tde_client.NotAvailable, match="the server holds plant"):
            client.package(frozen=str(plant_file))

        replace = ("freeze", "water", "acetone", "methanol", "-o", plant_file)
        assert "--force" in tde(*replace).error and tde(*replace, "--force").code == 0
        with pytest.raises(tde_client.InvalidInput, match="its file differs"):
            package.flash([0.9, 0, 0.1], T=310.0, vapor_fraction=0.0)


def test_diff_lists_the_papers_that_came_and_went(tde):
    *pures, pair = tde("diff", "q1", "q2", "methanol", "water", "--json").json["systems"]
    assert {(paper["kind"], paper["doi"][-1]) for paper in pair["papers"]} == {
        ("added", "4"),
        ("removed", "3"),
    }
    assert all(
        not pure["papers"] and all(move["old"] == move["new"] for move in pure["moves"]) for pure in pures
    )
    assert "removed" in tde("diff", "q1", "q2", "methanol", "water").out


def test_diff_gives_the_moves_that_a_flash_shows(tde):
    move = tde("diff", "starter", "q1", "methanol", "water", "--json").json["systems"][-1]["moves"][0]
    x = move["state"]["x1"]
    old, new = (
        tde(
            "flash", f"methanol={x}", f"water={1 - x}", "--p", 101325, "--vf", 0, "--at", version, "--json"
        ).json
        for version in ("starter", "q1")
    )
    assert move["in_old_uncertainties"] == pytest.approx((new["T"] - old["T"]) / old["uncertainty"]["T"])
    assert (move["old"]["basis"], move["new"]["basis"]) == ("pre-evaluated", "experimental")


@pytest.mark.slow
def test_models_do_not_depend_on_the_order_of_sets(plant_home, tmp_path, monkeypatch):
    found = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        home = made.copy_of(plant_home, tmp_path / seed)
        running.run(home, "tde", "freeze", "CO2", "toluene", "propane", "-o", home / "frozen.json")
        found.add((home / "frozen.json").read_text(encoding="utf-8"))
    assert len(found) == 1
