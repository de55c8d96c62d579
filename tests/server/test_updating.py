"""A running server, while the updater works on its archive."""

import threading
import time

import pytest

import made_measurements as made
import running
import tde_client
from updater import loopback, sites


def bubble(package):
    found = package.flash([0.3, 0.7], T=310.0, vapor_fraction=0.0, uncertainty=True)
    return found.stamp.version, (found.stamp.digest, found.p, found.h, found.uncertainty.p)


def status_once(home, server, condition):
    for _ in range(200):
        status = running.run(home, "tde", "status", "--json", "--server", server.address).json
        if condition(status.get("updates", {})):
            return status
        time.sleep(0.1)
    pytest.fail(f"the server never reported it: {status}")


def test_the_server_reports_an_update_and_answers_through_it(plant_home, starter_home, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    publisher = sites.Publisher(made.copy_of(plant_home, tmp_path / "office" / "home").parent)
    publisher.publish()
    home, names = made.copy_of(starter_home, tmp_path / "plant"), ["methanol", "water"]
    monkeypatch.setenv("TDE_HOME", str(plant_home))
    expected = {}
    for version in ("starter", "q1", "q2"):
        with tde_client.connect(at=version) as office:
            expected |= [bubble(office.package(names))]
    assert len({numbers[1] for numbers in expected.values()}) == 3

    with loopback.Server(publisher.channel) as web, running.server(home, "--check-every", 0.2) as server:
        publisher.enrol(home, web.url)
        status = status_once(home, server, lambda updates: updates.get("available") == ["q1", "q2"])
        assert status["stamp"]["version"] == "starter" and "q1, q2" in server.log()

        tde, seen, done = tde_client.connect(server.address), [], threading.Event()
        pinned = tde.package(names)

        def keep_asking():
            while not done.wait(0.01):
                seen.append(bubble(tde.package(names)))

        asking = threading.Thread(target=keep_asking)
        asking.start()
        try:
            for command, version in (
                (["apply"], "q2"),
                (["set-version", "q1"], "q1"),
                (["set-version", "q2"], "q2"),
            ):
                assert running.run(home, "tde-update", *command).code == 0
                assert bubble(tde.package(names)) == (version, expected[version])
                assert bubble(pinned) == ("starter", expected["starter"])
            assert asking.is_alive()
        finally:
            done.set()
            asking.join()
        assert seen and all(numbers == expected[version] for version, numbers in seen)

        with tde_client.connect(server.address, at="q1") as past:
            assert bubble(past.package(names)) == ("q1", expected["q1"])
        status = status_once(home, server, lambda updates: updates.get("available") == [])
        assert status["stamp"]["version"] == "q2"

        web.misbehave["timestamp"] = loopback.status(404)
        assert "404" in status_once(home, server, lambda updates: updates.get("error"))["updates"]["error"]
        assert bubble(pinned) == ("starter", expected["starter"])


def test_a_package_outlives_its_server(plant_home):
    with running.server(plant_home) as first:
        package = tde_client.connect(first.address, at="q1").package(["methanol", "O"])
        before = bubble(package)
    assert first.returncode == 0
    with pytest.raises(tde_client.Unreachable, match=first.address):
        bubble(package)
    with running.server(plant_home, port=first.address.split(":")[1]):
        assert bubble(package) == before
