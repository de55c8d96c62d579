"""What users stored with each released format must open whole. The keys here guard nothing."""

import json
import math
import shutil
from contextlib import closing
from pathlib import Path

import pytest

import tde_core
from running import run
from tde_client import receipts
from tde_core.archive.store import Archive
from tde_updater import applying

FORMATS = sorted(Path(__file__).with_name("stored").iterdir())


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def listed(stored, name):
    return json.loads((stored / "listings.json").read_text())[name]


def kept(now, was):
    """`now`, without the fields that are newer than `was`, or that are words for people."""
    if isinstance(was, dict):
        return {name: was[name] if name in ("stamp", "about") else kept(now[name], was[name]) for name in was}
    return [kept(*both) for both in zip(now, was, strict=True)] if isinstance(was, list) else now


def test_the_archive_has_all_its_versions(stored):
    home, versions = stored / "home", listed(stored, "versions")
    assert run(home, "tde-update", "verify").code == 0
    assert kept(run(home, "tde-update", "list", "--json").json, versions) == versions
    first = versions["versions"][0]
    assert run(home, "tde-update", "set-version", first["name"], "--json").json["digest"] == first["digest"]


@pytest.mark.parametrize(
    ("name", "arguments"), [("user data", ["--history"]), ("data sets", ["methanol", "water"])]
)
def test_the_user_data_keep_their_history_and_their_effect(stored, name, arguments):
    was, now = listed(stored, name), run(stored / "home", "tde", "data", "list", *arguments, "--json").json
    assert kept(now, was) == was
    assert now["stamp"]["user_data_digest"] == was["stamp"]["user_data_digest"]


def test_a_subscriber_takes_the_channel_and_its_publisher_renews_it(stored, tmp_path):
    followed = json.loads((stored / "home/subscription.json").read_text())
    (site := tmp_path / "site").mkdir()
    (site / "subscription.json").write_text(json.dumps(followed | {"address": str(stored / "channel")}))
    latest = listed(stored, "versions")["versions"][-1]
    with closing(Archive(site, starter=False)) as archive:
        applying.apply(archive)
        assert archive.current().digest == latest["digest"]
    rotated = run(site, "tde-update", "rotate-keys", stored / "channel", "--keys", stored / "keys", "--json")
    assert rotated.json["latest"] == latest["name"]
    assert run(site, "tde-update", "check").code == 0


def test_receipts_find_their_version_and_user_data(stored):
    """A new engine may evaluate them better, but not beyond the old uncertainty."""
    for name in ("flash", "props"):
        replayed = json.loads(
            run(stored / "home", "tde", "replay", stored / f"receipts/{name}.json", "--json").out
        )
        assert replayed["causes"].keys() <= {"engine"}
        for change in replayed["changes"]:
            assert change["difference"] is not None, change
            assert abs(change["difference"]) <= (change["uncertainty"] or math.inf), change


def test_a_frozen_package_keeps_its_numbers(stored):
    receipt = receipts.load(stored / "receipts/frozen.json")
    asked, package = receipt.request, tde_core.load_package(stored / "plant.json")
    found = package.flash(asked.z, p=asked.pressure, vapor_fraction=asked.vapor_fraction, uncertainty=True)
    assert package.digest == receipt.stamp.frozen_digest
    for name, field in {"T": "temperature", "h": "enthalpy", "s": "entropy", "v": "volume"}.items():
        assert getattr(found, name) == pytest.approx(receipt.result["states"][field], rel=1e-8)
        assert getattr(found.uncertainty, name) == pytest.approx(
            receipt.result["uncertainty"][field], rel=1e-3
        )


@pytest.mark.parametrize(
    ("file", "field", "command"),
    [
        ("plant.json", "format_version", ("tde", "flash", "water=1", "--T", "300", "--p", "1e5", "--frozen")),
        ("receipts/props.json", "format_version", ("tde", "replay")),
        ("home/subscription.json", "format", ("tde-update", "check")),
    ],
)
def test_a_newer_file_is_refused_in_words(stored, file, field, command):
    path = stored / file
    path.write_text(json.dumps(json.loads(path.read_text()) | {field: 99}))
    line = run(stored / "home", *command, *[path] * (command[0] == "tde")).error
    assert "format" in line and "upgrade" in line
