"""Kills, Ctrl-C, failing writes and a full disk each end in a whole version."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from core.archive.made_records import add_version, sql
from updater import killing, loopback, sites

HERE = Path(__file__).parent
TDE_UPDATE = [sys.executable, "-c", "from tde_updater.cli import main; main()"]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.mark.parametrize("kills", [20, pytest.param(200, marks=pytest.mark.slow)])
def test_kills_in_each_stage(subscriber, publisher, tmp_path, kills, record_property):
    latest = publisher.archive.current().digest
    landed = killing.campaign(subscriber, tmp_path / "victim", latest, kills_per_stage=kills // 4, seed=1)
    record_property("kills", dict(landed))
    assert landed.total() >= kills


@linux_only
def test_ctrl_c(subscriber, server):
    reached = threading.Event()

    def stall(request, content):
        reached.set()
        loopback.stalls_midway(request, content)

    server.misbehave[".step"] = stall
    before = sites.dump(subscriber)
    with subprocess.Popen(
        [*TDE_UPDATE, "apply"],
        env=os.environ | {"TDE_HOME": str(subscriber)},
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as updater:
        assert reached.wait(60)
        updater.send_signal(signal.SIGINT)
        assert (updater.stderr.read().strip(), updater.wait()) == ("error: interrupted", 130)
    assert sites.dump(subscriber) == before


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    library = tmp_path_factory.mktemp("shim") / "failing_disk.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, HERE / "failing_disk.c", "-ldl"], check=True)

    def run(*arguments):
        environment = os.environ | {"LD_PRELOAD": str(library), "PYTHONPATH": str(HERE.parent)}
        command = [sys.executable, "-m", "updater.failing_disk", *arguments]
        return json.loads(subprocess.check_output(command, env=environment))

    return run


@pytest.mark.parametrize("kind", ["once", pytest.param("full", marks=pytest.mark.slow)])
def test_each_write_of_an_update_fails_in_turn(sweep, home, publisher, tmp_path, kind, record_property):
    publisher.enrol(home)
    publisher.renew()  # so that the subscription is written too
    outcome = sweep("update", home, tmp_path / "victim", kind)
    record_property("sweep", outcome)
    assert outcome["writes"] > outcome["failures"] > 30


@pytest.mark.slow
def test_the_disk_fills_at_each_write_of_the_first_use(sweep, tmp_path, record_property):
    (tmp_path / "nothing").mkdir()
    outcome = sweep("first_use", tmp_path / "nothing", tmp_path / "victim", "full")
    record_property("sweep", outcome)
    assert outcome["failures"] > 30


@pytest.mark.slow
def test_the_disk_fills_at_each_write_of_publishing_and_rotating(sweep, publisher, tmp_path, record_property):
    site, victim = publisher.channel.parent, tmp_path / "victim"
    publisher.enrol(site / "subscriber", str(sites.copy(publisher.channel, victim / "channel")))
    sites.whole_version(site / "subscriber")
    add_version(publisher.archive, "q3", [4])
    publisher.archive.close()
    outcome = sweep("publish_and_rotate", site, victim, "full")
    record_property("sweep", outcome)
    assert outcome["failures"] > 30


@linux_only
@pytest.mark.parametrize(("room", "cause"), [("300k", "No space left"), ("900k", "disk is full")])
def test_a_disk_that_is_really_full(home, publisher, tmp_path, room, cause):
    """A small file system, mounted where only the test's own process sees it."""
    (disk := tmp_path / "disk").mkdir()
    private = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-ec"]
    mount = f'mount -t tmpfs -o size={room} none "$TDE_HOME"'
    environment = os.environ | {"TDE_HOME": str(disk), "BEFORE": str(home), "AFTER": str(tmp_path / "after")}
    if not shutil.which("unshare") or subprocess.run([*private, mount], env=environment).returncode:
        pytest.skip("may not mount a private file system here")
    add_version(publisher.archive, "large", [4], points=8000)
    publisher.publish()
    publisher.enrol(home)
    script = f'{mount}; cp "$BEFORE"/* "$TDE_HOME"; "$@" apply || cp -r "$TDE_HOME" "$AFTER"'
    done = subprocess.run(
        [*private, script, "sh", *TDE_UPDATE], env=environment, capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: cannot") and cause in line
    assert sites.whole_version(tmp_path / "after").name == "starter"
    assert sql(tmp_path / "after", "SELECT count(*) FROM versions") == [(2,)]
    assert sites.apply(tmp_path / "after").merged[-1] == "large"
