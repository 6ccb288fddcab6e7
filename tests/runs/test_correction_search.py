"""The search for the best min-sum factor. Every reading ends by its failures, not by the clock."""

import math

import pytest

import catalog
from catalog.link.request import link_of
from catalog.runs.budget import Deadline
from catalog.runs.correction_search import HardFrameReading, best_by_slope
from catalog.runs.evaluation_options import EvaluationOptions
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.runs.worker_options import workers_for

LINK = {"decoder": "nms", "schedule": "layered", "iterations": 20, "count": "message"}
FACTORS = [0.625 + step / 32 for step in range(6)]


@pytest.fixture(scope="module")
def code():
    return catalog.nr(k=256, bits=1024)


def test_two_readings_lead_to_the_factor_that_counts_find_best_at_a_lower_fer(code):
    usual = link_of(EvaluationOptions.parse(LINK).setting_among([])).setting(code)
    settings = [usual.with_correction(factor) for factor in FACTORS]
    with workers_for(jobs=2) as workers:
        probe = WaterfallProbe(workers, 1)
        first, second = (
            HardFrameReading(probe, code, settings[1], snr, math.inf, 400) for snr in (1, 1.6)
        )
        for reading in (first, second):
            reading.decode(settings)
        best_there = min(settings, key=second.fers.get)
        chosen = best_by_slope(best_there, first, second, 1e-5, Deadline())
    fers = {
        one: catalog.simulate(code, points=2.2, frames=400_000, factor=one.factor, **LINK).fer[0]
        for one in (best_there, chosen, *chosen.neighbours())
    }
    assert fers[chosen] == min(fers.values()) < 0.7 * fers[best_there]
