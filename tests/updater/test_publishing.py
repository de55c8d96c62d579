import gzip
import hashlib
import json
import shutil

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from core.archive.made_records import add_version, paper, sql
from tde_core.errors import TdeError
from tde_updater import publishing, subscription
from tde_updater.channel.keys import Keys
from updater import sites


def channel_files(publisher):
    return {file: file.read_bytes() for file in publisher.channel.rglob("*") if file.is_file()}


def test_a_step_file_is_as_the_manual_describes_it(publisher):
    """Read without the project's code, so that the format cannot drift."""
    key_file = json.loads(publisher.key.read_text())
    (key,) = map(bytes.fromhex, key_file["keys"])
    (index_file,) = publisher.channel.glob("targets/*.index.json")
    index = json.loads(index_file.read_text())
    assert (index["opentde"], index["format"], index["channel"]) == ("channel index", 1, key_file["channel"])
    _, q1, q2 = index["versions"]
    assert q2["key"] == hashlib.sha256(b"opentde channel key\n" + key).hexdigest()[:16]
    content = (publisher.channel / "steps" / f"{q2['sha256']}.step").read_bytes()
    assert (content[:15], len(content)) == (b"opentde step 1\n", q2["length"])
    place = f"opentde step 1\n{index['channel']}\n{q1['digest']}\n{q2['digest']}\n".encode()
    rest, items = gzip.decompress(AESGCM(key).decrypt(content[15:27], content[27:], place)), set()
    while rest:
        end = 5 + int.from_bytes(rest[1:5], "big")
        items.add((rest[:1], rest[5:end]))
        rest = rest[end:]
    deleted = {(b"-", bytes.fromhex(record.hash)) for record in paper(1)[2:] + paper(2)[1:]}
    added = {(b"+", record.payload) for record in paper(1, edition=1)[2:] + paper(3, edition=1)[1:]}
    assert items == deleted | added


def test_each_file_has_a_fresh_nonce_and_nothing_secret(publisher):
    nonces = [file.read_bytes()[15:27] for file in publisher.channel.glob("steps/*")]
    shutil.rmtree(publisher.channel)
    publisher.publish()
    nonces += [file.read_bytes()[15:27] for file in publisher.channel.glob("steps/*")]
    assert len(set(nonces)) == 6
    (key,) = json.loads(publisher.key.read_text())["keys"]
    everything = b"".join(channel_files(publisher).values())
    assert not any(
        text in everything for text in (key.encode(), bytes.fromhex(key), b"PRIVATE", b"Mass density")
    )


def test_publishing_again_keeps_sound_steps_and_mends_others(subscriber, publisher):
    sound = publisher.step_file("starter")
    publisher.step_file("q1").unlink()
    publisher.step_file("q2").write_bytes(b"damaged")
    assert publisher.publish().added == []
    assert publisher.step_file("starter") == sound
    assert sites.apply(subscriber).merged[-1] == "q2"


def test_a_lost_channel_can_be_rebuilt(subscriber, publisher):
    shutil.rmtree(publisher.channel)
    publisher.publish()
    assert sites.apply(subscriber).merged[-1] == "q2"


def test_a_lost_archive_can_be_restored_from_the_channel(subscriber, archive, publisher):
    sites.apply(subscriber)
    add_version(archive, "q3", [4])
    assert publishing.publish(archive, publisher.channel, publisher.keys, sites.MONTH).added == ["q3"]
    assert [entry.name for entry in publisher.index().entries] == ["starter", "q1", "q2", "q3"]


@pytest.mark.parametrize("branch", [[], [9]], ids=["back", "aside"])
def test_a_channel_only_grows(publisher, branch):
    before = channel_files(publisher)
    publisher.archive.set_version(publisher.archive.version("q1"))
    add_version(publisher.archive, "aside", branch)
    with pytest.raises(TdeError, match="does not build on the channel's latest, q2"):
        publisher.publish()
    assert channel_files(publisher) == before


def test_renewing_does_not_publish(subscriber, publisher):
    add_version(publisher.archive, "unready", [9])
    assert publisher.renew().latest == "q2"
    assert subscription.available_updates(subscriber) == ["starter", "q1", "q2"]


