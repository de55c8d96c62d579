import json
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing

import grpc
import numpy as np
import psutil
import pytest

import made_measurements
import running
from made_measurements import METHANOL, TEMPERATURE, WATER
from tde_core.archive.content import Column
from tde_core.evaluation.binary.series import MIRRORED

SYSTEMS = ("methanol + water", "water + toluene", "acetone + water", "acetone + methanol")
ASKED = ("precompute", *SYSTEMS, "--json")


def stored(home, sql="SELECT fingerprint, name, body FROM entries ORDER BY 1, 2"):
    for file in (home / "cache").glob("*/precomputed.sqlite"):
        with closing(sqlite3.connect(file)) as connection:
            if connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'entries'").fetchall():
                return connection.execute(sql).fetchall()
    return []


def eventually(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def names(reply, **wanted):
    rows = (row for row in reply["systems"] if wanted.items() <= row.items())
    return {frozenset(compound["name"] for compound in row["compounds"]) for row in rows}


@pytest.fixture(scope="module")
def done(plant_home, tmp_path_factory):
    home = made_measurements.copy_of(plant_home, tmp_path_factory.mktemp("precomputed"))
    return home, running.run(home, "tde", *ASKED, "--workers", 1).json


def test_the_models_serve_later_calls_and_are_those_evaluated_on_demand(done, plant_home):
    home, reply = done
    assert (reply["evaluated"], reply["reused"]) == (8, 0)
    assert names(reply, basis="experimental") == {frozenset({"methanol", "water"})}
    assert {frozenset({"toluene", "water"})} == names(reply) - names(reply, two_liquids=[])
    asked = ("flash", "methanol=1", "water=1", "--T", 320, "--vf", 0, "--json")
    served = running.run(home, "tde", *asked)
    assert "Evaluating" not in served.err and served.json == running.run(plant_home, "tde", *asked).json


def test_another_version_redoes_only_the_system_whose_data_differ(done):
    reply = running.run(done[0], "tde", *ASKED, "--workers", 1, "--at", "q1").json
    assert names(reply, reused=False) == {frozenset({"methanol", "water"})}


def test_a_pair_is_judged_by_its_papers_other_tables_and_redone_when_they_change(done, tmp_path):
    def enthalpies(partner, named):
        x = np.linspace(0.1, 0.9, 9)
        enthalpy = Column("property", "Excess molar enthalpy (molar enthalpy of mixing)", "J/mol", "Liquid")
        fraction = Column("variable", "Mole fraction", "", "Liquid", named)
        table = [(enthalpy, -3000 * x * (1 - x) * (1.6 - 1.2 * x), 10), (fraction, x, 0.001)]
        return made_measurements.paper(9, (partner, WATER), [*table, (TEMPERATURE, 298.15, 0.01)])

    home = shutil.copytree(done[0], tmp_path / "home")
    others = ["LFQSCWFLJHTTHZ-UHFFFAOYSA-N", "BDERNNFJNOPAEC-UHFFFAOYSA-N", "KFZMGEQAYNKOFK-UHFFFAOYSA-N"]
    for version, tables, is_rejected in (
        ("alone", [enthalpies(METHANOL, WATER)], False),
        ("in-a-series", [enthalpies(other, other) for other in others], True),
    ):
        made_measurements.add_version(home, version, *tables)
        reply = running.run(home, "tde", "precompute", SYSTEMS[0], "--workers", 1, "--json").json
        assert names(reply, reused=False, basis="experimental") == {frozenset({"methanol", "water"})}
        served = running.run(home, "tde", "evaluate", "methanol", "water", "--json")
        assert "Evaluating" not in served.err and (MIRRORED in served.out) == is_rejected


@pytest.mark.slow
def test_a_killed_worker_is_replaced_and_a_killed_run_resumes(done, plant_home, tmp_path):
    home = made_measurements.copy_of(plant_home, tmp_path)

    def count():
        return len(stored(home, "SELECT 1 FROM outcomes"))

    def workers():
        return [
            one for one in psutil.Process(process.pid).children() if "spawn_main" in " ".join(one.cmdline())
        ]

    with running.started(home, "tde", *ASKED, "--workers", 1) as process:
        eventually(lambda: count() >= 1)
        workers()[0].kill()
        eventually(lambda: count() >= 4)
        orphans = workers()
        process.kill()
    eventually(lambda: all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in orphans))
    kept, reply = count(), running.run(home, "tde", *ASKED, "--workers", 1).json
    assert (reply["reused"], reply["evaluated"]) == (kept, 8 - kept) and kept < 8
    assert set(stored(home)) <= set(stored(done[0]))


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_models(done, plant_home, tmp_path):
    home, contact = made_measurements.copy_of(plant_home, tmp_path / "home"), tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(program, *arguments):
            """In an empty folder of its own, with no way to the archive."""
            folder = tmp_path / f"{program}-{time.monotonic_ns()}"
            folder.mkdir()
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, "--no-dashboard"]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        eventually(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        first = start("worker", address, "--nthreads", "1", "--no-nanny")
        with running.started(home, "tde", *ASKED, "--scheduler", address) as process:
            eventually(lambda: stored(home))
            first.kill()
            start("worker", address, "--nthreads", "2", "--no-nanny")
            reply = json.loads(process.communicate(timeout=300)[0])
    assert reply == done[1]
    assert len(stored(home)) > 8 and set(stored(home)) <= set(stored(done[0]))


def test_a_list_is_read_as_editors_save_it_and_bad_systems_are_named(done, tde, tmp_path):
    listed = tmp_path / "systems.txt"
    listed.write_text("# The plant's pairs\r\n\r\n water + methanol \r\ntoluene\r\n", encoding="utf-16")
    assert tde("precompute", "--list", listed, "--json", home=done[0]).json["reused"] == 4
    for system, cause in [("water + water", "two different"), ("watter", "unknown compound")]:
        assert cause in tde("precompute", system, home=done[0]).error


def test_no_server_offers_it(plant_home):
    with running.server(plant_home) as server, grpc.insecure_channel(server.address) as channel:
        with pytest.raises(grpc.RpcError) as failure:
            next(channel.unary_stream("/tde_api.v1.PrecomputeService/Precompute")(b""))
        assert failure.value.code() == grpc.StatusCode.UNIMPLEMENTED
