import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image

import catalog
from catalog.present.charts import error_rates, overview
from catalog.present.charts.sketch import Axis
from catalog.present.charts.style import PALETTE, dashes_for, distinct_colours
from catalog.present.latex import escaped
from tests.measured import ODD_NAME, write_catalog

PREAMBLE = r"""\documentclass{article}\usepackage{pgfplots,booktabs,tabularx}
\pgfplotsset{compat=1.16}\begin{document}"""


@pytest.fixture
def db():
    return write_catalog()


def texts(path):
    return [one.text for one in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def sketch_of(db, *names, **options):
    return error_rates.error_rates([db.show(name) for name in names], **options).drawing


@pytest.mark.parametrize(
    ("values", "scale", "labels"),
    [
        ([2e-3, 0.4], "powers", ["10⁻³", "10⁻²", "10⁻¹", "10⁰"]),
        ([1e-4], "powers", ["10⁻⁵", "10⁻⁴"]),
        ([1008], "log", ["900", "1,000"]),
        ([155, 2016], "log", ["200", "500", "1,000", "2,000"]),
        ([6, 6], "whole", ["6"]),
    ],
)
def test_ticks(values, scale, labels):
    assert list(Axis.around("", values, scale).ticks().values()) == labels


def test_colours_and_dashes_are_kept_where_they_can_be_and_never_shared():
    colours = distinct_colours([PALETTE[2], PALETTE[2], PALETTE[0], *[PALETTE[5]] * 40])
    assert len(set(colours)) == 43 and colours[:3] == [PALETTE[2], PALETTE[1], PALETTE[0]]
    dashes = dashes_for(["spa", "nms", *["nms"] * 9])
    assert len(set(dashes)) == 11 and dashes_for(["nms"]) == dashes[1:2]


def test_a_code_without_a_curve_has_no_key_and_no_yardstick(db, cli):
    assert "is left out" in cli(f"plot fer peg '{ODD_NAME}' -o a.svg").err
    cli("plot fer peg -o b.svg")
    assert texts("a.svg") == texts("b.svg") and "10⁻²" in texts("a.svg")
    assert Path("a.svg").read_text().count('role-legend"') == 1


def test_axes_fit_the_data_and_upper_limits_stand_apart(db):
    sketch = sketch_of(db, "peg", "random", "field", measure="ber")
    assert 0.5 < sketch.x.limits[0] < 1 and 12 < sketch.x.limits[1] < 12.5
    limits = [
        one for one in sketch.series if one.pen.marker == "limit" and one.data["x"].eq(12).all()
    ]
    assert len({one.nudge for one in limits}) == len(limits) > 1
    assert "No error: upper limit" in [key.label for key in sketch.keys]


def test_each_setting_that_is_named_is_drawn(db, cli):
    db.simulate("peg", points="1,2", frames=200, decoder="nms")
    cli("plot fer peg --setting spa --setting nms -o a.svg")
    assert {"Sum-product", "Normalised min-sum"} <= set(texts("a.svg"))
    assert (
        "nothing matches 'oms'"
        in cli("plot fer peg --setting spa --setting oms -o a.svg", ok=False).err
    )


def test_codes_that_each_have_their_own_factor_are_drawn_together():
    db, codes = catalog.open(":memory:"), ["ccsds-tc-128", "nr-64-128"]
    for code, factor in zip(codes, (0.75, 0.875), strict=True):
        db.simulate(code, points="1,2", frames=200, decoder="nms", factor=factor)
    db.simulate(codes[1], points="1,2", frames=200, decoder="oms")
    drawn = error_rates.error_rates(list(map(db.show, codes))).data()
    drawn = drawn[drawn["line"].str.startswith("AWGN")]
    assert set(drawn["code"]) == set(codes) and drawn["line"].nunique() == 2


def test_only_a_proved_distance_is_ranked():
    codes = pd.DataFrame(
        {"name": ["proved", "unsearched"], "bits": 500, "family": "peg", "colour": [0, 1]}
        | {"sent_dmin_lower": [12, 9], "sent_dmin_upper": [12, 60]}
    )
    assert overview.scatter(codes, "bits", "dmin_upper").data["best"].tolist() == [True, False]


def test_a_figure_takes_its_texts_limits_and_true_width(db, cli):
    look = "--title T --x-label X --y-label Y --y-limits 1e-3,1 --label peg=Ours --width 88mm"
    for name in ("a.svg", "a.png", "a.pdf"):
        cli(f"plot fer peg {look} --font serif --font-size 9 --legend top-right -o {name}")
    svg = Path("a.svg").read_text()
    assert {"T", "X", "Y", "Ours", "10⁻³"} <= set(texts("a.svg")) and "10⁻⁴" not in svg
    assert 'font-family="serif" font-size="9px"' in svg
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(88 / 25.4 * 72, abs=1)
    picture = Image.open("a.png")
    assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(88, abs=0.4)
    cli("plot degrees peg --title T --x-label X --legend none -o b.svg")
    assert {"T", "X"} <= set(texts("b.svg")) and "symbol" not in texts("b.svg")
    assert catalog.open().plot("fer", "peg", title="T").to_dict()["title"]["text"] == "T"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("fer peg --y-limits 0,1 -o a.svg", "--y-limits: this axis is logarithmic"),
        ("fer peg --x-limits 3,1 -o a.svg", "--x-limits: give the lower"),
        ("fer peg --width wide -o a.svg", "--width: give points"),
        ("fer peg --label pg=x -o a.svg", "--label: 'pg' is not in the chart"),
        ("fer peg random --label peg=random -o a.svg", "the same label"),
        ("fer peg --yardstick shannon -o a.svg", "--yardstick"),
        ("matrix peg -o a.tex", "use pdf"),
    ],
)
def test_bad_looks(db, cli, options, message):
    assert message in cli(f"plot {options}", ok=False).err


def test_pgfplots_source_holds_the_counts(db, cli):
    cli("plot fer peg -o a.tex")
    for rate in db.show("peg")["error_rates"][:4]:
        assert f"({rate['point']:g},{rate['fer']:.6g}) += (0," in Path("a.tex").read_text()


def test_symbols_are_spelt_for_pdflatex():
    assert escaped("α=0.75, n ≥ 8") == r"$\alpha$=0.75, n $\ge$ 8"
    assert escaped("µ Ω H₂ e\u0301") == r"$\mu$ $\Omega$ H\textsubscript{2} \'{e}"
    assert r"\else [U+4E2D]\fi" in escaped("中")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles_whatever_the_names(db, cli):
    name = r"a_b%c&d#{e$^~\f[1]α≥中"
    db.add(db.get("peg"), name=name)
    charts = [f"fer '{name}' random --yardstick union", "scatter --y dmin_upper", "erasures peg"]
    for number, chart in enumerate(charts):
        cli(f"plot {chart} --width column --title '{name}' -o {number}.tex")
    Path("3.tex").write_text(cli(f"compare '{name}' random --format latex").out)
    body = "".join(rf"\input{{{number}.tex}}\par" for number in range(4))
    Path("all.tex").write_text(rf"{PREAMBLE}{body}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "-halt-on-error", "all.tex"], check=True)


def test_a_legend_stays_inside_a_printed_column(db, cli):
    labels = "--label 'peg=Designed for 2 dB, A' --label 'random=Drawn at random, B 2'"
    cli(f"plot fer peg random {labels} --width column -o a.png")
    picture = Image.open("a.png").convert("L")
    width, height = picture.size
    assert picture.crop((width - 8, height * 9 // 10, width, height)).getextrema() == (255, 255)