def test_an_index_planted_in_the_folder_is_never_signed(publisher, tmp_path):
    forger = sites.Publisher(tmp_path / "forger")
    shutil.copy(publisher.key, forger.key)
    add_version(forger.archive, "q3", [66])
    forger.publish()
    sites.copy(forger.channel, publisher.channel)
    for action in (publisher.renew, publisher.rotate, publisher.publish):
        with pytest.raises(TdeError, match="q3 that this archive does not have"):
            action()


def test_a_damaged_record_is_never_published(publisher):
    add_version(publisher.archive, "q3", [9])
    sql(publisher.archive.folder, "UPDATE records SET body = x'00' WHERE id = (SELECT max(id) FROM records)")
    with pytest.raises(TdeError, match="damaged"):
        publisher.publish()
    assert publisher.index().entries[-1].name == "q2"


def test_subscribers_follow_rotations_and_then_refuse_the_old_keys(subscriber, publisher, tmp_path):
    stolen = Keys(sites.copy(publisher.keys.folder, tmp_path / "stolen"))
    publisher.rotate()
    (publisher.keys.folder / "signing.secret").unlink()
    publisher.rotate()
    assert sites.apply(subscriber).merged[-1] == "q2"
    with pytest.raises(TdeError, match="out of date"):
        publishing.renew(publisher.archive, publisher.channel, stolen, sites.MONTH)
    shutil.rmtree(publisher.channel)
    publishing.publish(publisher.archive, publisher.channel, stolen, sites.MONTH)
    with pytest.raises(TdeError, match="not signed by the trusted publisher"):
        sites.apply(subscriber)


def test_a_new_channel_key_shuts_out_those_who_lack_it(subscriber, publisher, server):
    publisher.rotate(channel_key=True)
    sites.apply(subscriber)
    add_version(publisher.archive, "q3", [4])
    publisher.publish()
    before = sites.dump(subscriber)
    with pytest.raises(TdeError, match="does not open version q3"):
        sites.apply(subscriber)
    assert sites.dump(subscriber) == before
    publisher.enrol(subscriber, server.url)
    assert sites.apply(subscriber).merged == ["q3"]


def test_the_root_key_is_needed_only_to_rotate(publisher):
    (publisher.keys.folder / "root.secret").unlink()
    assert publisher.publish().latest == publisher.renew().latest == "q2"
    with pytest.raises(TdeError, match=r"cannot read .*root\.secret"):
        publisher.rotate()


@pytest.mark.parametrize(
    ("file", "marker", "cause"),
    [
        ("channel.key", '"keys": [\n  "', "published with other keys"),
        ("roots/1.root.json", '"sig":"', "1.root.json is damaged"),
        ("roots/2.root.json", '"sig":"', "2.root.json is damaged"),
        ("signing.secret", "KEY-----\\nMC4CAQAwBQYD", "is damaged"),
    ],
)
def test_damaged_keys_publish_nothing(publisher, file, marker, cause):
    publisher.rotate()
    before = channel_files(publisher)
    start, rest = (publisher.keys.folder / file).read_text().split(marker, 1)
    (publisher.keys.folder / file).write_text(start + marker + ("1" if rest[0] == "0" else "0") + rest[1:])
    add_version(publisher.archive, "q3", [4])
    with pytest.raises(TdeError, match=cause):
        publisher.publish()
    assert channel_files(publisher) == before


def test_mistakes_of_a_publisher(tde_update, publisher, tmp_path):
    channel, keys, other = publisher.channel, publisher.keys.folder, Keys.create(tmp_path / "other").folder
    before = channel_files(publisher), publisher.key.read_bytes()
    for arguments, cause in [
        (["create-keys", keys], "keys are never overwritten"),
        (["publish", channel, "--keys", other], "published with other keys"),
        (["publish", keys, "--keys", channel], "holds no publisher's keys"),
        (["publish", keys.parent, "--keys", keys], "would publish the keys"),
        (["publish", channel, "--keys", keys, "--days", 0], "--days"),
        (["renew", tmp_path / "nowhere", "--keys", keys], "publish first"),
    ]:
        assert cause in tde_update(publisher.archive.folder, *arguments).error
    assert (channel_files(publisher), publisher.key.read_bytes()) == before
