"""`evaluate`, against fresh counts and known floors. Every budget of time here is ample."""

from pathlib import Path

import duckdb
import pytest

import catalog
from catalog.runs import evaluate
from catalog.runs.evaluate import Evaluation
from tests.known_floors import Idle, use_floor

CODE = "ccsds-tc-128"
USUAL = {"decoder": "nms", "factor": 0.8125, "schedule": "layered", "iterations": 20}
USUAL |= {"count": "message"}


@pytest.mark.parametrize(
    "link",
    [
        {},
        {"channel": "bsc"},
        {"channel": "bec", "decoder": "peeling"},
        {"channel": "rayleigh", "modulation": "16qam"},
        {"decoder": "oms", "offset": 0.5, "channel_bits": 4, "message_bits": 4, "words": "random"},
    ],
)
def test_fresh_counts_at_the_point_have_the_target_fer(link):
    (row,) = catalog.evaluate(CODE, target_fer=0.02, errors=300, **link).to_dict("records")
    assert row["point_low"] < row["point"] < row["point_high"]
    assert (row["name"], row["estimated"], row["confirmed"]) == (CODE, False, True)
    usual = USUAL | {"factor": None} if "decoder" in link else USUAL
    fresh = catalog.simulate(CODE, points=row["point"], errors=500, seed=9, **usual | link)
    assert fresh.fer[0] == pytest.approx(0.02, rel=0.25)
    assert not Path("catalog.duckdb").exists()


def test_a_second_run_adds_to_the_first_and_the_answer_does_not_depend_on_the_cores(cli):
    line = f"evaluate {CODE} nr-64-128 --target-fer 0.03 --format json --errors"
    rough, fine = (cli(f"{line} {errors} --jobs 2").json for errors in (20, 400))
    for first, second in zip(rough, fine, strict=True):
        width = first["point_high"] - first["point_low"]
        assert second["point_high"] - second["point_low"] < width
    assert cli(f"{line} 20 --jobs 1 --db other.duckdb").json == rough
    assert catalog.open().verify() == []


def test_a_point_with_few_errors_is_counted_on_so_that_it_does_not_widen_the_interval():
    db = catalog.open()
    db.simulate(CODE, points=2.5, frames=16, **USUAL)
    (rough,) = db.show(CODE)["error_rates"]
    assert 0 < rough["frame_errors"] < 16
    row = db.evaluate(CODE, target_fer=0.02, errors=200).iloc[0]
    assert db.sql("FROM error_rates WHERE point = 2.5")[0]["frame_errors"] >= 16
    assert row["fails_at"] <= row["point_low"]


def test_below_the_counts_floors_are_placed_on_both_sides_of_the_target(monkeypatch, cli):
    catalog.open().simulate(CODE, points="2,3,4,4.5", errors=100, **USUAL)
    asked = use_floor(monkeypatch, lambda point: 10 ** (7 - 2 * point))
    monkeypatch.setattr(Evaluation, "_counting_job", lambda *_: Idle())
    line = f"evaluate {CODE} --target-fer 1e-10 --seconds 1000"
    (row,) = cli(f"{line} --format json").json
    assert row["point"] == pytest.approx(8.5) and min(asked) < 8.5 < max(asked)
    assert (row["estimated"], row["confirmed"]) == (True, True)
    assert "~ 8.50 dB" in cli(line).out
    query = "SELECT point, confirmed FROM estimated_points WHERE target_fer = 1e-10"
    assert catalog.open().sql(query) == [{"point": row["point"], "confirmed": True}]
    assert not catalog.open().sql("FROM operating_points WHERE target_fer = 1e-10")
    assert not catalog.open().verify()
    duckdb.connect("catalog.duckdb").execute("UPDATE _store.estimated_point SET point = 1").close()
    assert "the estimated operating points: point is" in catalog.open().verify()[0]


def test_unconfirmed_floors_give_a_lower_limit_that_ranks_no_code(monkeypatch, cli):
    catalog.open().simulate(CODE, points="2,3,4,4.5", errors=100, **USUAL)
    use_floor(monkeypatch, lambda point: 10 ** (7 - 2 * point), confirmed=False)
    monkeypatch.setattr(Evaluation, "_counting_job", lambda *_: Idle())
    printed = cli(f"evaluate {CODE} --target-fer 1e-10 --seconds 1000")
    assert "at least about 8.5 dB" in printed.out and "no confirmed answer" in printed.err
    chosen = cli("choose --bits 128 --rate 1/2 --target-fer 1e-10").out
    assert "at least about 8.5 dB" in chosen and "needs" not in chosen
    assert not cli("list --target-fer 1e-10 --max-ebn0 20 --format json").json


def test_a_floor_that_never_falls_to_the_target_gives_no_answer(monkeypatch, cli):
    catalog.open().simulate(CODE, points="2,3,4,4.5", errors=100, **USUAL)
    use_floor(monkeypatch, lambda point: 1e-7 / point)
    monkeypatch.setattr(Evaluation, "_counting_job", lambda *_: Idle())
    printed = cli(f"evaluate {CODE} --target-fer 1e-10 --seconds 1000 --format json")
    assert (printed.json[0]["point"], printed.json[0]["fails_at"]) == (None, 4.5)
    assert "has no confirmed answer" in printed.err


