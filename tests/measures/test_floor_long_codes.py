"""Estimates of codes that are long enough to have shares of work and causes of their own."""

import math

import numpy as np
import pytest
from scipy import stats

import catalog
from catalog.measures.floor.estimator import Estimator
from catalog.measures.floor.failures import traced
from catalog.measures.floor.splitting import ByTime
from tests.measures.test_floor_splitting import population_of
from tests.measures.test_floor_tilts import link_of

BLOCK = catalog.nr(k=4224, bits=5120)
FEW_ITERATIONS = {"decoder": "nms", "schedule": "layered", "iterations": 4, "count": "message"}


@pytest.mark.parametrize(("channel", "point"), [("awgn", 3), ("bsc", 0.02)])
def test_the_excess_noise_of_ordinary_frames_is_standard_normal(channel, point):
    link = link_of(BLOCK, point, channel=channel, **FEW_ITERATIONS)
    excess = link.excess_noise(population_of(link, 512).x)
    assert stats.kstest(excess, "norm").pvalue > 1e-3


def test_an_uncovered_failure_of_a_noisy_frame_belongs_to_the_waterfall_however_small_it_is():
    link = link_of(BLOCK, 8, **FEW_ITERATIONS)
    x = np.zeros((2, link.width), np.float32)
    # One bit is so wrong that its only check node cannot correct it.
    x[:, np.flatnonzero(BLOCK.sent_bits & (BLOCK.symbol_degrees == 1))[0]] = 30
    x[1] += 3 / math.sqrt(BLOCK.bits)
    for is_covered, expected in ((True, [True, True]), (False, [True, False])):
        assert [one.pattern.small for one in traced(link, x, np.ones(2), is_covered)] == expected


@pytest.mark.parametrize("stalls", [False, True])
def test_noise_is_annealed_only_once_splitting_by_time_has_stalled(monkeypatch, stalls):
    def end_at_once(run, link):
        run.spend(link, 2000, 8000)
        run.stall() if stalls else run.give_up()

    monkeypatch.setattr(ByTime, "next_stage", end_at_once)
    estimator, kinds = Estimator(link_of(BLOCK, 5, **FEW_ITERATIONS), 1, []), set()
    for _ in range(12):
        step = estimator.plan()
        kinds.add(step.accept.args[1])
        step.accept(step.run())
    assert ("noise" in kinds) == stalls and "time" in kinds


def test_the_foot_of_a_waterfall_is_confirmed_and_agrees_with_a_count():
    link = FEW_ITERATIONS | {"iterations": 10, "points": 3.5, "jobs": 1}
    counted = catalog.simulate(BLOCK, errors=60, **link).iloc[0]
    estimated = catalog.floor(BLOCK, samples=300_000, until_confirmed=True, **link).iloc[0]
    assert counted.fer < 2e-3 and estimated.confirmed and estimated.waterfall_share > 0.5
    assert estimated.fer == pytest.approx(counted.fer, rel=0.5)
