import pytest

import made_measurements
import running
import tde_client
from server.certificates import Authority

READER, KEEPER = "r" * 20, "k" * 20
REJECT = ("data", "reject", "10.0000/made.1")


def weight(address, **access):
    with tde_client.connect(address, **access) as tde:
        return tde.pure("water", "molecularWeight").value


@pytest.fixture(scope="module")
def guarded(plant_home, tmp_path_factory):
    """Mutual TLS and both tokens."""
    folder = tmp_path_factory.mktemp("guarded")
    authority = Authority(folder, "plant")
    certificate, key = authority.issue("server")
    options = ["--tls-certificate", certificate, "--tls-key", key, "--tls-client-ca", authority.file]
    for flag, token in (("--token-file", READER), ("--change-token-file", KEEPER)):
        (folder / flag[2:]).write_text(f"{token}\r\n", encoding="utf-8-sig")
        options += [flag, folder / flag[2:]]
    home = made_measurements.warm_copy_of(plant_home, folder / "home")
    with running.server(home, *options, "--log-level", "debug") as server:
        access = dict(zip(("certificate", "key"), authority.issue("simulator"), strict=True))
        yield server, access | {"ca": authority.file, "token": READER}
        assert READER not in server.log() and KEEPER not in server.log()


def test_a_client_with_its_certificate_and_token_is_served(guarded):
    server, access = guarded
    assert weight(f"tls://{server.address}", **access) == pytest.approx(18.015, abs=1e-3)


@pytest.mark.parametrize("token", [None, "x" * 20, READER[:-1]])
def test_no_other_token_is(guarded, token):
    server, access = guarded
    with pytest.raises(tde_client.Denied, match="token"):
        weight(f"tls://{server.address}", **access | {"token": token})


@pytest.mark.parametrize("fault", ["no certificate", "foreign certificate", "foreign server", "no TLS"])
def test_each_side_must_know_the_other(guarded, tmp_path, monkeypatch, fault):
    monkeypatch.setattr("tde_client.remote._RECONNECT_SECONDS", 0.2)
    (server, access), foreign = guarded, Authority(tmp_path, "foreign")
    changed = {
        "no certificate": {"certificate": None, "key": None},
        "foreign certificate": dict(zip(("certificate", "key"), foreign.issue("stranger"), strict=True)),
        "foreign server": {"ca": foreign.file},
        "no TLS": {"certificate": None, "key": None, "ca": None},
    }[fault]
    with pytest.raises(tde_client.Unreachable):
        weight("tls://" * (fault != "no TLS") + server.address, **access | changed)


def test_changes_need_their_own_token(guarded, tmp_path, monkeypatch):
    server, access = guarded
    for name in ("ca", "certificate", "key"):
        monkeypatch.setenv(f"TDE_TLS_{name.upper()}", str(access[name]))
    asked = (tmp_path, "tde", *REJECT, "--server", f"tls://{server.address}")
    monkeypatch.setenv("TDE_TOKEN", READER)
    assert "token for changes" in running.run(*asked).error
    monkeypatch.setenv("TDE_TOKEN", KEEPER)
    assert running.run(*asked).code == 0


def test_a_plain_server_changes_nothing_unasked(plant_home, tmp_path):
    with running.server(made_measurements.copy_of(plant_home, tmp_path)) as server:
        assert "--allow-changes" in running.run(tmp_path, "tde", *REJECT, "--server", server.address).error


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--host 0.0.0.0", "--insecure"),
        ("--host 0.0.0.0 --token-file {token}", "--insecure"),
        ("--host 0.0.0.0 --tls-certificate {certificate} --tls-key {key}", "--insecure"),
        ("--tls-certificate {certificate}", "--tls-key"),
        ("--tls-certificate {certificate} --tls-key {token}", "PEM"),
        ("--token-file {token} --change-token-file {token}", "must differ"),
    ],
)
def test_an_unsafe_or_broken_setting_is_refused(plant_home, tmp_path, options, cause):
    (token := tmp_path / "token").write_text(READER)
    certificate, key = Authority(tmp_path, "plant").issue("server")
    given = [word.format(token=token, certificate=certificate, key=key) for word in options.split()]
    assert cause in running.run(plant_home, "tde-server", "--port", 0, *given).error


def test_a_token_never_travels_in_the_clear():
    with pytest.raises(tde_client.InvalidInput, match="unencrypted"):
        tde_client.connect("plant.invalid:50051", token=READER)
