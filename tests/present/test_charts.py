import csv
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import catalog
from catalog.present.charts import overview
from catalog.present.charts.style import colour_of
from tests.conftest import COMMAND
from tests.measured import write_catalog


@pytest.fixture
def db():
    return write_catalog()


@pytest.mark.parametrize(
    ("arguments", "label"),
    [
        ("fer peg random field", "Eb/N0 (dB)"),
        ("fer peg --setting bec", "Erasure probability"),
        ("ber peg", "Bit error rate"),
        ("undetected peg", "Undetected"),
        ("weights peg field", "binary image"),
        ("erasures peg random", "Probability of failure"),
        ("girths peg trivial", "no cycle"),
        ("left-hand peg", "Girth (edges)"),
        ("cycles peg", "Cycle length"),
        ("degrees peg", "Nodes"),
        ("matrix peg", "Row (check node)"),
        ("codeword peg", "variable node"),
        ("causes peg random field", "Share of the floor"),
        ("traps peg", "Odd checks, b"),
        ("trap peg", "check"),
        ("scatter --y dmin_upper", "Lightest codeword"),
        ("scatter --y ebn0 --target-fer 0.1", "Required Eb/N0"),
    ],
)
def test_every_chart_draws_with_its_labels_and_the_codes_colour(db, cli, arguments, label):
    cli(f"plot {arguments} -o chart.svg")
    drawn = Path("chart.svg").read_text()
    assert label in drawn
    assert arguments.startswith(("matrix", "causes")) or colour_of(db.show("peg")) in drawn


def test_other_formats(db, cli):
    for name, mark in (("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")):
        cli(f"plot families -o {name}")
        assert Path(name).read_bytes().startswith(mark)
    assert "svg, png, pdf, tex" in cli("plot families -o a.bmp", ok=False).err
    assert "nothing to draw" in cli("plot fer trivial -o a.svg", ok=False).err


def test_a_point_without_errors_is_an_upper_limit(db, cli):
    cli("plot fer peg -o data.csv")
    rows = list(csv.DictReader(Path("data.csv").read_text().splitlines()))
    (clean,) = (row for row in rows if row["upper_limit"] == "True")
    assert float(clean["value"]) == pytest.approx(db.show("peg")["error_rates"][4]["fer_high"])
    assert {"capacity", "sphere packing", "union bound"} <= {row["line"] for row in rows}


def test_a_floor_is_drawn_apart_from_the_counts(db, cli):
    cli("plot fer peg -o data.csv")
    data, row = pd.read_csv("data.csv"), db.show("peg")
    floors = data[data["estimated"].eq(True)]
    shown = [one["fer" if one["confirmed"] else "at_least"] for one in row["error_floors"]]
    assert floors["value"].tolist() == pytest.approx(shown, abs=0)
    assert floors["low"].notna().tolist() == [one["confirmed"] for one in row["error_floors"]]
    assert floors["errors"].isna().all()
    assert data["estimated"].eq(False).sum() == 5
    cli("plot ber peg -o data.csv")
    assert not pd.read_csv("data.csv")["estimated"].eq(True).any()
    cli("plot causes peg -o data.csv")
    assert pd.read_csv("data.csv").groupby("point")["share"].sum().tolist() == pytest.approx([1, 1])
    assert "run floor first" in cli("plot causes random -o a.svg", ok=False).err


def test_best_trade_offs_match_brute_force():
    points = np.random.default_rng(0).integers(1, 9, (40, 2))
    expected = [
        not any(a <= x and b >= y and (a, b) != (x, y) for a, b in points) for x, y in points
    ]
    frame = pd.DataFrame(points, columns=["bits", "girth"])
    assert overview.best_trade_offs(frame, "bits", "girth").tolist() == expected


@pytest.mark.parametrize("chart", ["girths odd\uffff peg", "scatter --x rate"])
def test_a_name_that_svg_cannot_hold_is_spelt_out(db, chart):
    db.add(catalog.array(p=23, rows=3), name="odd\uffff")
    # The renderer would abort the whole process.
    subprocess.run([*COMMAND, "plot", *chart.split(), "-o", "chart.svg"], check=True)
    assert "odd\\uffff" in Path("chart.svg").read_text()
