import inspect
from pathlib import Path

import altair as alt
import numpy as np
import pandas as pd
import pytest
import vl_convert

import catalog
from catalog.base import display
from catalog.measures import MEASURES
from catalog.present.charts.by_name import CHARTS
from tests import oracles

CODE = catalog.peg(n=48, m=24, degrees=3)
CODES = [
    CODE,
    catalog.Code.from_matrix(CODE.H, punctured=[1, 40]),
    catalog.peg(n=12, m=6, degrees=2, q=8),
]


def drawn(chart):
    assert isinstance(chart, alt.TopLevelMixin)
    return vl_convert.vegalite_to_svg(chart.to_dict(), allowed_base_urls=[])


@pytest.mark.parametrize("code", CODES, ids=["binary", "punctured", "field"])
def test_every_measure_gives_what_a_catalog_would_store(code):
    options = {"points": "1:1:3", "errors": 30, "max_frames": 3000, "seed": 5}
    rates, shape = catalog.simulate(code, **options, jobs=3), catalog.structure(code)
    spectrum, erasing = catalog.ace_spectrum(code, depth=5), catalog.inefficiency(code, trials=70)
    found = catalog.distance(code, seconds=600, method="exact")
    assert list(Path().iterdir()) == []

    db = catalog.open()
    db.add(code, name="x")
    tables = {"error_rates": rates, "ace_spectra": spectrum, "inefficiencies": erasing.table}
    tables |= {view: getattr(shape, view) for view in ("degrees", "cycle_counts", "local_girths")}
    db.simulate("x", **options)
    db.ace("x", depth=5)
    db.inefficiency("x", trials=70)
    for view, table in tables.items():
        ours, stored = (
            frame.drop(columns="seconds", errors="ignore")
            for frame in (table, db.frame(f"FROM {view} ORDER BY ALL"))
        )
        pd.testing.assert_frame_equal(ours.sort_values(list(ours), ignore_index=True), stored)
    row = db.distance("x", seconds=600, method="exact")
    assert (erasing.mean, erasing.stderr) == (row["inefficiency"], row["inefficiency_stderr"])
    assert (found.lower, found.upper, found.proved) == (row["dmin_lower"], row["dmin_upper"], True)
    assert found.sent_lower == found.sent_upper == row["sent_dmin_upper"]
    assert found.profile[found.upper] == row["weight_profiles"][0]["count"]
    assert len(found.words) == sum(found.profile.values()) == found.table["count"].sum()
    assert code.girth == shape.girth == row["girth"]


def test_the_girth_of_any_matrix():
    for seed in range(40):
        H = oracles.small_matrix(seed)
        assert catalog.Code.from_matrix(H).girth == oracles.girth(H)


def test_a_search_that_proves_nothing_still_has_the_girths_bound():
    found = catalog.distance(catalog.tanner(), method="isd", seconds=0.01)
    assert (found.lower, found.proved) == (6, False)
    assert catalog.distance(catalog.Code.from_matrix(np.eye(3))).upper is None


def test_every_chart_draws_from_results_and_from_a_catalog():
    other = catalog.mackay(n=48, m=24, degrees=3)
    results = [
        catalog.simulate(CODE, points="1,3", frames=500),
        catalog.distance(CODE, seconds=0.1),
        catalog.inefficiency(CODE, trials=50),
        catalog.traps(CODE, size=5),
        catalog.floor(CODE, points=8, samples=1000),
    ]
    for chart in CHARTS:
        assert "<svg" in drawn(catalog.plot(chart, results))
    rates = catalog.simulate(other, points=2, frames=500)
    picture = drawn(catalog.plot("fer", {"mine": results}, rates))
    assert all(
        text in picture
        for text in ("mine", "mackay-48", "Finite-length limit", "95%", "Estimated, ")
    )
    both = pd.concat([results[0], rates])
    both.to_parquet("rates.parquet")
    assert other.id[:8] in drawn(catalog.plot("ber", pd.read_parquet("rates.parquet")))
    assert "mackay-48" in drawn(catalog.plot("scatter", CODE, other, y="mean_local_girth"))

    with catalog.open(":memory:") as db:
        for name, code in (("a", CODE), ("b", other), ("alias", other)):
            db.simulate(db.add(code, name=name), points=2, frames=100)
        assert "alias" in drawn(db.plot("fer", CODE, "alias", yardsticks=False))
        assert "<svg" in drawn(db.plot("scatter"))
        joined = db.frame("FROM error_rates JOIN codes ON id = code_id WHERE point = ?", [2])
    assert "Capacity" in drawn(catalog.plot("fer", joined, yardstick="capacity"))


