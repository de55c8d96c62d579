"""A real server with its pages, on a copy of the plant's archive, and a real browser."""

import shutil
from contextlib import contextmanager

import pytest
import requests

import made_measurements
import running

# Without these, Chromium keeps calling its maker.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Site(requests.Session):
    def __init__(self, process, home):
        super().__init__()
        self.trust_env, self.process, self.home = False, process, home
        self.base = process.stdout.readline().split()[-1].rstrip("/")

    def page(self, path, **params):
        """Once it is no longer at work."""
        while (response := self.get(self.base + path, params=params, timeout=600)).status_code == 202:
            assert "<progress" in response.text and 'http-equiv="refresh"' in response.text
        return response


@pytest.fixture(scope="session")
def serving():
    @contextmanager
    def serve(home, *arguments):
        with running.server(home, "--web", 0, *arguments) as process, Site(process, home) as site:
            yield site
            assert "Traceback" not in process.log()

    return serve


@pytest.fixture(scope="session")
def site(serving, plant_home, tmp_path_factory):
    """A test that changes its user data must undo that."""
    with serving(made_measurements.warm_copy_of(plant_home, tmp_path_factory.mktemp("web"))) as site:
        yield site


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        started = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        yield started
        started.close()


@pytest.fixture
def tab(browser, site):
    """At laptop width. Whatever it is shown must load nothing from elsewhere, and break no policy."""
    context = browser.new_context(base_url=site.base, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    page, asked, complaints = context.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on(
        "dialog",
        lambda dialog: (complaints.append("Content Security Policy: a script ran"), dialog.dismiss()),
    )
    yield page
    context.close()
    assert [url for url in asked if not url.startswith((site.base, "data:", "file:"))] == []
    assert [text for text in complaints if "Content Security Policy" in text] == []
