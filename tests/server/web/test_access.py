"""Who is let in, and what bad input is told."""

import re

import pytest

import running
from tde_core.errors import InvalidInput
from tde_server import access
from tde_server.web.guards import own_address

TOKEN = "a-made-up-token-for-this-test"


def test_only_loopback_names_are_answered(site):
    port = site.base.rpartition(":")[2]
    statuses = {
        host: site.get(f"{site.base}/versions", headers={"Host": host}).status_code
        for host in (f"localhost:{port}", f"[::1]:{port}", "plant.invalid", f"127.0.0.1.plant.invalid:{port}")
    }
    assert list(statuses.values()) == [200, 200, 403, 403]


def test_a_form_must_come_from_the_pages(site):
    listed = site.page("/data/sets", c=["methanol", "water"]).text
    form = dict(re.findall(r'name="(form_key|id)" value="([^"]+)"', listed))

    def status(fields, **headers):
        return site.post(
            f"{site.base}/data/reject", fields, headers=headers, allow_redirects=False
        ).status_code

    assert status({"id": form["id"]}) == status(form | {"form_key": "é"}) == 403
    assert status(form, Origin="http://plant.invalid") == status(form, Origin="null") == 403
    assert site.get(f"{site.base}/data/reject", params=form).status_code == 405
    assert "no user data" in site.page("/data").text
    assert status(form, Origin=site.base) == 303
    assert "no user data" not in site.page("/data").text
    site.post(f"{site.base}/data/restore", form, allow_redirects=False)
    assert "no user data" in site.page("/data").text


def test_a_token_guards_every_page_and_is_never_shown(serving, starter_home, tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", "utf-8-sig")
    with serving(starter_home, "--token-file", tmp_path / "token") as site:
        for path in ("/", "/versions", "/models.json?c=water", "/nowhere"):
            refused = site.get(site.base + path)
            assert refused.status_code == 401 and "starter" not in refused.text
        for offered, status in ((TOKEN, 200), (TOKEN[:-1], 401), ("", 401)):
            headers = {"Authorization": f"Bearer {offered}".strip(), "Host": "plant.invalid"}
            assert site.get(f"{site.base}/versions", headers=headers).status_code == status
        wrong = site.post(f"{site.base}/sign-in", {"token": "é", "back": "/versions"})
        assert wrong.status_code == 401 and "not the token" in wrong.text
        right = site.post(f"{site.base}/sign-in", {"token": TOKEN, "back": "/versions"})
        assert right.url == f"{site.base}/versions" and "starter" in right.text
        assert TOKEN not in f"{right.text}{site.cookies}{site.process.log()}"


def test_pages_beyond_loopback_need_a_token(starter_home, monkeypatch):
    monkeypatch.delenv(access.VARIABLE, raising=False)
    outcome = running.run(starter_home, "tde-server", "--host", "0.0.0.0", "--port", 0, "--web", 0)
    assert "need a token" in outcome.error


@pytest.mark.parametrize(
    "content", [b"", b"short-secret", TOKEN.encode("utf-16"), b"two words " * 3, b"x" * 9999]
)
def test_a_poor_token_is_refused_without_being_quoted(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InvalidInput, match="16 to 512") as refusal:
        access.read_token(tmp_path / "file")
    assert not re.search("secret|made-up|words|xxx", str(refusal.value).replace(str(tmp_path), ""))


def test_a_token_from_the_environment(monkeypatch):
    monkeypatch.setenv(access.VARIABLE, TOKEN)
    token = access.read_token(None)
    assert token.matches(TOKEN) and not token.matches(TOKEN.upper()) and TOKEN not in repr(token)


@pytest.mark.parametrize(
    "address", ["//plant.invalid", "/\\plant.invalid", "http://plant.invalid", "/\t/a", ""]
)
def test_a_form_cannot_lead_to_another_site(address):
    assert own_address(address) == "/"


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/compound?c=<b>tolune", 404, "&lt;b&gt;tolune"),
        ("/compound?c=xylene", 400, "p-xylene"),
        ("/compound", 400, "one compound"),
        ("/compound?c=water&at=q9", 404, "no version"),
        ("/compound/property?c=water&property=colour", 400, "Unknown property"),
        ("/compound/property?c=water&property=meltingPressure", 404, "no data"),
        ("/compound/property?c=water&property=vaporPressure&T=300:400:0", 400, 'id="error-T"'),
        ("/compound/property?c=water&property=vaporPressure&p=5", 400, 'id="error-p"'),
        ("/compound/property?c=water&property=vaporPressure&zoom=9:1", 400, 'id="error-zoom"'),
        ("/compound/property?c=water&property=vaporPressure&zoom=2000:3000", 200, "Temperature / K"),
        ("/compound/table.csv?c=water&property=vaporPressure&T=1e999", 400, "too large"),
        ("/pair?c=water&c=H2O", 400, "both water"),
        ("/pair?c=methanol&c=water&p=-1", 400, 'id="error-p"'),
        ("/pair?c=methanol&c=water&T=5+bar", 400, 'id="error-T"'),
        ("/pair/fit?c=methanol&c=water&run=gone", 400, "no longer remembers"),
        ("/stream?c=water&T=300&p=100&model=best", 400, "Unknown model"),
        ("/stream?c=water&T=900&vf=0.5", 400, 'id="error-state"'),
        ("/solvents?solute=water&T=300", 400, 'id="error-solute"'),
        ("/data/set?id=zz", 400, "not the id"),
        ("/versions/impact?old=q0&new=q1&c=water", 400, 'id="error-old"'),
        ("/?q=CCCCCCC(F)CCOCCCl", 200, "predictions only"),
        ("/?q=water+%2B+ethanol", 200, "a pre-evaluated model"),
        ("/report.html?c=ethanol&c=water", 200, "whose measurements this version lacks"),
        ("/pair/fit?c=water&c=ethanol", 200, "a fit here cannot use them"),
        ("/?q=tolune", 200, "did you mean"),
        ("/?kind=vle&partner=methanol", 200, "methanol + water"),
        ("/models.xml?c=water", 200, "DataReport"),
        ("/models.json?c=methanol&c=water&at=q1", 200, "made.3"),
    ],
)
def test_answers_in_words(site, address, status, words):
    response = site.page(address)
    assert response.status_code == status and words in response.text
