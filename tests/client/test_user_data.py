"""The user's data change results, and nothing that was pinned before."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from rdkit import Chem

import made_measurements as made
import running
import tde_client
from tde_api.v1 import user_data_pb2 as api
from tde_client.transport import Transport
from tde_core.archive.store import Archive
from tde_core.archive.user.overlay import reopened
from tde_core.archive.user.store import FILE_NAME
from tde_core.evaluation.engine import engine_version
from tde_core.formats.thermoml.writer import Block, Values, document

PAIR = ("--compound", "methanol", "--compound", "water")
BUBBLE = ("flash", "methanol=0.2", "water=0.8", "--T", 320, "--vf", 0, "--model", "nrtl", "--json")
NEW = "CCCCC(C)(F)COCC(C)C"


@pytest.fixture(scope="module")
def shared_home(plant_home, tmp_path_factory):
    return made.warm_copy_of(plant_home, tmp_path_factory.mktemp("own"))


@pytest.fixture
def home(shared_home):
    """Its cached models stay from test to test."""
    yield shared_home
    (shared_home / FILE_NAME).unlink(missing_ok=True)


@pytest.fixture
def run(tde, home):
    return lambda *arguments: tde(*arguments, home=home)


@pytest.fixture
def vle(tmp_path):
    x = np.linspace(0.05, 0.95, 10)
    rows = "".join(
        f"320,{p:.0f}(30),{x1:.2f},{y:.4f}\n" for x1, p, y in zip(x, *made.true_bubble(320, x), strict=True)
    )
    (tmp_path / "vle.csv").write_text(f"T/K,p/Pa,x1,y1\n{rows}")
    return tmp_path / "vle.csv"


def pressures(run, paper=2):
    sets = run("data", "list", "methanol", "water", "--json").json["data_sets"]
    return next(s["id"] for s in sets if s["doi"].endswith(f".{paper}") and s["columns"][0]["unit"] == "Pa")


def seen(home, stamp):
    """The pair's data, as an evaluation gets them."""
    with closing(Archive(home)) as archive:
        snapshot = reopened(archive, f"{stamp['digest']}/{stamp['user_data_digest']}")
        sets = snapshot.data_sets(made.METHANOL, made.WATER)
        return {(snapshot.citation(data.citation).doi[-1:], data.number): data for data in sets}


def publishable(home):
    """A channel is made from the archive's versions and records alone."""
    with closing(Archive(home)) as archive:
        return archive.versions(), archive.database.query("SELECT count(*) FROM records")


def test_added_data_are_used_and_old_receipts_packages_and_the_archive_stay(
    run, home, vle, tmp_path, monkeypatch
):
    monkeypatch.setenv("TDE_HOME", str(home))
    archive = publishable(home)
    with tde_client.connect() as tde:
        old = tde.package(["methanol", "water"], "nrtl")
        at_starter = run(*BUBBLE, "--at", "starter", "--receipt", tmp_path / "0.json").json
        assert not (home / FILE_NAME).exists()
        assert "mole fraction of methanol (gas)" in run("data", "add", vle, *PAIR).out
        after = run(*BUBBLE, "--at", "starter", "--receipt", tmp_path / "1.json").json
        truth = made.true_bubble(320, 0.2)[0]
        assert (at_starter["basis"], after["basis"]) == ("pre-evaluated", "experimental")
        assert abs(after["p"] / truth - 1) < 0.01 < abs(at_starter["p"] / truth - 1)
        assert (at_starter["stamp"]["user_data_digest"], len(after["stamp"]["user_data_digest"])) == ("", 64)
        assert old.flash([0.2, 0.8], T=320.0, vapor_fraction=0.0).stamp == old.stamp
    with tde_client.connect(at="starter") as tde:
        new = tde.package(["methanol", "water"], "nrtl")
        assert run(*BUBBLE, "--at", "starter/none").json == at_starter
        assert run("replay", tmp_path / "0.json", "--json").json["causes"] == {}
        assert "added" in run("diff", "starter/none", "starter", "methanol", "water", "--model", "nrtl").out
        run(
            "freeze", "methanol", "water", "--model", "nrtl", "--at", "starter", "-o", tmp_path / "plant.json"
        )
        assert run("data", "remove", vle, "--json").json["stamp"]["user_data_digest"] == ""
        assert new.flash([0.2, 0.8], T=320.0, vapor_fraction=0.0).p == after["p"]
    assert run(*BUBBLE, "--at", "starter").json == at_starter
    assert run("replay", tmp_path / "1.json", "--json").json["causes"] == {}
    frozen = run(*BUBBLE, "--frozen", tmp_path / "plant.json").json["stamp"]
    assert frozen["user_data_digest"] == after["stamp"]["user_data_digest"]
    assert publishable(home) == archive
    (home / FILE_NAME).unlink()
    elsewhere = run("replay", tmp_path / "1.json")
    assert "changed: user data" in elsewhere.error and "were never here" in elsewhere.out


