"""A served dashboard, in real Chromium."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.conftest import COMMAND

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
PATIENCE_MS = 45_000
STARTUP = Path(__file__).with_name("startup")


@contextmanager
def browsing(*flags):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    path = os.pathsep.join(filter(None, [str(STARTUP), os.environ.get("PYTHONPATH")]))
    server = subprocess.Popen(
        [*COMMAND, "dashboard", "--no-browser", "--port", str(port), *flags],
        env=os.environ | {"PYTHONPATH": path},
    )
    try:
        while server.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        with playwright.sync_playwright() as driver:
            address = f"http://127.0.0.1:{port}"
            browser = driver.chromium.launch(executable_path=CHROMIUM)
            page = browser.new_page(
                viewport={"width": 1366, "height": 800}, base_url=address, reduced_motion="reduce"
            )
            page.set_default_timeout(PATIENCE_MS)
            expect.set_options(timeout=PATIENCE_MS)
            requested = []
            page.on("request", lambda request: requested.append(request.url))
            yield page
            assert [
                url for url in requested if url.startswith("http") and not url.startswith(address)
            ] == []
    finally:
        server.kill()
        server.wait()


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def downloaded(page, name, place=0):
    settle(page)
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").get_by_role("button", name=name).nth(place).click()
    return Path(download.value.path())
