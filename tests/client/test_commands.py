import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import running
from tde_client.commands.output import measured

BUBBLE = ("flash", "methanol=0.5", "water=0.5", "--p", 101325, "--vf", 0)
ETHANOL = ("flash", "water=0.5", "ethanol=0.5", "--p", 101325, "--vf", 0, "--json")


def test_a_newcomer_gets_an_answer_and_the_next_call_loads_no_slow_library(tmp_path):
    first = running.run(tmp_path / "new", "tde", *ETHANOL)
    assert "Building the starter" in first.err and "Evaluating" in first.err
    assert abs(first.json["T"] - 353.0) < first.json["uncertainty"]["T"] < 6
    code = "import atexit, sys, tde_client.cli; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    second = subprocess.run(
        [sys.executable, "-c", f"{code}; tde_client.cli.main()", *map(str, ETHANOL)],
        env=os.environ | {"TDE_HOME": str(tmp_path / "new")},
        capture_output=True,
        text=True,
    )
    assert json.loads(second.stdout) == first.json
    assert not {"CoolProp", "rdkit", "thermo", "scipy.optimize", "pandas"} & set(second.stderr.split())


def test_flash_as_json_and_in_words(tde):
    found = tde(*BUBBLE, "--json").json
    assert (found["p"], found["vapor_fraction"], found["stamp"]["version"]) == (101325, 0, "q2")
    assert [(phase["name"], phase["fraction"]) for phase in found["phases"]] == [("Vapor", 0), ("Liquid", 1)]
    words = tde(*BUBBLE).out
    assert measured(found["T"], found["uncertainty"]["T"], "K") in words and "Basis: experimental" in words


def test_a_server_gives_what_the_embedded_services_give(tde, plant_home):
    with running.server(plant_home) as server:
        for arguments in (
            BUBBLE,
            ("props", "water", "vaporPressure", "--T", "300,350"),
            ("evaluate", "water", "CO2"),
        ):
            assert (
                tde(*arguments, "--json", "--server", server.address).json == tde(*arguments, "--json").json
            )


def test_identifiers_may_hold_an_equals_sign(tde):
    feed = ("InChI=1S/H2O/h1H2=1", "CC(=O)C=1")
    assert [c["name"] for c in tde("flash", *feed, "--T", 300, "--p", 1e5, "--json").json["compounds"]] == [
        "water",
        "acetone",
    ]
    assert tde("flash", "C=C", "--T", 300, "--p", 1e5, "--json").json["vapor_fraction"] == 1


def test_props_gives_lists_and_shows_what_it_can_of_a_batch(tde):
    constant = tde("props", "water", "criticalTemperature", "--json").json
    assert constant["value"] == [pytest.approx(647.096)] and len(constant["uncertainty"]) == 1
    partial = tde("props", "water", "vaporPressure", "--T", "300,700", "--json")
    assert "1 of 2 states failed" in partial.error
    assert json.loads(partial.out)["value"] == [pytest.approx(3536.8, rel=1e-4), None]


def test_evaluate_lists_the_sources_and_their_fate(tde):
    words = tde("evaluate", "methanol", "water", "--at", "q1").out
    assert "doi:10.0000/made.1" in words and "other component" in words
    assert "CRC Handbook" in tde("evaluate", "acetonitrile").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("flash", "water=1", "--T", 300), "give two of"),
        (("flash", "water", "methanol=1", "--T", 300, "--p", 1e5), "COMPOUND=MOLES"),
        (("flash", "water=-1", "--T", 300, "--p", 1e5), "not negative"),
        (("flash", "water=1", "--T", "warm", "--p", 1e5), "not a number"),
        (("flash", "water=1", "--T", 300, "--p", 1e5, "--model", "srk"), "peng-robinson"),
        (("props", "petroleum ether", "criticalTemperature"), "mixture"),
        (("props", "water", "vaporPressure", "--T", 700), "critical temperature"),
        (("props", "wat\x1b[31m\ner", "criticalTemperature"), "characters"),
        (("evaluate", "water", "methanol", "ethanol"), "one or two"),
        (("evaluate", "water", "--at", "q7"), "no version 'q7'"),
        (("status", "--server", "nowhere"), "HOST:PORT"),
    ],
)
def test_a_failure_is_one_line(tde, arguments, words):
    outcome = tde(*arguments)
    assert words in outcome.error and not outcome.out and "\x1b" not in outcome.err


@pytest.mark.parametrize(
    ("value", "uncertainty", "expected"),
    [
        (352.9512, 0.234, "352.95 ± 0.23"),
        (34821.3, 712, "34820 ± 710"),
        (0.5, 0, "0.5"),
        (1.2341e-9, 2e-11, "1.234e-09 ± 2e-11"),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, uncertainty, expected):
    assert measured(value, uncertainty) == expected


def test_the_demo_runs(plant_home):
    demo = Path(__file__).parents[2] / "examples" / "demo.py"
    environment = os.environ | {"TDE_HOME": str(plant_home), "PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, demo], env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "Bubble point" in done.stdout and "version q2" in done.stdout


def test_water_and_ethanol_from_the_real_papers(tde, papers_home):
    with running.server(papers_home) as server:
        found = tde(*ETHANOL, "--server", server.address).json
        binary = tde("evaluate", "water", "ethanol", "--json", "--server", server.address).json["binary"]
    assert found["T"] == pytest.approx(353.0, abs=0.4) and found["basis"] == "experimental"
    assert 0.02 < found["uncertainty"]["T"] < 0.6
    (azeotrope,) = binary["azeotropes"]
    assert azeotrope["temperature"] == pytest.approx(351.3, abs=0.2)
    assert azeotrope["composition"][1] == pytest.approx(0.89, abs=0.02)
    sources = binary["model"]["sources"]
    assert sum(source["used"] > 0 for source in sources) > 15 and any(source["reason"] for source in sources)


def test_the_budget_and_a_second_liquid_in_words(tde):
    words = tde(
        "flash", "water=1", "toluene=1", "--p", 101325, "--vf", 0.2, "--budget", "--vary", "p=5000"
    ).out
    assert "Liquid2" in words and "share of the uncertainty" in words and "water + toluene  " in words
    assert "Solid would form" in tde("flash", "ethanol=1", "benzene=1", "--T", 150, "--p", 2.2e6).out


def test_an_envelope(tde):
    assert "Critical point" in tde("envelope", "methane=1", "propane=4").out
    found = tde("envelope", "methanol=1", "water=1", "--json").json
    assert not found["critical_points"] and set(found["vapor_fraction"]) == {0, 1}
