"""Estimates that end before their budget is spent."""

from pathlib import Path
from types import SimpleNamespace

import pytest

import catalog
from catalog.measures.floor.early_end import EarlyEnd
from catalog.measures.floor.evidence import Evidence
from tests.exact_rates import bsc_fer
from tests.measures.test_floor import SMALL
from tests.measures.test_floor_evidence import SEARCHED, STEADY, runs

# Both estimate a FER of 1e-9.
UNCONFIRMED, CONFIRMED = runs("tilts", STEADY), runs("tilts", STEADY) + SEARCHED


def first_end(rule, history, is_long=False):
    """Return the step, counted from 1, at which the rule ends. A step takes a second."""
    for step, own in enumerate(history, 1):
        log = SimpleNamespace(work=step, evidence=lambda own=own: Evidence(own))
        if rule.is_due(SimpleNamespace(log=log, link=SimpleNamespace(is_long=is_long)), step):
            return step
    return None


def test_an_estimate_must_stay_confirmed_for_a_quarter_of_its_work():
    assert first_end(EarlyEnd(), [UNCONFIRMED] * 12 + [CONFIRMED] * 9) == 17
    assert (
        first_end(EarlyEnd(), [UNCONFIRMED] * 12 + [CONFIRMED, CONFIRMED, UNCONFIRMED] * 9) is None
    )
    assert first_end(EarlyEnd(least_seconds=5), [CONFIRMED] * 9) == 5


@pytest.mark.parametrize(
    ("useful", "is_long", "step"),
    [
        pytest.param((1e-12, 1e-10), False, 1, id="too high"),
        pytest.param((1e-12, 1e-10), True, 1, id="too high, long"),
        pytest.param((1e-10, 1e-8), False, None, id="useful"),
        pytest.param((1e-8, 1e-6), False, 4, id="too low"),
        pytest.param((1e-8, 1e-6), True, None, id="too low before splitting, long"),
    ],
)
def test_an_unconfirmed_estimate_ends_only_outside_the_useful_rates(useful, is_long, step):
    assert first_end(EarlyEnd(useful, trial_seconds=4), [UNCONFIRMED] * 9, is_long) == step


@pytest.mark.parametrize(("count", "lowest", "step"), [(2, 1e-8, 4), (4, 1e-8, 1), (2, 1e-7, 1)])
def test_runs_by_time_are_the_trial_of_a_long_links_estimate(count, lowest, step):
    history = [runs("time", [1e-10, 9e-10] * (count // 2), large=1)] * 9
    assert first_end(EarlyEnd((lowest, 1e-6), trial_seconds=4), history, is_long=True) == step


def test_one_run_that_is_far_too_high_does_not_end_an_estimate():
    splits = runs("time", [1.8e-7, 9e-8, 6e-8, 6e-8], large=1) + runs("noise", [3.2e-5], large=1)
    assert Evidence(splits).fer > 4e-6
    assert first_end(EarlyEnd((3e-8, 4e-6), trial_seconds=4), [splits] * 9, is_long=True) is None


def test_an_estimate_that_ends_once_confirmed_is_right_and_replays_and_a_build_keeps_it():
    Path("mine.toml").write_text(
        '[[code]]\nname = "p"\nfamily = "peg"\nn = 14\nm = 9\ndegrees = 3\n[measure.floor]\n'
        'channel = "bsc"\npoints = 0.002\nsamples = 100000000\nuntil_confirmed = true\n'
    )
    db = catalog.open()
    db.build("mine.toml")
    (row,) = db.sql("FROM error_floors")
    assert row["confirmed"] and row["samples"] < 2_000_000
    assert row["fer"] == pytest.approx(bsc_fer(SMALL, 0.002), rel=0.25)
    assert db.verify(deep=True) == []
    before = db.path.read_bytes()
    assert db.build("mine.toml") == 0 and db.path.read_bytes() == before
