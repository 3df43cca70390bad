"""The built site, served from a sub-path, and a real browser to visit it."""

import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from tests.support import ROOT

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The build that CELLSIZE_SITE names, or else a new one from the chapters' one run."""
    if built := os.environ.get("CELLSIZE_SITE"):
        return Path(built)
    folder = tmp_path_factory.mktemp("site")
    builder = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["build", ROOT, "--path-output", folder, "--all", "-W", "-n", "--keep-going"]
    subprocess.run([*builder, *options], check=True)
    return folder / "_build" / "html"


@pytest.fixture(scope="session")
def address(site):
    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            inside = path.startswith("/a/course/")
            return super().translate_path(path.removeprefix("/a/course") if inside else "/absent")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a/course/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import Error, sync_playwright

    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=path, args=["--no-proxy-server"])
        except Error:
            if os.environ.get("CELLSIZE_REQUIRE_BROWSER"):
                raise
            pytest.skip("the browser tests need Chromium or Chrome, and neither could be started")
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, address):
    """Open a page on a phone's screen. Any error, failed load or outside request fails the test."""
    context = browser.new_context(viewport={"width": 390, "height": 800})
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith((address, "file:")), refuse)
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    page.on("response", lambda r: r.status >= 400 and problems.append(f"{r.status}: {r.url}"))
    page.on("requestfailed", lambda r: r.url.startswith("file:") and problems.append(r.url))

    def open_page(path):
        page.goto(path if path.startswith("file:") else address + path)
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    context.close()
    assert not problems
