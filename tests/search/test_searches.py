import itertools
import shlex
from types import SimpleNamespace

import numpy as np
import pytest

import catalog
from catalog.measures.inefficiency import run_trials
from catalog.search import study
from catalog.search.schedules import optimizers as tuning
from tests.oracles import girth

SHAPE = "--n 200 --m 100 --degrees 0.55x^2+0.3x^3+0.15x^8"
SMALL_SHAPE = "--n 100 --m 50 --degrees 0.5x^2+0.3x^3+0.2x^5 --trials 20"


def test_a_girth_is_reached_and_the_winner_rebuilds(cli):
    printed = cli(
        "design --n 150 --rate 0.5 --objective girth --target 8 --seconds 300 --name g --keep 1"
    )
    winner = catalog.open().get("g")
    assert (girth(winner.H.toarray()), winner.m, set(winner.symbol_degrees)) == (8, 75, {3})
    cli(shlex.join([*shlex.split(printed.out.splitlines()[-1])[1:], "--db", "again.duckdb"]))
    assert catalog.open("again.duckdb").get("g") == winner


def test_an_unreachable_request_returns_the_best_and_says_so(cli):
    line = "design --n 48 --m 24 --objective distance --target 30 --seconds 1.5 --name d --keep 2"
    assert "distance 30 was not reached" in cli(line).err
    before = cli("list --format json").json
    assert [code["name"] for code in before] == ["d", "d-2"]
    assert all(code["dmin_upper"] for code in before)
    cli("verify")
    cli(line)
    assert cli("list --format json").json == before
    assert "is taken" in cli(line.replace("1.5", "2"), ok=False).err


@pytest.mark.parametrize("objective", ["inefficiency", "fer --point 2"])
def test_only_the_fresh_measurement_is_stored(cli, objective):
    printed = cli(f"design {SHAPE} --objective {objective} --seconds 1 --name w --keep 1").out
    db = catalog.open()
    row = db.show("w")
    if objective == "inefficiency":
        assert row["inefficiency"] == run_trials(db.get("w"), 1, 0, row["inefficiency_trials"]).mean
    else:
        assert [rate["point"] for rate in row["error_rates"]] == [2]
        assert f"{row['error_rates'][0]['fer']:.2e}" in printed.splitlines()[2]


def test_schedules_keep_each_degrees_total():
    text = tuning.schedule_text(np.random.default_rng(0).random(12) ** 8, {2: 5, 3: 3, 9: 2})
    rows = np.array([row.split(",") for row in text.split(";")], float)
    np.testing.assert_allclose(rows.sum(axis=0), [0.5, 0.3, 0.2], atol=2e-4)


def test_evolution_improves_a_schedule_and_resumes(cli, monkeypatch):
    degrees = "0.5489x^2+0.2505x^3+0.1608x^7+0.0398x^30"
    line = f"optimize schedule --n 800 --m 400 --degrees {degrees} --population 8"
    line += " --trials 200 --seconds 600"
    cli(f"{line} --generations 2 --name early")
    scored, score = [], tuning._score
    monkeypatch.setattr(tuning, "_score", lambda *task: scored.append(task) or score(*task))
    cli(f"{line} --generations 5 --name late")
    assert 0 < len(scored) <= 3 * 8
    cli(f"{line} --generations 5 --name late --db straight.duckdb --jobs 1")
    db = catalog.open()
    assert db.get("late") == catalog.open("straight.duckdb").get("late")
    plain = catalog.modpeg(n=800, m=400, degrees=degrees)
    assert db.show("late")["inefficiency"] < run_trials(plain, 1, 0, 2000).mean - 0.005


def test_the_simplex_improves_a_poor_distribution(cli):
    cli(
        "optimize degrees --n 200 --m 100 --degrees 0.1x^2+0.2x^3+0.7x^6 "
        "--evaluations 30 --seconds 600 --name d"
    )
    start = catalog.peg(n=200, m=100, degrees="0.1x^2+0.2x^3+0.7x^6")
    assert catalog.open().show("d")["inefficiency"] < run_trials(start, 1, 0, 2000).mean - 0.05
    cli(
        f"optimize degrees {SHAPE} --objective fer --point 1.5 --errors 10 --evaluations 4 --name f"
    )
    assert catalog.open().show("f")["error_rates"][0]["frame_errors"] >= 100


@pytest.mark.parametrize(
    ("line", "candidates"),
    [
        ("protograph --rows 3 --columns 6 --edges 16 --lifting 8 --evaluations 7", 7),
        (f"degrees {SMALL_SHAPE} --evaluations 9", 9),
        (f"schedule {SMALL_SHAPE} --population 6 --generations 2", 18),
        (f"schedule {SMALL_SHAPE} --population 6 --generations 2 --vary shares", 12),
    ],
)
def test_an_amount_of_work_replaces_the_time(cli, monkeypatch, line, candidates):
    slow_clock = SimpleNamespace(monotonic=itertools.count(step=20).__next__)
    monkeypatch.setattr(study, "time", slow_clock)
    printed = cli(f"optimize {line} --name whole")
    assert f"best of {candidates} " in printed.out and "ran out" not in printed.err
    both = cli(f"optimize {line} --seconds 60 --name part --db other.duckdb")
    assert f"best of {candidates} " not in both.out and "--seconds ran out before" in both.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design --n 48 --objective girth", "--m"),
        ("design --n 48 --m 24 --objective fer", "--point"),
        ("design --n 48 --m 24 --objective girth --families speg", "--families"),
        ("design --n 48 --m 24 --objective girth --lifting 5", "--lifting"),
        ("optimize degrees --n 48 --m 24 --degrees 3", "--degrees"),
        (f"optimize schedule {SHAPE} --start 0.55,0.3,0.15", "--start"),
    ],
)
def test_bad_requests(cli, line, message):
    assert message in cli(f"{line} --name x", ok=False).err