@pytest.mark.slow
def test_a_helper_process_sees_the_same_data(run, home, vle):
    stamp = run("data", "add", vle, *PAIR, "--source", "Our lab", "--at", "q1", "--json").json["stamp"]
    job = {
        "folder": str(home),
        "digest": f"{stamp['digest']}/{stamp['user_data_digest']}",
        "place": 0,
        "count": 1,
    }
    job["recipe"] = {"compounds": ["methanol", "water"], "model": "nrtl", "gas": "auto"}
    subprocess.run(
        [sys.executable, "-m", "tde_core.streams.opening"], input=json.dumps(job), text=True, check=True
    )
    cached = set((home / "cache" / engine_version()).iterdir())
    assert any(b"Our lab" in file.read_bytes() for file in cached)
    assert run(*BUBBLE, "--at", "q1").json["stamp"] == stamp
    assert set((home / "cache" / engine_version()).iterdir()) == cached


def test_rejecting_amending_and_restoring(run, home):
    def change(*arguments):
        return seen(home, run("data", *arguments, "--json").json["stamp"])

    name, before = pressures(run), seen(home, run("status", "--json").json["stamp"])
    assert change("reject", "https://doi.org/10.0000/MADE.1").keys() == before.keys() - {("1", 1), ("1", 2)}
    assert ("2", 1) not in change("reject", name, "--reason", "drift")
    assert "restore 2" in run("data", "restore", name, "--point", 7).error
    assert len(change("restore", name)["2", 1].values) == 15
    kept = change("reject", name, "--point", 7, "--point", 1)["2", 1]
    assert np.array_equal(kept.values, np.delete(before["2", 1].values, [0, 6], axis=0))
    change("restore", name, "--point", 7)
    change("uncertainty", name, "2%")
    change("uncertainty", name, "0.5C", "--column", "T", "--point", 2)
    change("correct", name, "1bar", "--point", 7)
    data = change("correct", name, "25.5kPa", "--point", 7)["2", 1]
    assert (data.values[5, 0], data.uncertainties[5, 0]) == (25500, 510)
    assert data.uncertainties[:2, 1].tolist() == [0.5, 0.02]
    assert "25500 ± 510" in run("data", "show", name).out
    assert change("remove", 8)["2", 1].values[5, 0] == 1e5
    assert change("restore", 8)["2", 1].values[5, 0] == 25500
    history = run("data", "list", "--history", "--json").json["history"]
    assert len(history) == 11 and history[1]["added"][0]["reason"] == "drift"
    earlier = run("data", "list", "--at", f"/{history[1]['user_data_digest'][:8]}", "--json").json
    assert [entry["number"] for entry in earlier["entries"]] == [1, 2]


def test_entries_outlive_updates_and_rollbacks(tde, plant_home, tmp_path):
    home = made.copy_of(plant_home, tmp_path)

    def run(*arguments):
        return tde(*arguments, home=home)

    name = pressures(run)
    run("data", "reject", name, "--point", 3)
    run("data", "reject", name, "--point", 7)
    digest = run("data", "reject", "10.0000/made.4", "--json").json["stamp"]["user_data_digest"]
    # The paper's authors mend point 7 themselves.
    made.add_version(home, "q3", made.isotherm(2, 313.15), withdraw=[2])
    listed = run("data", "list", "--json").json
    assert (listed["stamp"]["version"], listed["stamp"]["user_data_digest"]) == ("q3", digest)
    assert [len(entry["data_sets"]) for entry in listed["entries"]] == [1, 0, 2]
    assert len(seen(home, listed["stamp"])["2", 1].values) == 14
    assert "NO EFFECT" in run("data", "list").out
    assert running.run(home, "tde-update", "set-version", "q1").code == 0
    listed = run("data", "list", "--json").json
    assert [len(entry["data_sets"]) for entry in listed["entries"]] == [1, 1, 0]
    assert len(seen(home, listed["stamp"])["2", 1].values) == 13


def test_a_new_compound_by_smiles_inchi_or_mol_file(run, tmp_path):
    molecule, table = Chem.MolFromSmiles(NEW), tmp_path / "density.csv"
    table.write_text("t/°C,density/(g/cm3)\n20,0.9010(2)\n40,0.8830(2)\n60,0.8648(2)\n", encoding="utf-8")
    (tmp_path / "new.mol").write_text(Chem.MolToMolBlock(molecule), newline="\r\n")
    assert "already means" in run("data", "add", table, "--compound", NEW, "--name", "toluene").error
    digests = set()
    for drawn in (NEW, Chem.MolToInchi(molecule), tmp_path / "new.mol"):
        added = run("data", "add", table, "--compound", drawn, "--name", "Solvent 7", "--json").json
        digests.add(added["stamp"]["user_data_digest"])
    assert len(digests) == len(run("data", "list", "--json").json["entries"]) == 1
    found = run("props", "solvent 7", "liquidMassDensity", "--T", "40C", "--json").json
    assert found["basis"] == "experimental" and found["value"][0] == pytest.approx(883.0, abs=0.3)


