"""`tde eos`: the control centre, saving and opening, and interrupting."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import grpc
import numpy as np
import pytest
from click.testing import CliRunner

import running
import tde_client
import tde_core
from tde_api.v1 import eos_pb2, eos_pb2_grpc
from tde_client import cli


@pytest.fixture
def command(plant_home):
    def run(*arguments):
        runner = CliRunner(env={"TDE_HOME": str(plant_home)})
        return runner.invoke(cli.commands, list(map(str, arguments)), catch_exceptions=False).stdout

    return run


@pytest.fixture(scope="module")
def server(plant_home):
    with running.server(plant_home) as process:
        yield process


def test_the_control_centre_has_a_line_for_each_property_and_constraint(command):
    lines = command("eos", "benzene").splitlines()
    table = {line.split()[0]: line.split()[1:] for line in lines if line.startswith("  ")}
    weight, measured, predicted, _, _, starting, current, adequacy = map(float, table["vaporPressure"])
    assert weight == 1 and measured > 5 and predicted > 5 and current < starting and adequacy < 1
    assert (
        table["criticalIsotherm"][::2] == ["1", "0"]
        and "prognosis for a Span-Wagner equation is good" in lines[1]
    )
    found = json.loads(
        command("eos", "benzene", "--exclude", "virialslope", "--weight", "speedOfSound=2", "--json")
    )
    weights = {score["name"]: score["weight"] for score in found["scores"]}
    assert (weights["virialSlope"], weights["speedOfSound"], found["stamp"]["version"]) == (0, 2, "q2")


@pytest.mark.parametrize("model", ["span-wagner", "reference"])
def test_a_saved_equation_gives_the_same_numbers_without_an_archive(command, tde, tmp_path, model):
    saved, frozen = tmp_path / "saved.json", tmp_path / "frozen.json"
    fitted = json.loads(command("eos", "benzene", "--model", model, "-o", saved, "--json"))
    command("freeze", "benzene", "--model", model, "-o", frozen)
    assert saved.read_bytes() == frozen.read_bytes()
    live = tde.package(["benzene"], model=model).flash(z=[1], p=1e6, h=0.0, uncertainty=True)
    again = tde_core.load_package(saved).flash([1], p=1e6, h=0.0, uncertainty=True)
    assert (again.T[0], again.uncertainty.T[0]) == (live.T, live.uncertainty.T)
    saved.write_text(saved.read_text(), "utf-16")
    opened = json.loads(command("eos", "benzene", "--open", saved, "--json"))
    assert (opened["stage"], opened["result"]["model"]) == ("read-only", fitted["result"]["model"])
    started = json.loads(command("eos", "propane", "--start", saved, "--json"))
    assert started["result"]["critical_temperature"] == pytest.approx(369.9, abs=0.6)


def test_bad_requests_are_refused_in_words(command, tmp_path):
    saved, other, edited = (tmp_path / f"{name}.json" for name in ("saved", "other", "edited"))
    command("eos", "benzene", "--model", "pc-saft", "-o", saved)
    command("freeze", "methanol", "-o", other)
    edited.write_text(saved.read_text().replace('"p_high": 1', '"p_high": 9'))
    for arguments, words in (
        (["--model", "saft"], "did you mean pc-saft"),
        (["--weight", "speedOfSound=-1"], "must be from 0"),
        (["--weight", "speedOfSound=nan"], "must be from 0"),
        (["--exclude", "colour"], "unknown property or constraint"),
        (["--T-range", "400"], "two numbers"),
        (["--T-range", "400,300"], "below the highest"),
        (["--T-range", "100C,300K", "--p-max", "10MPa"], "below the highest"),
        (["--model", "reference", "--global-search"], "read-only"),
        (["--start", tmp_path / "absent.json"], "cannot read"),
        (["--start", other], "holds no equation of state"),
        (["--start", edited], "was changed"),
        (["--model", "sanchez-lacombe", "--start", saved], "cannot start from"),
        (["-o", other], "add --force"),
    ):
        with pytest.raises(tde_client.InvalidInput, match=words):
            command("eos", "benzene", *arguments)
    with pytest.raises(tde_client.InvalidInput, match="is of benzene"):
        command("eos", "propane", "--open", saved)


def test_an_answer_from_a_cached_equation_loads_no_slow_library(tde, plant_home):
    expected = tde.pure("benzene", "density", T=600.0, p=1e7, model="reference").value
    script = (
        "import os, sys, tde_client; os.environ['TDE_HOME'] = sys.argv[1];"
        "print(tde_client.connect().pure('benzene', 'density', T=600.0, p=1e7, model='reference').value,"
        " *{'rdkit', 'CoolProp', 'thermo', 'scipy.optimize'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script, plant_home], text=True).split() == [
        str(expected)
    ]


def test_a_cancelled_stream_can_be_made_a_result(server):
    request = eos_pb2.FitEquationRequest(compound="benzene", model="span-wagner-polar", global_search=True)
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        stub = eos_pb2_grpc.EosServiceStub(channel)
        call = stub.FitEquation(request)
        first, last = next(call), next(reply for reply in call if reply.stage == "searching globally")
        assert call.cancel() and not last.HasField("result")
        errors = [sum(score.current_error for score in reply.scores) for reply in (first, last)]
        assert errors[1] < errors[0] / 2
        request.stop_at.CopyFrom(last.best)
        (kept,) = stub.FitEquation(request)
        assert kept.result.model.parameters[:14] == last.best.values and kept.stage == "interrupted"
        request.stop_at.values.pop()
        with pytest.raises(grpc.RpcError, match="not those of a fit"):
            list(stub.FitEquation(request))


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_keeps_the_best_so_far(server, plant_home, tmp_path):
    saved = tmp_path / "best.json"
    program = (
        "import signal; signal.signal(2, signal.default_int_handler); from tde_client.cli import main; main()"
    )
    arguments = ["eos", "benzene", "--global-search", "-o", saved, "--server", server.address]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, "-c", program, *arguments], **pipes) as process:
        next(line for line in process.stderr if "fitting the evaluated curves" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert process.returncode == 0 and "The fit was interrupted." in out, err
    assert (
        pytest.approx([353.2], abs=0.3)
        == tde_core.load_package(saved).flash([1], p=101325.0, vapor_fraction=0.0).T
    )


def test_an_equation_that_an_earlier_release_saved_keeps_its_numbers():
    package = tde_core.load_package(Path(__file__).with_name("format_1.json"))
    found = package.flash([1], p=1e6, h=-8000.0, uncertainty=True)
    assert np.ravel([found.T, found.v, found.s]) == pytest.approx(
        [300.0979851, 0.001155882989, -44.29972007], rel=1e-9
    )
    assert np.ravel([found.uncertainty.T, found.uncertainty.v]) == pytest.approx(
        [0.580367, 1.291551e-5], rel=1e-4
    )