@pytest.mark.parametrize(
    ("decoder", "option", "grid"),
    [
        ("nms", "factor", [0.5, 0.625, 0.75, 0.8125, 0.875, 1]),
        ("oms", "offset", [0, 0.125, 0.25, 0.375, 0.5, 0.75, 1]),
    ],
)
def test_the_best_correction_is_as_good_as_any_of_a_grid(decoder, option, grid):
    code, link = "nr-132-528", USUAL | {"decoder": decoder, "factor": None}
    asked = link | {"factor": "best"}
    (row,) = catalog.evaluate(code, target_fer=0.1, seconds=3000, **asked).to_dict("records")
    own = row["setting"]["factor" if option == "factor" else "llr_offset"]
    fers = [
        catalog.simulate(code, points=row["point"], frames=3000, **link | {option: value}).fer[0]
        for value in (own, *grid)
    ]
    assert fers[0] < 1.15 * min(fers) < max(fers) / 2


def test_a_budget_that_could_teach_nothing_measures_nothing_and_names_the_time_needed(cli):
    printed = cli("evaluate dvbs2-64800-r1_2 --seconds 1 --jobs 1 --format json")
    assert printed.json[0]["point"] is None and not Path("catalog.duckdb").exists()
    assert "too short to learn anything" in printed.err and "takes about" in printed.err


def test_a_recipe_evaluates_once_unless_the_code_is_removed():
    Path("mine.toml").write_text(
        '[[code]]\nname = "p"\nfamily = "peg"\nn = 48\nm = 24\ndegrees = 3\n'
        "[measure.evaluate]\ntarget_fer = 0.05\nerrors = 30\n"
    )
    db = catalog.open()
    assert db.build("mine.toml") == 1
    direct = catalog.evaluate(db.get("p"), target_fer=0.05, errors=30)
    assert db.compare("p", target_fer=0.05)["point"][0] == direct["point"][0]
    before = db.path.read_bytes()
    assert db.build("mine.toml") == 0 and db.path.read_bytes() == before
    db.remove("p")
    assert db.build("mine.toml") == 1
    assert db.compare("p", target_fer=0.05)["point"][0] == direct["point"][0]


def test_a_code_is_tuned_once_unless_it_is_removed(monkeypatch):
    tuned, search = [], evaluate.best_correction
    monkeypatch.setattr(
        evaluate, "best_correction", lambda *given: tuned.append(1) or search(*given)
    )
    db, asked = catalog.open(), {"target_fer": 0.1, "errors": 16, "factor": "best"}
    for _ in range(2):
        db.evaluate(CODE, **asked)
    assert len(tuned) == 1
    db.remove(CODE)
    db.evaluate(CODE, **asked)
    assert len(tuned) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--target-fer 0", "--target-fer"),
        ("--decoder spa --factor best", "spa has no factor"),
        ("--decoder oms --factor best --offset 0.5", "cannot be given too"),
        ("--factor worst", "--factor"),
        ("--channel bsc --modulation qpsk", "carries bits"),
    ],
)
def test_bad_requests(cli, options, message):
    assert message in cli(f"evaluate {CODE} {options}", ok=False).err
    assert not Path("catalog.duckdb").exists()


def test_the_printed_options_repeat_the_setting_and_a_stored_one_is_announced(cli):
    line = f"evaluate {CODE} --target-fer 0.1 --errors 30"
    first = cli(f"{line} --decoder oms --message-bits 5 --step 0.5")
    flags = " ".join(first.out.partition("As options:")[2].split())
    cli(f"simulate {CODE} --points 1.25 --frames 64 {flags}")
    assert len(catalog.open().sql("SELECT DISTINCT decoder, step, counted FROM error_rates")) == 1
    assert "stored results" in cli(line).err and "stored results" not in first.err


@pytest.mark.parametrize("link", ["--channel bsc", "--message-bits 5"])
def test_compare_gives_the_answer_once(cli, link):
    asked = f"{CODE} --target-fer 0.1 {link}"
    cli(f"evaluate {asked} --errors 30")
    printed = cli(f"compare {asked}").out
    assert printed.count("needed for FER 0.1 ") == printed.count("layered") == 1


def test_a_code_with_an_estimate_is_counted_too_once_the_others_are_done(monkeypatch):
    db, names = catalog.open(), [CODE, "nr-64-128"]
    db.simulate(CODE, points="1,2", errors=100, **USUAL)
    use_floor(monkeypatch, lambda point: 10 ** (4 - 2 * point))
    for point in (2.7, 3):
        db.floor(CODE, points=point, **USUAL)
    assert db.compare(CODE, target_fer=0.02)["estimated"].tolist() == [True]
    answers = db.evaluate(names, target_fer=0.02, errors=30)
    assert answers["estimated"].tolist() == [False, False]
