"""Whatever is wrong with a channel, the result is one line, and an archive that is as it was."""

import hashlib
import json
import random
import shutil
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from core.archive.made_records import add_version, paper
from tde_core.errors import TdeError
from tde_updater import subscription
from tde_updater.channel import signing, step
from tde_updater.channel.keyring import Keyring
from updater import loopback, sites

FILES = [
    "metadata/timestamp.json",
    "metadata/*.snapshot.json",
    "metadata/*.targets.json",
    "targets/*",
    "step",
]


@pytest.fixture
def refusal(tde_update, subscriber):
    def run(*arguments):
        before = sites.dump(subscriber)
        line = tde_update(subscriber, *(arguments or ["apply"])).error
        assert sites.dump(subscriber) == before
        return line

    return run


def find(publisher, pattern):
    """The step is the last one, so that good ones come before it."""
    return publisher.step_file("q2") if pattern == "step" else max(publisher.channel.glob(pattern))


def flipped(content, bit):
    changed = bytearray(content)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def sign_again(publisher, *entries):
    index, serial = signing.published_index(publisher.channel)
    expires = datetime.now(UTC) + sites.MONTH
    signing.sign(publisher.channel, publisher.keys, replace(index, entries=entries), serial, expires)


@pytest.mark.parametrize("pattern", FILES)
def test_a_flipped_bit(refusal, subscriber, publisher, pattern):
    file = find(publisher, pattern)
    content = file.read_bytes()
    # A signature in hexadecimal means the same in upper case.
    harmful = [bit for bit in range(8 * len(content)) if flipped(content, bit).lower() != content.lower()]
    for bit in random.Random(pattern).sample(harmful, 8):
        file.write_bytes(flipped(content, bit))
        assert any(cause in refusal() for cause in ("damaged", "not signed", "cannot be trusted"))
    file.write_bytes(content)
    assert sites.apply(subscriber).merged[-1] == "q2"


@pytest.mark.parametrize("pattern", FILES)
def test_a_truncated_file(refusal, subscriber, publisher, impatient, pattern):
    file = find(publisher, pattern)
    content = file.read_bytes()
    for length in (0, len(content) - 1):
        file.write_bytes(content[:length])
        line = refusal()
        assert file.name in line and ("cut short" in line or "damaged" in line)
    file.write_bytes(content)
    assert sites.apply(subscriber).merged[-1] == "q2"


@pytest.mark.parametrize("pattern", FILES)
@pytest.mark.parametrize(
    ("answer", "cause"),
    [(loopback.endless(), "too long"), (loopback.status(404), "404")],
    ids=["endless", "404"],
)
def test_an_endless_or_missing_file(refusal, publisher, server, pattern, answer, cause):
    name = find(publisher, pattern).name
    server.misbehave[name] = answer
    line = refusal()
    assert cause in line and name in line


@pytest.mark.parametrize("part", ["timestamp", ".step"])
@pytest.mark.parametrize(
    "answer",
    [loopback.silent, loopback.stalls_midway, loopback.paced(1, 0.02)],
    ids=["silent", "midway", "trickle"],
)
def test_a_stalled_server(refusal, server, monkeypatch, part, answer):
    monkeypatch.setenv("TDE_UPDATE_TIMEOUT", "0.1")
    server.misbehave[part] = answer
    assert "the server has stalled" in refusal()


def test_a_login_page_in_place_of_the_index(refusal, server):
    server.misbehave["timestamp"] = lambda request, content: loopback.whole(request, b"<html>Log in</html>")
    assert "damaged" in refusal("check")


def test_swapped_steps(refusal, publisher):
    first, second = sorted(
        (publisher.step_file(name) for name in ("q1", "q2")), key=lambda f: f.stat().st_size
    )
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert any(cause in refusal() for cause in ("too long", "cut short"))


def test_a_step_opens_only_in_its_own_place_even_if_signed(refusal, publisher):
    starter, q1, q2 = publisher.index().entries
    sign_again(publisher, starter, q1, replace(q2, length=q1.length, sha256=q1.sha256))
    assert "q2 does not decrypt" in refusal()


