"""Time commands on 100,000 codes, and the dashboard on 10,000 with one of length 64,800."""

import shutil
import socket
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import duckdb
from common import CATALOG, run, show, timed
from playwright.sync_api import Page, expect, sync_playwright

import catalog
from catalog.store.tables import keys_by_table

REPEATS = 5
FILTERED = "FROM codes WHERE girth >= 6 AND rate > 0.4 ORDER BY dmin_upper DESC LIMIT 20"


def fill(path: Path, count: int) -> None:
    """Fill a catalog with one measured code, copied under other ids and names.

    Building so many would take hours. All are of one size, so `choose` has to rank them all.
    """
    db = catalog.open(path)
    db.add(catalog.peg(n=96, m=48, degrees=3), name="code")
    db.inefficiency("code", trials=100)
    db.simulate("code", points="1,2,3,4,5", errors=30)
    db.floor("code", points=7, seconds=0.5)
    with duckdb.connect(path) as connection:
        new_id, copies = "md5(range::VARCHAR)[:16]", f"range(1, {count})"
        varied = "4 + 2 * (range % 4) AS girth, 5 + range % 37 AS dmin_upper"
        connection.execute(
            f"""INSERT INTO _store.code BY NAME SELECT code.* REPLACE (
                {new_id} AS id, 'code-' || range AS name, {varied}) FROM _store.code, {copies}"""
        )
        for table in keys_by_table(connection).keys() - {"code", "memo"}:
            name = ", 'code-' || range AS name" * (table == "name")
            connection.execute(
                f"""INSERT INTO _store.{table} SELECT one.* REPLACE ({new_id} AS code_id{name})
                    FROM {copies}, _store.{table} one ORDER BY range"""
            )


def commands(folder: Path) -> None:
    fill(folder / "catalog.duckdb", 100_000)
    lines = [["list"], ["show", "code-77777"], ["sql", FILTERED]]
    rows = [
        [line[0], statistics.median(run([*CATALOG, *line], folder).seconds for _ in range(REPEATS))]
        for line in lines
    ]
    show("100,000 codes, start-up included", ["command", "median s"], rows)


def _filter(page: Page, girth: int) -> None:
    count = page.get_by_text("of 10,001 codes")
    before = count.inner_text()
    page.get_by_label("Girth at least").fill(str(girth))
    page.get_by_label("Girth at least").press("Enter")
    page.wait_for_function("text => !document.body.innerText.includes(text)", arg=before)


def _choose(page: Page, rate: float) -> None:
    """Enter a new rate, and wait until the answer is on the page."""
    page.get_by_label("Rate", exact=True).fill(f"{rate:.2f}")
    page.get_by_label("Rate", exact=True).press("Enter")
    block = f"nr-{round(100 * rate)}-100"
    page.wait_for_function("text => document.body.innerText.includes(text)", arg=block)


def _settle(page: Page) -> None:
    page.wait_for_selector("[data-test-script-state=notRunning]")
    time.sleep(2)


def _open_code(page: Page) -> None:
    """Open the Code page, and wait until all of it has arrived and its first chart is drawn."""
    page.get_by_role("link", name="Code", exact=True).click()
    page.wait_for_function(
        "['Bounds', 'Eb/N0 (dB)'].every(text => document.body.textContent.includes(text))"
    )


def dashboard(folder: Path) -> None:
    fill(folder / "catalog.duckdb", 10_000)
    db = catalog.open(folder / "catalog.duckdb")
    db.add(catalog.qcgirth(m=32400, degrees="2:90,3:54,8:36", lifting=360), name="a-long-code")
    db.simulate("a-long-code", points="0.7,0.9", frames=32)
    db.inefficiency("a-long-code", trials=100)
    db.distance("a-long-code", seconds=2)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen(
        [*CATALOG, "dashboard", "--no-browser", "--port", str(port)], cwd=folder
    )
    try:
        time.sleep(8)
        with sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"http://127.0.0.1:{port}/?bits=100&rate=0.5")
            expect(page.get_by_text("most promising of 10,000")).to_be_visible(timeout=60_000)
            choosing = []
            for rate in (0.48, 0.49, 0.51, 0.52, 0.53):
                _settle(page)
                choosing.append(timed(_choose, page, rate)[0])
            page.get_by_role("link", name="Browse").click()
            expect(page.get_by_text("10,001 of 10,001")).to_be_visible(timeout=60_000)
            page.get_by_role("button", name="Filters").click()
            filtering, opening = [], []
            for girth in (6, 8, 10, 6, 8):
                _settle(page)
                filtering.append(timed(_filter, page, girth)[0])
            page.get_by_role("heading", name="Browse").click()
            for _ in range(REPEATS):
                _settle(page)
                opening.append(timed(_open_code, page)[0])
                _settle(page)
                page.get_by_role("link", name="Browse").click()
    finally:
        server.kill()
    rows = [
        [label, times[0], statistics.median(times)]
        for label, times in (
            ("choose", choosing),
            ("filter", filtering),
            ("open n = 64,800", opening),
        )
    ]
    show("10,000 codes, in Chromium", ["", "first, s", "median, s"], rows)


if __name__ == "__main__":
    for benchmark in (commands, dashboard):
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(scratch))
