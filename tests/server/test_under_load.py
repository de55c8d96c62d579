import json
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc
import numpy as np
import pytest
import requests
from grpc_health.v1 import health_pb2, health_pb2_grpc
from prometheus_client.parser import text_string_to_metric_families

import made_measurements
import running
import tde_client
from tde_client import splitting
from tde_core import interruption
from tde_core.errors import Busy
from tde_core.evaluation import cache
from tde_server.batches import Room

GASES = ["methane", "propane"]


@dataclass
class Text:
    text: str


def fetch(models, name, make=lambda: Text("x" * 10_000)):
    return models.get(("digest", name), make, lambda data: Text(**data))


def eventually(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def metric(server, name, **labels):
    with requests.Session() as session:
        session.trust_env = False
        families = text_string_to_metric_families(session.get(server.metrics, timeout=60).text)
    samples = (sample for family in families for sample in family.samples)
    return sum(one.value for one in samples if one.name == name and labels.items() <= one.labels.items())


def is_healthy(server):
    with grpc.insecure_channel(server.address) as channel:
        reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
    return reply.status == reply.SERVING


def long_flash(tde):
    """Minutes of work."""
    package = tde.package(GASES)
    return lambda: package.flash([1, 1], u=np.linspace(-9e3, -2e3, 100_000), v=5e-4, uncertainty=True)


@pytest.fixture(scope="module")
def watched(plant_home):
    with running.server(
        plant_home, "--metrics", 0, "--log-format", "json", "--preload", " + ".join(GASES)
    ) as server:
        server.metrics = server.stdout.readline().split()[-1]
        eventually(lambda: is_healthy(server))
        yield server


@pytest.mark.parametrize("has_folder", [True, False])
def test_waiting_callers_share_one_evaluation_and_stall_no_warm_one(tmp_path, has_folder):
    models, release = cache.ModelCache(tmp_path if has_folder else None), threading.Event()
    fetch(models, "warm")

    def slow():
        release.wait(120)
        return Text("slow")

    with ThreadPoolExecutor(cache.MAX_WAITING) as pool:
        waiting = [pool.submit(fetch, models, "new", slow) for _ in range(cache.MAX_WAITING)]
        eventually(lambda: models.waiting == cache.MAX_WAITING)
        assert fetch(models, "warm").text.startswith("x")
        with pytest.raises(Busy):
            fetch(models, "another")
        release.set()
    assert {one.result().text for one in waiting} == {"slow"}
    assert (models.evaluations, models.waiting) == (2, 0)


def test_callers_share_the_steps_of_a_fit_and_outlast_one_that_leaves_or_fails():
    models, taken, faults = cache.ModelCache(None), [], []

    def steps():
        for step in ("first", "second", "third", Text("fitted")):
            if faults:
                raise faults.pop()
            taken.append(step)
            yield step

    def caller(name):
        return models.get_in_steps(("digest", name), steps, Text, lambda data: Text(**data))

    leaving, idle, eager = (caller("shared") for _ in range(3))
    assert [next(leaving), next(leaving), next(idle)] == ["first", "second", "second"]
    leaving.close()
    assert list(eager) == ["second", "third", Text("fitted")] and list(idle) == [Text("fitted")]
    assert (len(taken), models.evaluations, models.waiting) == (4, 1, 0)

    failing, patient = caller("failed"), caller("failed")
    assert next(failing) == next(patient)
    faults.append(interruption.Interrupted)
    with pytest.raises(interruption.Interrupted):
        next(failing)
    assert list(patient)[-1] == Text("fitted")

    abandoned = caller("abandoned")
    assert [next(abandoned), next(abandoned)] == ["first", "second"]
    abandoned.close()
    assert next(caller("abandoned")) == "first"


def test_an_interrupted_evaluation_leaves_nothing_behind(tmp_path):
    models = cache.ModelCache(tmp_path)
    with pytest.raises(interruption.Interrupted), ThreadPoolExecutor(1) as thread:
        thread.submit(interruption.watch, lambda: False)
        thread.submit(fetch, models, "unwanted").result()
    assert (models.evaluations, models.waiting) == (0, 0) and fetch(models, "unwanted")


def test_large_batches_take_turns_and_a_waiting_one_can_be_cancelled():
    room = Room(10)

    def enter(numbers):
        interruption.watch(lambda: False)
        with room.taken(numbers):
            return "entered"

    with ThreadPoolExecutor(1) as thread:
        with room.taken(6):
            with pytest.raises(interruption.Interrupted):
                thread.submit(enter, 5).result()
            assert thread.submit(enter, 4).result()
        assert thread.submit(enter, 11).result()


def test_memory_is_bounded_and_what_was_dropped_comes_back_from_disk(tmp_path):
    models = cache.ModelCache(tmp_path, megabytes=0.1)
    for name in 2 * list("abcdefgh"):
        fetch(models, name)
        assert 0 < models.bytes_held <= 0.1 * 2**20
    assert models.evaluations == 8


def test_a_preloaded_package_needs_no_evaluation_and_many_callers_cause_one(watched):
    with tde_client.connect(watched.address) as tde, ThreadPoolExecutor(16) as pool:
        before = metric(watched, "tde_evaluations_total")
        assert tde.package(GASES).flash([1, 1], T=250.0, p=2e6).ok
        assert metric(watched, "tde_evaluations_total") == before
        found = set(pool.map(lambda _: tde.pure("CCCCCC(C)(F)CCO", "normalBoilingPoint").value, range(16)))
    assert len(found) == 1 and metric(watched, "tde_evaluations_total") == before + 1


def test_a_deadline_stops_the_work_and_is_logged(watched):
    with tde_client.connect(watched.address, timeout=1.0) as tde, pytest.raises(tde_client.TimedOut):
        long_flash(tde)()
    eventually(
        lambda: metric(watched, "tde_call_seconds_count", method="StreamService/Flash", code="CANCELLED")
    )
    eventually(lambda: "CANCELLED" in watched.log())
    entries = [json.loads(line) for line in watched.log().splitlines()]
    assert [entry["method"] for entry in entries if entry.get("code") == "CANCELLED"] == [
        "StreamService/Flash"
    ]


def test_a_large_batch_goes_in_parts_with_the_same_result(watched, monkeypatch):
    T, z = np.linspace(-10, 400, 47), np.random.default_rng(0).random((47, 2))

    def results(tde):
        found = tde.package(GASES).flash(z, T=T, p=2e6, budget=True)
        slopes = tde.package(GASES).single_phase("logFugacityCoefficient.Dmoles", "Vapor", x=z, T=T, p=1e4)
        pure = tde.pure("propane", "vaporPressure", T=T)
        phases = [phase.composition for phase in found.phases]
        parts = [part.uncertainty.h for part in found.budget]
        return (
            found.status,
            found.failures,
            found.solid,
            phases,
            parts,
            slopes.value,
            pure.value,
            pure.sources,
        )

    with tde_client.connect(watched.address) as tde:
        whole, calls = results(tde), metric(watched, "tde_call_seconds_count")
        monkeypatch.setattr(splitting, "_NUMBERS", 500)
        np.testing.assert_equal(results(tde), whole)
    assert metric(watched, "tde_call_seconds_count") > calls + 15


def test_a_package_that_cannot_be_preloaded_stops_the_server(plant_home):
    outcome = running.run(plant_home, "tde-server", "--port", 0, "--preload", "water + watter")
    assert outcome.code and "unknown compound 'watter'" in outcome.err


def test_a_json_log_gives_the_reason_for_stopping_as_json(plant_home):
    outcome = running.run(
        plant_home, "tde-server", "--port", 0, "--frozen", "absent.tde", "--log-format", "json"
    )
    last = [json.loads(line) for line in outcome.err.splitlines()][-1]
    assert outcome.code == 1 and last["level"] == "error" and "absent.tde" in last["message"]


def test_uncaught_exceptions_and_warnings_are_logged_as_json():
    program = """
import logging, threading, warnings, weakref
from tde_server.monitoring import set_up_logs
logging.basicConfig()
set_up_logs("info", is_json=True)
warnings.warn("careful")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start()
thread.join()
kept = weakref.ref(set(), lambda _: [][0])
{}["key"]
"""
    log = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    warning, *faults = map(json.loads, log.splitlines())
    assert "careful" in warning["message"]
    assert [fault["exception"].splitlines()[-1].partition(":")[0] for fault in faults] == [
        "ZeroDivisionError",
        "IndexError",
        "KeyError",
    ]


@pytest.mark.slow
def test_replicas_share_the_calls_and_one_may_be_killed(watched, plant_home, tmp_path):
    home = made_measurements.copy_of(plant_home, tmp_path)
    T = np.linspace(200, 300, 20)
    with running.server(home, "--metrics", 0) as other, ThreadPoolExecutor(4) as pool:
        other.metrics, stop = other.stdout.readline().split()[-1], threading.Event()
        with tde_client.connect(f"ipv4:{watched.address},{other.address}") as tde:
            package = tde.package(GASES)

            def ask(is_streaming):
                with package.streaming() as streaming:
                    found = set()
                    while not stop.is_set():
                        found.add(
                            (streaming if is_streaming else package).flash([1, 1], T=T, p=2e6).h.tobytes()
                        )
                return found

            def served(server):
                return metric(server, "tde_call_seconds_count", method="StreamService/Flash")

            before, callers = served(watched), [pool.submit(ask, place % 2) for place in range(4)]
            try:
                eventually(lambda: served(other) > 5 and served(watched) > before + 5)
                other.kill()
                before = served(watched)
                eventually(lambda: served(watched) > before + 50 or any(caller.done() for caller in callers))
            finally:
                stop.set()
            assert len(set.union(*(caller.result() for caller in callers))) == 1


def test_sigterm_lets_a_call_finish(watched, plant_home):
    with running.server(plant_home, "--metrics", 0) as server, tde_client.connect(server.address) as tde:
        server.metrics = server.stdout.readline().split()[-1]
        with ThreadPoolExecutor(1) as pool:
            call = pool.submit(tde.pure, "CCCCCC(C)(F)CCCO", "normalBoilingPoint")
            eventually(lambda: metric(server, "tde_evaluations_waiting") or call.done())
            server.send_signal(signal.SIGTERM)
            assert 400 < call.result().value < 600
        assert server.wait(60) == 0
