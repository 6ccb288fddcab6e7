"""The rule that adds up the runs of a floor, and confirms the sum."""

import pytest

from catalog.measures.floor.doubts import cautions
from catalog.measures.floor.evidence import Evidence, RunSummary


def runs(path, rates, small=0, large=0, late=0, tilted=1e-9):
    """The three parts are given as shares of each rate."""
    return tuple(
        RunSummary(path, 1000, one, one * small, one * large, one * late, tilted) for one in rates
    )


STEADY, BLIND = [0.9e-9, 1.1e-9] * 4, [1e-14, 3e-13] * 2
SEARCHED = runs("time", BLIND, small=1) + runs("noise", BLIND, large=1)
TENFOLD = [10 * one for one in STEADY]
STALLED = tuple(one._replace(has_stalled=True) for one in runs("time", [0] * 4))


def test_each_kind_of_failure_comes_from_the_path_that_sees_it():
    waterfall = runs("noise", [2 * one for one in STEADY], large=1)
    evidence = Evidence(
        runs("tilts", STEADY, small=0.1) + runs("time", STEADY, small=0.5) + waterfall
    )
    assert [part.path for part in evidence.parts] == ["tilts", "time", "noise"]
    assert evidence.fer == pytest.approx((0.9 + 0.5 + 2) * 1e-9, rel=1e-6, abs=0)


def test_failures_that_the_mixture_has_covered_since_count_once():
    early = runs("time", STEADY, small=0.6, tilted=0.4e-9)
    assert Evidence(runs("tilts", STEADY) + early).fer == pytest.approx(1e-9, rel=1e-6, abs=0)


def test_the_noise_of_runs_from_before_the_sets_were_known_does_not_spoil_the_sum():
    early = runs("noise", [1.8e-9, 1.2e-9], small=1, tilted=0) + runs("noise", [0.9e-9] * 2)
    evidence = Evidence(runs("tilts", STEADY) + runs("time", STEADY) + early)
    assert evidence.fer == pytest.approx(1e-9, rel=1e-6, abs=0) and evidence.is_confirmed


def test_the_waterfall_and_very_many_sets_are_beyond_the_tilts():
    tilts, hundredfold = runs("tilts", STEADY), [100 * one for one in STEADY]
    assert Evidence(tilts + runs("time", [3e-9], large=1)).is_beyond_tilts
    assert Evidence(tilts + runs("time", hundredfold, small=1)).is_beyond_tilts
    assert not Evidence(tilts + runs("time", hundredfold[:3], small=1)).is_beyond_tilts
    assert not Evidence(tilts + runs("time", [3e-9] * 4, small=1)).is_beyond_tilts


def test_one_run_that_is_far_too_high_moves_the_sum_little():
    assert Evidence(runs("tilts", [*STEADY, 1e-6])).fer < 1.3e-9


@pytest.mark.parametrize(
    ("splits", "is_confirmed"),
    [
        pytest.param(runs("tilts", STEADY), False, id="unchecked"),
        pytest.param(runs("tilts", STEADY, late=0.2) + SEARCHED, True, id="complete"),
        pytest.param(runs("tilts", STEADY, late=0.4) + SEARCHED, False, id="still finding sets"),
        pytest.param(runs("tilts", STEADY, small=0.4) + SEARCHED, False, id="away from the sets"),
        pytest.param(runs("tilts", STEADY, late=0.4) + runs("time", STEADY), True, id="agreed"),
        pytest.param(runs("tilts", [1e-9, 1e-11] * 2) + SEARCHED, False, id="imprecise"),
        pytest.param(runs("tilts", STEADY, late=0.2) + runs("noise", BLIND), False, id="erasures"),
        pytest.param(runs("noise", STEADY, large=1), True, id="waterfall"),
        pytest.param(runs("noise", STEADY[:3], large=1), False, id="few runs"),
        pytest.param(runs("tilts", STEADY) + runs("time", TENFOLD), False, id="outdone"),
        pytest.param(runs("tilts", STEADY) + STALLED, False, id="never searched"),
    ],
)
def test_what_confirms_a_sum(splits, is_confirmed):
    assert Evidence(splits).is_confirmed == is_confirmed


def test_a_codeword_that_the_runs_have_missed_sets_the_rate_and_refutes_them():
    evidence = Evidence(runs("tilts", STEADY) + SEARCHED, codeword_bound=1e-8)
    assert (evidence.fer, evidence.is_confirmed) == (1e-8, False)
    assert Evidence.from_json(evidence.as_json()) == evidence


def test_a_codeword_does_not_make_imprecise_runs_look_precise():
    imprecise = runs("tilts", [1.7e-9, 0.3e-9] * 2) + SEARCHED
    assert not Evidence(imprecise, codeword_bound=1.9e-9).is_confirmed


@pytest.mark.parametrize(
    ("effective_samples", "reason"),
    [(4, "its standard error of 50% is over 25%"), (100, "do not yet bear it out")],
)
def test_the_warning_names_the_test_that_an_estimate_failed(effective_samples, reason):
    floor = {"fer": 1e-9, "under_counts": False, "under_codeword": False, "confirmed": False}
    (warning,) = cautions(floor | {"effective_samples": effective_samples})
    assert reason in warning
    assert cautions(floor | {"confirmed": True}) == []
