"""Splitting: its kernels against the decoder and the channel, and its runs against exact rates."""

import math

import numpy as np
import pytest
from scipy import stats

import catalog
from catalog.measures.floor.importance import ByTilts
from catalog.measures.floor.population import Population
from catalog.measures.floor.splitting import ByNoise, ByTime
from tests.exact_rates import bec_fer, bsc_fer
from tests.measures.test_floor_tilts import CODE, MIN_SUM, link_of, mixture_of

SMALL = catalog.peg(n=14, m=9, degrees=3)
WIFI = catalog.standard("wifi-648-r1_2")


def population_of(link, size, key=1):
    population = Population(link, key, size)
    population.draw(link)
    return population


def mean_of(link, path, runs, frames, mixture=None):
    """Return the mean and its error over some runs, of the whole FER and of its uncovered part."""
    more = [None] * (path is ByNoise)
    results = [
        path(link, key, frames, 0, *more).advanced(link, math.inf, mixture).result
        for key in range(runs)
    ]
    values = [[one.fer, sum(failure.weight for failure in one.uncovered)] for one in results]
    return np.mean(values, axis=0), stats.sem(values, axis=0)


@pytest.mark.parametrize(
    "options",
    [
        {"iterations": 12},
        MIN_SUM | {"arithmetic": "float32", "count": "message"},
        MIN_SUM | {"message_bits": 5},
    ],
    ids=["spa", "message", "fixed"],
)
@pytest.mark.parametrize("frames", [4, 96], ids=["circulant", "lanes"])
def test_a_clearing_time_is_the_last_iteration_with_a_wrong_bit(options, frames):
    link = link_of(WIFI, 1.4, **options)
    x = population_of(link, 96).x[:frames]
    llrs = (link.llr_terms[0] - link.llr_terms[1] * x[:, :648]) * (link.setting.step or 1)
    decoder = {key: value for key, value in options.items() if key != "count"}
    histories = catalog.Decoder(WIFI, **decoder)._batches.history(llrs)[0]
    expected = []
    for history in histories:
        is_wrong = (history[:, link.counted > 0] <= 0).any(axis=1)
        expected.append(math.inf if is_wrong[-1] else len(np.trim_zeros(is_wrong, "b")))
    times = link.decode(link.source(x), None).times
    assert np.floor(times).tolist() == expected
    for threshold in (*np.quantile(times[times < math.inf], [0.2, 0.7]), 6, math.inf):
        quick = link.decode(link.source(x), threshold).times
        assert ((quick >= threshold) == (times >= threshold)).all()


@pytest.mark.parametrize(("channel", "point"), [("awgn", 2), ("bsc", 0.1)])
def test_moves_keep_the_channels_noise_and_forget_their_start(instruction_set, channel, point):
    link = link_of(SMALL, point, channel=channel)
    population = population_of(link, 512)
    start, population.least_time = population.x.copy(), 0
    population.move(link, 30)
    x = population.x.ravel()
    assert abs(np.corrcoef(x, start.ravel())[0, 1]) < 0.03
    if channel == "awgn":
        assert stats.kstest(x, "norm").pvalue > 1e-3
    else:
        assert stats.binomtest(int(x.sum()), len(x), point).pvalue > 1e-3


@pytest.mark.parametrize("path", [ByTime, ByNoise])
@pytest.mark.parametrize("decoder", [MIN_SUM, {"decoder": "gallager-b"}], ids=["nms", "hard"])
def test_each_path_is_unbiased_on_the_bsc(path, decoder):
    (mean, _), (error, _) = mean_of(link_of(SMALL, 0.005, channel="bsc", **decoder), path, 40, 8000)
    assert mean == pytest.approx(bsc_fer(SMALL, 0.005, **decoder), abs=3.5 * error)
    assert error < 0.15 * mean


@pytest.mark.parametrize("path", [ByTime, ByNoise])
def test_each_path_is_unbiased_on_a_repetition_code_at_1e_9(path):
    code = catalog.Code.from_matrix(np.eye(5, 6) + np.eye(5, 6, 1))
    (mean, _), (error, _) = mean_of(link_of(code, 12.5, decoder="nms", factor=1), path, 20, 50_000)
    assert mean == pytest.approx(stats.norm.sf(math.sqrt(2 * 10**1.25)), abs=3.5 * error)
    assert error < 0.25 * mean


def test_annealing_serves_a_decoder_without_iterations():
    code = catalog.peg(n=10, m=6, degrees=3)
    (mean, _), (error, _) = mean_of(link_of(code, 0.03, channel="bec"), ByNoise, 12, 3000)
    assert mean == pytest.approx(bec_fer(code, 0.03), abs=3.5 * error)
    assert error < 0.25 * mean


def test_the_two_estimators_count_each_failure_once():
    link, exact = link_of(CODE, 0.01, channel="bsc"), bsc_fer(CODE, 0.01)
    mixture = mixture_of(link, 0.6, 0.3, cap=60 * exact)
    run = ByTilts(link, 1, 200_000, mixture).advanced(link, math.inf, None)
    tilted = sum(failure.weight for failure in run.result.covered)
    (_, uncovered), (_, error) = mean_of(link, ByNoise, 20, 8000, mixture)
    assert 0.2 * exact < tilted < 0.8 * exact
    assert tilted + uncovered == pytest.approx(exact, abs=3.5 * error + 0.04 * exact)
    assert error < 0.05 * exact


@pytest.mark.parametrize(
    ("options", "point"),
    [
        ({"channel": "rayleigh"}, 7.5),
        ({"modulation": "16qam"}, 6.5),
        ({"modulation": "8psk", "channel": "rayleigh"}, 10),
    ],
    ids=["fading", "16qam", "faded 8psk"],
)
def test_modulations_and_fading_agree_with_counts(options, point):
    code, options = catalog.peg(n=96, m=48, degrees=3), MIN_SUM | options
    counted = catalog.simulate(code, points=point, errors=300, **options).iloc[0]
    assert counted.fer < 0.02
    for path in (ByTime, ByNoise):
        (mean, _), (error, _) = mean_of(link_of(code, point, **options), path, 8, 10_000)
        assert mean == pytest.approx(counted.fer, abs=3.5 * error + 0.15 * counted.fer)
        assert error < 0.2 * mean
