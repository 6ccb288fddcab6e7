"""What users come to do. They start from nothing, or from the catalog that $STARTER names."""

import os
import re
import shutil
import zipfile
from pathlib import Path

import pytest

import catalog
from tests.dashboard.browsing import browsing, downloaded, expect, needs_chromium, settle

SHIFTS = "0 1 3 -1 7 12 0 -1\n5 -1 14 2 9 -1 0 0\n-1 8 4 11 -1 6 -1 0\n3 10 -1 7 13 1 5 -1"


@pytest.fixture(autouse=True)
def starter(own_folder):
    if path := os.environ.get("STARTER"):
        shutil.copy(path, "catalog.duckdb")


def ranked(page):
    """By name, the Eb/N0 shown."""
    settle(page)
    rows = [text.split() for text in page.locator(".ranking tr").all_inner_texts()[1:]]
    return {row[0]: float(row[1]) for row in rows if re.fullmatch(r"[\d.]+", row[1])}


def press(page, name):
    settle(page)
    page.get_by_role("button", name=re.compile(name)).click()


@needs_chromium
def test_choose_a_code_download_it_and_see_why_it_has_a_floor():
    with browsing() as page:
        page.goto("/?bits=500&fer=0.01&measure=12")
        page.get_by_label("Bits", exact=True).fill("2000")
        page.get_by_label("Bits", exact=True).press("Enter")
        expect(page.get_by_role("link", name="wifi-1944-r3_4").last).to_be_visible()
        press(page, "^Measure")
        expect(page.get_by_role("button", name="Stop")).to_be_visible()
        page.reload()
        expect(page.get_by_text("Measuring: done")).to_be_visible()
        needs = ranked(page)
        assert {"wifi-1944-r3_4", "nr-1500-2000"} <= set(needs)
        assert list(needs.values()) == sorted(needs.values())
        # The same curves, counted apart, cross 1e-2 near 2.75 dB.
        assert needs["wifi-1944-r3_4"] == pytest.approx(2.77, abs=0.1)

        winner = next(iter(needs))
        whole = "nr-bg1-z72" if winner.startswith("nr-") else winner
        shutil.copy(downloaded(page, "base matrix"), "winner.qc")
        assert catalog.read("winner.qc") == catalog.open().get(whole)
        assert "evidence.json" in zipfile.ZipFile(downloaded(page, "evidence")).namelist()

        press(page, "Design a challenger")
        expect(
            page.get_by_text(re.compile("Designing a challenger.*(waterfall|candidates)"))
        ).to_be_visible()
        page.get_by_role("button", name="Stop").click()
        expect(page.get_by_text("stopped; what was finished is kept")).to_be_visible()

        page.get_by_role("link", name="wifi-1944-r3_4").last.click()
        expect(
            page.get_by_text(
                re.compile(r"At 5 dB the floor is (at least )?about .*10⁻.* the class \(")
            )
        ).to_be_visible()
        expect(page.get_by_text("The worst set", exact=True)).to_be_visible()
        page.go_back()
        expect(page.get_by_role("link", name="nr-1500-2000").last).to_be_visible()
        assert "fer=0.01" in page.url


@needs_chromium
def test_paste_a_base_matrix_and_see_it_against_the_standards():
    with browsing() as page:
        page.goto("/add?source=Paste")
        page.get_by_label("Circulant size").fill("16")
        page.get_by_label("A base matrix").fill(SHIFTS)
        page.get_by_role("button", name="Read it").click()
        expect(
            page.get_by_text(re.compile("Understood as.*n=128, m=64.*circulant 16"))
        ).to_be_visible()
        expect(page.locator(".shifts tr")).to_have_count(4)
        assert not Path("catalog.duckdb").exists() or "STARTER" in os.environ
        press(page, "Add and measure")
        expect(page.get_by_text("Measuring: done")).to_be_visible()
        assert {"pasted-1", "ccsds-tc-128", "nr-64-128"} <= set(ranked(page))
    db = catalog.open()
    assert db.get("pasted-1") == catalog.lift(shifts=SHIFTS.replace("\n", ";"), lifting=16)
    assert db.show("pasted-1")["family"] == "lift"


def test_shorten_a_code_and_simulate_it_with_16qam_and_six_bits(cli):
    cli("derive wifi-648-r1_2 --name short --k 276 --bits 600")
    line = "simulate short --modulation 16qam --message-bits 6 --points 3,5 --errors 30"
    printed = cli(f"{line} --max-frames 3000").out
    worse, better = catalog.open().show("short")["error_rates"]
    assert (worse["modulation"], worse["message_bits"]) == ("16qam", 6) and "16qam" in printed
    assert better["fer_high"] < worse["fer_low"]


def test_export_a_one_column_figure_of_three_codes_two_decoders_and_a_quoted_curve(cli):
    names = ["wifi-648-r1_2", "wimax-576-r1_2", "nr-252-504"]
    for decoder in ("spa", "nms"):
        cli(f"simulate {' '.join(names)} --points 1,1.5,2 --decoder {decoder} --frames 300")
    Path("paper.csv").write_text("ebn0,fer\n1,0.5\n2,0.02\n")
    cli("curve paper.csv --name paper")
    line = f"plot fer {' '.join(names)} paper --setting spa --setting 'nms flooding' --width column"
    for name in ("a.pdf", "a.tex"):
        cli(f"{line} -o {name}")
    assert re.search(rb"/MediaBox \[0 0 252 ", Path("a.pdf").read_bytes())
    keys = re.findall(r"addlegendentry\{(.*)\}", Path("a.tex").read_text().replace("\\_", "_"))
    assert keys[:6] == [*names, "paper, quoted", "Sum-product", "Normalised min-sum"]
