import itertools

import numpy as np
import pytest

import catalog
from catalog.measures.error_rate.setting import LinkMeasure
from catalog.measures.floor.prospecting import RECENT, Prospector
from catalog.measures.floor.sampling import Finding, Sample, group_for
from catalog.measures.traps.failures import Pattern


def prospector_for(code, odd_checks, weights=(1.0,)):
    """One that has seen failures on sets with so many odd checks, and the sets that it offers."""
    setting, offered = LinkMeasure.parse({"points": 5}).setting(code), set()
    prospector = Prospector(
        code, setting, 1, 2, lambda seeds: offered.update(dict(map(reversed, seeds)))
    )
    finding = Finding(1, 1, Pattern((0,), odd_checks, True), (0,), None)
    for _ in range(RECENT):
        prospector.see(Sample(99, 9, None, np.array(weights), None, None, [finding], 0, 0, 0.5))
    return prospector, offered


def test_it_finds_every_leafless_set_with_the_odd_checks_that_fail():
    code = catalog.peg(n=12, m=9, degrees=3)
    prospector, offered = prospector_for(code, 2)
    while task := prospector.task(600):
        task.accept(task.run())
    H, lowest, expected = code.H.toarray(), group_for(code, "flooding").lowest, set()
    for size in range(2, 8):
        for bits in itertools.combinations(range(12), size):
            met = H[:, bits].sum(axis=1)
            if met.max() == 2 and (met == 1).sum() <= 2 and ((met == 2) @ H[:, bits]).min() >= 2:
                expected.add(lowest(bits)[0])
    assert expected
    assert {bits for bits in offered if len(bits) < 8} == expected


def test_it_stops_a_little_past_the_sets_that_fail():
    prospector, _ = prospector_for(catalog.peg(n=2000, m=1000, degrees=3), 2)
    for _ in range(5000):
        if not (task := prospector.task(0.02)):
            break
        task.accept(task.run())
    assert task is None


def test_it_looks_for_codewords_where_those_fail():
    code = catalog.peg(n=96, m=48, degrees=3)
    prospector, offered = prospector_for(code, 0)
    (task := prospector.task(0.05)).accept(task.run())
    assert offered
    assert not any((code.H.toarray()[:, bits].sum(axis=1) % 2).any() for bits in offered)


def test_equal_weights_promise_as_many_effective_samples():
    prospector, _ = prospector_for(catalog.tanner(), 2, [1e-200] * 100)
    assert prospector.effective_samples(10) == pytest.approx(2000, rel=0.01)
    prospector.forget()
    assert (prospector.effective_samples(10), prospector.task(1)) == (0, None)
