import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from core.archive.made_records import add_version, digest_of_content, sql, water_data
from tde_core.errors import TdeError
from tde_updater import applying, subscription
from updater import loopback, sites


def test_from_new_keys_to_a_subscriber_by_the_commands(tde_update, home, tmp_path):
    office, keys, channel = tmp_path / "office", tmp_path / "keys", tmp_path / "channel"
    shutil.copytree(home, office)
    with sites.opened(office) as archive:
        made = add_version(archive, "q1", [1])
    said = []

    def run(folder, *arguments):
        said.append(tde_update(folder, *arguments, "--json"))
        return said[-1].json

    handed = run(office, "create-keys", keys)
    assert run(office, "publish", channel, "--keys", keys)["published"] == ["starter", "q1"]
    with loopback.Server(channel) as server:
        assert (
            run(home, "subscribe", server.url, "--root", handed["root"], "--key", handed["key"])["latest"]
            == "q1"
        )
        run(office, "renew", channel, "--keys", keys, "--days", 5)
        run(office, "rotate-keys", channel, "--keys", keys)
        news = run(home, "check")
        assert ([new["name"] for new in news["new"]], news["version"]) == (["q1"], "starter")
        assert run(home, "apply")["digest"] == made.digest
        assert run(home, "check")["new"] == []
        assert len(server.ranges_asked(".step")) == 1
    assert run(home, "set-version", "starter")["version"] == "starter"
    assert [(v["name"], v["parent"]) for v in run(home, "list")["versions"]] == [
        ("starter", "empty"),
        ("q1", "starter"),
    ]
    assert run(home, "verify")["verified"] == 2
    (secret,) = json.loads((keys / "channel.key").read_text())["keys"]
    assert not any(secret in outcome.out + outcome.err for outcome in said)
    assert secret[:8] not in repr(subscription.load(home))


def test_the_commands_in_words(tde_update, subscriber):
    assert "q2: 3 papers, 30 values" in tde_update(subscriber, "check").out
    outcome = tde_update(subscriber, "apply")
    assert "To go back: tde-update set-version starter" in outcome.out
    assert "The channel's starter differs" in outcome.err
    assert "\n* q2 " in tde_update(subscriber, "list").out
    assert "has no version 'q9'" in tde_update(subscriber, "set-version", "q9").error
    sql(subscriber, "UPDATE records SET body = x'00'")
    assert "more faults" in tde_update(subscriber, "verify").error


@pytest.mark.parametrize("command", ["check", "apply"])
def test_without_a_subscription(tde_update, home, command):
    assert "follows no channel" in tde_update(home, command).error


def test_every_version_is_bit_identical_to_the_publishers(subscriber, archive, publisher):
    applying.apply(archive)
    for version in reversed(publisher.archive.versions()):
        archive.set_version(archive.version(version.digest))
        assert digest_of_content(archive) == version.digest
        assert water_data(archive.snapshot()) == water_data(publisher.archive.snapshot(version))
        assert (archive.current().papers, archive.current().values) == (version.papers, version.values)
    assert not (subscriber / applying.DOWNLOADS).exists()


def test_a_local_history_stays_beside_the_channels(subscriber, archive, publisher):
    own = add_version(archive, "q1", [50])
    before = water_data(archive.snapshot())
    update = applying.apply(archive)
    tag = publisher.index().channel[:8]
    assert update.merged == [f"starter@{tag}", f"q1@{tag}", "q2"]
    assert update.left_behind == ["q1"]
    archive.set_version(archive.version("q1"))
    assert (archive.current(), water_data(archive.snapshot())) == (own, before)


def test_a_later_update_takes_only_its_own_step(subscriber, archive, publisher, server):
    applying.apply(archive)
    archive.set_version(archive.version("q1"))
    made = add_version(publisher.archive, "q3", [4])
    publisher.publish()
    server.requests.clear()
    assert applying.apply(archive) == applying.Update("q1", ["q3"], {}, [])
    assert (archive.current().digest, len(server.ranges_asked(".step"))) == (made.digest, 1)


def test_a_version_that_undoes_another_is_taken_too(subscriber, archive, publisher):
    add_version(publisher.archive, "q3", [4])
    add_version(publisher.archive, "q4", withdraw=[4])
    publisher.publish()
    applying.apply(archive)
    assert (archive.current().name, archive.current().digest) == ("q4", archive.version("q2").digest)


def test_a_carried_folder_works_the_same(home, archive, publisher, tmp_path):
    publisher.enrol(home, str(sites.copy(publisher.channel, tmp_path / "stick")))
    applying.apply(archive)
    shutil.rmtree(tmp_path / "stick")
    assert archive.current().digest == publisher.archive.current().digest
    with pytest.raises(TdeError, match=r"stick.*there is no such file"):
        applying.apply(archive)


def test_another_channel_keeps_the_first_ones_versions(subscriber, archive, tmp_path):
    applying.apply(archive)
    first = archive.current()
    other = sites.Publisher(tmp_path / "other")
    made = add_version(other.archive, "q2", [70])
    other.publish()
    other.enrol(subscriber)
    applying.apply(archive)
    assert (archive.current().digest, archive.version("q2")) == (made.digest, first)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_key_files_that_went_through_windows(home, publisher, encoding):
    for file in (publisher.root, publisher.key):
        file.write_text(file.read_text(), encoding, newline="\r\n")
    publisher.enrol(home)
    assert sites.apply(home).merged[-1] == "q2"


def test_available_updates_changes_nothing_and_does_not_wait(home, archive, publisher, server):
    assert subscription.available_updates(home) is None
    publisher.enrol(home, server.url)
    publisher.renew()
    before = sites.dump(home), (home / subscription.FILE_NAME).read_bytes()
    with ThreadPoolExecutor(1) as pool, archive.writer():
        assert pool.submit(subscription.available_updates, home).result(20) == ["starter", "q1", "q2"]
    assert (sites.dump(home), (home / subscription.FILE_NAME).read_bytes()) == before
    applying.apply(archive)
    assert subscription.available_updates(home) == []
    server.misbehave["timestamp"] = loopback.status(404)
    with pytest.raises(TdeError, match="404"):
        subscription.available_updates(home)


def test_two_updaters_at_once_and_a_reader(subscriber, archive, publisher, server, monkeypatch):
    monkeypatch.setenv("TDE_HOME", str(subscriber))
    server.misbehave[".step"] = loopback.paced(200, 0.03)
    command = [sys.executable, "-c", "from tde_updater.cli import main; main()", "apply", "--json"]
    updaters = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    allowed = [water_data(archive.snapshot()), water_data(publisher.archive.snapshot())]
    while any(updater.poll() is None for updater in updaters):
        with sites.opened(subscriber) as reader:
            assert water_data(reader.snapshot()) in allowed
    outcomes = [json.loads(updater.communicate()[0]) for updater in updaters]
    assert sorted(len(outcome["applied"]["merged"]) for outcome in outcomes) == [0, 3]
    assert sites.whole_version(subscriber).digest == publisher.archive.current().digest


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_only_the_owner_can_read_secrets(subscriber, publisher):
    for file in (subscriber / subscription.FILE_NAME, publisher.key, *publisher.keys.folder.glob("*.secret")):
        assert file.stat().st_mode & 0o077 == 0