def test_a_thermoml_file_stands_in_for_the_archives_copy_of_its_paper(run, home, evaluator, tmp_path):
    x, pair = np.array([0.2, 0.5, 0.8]), [evaluator.resolve(name) for name in ("methanol", "water")]
    p = Values("Vapor or sublimation pressure, kPa", "Liquid", made.true_bubble(313.15, x)[0], group="Any")
    state = [
        Values("Temperature, K", "Liquid", 313.15 + 0 * x),
        Values("Mole fraction", "Liquid", x, compound=made.METHANOL),
    ]
    text = document("Ours", "", "", [Block(pair, ["Liquid", "Gas"], [p], state, "", False)]).decode()
    text = text.replace("</Citation>", "<sDOI>10.0000/made.2</sDOI></Citation>").replace(
        "CriticalEvaluation", "sMethodName"
    )
    (tmp_path / "ours.xml").write_text(text, encoding="utf-16")
    assert "leave out --kind" in run("data", "add", tmp_path / "ours.xml", "--kind", "vle").error
    checked = run("data", "check", tmp_path / "ours.xml", "--json").json["systems"][0]["comparisons"][0]
    assert [paper["doi"] for paper in checked["literature"]] == ["10.0000/made.4"]
    added = run("data", "add", tmp_path / "ours.xml", "--json").json
    assert "stand in" in added["warnings"][-1]
    sets = run("data", "list", "water", "methanol", "--json").json["data_sets"]
    assert [(one["own"], one["points"]) for one in sets if one["doi"] == "10.0000/made.2"] == [
        (True, 3),
        (False, 15),
    ]
    assert seen(home, added["stamp"])["2", 1].values[:, 0] == pytest.approx(p.values)
    assert len(seen(home, run("data", "remove", sets[0]["id"], "--json").json["stamp"])["2", 1].values) == 15


def test_warnings_for_data_that_count_twice_or_not_at_all(run, vle, tmp_path):
    assert run("data", "add", vle, "--compound", "methanol", "water").code == 0
    vle.write_text(vle.read_text() + "320,47000(30),0.99,0.996\n")
    assert "10 of these points are in entry 1 too" in run("data", "add", vle, *PAIR).out
    (tmp_path / "water.csv").write_text("T/K,p/kPa\n300,3.5\n")
    assert "reference equation" in run("data", "add", tmp_path / "water.csv", "--compound", "water").out


@pytest.mark.parametrize("kind", ["pure", "vle", "lle", "sle", "mixture"])
def test_each_template_can_be_added(run, tmp_path, kind):
    run("data", "template", kind, "-o", tmp_path / "t.csv")
    added = run("data", "add", tmp_path / "t.csv", "--json").json
    assert added["data_sets"] and all("has pre-evaluated models" in text for text in added["warnings"])
    assert "exists" in run("data", "template", "-o", tmp_path / "t.csv").error


def test_a_refused_request_stores_nothing(run, home, vle):
    name = pressures(run)
    for arguments, words in (
        (("add", vle), "--compound"),
        (("add", vle.parent / "absent.csv"), "cannot read"),
        (("add", vle, *PAIR, "--at", "q2/none"), "only the current"),
        (("reject", "10.0000/none"), "no paper"),
        (("reject", "'; DROP TABLE steps"), "not the id"),
        (("reject", name, "--point", 16), "1 to 15"),
        (("correct", name, "5K", "--point", 1), "no unit of"),
        (("correct", name, "-5", "--point", 1), "not a possible"),
        (("correct", name, "1,5", "--point", 1), "not a number"),
        (("correct", name, "5"), "one --point"),
        (("uncertainty", name, "0"), "above zero"),
    ):
        assert words in run("data", *arguments).error
    assert not (home / FILE_NAME).exists()
    assert "no entry" in run("data", "remove", 1).error
    assert run("data", "list", "--history", "--json").json["history"] == []


def test_a_server_takes_bytes_follows_local_changes_and_does_a_repeated_call_once(run, home, vle):
    with running.server(home, "--allow-changes") as server:
        remote = ("--server", server.address, "--json")
        added = run("data", "add", vle, *PAIR, *remote).json
        assert run("data", "list", "--json").json["stamp"] == added["stamp"]
        with closing(Transport(server.address)) as transport:
            request = api.RemoveEntriesRequest(request_id="once", entries=["1"])
            first = transport.call(request, api.RemoveEntriesResponse)
            run("data", "restore", 1)
            assert transport.call(request, api.RemoveEntriesResponse) == first
        assert run("status", *remote).json["stamp"] == added["stamp"]


def test_a_newer_or_damaged_store_is_refused(run, home, vle):
    run("data", "add", vle, *PAIR)
    for statement, words in (
        ("UPDATE records SET body = x'00'", "are damaged: record"),
        (
            "UPDATE entries SET content = replace(content, 'addition', 'rejection')",
            "are damaged: the entries",
        ),
        ("PRAGMA user_version = 2", "upgrade opentde"),
    ):
        with closing(sqlite3.connect(home / FILE_NAME, isolation_level=None)) as connection:
            connection.execute(statement)
        assert words in run(*BUBBLE).error
    assert run("data", "list", "--at", "/none").code == 0
