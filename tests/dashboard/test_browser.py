"""Moving about the dashboard."""

import itertools
import subprocess
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest

import catalog
from tests.conftest import COMMAND
from tests.dashboard.browsing import browsing, downloaded, expect, needs_chromium, settle
from tests.measured import ODD_NAME, write_catalog

pytestmark = needs_chromium
ROW_HEIGHT = 35


def tick_row(page, row, enables):
    settle(page)
    table = page.get_by_test_id("stDataFrame").first
    expect(table.locator("canvas").first).to_be_visible()
    table.click(position={"x": 16, "y": ROW_HEIGHT * (row + 1.5)}, delay=100)
    expect(page.get_by_role("button", name=enables, exact=True)).to_be_enabled()


def test_from_filter_to_comparison_to_sql_to_upload():
    db = write_catalog()
    with browsing() as page:
        # The first release had Browse in front.
        page.goto("/?min_bits=90")
        expect(page.get_by_text("4 of 6 codes")).to_be_visible()
        page.get_by_role("button", name="Filters").click()
        page.get_by_label("Length to (bits)").fill("100")
        page.get_by_label("Length to (bits)").press("Enter")
        expect(page.get_by_text("3 of 6 codes")).to_be_visible()
        page.get_by_role("heading", name="Browse").click()
        tick_row(page, 1, enables="Open selected")
        page.get_by_role("button", name="Open selected").click()
        expect(page.get_by_text("Why it fails", exact=True)).to_be_visible()
        page.go_back()
        expect(page.get_by_text("3 of 6 codes")).to_be_visible()
        tick_row(page, 2, enables="Compare selected")
        page.reload()
        page.get_by_role("button", name="Compare selected").click()
        expect(page.get_by_text("Frame error rate").first).to_be_visible()
        assert all(db.get(name).id in page.url for name in ("peg", "random"))

        page.goto(page.url)
        expect(page.get_by_text("Eb/N0 (dB)").first).to_be_visible()
        table = downloaded(page, "CSV", 1).read_text()
        assert ",peg,random\n" in table
        assert "girth,★ 6,4\n" in table
        assert downloaded(page, "PDF").read_bytes().startswith(b"%PDF")
        page.locator(".mark-symbol.role-mark path").first.click(force=True)
        expect(page.get_by_text("Why it fails", exact=True)).to_be_visible()

        page.get_by_role("link", name="SQL").click()
        expect(page.get_by_text("0 rows", exact=True)).to_be_visible()
        page.get_by_label("Query").fill("SELECT name, k, 1.85e-7 AS x FROM codes WHERE q = 16")
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_text("1 row", exact=True)).to_be_visible()
        expect(page.get_by_test_id("glide-cell-2-0")).to_have_text("1.85e-7")
        assert downloaded(page, "CSV").read_text() == "name,k,x\nfield,12,1.85e-07\n"

        uploaded = catalog.mackay(n=96, m=48, degrees=3)
        catalog.write(uploaded, "mine.alist")
        page.get_by_role("link", name="Add").click()
        expect(page.get_by_text("1GB per file")).to_be_visible()
        page.locator("input[type=file]").set_input_files("mine.alist")
        expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
        page.get_by_text("Then rank it").click()
        page.get_by_role("textbox", name="Points (dB or probability)").fill("2")
        page.get_by_role("button", name="Add and measure").click()
        expect(page.get_by_text("Stored mine: alist, n=96, m=48")).to_be_visible()
        expect(page.get_by_text("Beside its nearest neighbours")).to_be_visible()
        settle(page)
        page.get_by_role("button", name="Open its page").click()
        expect(page.get_by_text("Parity-check matrix", exact=True)).to_be_visible()
        assert catalog.read(downloaded(page, ".mtx")) == uploaded

        page.goto(f"/code?code={db.get(ODD_NAME).id}")
        expect(page.get_by_text("<i>plain</i> **text**")).to_be_visible()
        expect(page.get_by_text(f"catalog simulate '{ODD_NAME}'")).to_be_visible()


def test_a_build_appears_without_a_restart_and_read_only_hides_add():
    Path("r.toml").write_text(
        '[[code]]\nname = "a{p}"\nfamily = "array"\np = [5, 7]\n[measure]\ninefficiency = {}\n'
    )
    with browsing("--read-only") as page:
        page.goto("/browse")
        expect(page.get_by_text("is empty")).to_be_visible()
        subprocess.run([*COMMAND, "build", "r.toml"], check=True)
        expect(page.get_by_text("2 of 2 codes")).to_be_visible()
        expect(page.get_by_role("link", name="Add")).to_have_count(0)
        catalog.open().add(catalog.tanner(), name="later")
        page.get_by_role("button", name="New results").click()
        expect(page.get_by_text("3 of 3 codes")).to_be_visible()


def test_three_constructions_are_compared_over_five_seeds_and_three_lengths():
    Path("seeds.toml").write_text(
        '[[code]]\nname = "{family}-{n}-{seed}"\nfamily = ["mackay", "peg", "random"]\n'
        "n = [48, 72, 96]\nrate = 0.5\ndegrees = 3\nseed = [1, 2, 3, 4, 5]\n"
        "[measure]\nsimulate = { points = [2, 3], frames = 200, iterations = 10 }\n"
    )
    db = catalog.open()
    db.build("seeds.toml")
    query = "SELECT name, fer FROM error_rates JOIN names USING (code_id) WHERE point = 2"
    rates = {row["name"]: row["fer"] for row in db.sql(query)}
    with browsing() as page:
        page.goto("/families?point=2.0")
        expect(page.get_by_text("45 of 45 codes")).to_be_visible()
        expect(page.locator(".ldpc-table.numbers tr")).to_have_count(10)
        lines = page.locator(".ldpc-table.numbers tr").all_inner_texts()[1:]
    variants = itertools.product(("mackay", "peg", "random"), (48, 72, 96))
    for line, (family, n) in zip(lines, variants, strict=True):
        own, cells = [rates[f"{family}-{n}-{seed}"] for seed in range(1, 6)], line.split("\t")
        assert cells[:4] == [family, str(n), "5", "5"]
        expected = [np.mean(own), np.std(own, ddof=1), min(own), max(own)]
        assert list(map(float, cells[4:])) == pytest.approx(expected, rel=1e-4)


def test_without_a_catalog_a_click_on_the_map_chooses_among_the_bundled_codes(small_bundle):
    with browsing() as page:
        page.goto("/?fer=0.01")
        expect(page.get_by_text("no code of your size has a result")).to_be_visible()
        settle(page)
        page.get_by_test_id("stVegaLiteChart").first.locator(".mark-symbol path").first.click()
        expect(page.locator(".ldpc-answer")).not_to_contain_text("no code of your size")
        expect(page.locator(".ldpc-answer")).to_contain_text("for a FER of 10⁻²")
        page.locator(".ldpc-answer a").click()
        expect(page.get_by_text("Frame error rate").first).to_be_visible()
        page.goto("/sql?" + urlencode({"query": "FROM codes WHERE q = 2"}))
        expect(page.get_by_text("4 rows", exact=True)).to_be_visible()
    assert not Path("catalog.duckdb").exists()