def test_drawing_leaves_the_results_as_they_were():
    results = [catalog.inefficiency(CODE, trials=5), catalog.simulate(CODE, points=2, frames=50)]
    first, second = (catalog.plot("ber", results).to_dict()["datasets"] for _ in range(2))
    assert first == second


def test_a_code_sums_itself_up_in_a_notebook():
    cells = catalog.tanner()._repr_html_()
    assert all(f">{text}<" in cells for text in ("tanner", "64", "0.4129", "8", "155 of 3", "31"))
    long = catalog.random(n=30_000, m=15_000, degrees=3)
    assert "girth" not in long._repr_html_()
    assert "k" not in vars(long)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: catalog.simulate("peg-504", points=1), "takes a Code"),
        (lambda: catalog.simulate(CODE, points=1, max_frame=5), "did you mean max_frames"),
        (lambda: catalog.simulate(CODE, points=1, frames=5, errors=5), "errors, max_frames or"),
        (lambda: catalog.peg(n=504, m=252, degrees=3, target_girth=10), "look_ahead=True"),
        (
            lambda: catalog.qcgirth(m=63, degrees="3:7", lifting=21, target_girth=8),
            "raise lifting",
        ),
        (lambda: catalog.ace(n=40, m=20, degrees=3, d_ace=9, eta_ace=99), "d_ace or eta_ace"),
        (lambda: catalog.open().get("x"), "add a code"),
        (lambda: catalog.open(":memory:").get("x"), "the view `names`"),
        (lambda: catalog.plot("fr", CODE), "did you mean fer"),
        (lambda: catalog.plot("fer", "peg-504"), "own plot method"),
        (lambda: catalog.plot("fer", pd.DataFrame()), "columns of error_rates"),
    ],
)
def test_a_refusal_speaks_python(call, words):
    with pytest.raises(catalog.CatalogError, match=words) as refusal:
        call()
    assert "--" not in str(refusal.value).replace(str(Path.cwd()), "")


def test_each_measure_shows_its_options():
    for listing in MEASURES.values():
        for function in (
            getattr(catalog, listing.function),
            getattr(catalog.Catalog, listing.name),
        ):
            assert set(listing.load().model_fields) < set(inspect.signature(function).parameters)


def test_long_calls_show_progress_unless_told_not_to(capsys, monkeypatch):
    monkeypatch.setattr(display, "DELAY", 0)
    options = {"points": 2, "frames": 5000}
    catalog.simulate(CODE, **options)
    assert "errors in" in capsys.readouterr().err
    catalog.peg(n=6000, m=3000, degrees=3)
    assert "edges" in capsys.readouterr().err
    catalog.simulate(CODE, **options, progress=False)
    monkeypatch.setenv("CATALOG_PROGRESS", "0")
    catalog.simulate(CODE, **options)
    assert capsys.readouterr() == ("", "")


def test_a_code_that_fails_without_noise_gets_the_command_s_warning(capsys):
    catalog.nr(k=100, bits=200)
    assert capsys.readouterr().err == ""
    catalog.nr(k=100, bits=200, rv=2)
    assert "even without noise" in capsys.readouterr().err
    catalog.derive("ccsds-tc-128", puncture="0-62")
    assert "even without noise" in capsys.readouterr().err