def test_the_channel_key_cannot_forge_a_step(refusal, publisher):
    starter, q1, q2 = publisher.index().entries
    keyring = Keyring.read(publisher.key)
    place = step.associated_data(keyring.channel, q1.digest, q2.digest)
    forged = step.seal([], paper(66, sets=8), keyring.keys[0], place)
    publisher.step_file("q2").write_bytes(forged[: q2.length])
    assert "damaged or was replaced" in refusal()
    # Even if the publisher were tricked into signing it, it would not lead to the digest.
    entry = replace(q2, length=len(forged), sha256=hashlib.sha256(forged).hexdigest())
    (publisher.channel / entry.path).write_bytes(forged)
    sign_again(publisher, starter, q1, entry)
    assert "does not end on the digest" in refusal()


def test_a_foreign_signature(refusal, publisher, tmp_path):
    forger = sites.Publisher(tmp_path / "forger")
    shutil.copy(publisher.key, forger.key)
    add_version(forger.archive, "q3", [66])
    forger.publish()
    shutil.copytree(forger.channel, publisher.channel, dirs_exist_ok=True)
    assert "not signed by the trusted publisher" in refusal()
    forger.rotate()
    shutil.copytree(forger.channel, publisher.channel, dirs_exist_ok=True)
    assert "not signed by the trusted publisher (metadata/2.root.json)" in refusal()


def test_a_replayed_index(refusal, tde_update, subscriber, publisher, server, tmp_path):
    old = sites.copy(publisher.channel, tmp_path / "old")
    add_version(publisher.archive, "q3", withdraw=[1])
    publisher.publish()
    assert tde_update(subscriber, "check").code == 0
    server.folder = old
    assert "stale or replayed" in refusal()
    assert "stale or replayed" in refusal("subscribe", old, "--root", publisher.root, "--key", publisher.key)


def test_old_parts_under_a_new_timestamp(refusal, publisher):
    old = find(publisher, "metadata/*.targets.json").read_bytes()
    publisher.renew()
    find(publisher, "metadata/*.targets.json").write_bytes(old)
    assert "damaged or was replaced" in refusal()


def test_an_index_that_drops_a_version(refusal, subscriber, publisher):
    sign_again(publisher, *publisher.index().entries[:2])
    assert "has dropped a version" in refusal()
    publisher.rotate()
    assert sites.apply(subscriber).merged[-1] == "q1"


def test_an_expired_index(refusal, subscriber, publisher):
    publisher.renew(-sites.MONTH)
    assert "has expired" in refusal()
    publisher.renew()
    assert sites.apply(subscriber).merged[-1] == "q2"


def test_wrong_keys_at_subscribing(refusal, subscriber, publisher, server, tmp_path):
    other = sites.Publisher(tmp_path / "other")
    mistyped = replace(Keyring.read(publisher.key), keys=(bytes(32),))
    mistyped.write(tmp_path / "mistyped.key")
    newer = json.loads(publisher.key.read_text()) | {"format": 2}
    (tmp_path / "newer.key").write_text(json.dumps(newer))
    (tmp_path / "cut.key").write_bytes(publisher.key.read_bytes()[:-9])
    before = (subscriber / subscription.FILE_NAME).read_bytes()
    for root, key, cause in [
        (publisher.root, other.key, "that of another channel"),
        (publisher.root, tmp_path / "mistyped.key", "does not open version starter"),
        (publisher.root, tmp_path / "newer.key", "upgrade opentde"),
        (publisher.root, tmp_path / "cut.key", "is damaged"),
        (publisher.root, tmp_path / "none.key", "cannot read"),
        (publisher.root, publisher.root, "is not a channel key"),
        (publisher.root, publisher.keys.folder / "root.secret", "not a channel key but a root key"),
        (publisher.key, publisher.key, "is not a channel's root.json"),
        (publisher.channel / FILES[0], publisher.key, "is not a channel's root.json"),
        (other.root, publisher.key, "not signed by the trusted publisher"),
    ]:
        line = refusal("subscribe", server.url, "--root", root, "--key", key)
        assert cause in line and newer["keys"][0][:8] not in line
    assert (subscriber / subscription.FILE_NAME).read_bytes() == before


def test_a_damaged_subscription(subscriber):
    (subscriber / subscription.FILE_NAME).write_text('{"opentde": "subscription", "format": 1}')
    with pytest.raises(TdeError, match=r"subscription\.json is not a subscription of opentde, or is damaged"):
        subscription.available_updates(subscriber)
