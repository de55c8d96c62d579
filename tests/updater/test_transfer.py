import hashlib
import random
import socket

import pytest

from tde_core.errors import InvalidInput, TdeError
from tde_updater import streams, transfer
from updater import loopback

CONTENT = random.Random(1).randbytes(200_000)
SHA256 = hashlib.sha256(CONTENT).hexdigest()

pytestmark = pytest.mark.usefixtures("impatient")


@pytest.fixture
def server(tmp_path):
    (tmp_path / "file").write_bytes(CONTENT)
    with loopback.Server(tmp_path) as running:
        yield running


@pytest.fixture
def download(tmp_path):
    def run(base):
        shares = []
        transfer.download(f"{base}/file", tmp_path / "copy", len(CONTENT), SHA256, shares.append)
        assert (tmp_path / "copy").read_bytes() == CONTENT
        return shares

    return run


def test_a_line_that_keeps_dropping_gets_there_without_repeating_a_byte(server, download):
    server.misbehave["file"] = loopback.hangs_up_after(30_000)
    shares = download(server.url)
    assert server.ranges_asked("file") == [None, *(f"bytes={n}-" for n in range(30_000, 200_000, 30_000))]
    assert shares == sorted(shares) and shares[-1] == 1


def test_a_server_that_cannot_resume_starts_again(server, download):
    server.misbehave["file"] = loopback.in_turn(loopback.hangs_up_after(30_000), loopback.without_ranges)
    download(server.url)
    assert server.ranges_asked("file") == [None, "bytes=30000-"]


@pytest.mark.parametrize(
    "left", [b"x" * 5000, b"x" * len(CONTENT), CONTENT + b"x"], ids=["part", "all", "more"]
)
def test_bad_bytes_from_an_earlier_try_are_replaced(server, download, tmp_path, left):
    (tmp_path / "copy").write_bytes(left)
    download(server.url)
    assert server.ranges_asked("file")[-1] is None


def test_a_finished_download_is_not_repeated(server, download):
    download(server.url)
    download(server.url)
    assert len(server.requests) == 1


def test_a_busy_server_is_tried_three_times(server, download):
    server.misbehave["file"] = loopback.status(429)
    with pytest.raises(TdeError, match="answers 429"):
        download(server.url)
    assert len(server.requests) == 3


def test_a_redirect_is_followed_without_reading_its_body(server, download):
    server.misbehave["file"] = loopback.in_turn(loopback.endless(302, Location="/file"), loopback.whole)
    download(server.url)
    assert len(server.requests) == 2


def test_a_proxy_is_used(server, download, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("http_proxy", server.url)
    with loopback.Server(tmp_path / "nothing") as origin:
        download(origin.url)
    assert ([path for path, _ in server.requests], origin.requests) == ([f"{origin.url}/file"], [])


def test_a_password_is_sent_but_never_shown(server, download):
    server.misbehave["file"] = loopback.status(401)
    with pytest.raises(TdeError, match="answers 401") as failure:
        download(server.url.replace("//", "//me:hunter2@"))
    assert "hunter2" not in str(failure.value)
    assert server.requests[0][1]["Authorization"].startswith("Basic ")


def test_faults_of_tls_are_named(server, download, tmp_path, monkeypatch):
    secure = server.url.replace("http:", "https:")
    with pytest.raises(TdeError, match=r"cannot download https://.*(SSL|stalled)"):
        download(secure)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "none.pem"))
    with pytest.raises(TdeError, match=r"cannot download https://.*none\.pem"):
        download(secure)


def test_a_closed_port_is_named(download):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(TdeError, match=r"cannot download http://127.0.0.1:\d+/file: .*(refused|stalled)"):
            download(f"http://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize("seconds", ["soon", "0", "-1", "nan", "inf"])
def test_a_bad_timeout_is_refused(monkeypatch, seconds):
    monkeypatch.setenv("TDE_UPDATE_TIMEOUT", seconds)
    with pytest.raises(InvalidInput, match="TDE_UPDATE_TIMEOUT must be"):
        streams.timeout_seconds()


@pytest.mark.parametrize(
    "address", ["ftp://h/c", "http://", "http://h:port/", "http://[", "https://h/c?t=secret"]
)
def test_a_bad_address_is_refused(address):
    with pytest.raises(InvalidInput, match="address") as failure:
        streams.normal_address(address)
    assert "secret" not in str(failure.value)


def test_a_folder_may_be_relative_or_a_file_url(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "a b#1"
    assert streams.normal_address("a b#1") == streams.normal_address(folder.as_uri()) == str(folder)
