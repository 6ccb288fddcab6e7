"""The site that `publish` writes, opened from its files."""

import gzip
from itertools import product
from pathlib import Path

import pandas as pd
import pytest

import catalog
from catalog.present.site import code_page
from tests.dashboard.browsing import CHROMIUM, expect, needs_chromium, playwright
from tests.measured import write_catalog

MARKUP = "</script><script>document.title = 'ran'</script> & }%{ \\x"


def names(page):
    return page.locator("#codes tbody tr:visible th").all_text_contents()


@needs_chromium
def test_it_sorts_filters_and_draws_without_a_server_and_names_stay_text(cli):
    db = write_catalog()
    db.add(catalog.array(p=5), MARKUP, notes=MARKUP)
    db.inefficiency(MARKUP, trials=20)
    assert "published 7 codes" in cli("publish site --title '<i>Ours</i>'").out
    with playwright.sync_playwright() as driver:
        page, requested, errors = (
            driver.chromium.launch(executable_path=CHROMIUM).new_page(),
            [],
            [],
        )
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(Path("site/index.html").absolute().as_uri())
        expect(page.get_by_role("heading", name="<i>Ours</i>")).to_be_visible()
        page.get_by_role("button", name="Bits").click()
        bits = {row["name"]: row["bits"] for row in db.sql("FROM codes")}
        assert [bits[name] for name in names(page)] == sorted(bits.values())
        page.get_by_label("Bits from").fill("90")
        page.get_by_label("Name or family").fill("PEG")
        assert sorted(names(page)) == ["field", "peg"]
        expect(page.get_by_text("2 of 7 codes")).to_be_visible()
        page.get_by_role("link", name="peg", exact=True).click()
        expect(page.locator("figure svg").get_by_text("Eb/N0 (dB)").first).to_be_visible()
        expect(page.locator(".chart svg")).to_have_count(page.locator(".chart").count())
        expect(page.get_by_text(f"@misc{{ldpc-{db.get('peg').id}")).to_be_visible()
        page.goto(Path(f"site/codes/{db.get(MARKUP).id}/index.html").absolute().as_uri())
        expect(page.locator(".chart svg").get_by_text(MARKUP).first).to_be_visible()
        assert page.locator("h1").text_content() == page.locator(".notes").text_content() == MARKUP
        assert page.title().startswith(MARKUP)
    assert errors == [] and all(url.startswith("file:") for url in requested)


@needs_chromium
def test_a_legend_stays_whole_on_a_narrow_page(cli):
    for name, family in (("-".join(["a-very-long-name"] * 4), "tanner"), ("short", "array --p 5")):
        cli(f"make {family} --name {name}")
        for decoder in ("spa", "nms"):
            cli(f"simulate {name} --points 1,2 --frames 200 --decoder {decoder}")
    cli("publish site")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        for file, width in product(Path("site/codes").glob("*/index.html"), (320, 420, 560)):
            page = browser.new_page(viewport={"width": width, "height": 800})
            page.goto(file.absolute().as_uri())
            chart = page.locator(".chart svg").first
            labels = chart.locator(".role-legend-label text")
            expect(labels.last).to_be_visible()
            whole, *boxes = (part.bounding_box() for part in (chart, *labels.all()))
            for start, size in (("x", "width"), ("y", "height")):
                assert max(box[start] + box[size] for box in boxes) <= whole[start] + whole[size]


def test_its_files_hold_the_views_and_the_whole_codes(monkeypatch):
    db = write_catalog()
    punctured = catalog.nr(k=40, bits=96)
    db.add(punctured, "block")
    monkeypatch.setattr(code_page, "MOST_PLAIN_BYTES", 1000)
    assert db.publish("site", "peg", "b*") == 2
    views = db.sql(
        "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"
    )
    assert {file.stem for file in Path("site/views").iterdir()} == {
        one["view_name"] for one in views
    }
    expected = db.frame("FROM error_rates WHERE code_id = ? ORDER BY ALL", [db.get("peg").id])
    assert list(pd.read_parquet("site/views/error_rates.parquet")["fer"]) == list(expected["fer"])
    packed = Path(f"site/codes/{punctured.id}/block.mtx.gz").read_bytes()
    Path("block.mtx").write_bytes(gzip.decompress(packed))
    assert catalog.read("block.mtx") == punctured


def test_it_replaces_only_its_own_files():
    db = write_catalog()
    Path("site").mkdir()
    Path("site/thesis.tex").write_text("mine")
    with pytest.raises(catalog.InputError, match="neither empty nor a published site"):
        db.publish("site")
    db.publish("other", "trivial", "uncoded")
    Path("other/CNAME").write_text("mine")
    with Path("other/.published").open("a") as manifest:
        print("../site/thesis.tex", file=manifest)
    db.publish("other", "trivial")
    assert [one.name for one in Path("other/codes").iterdir()] == [db.get("trivial").id]
    assert Path("other/CNAME").read_text() == Path("site/thesis.tex").read_text() == "mine"
