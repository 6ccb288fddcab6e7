import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import catalog
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import LinkMeasure


def test_capacity():
    assert catalog.capacity_limit("awgn", 0.5) == pytest.approx(0.187, abs=1e-3)
    assert catalog.capacity_limit("awgn", 1 / 3) == pytest.approx(-0.495, abs=1e-3)
    assert catalog.capacity_limit("bsc", 0.5) == pytest.approx(0.110028, abs=1e-6)
    assert catalog.capacity_limit("bec", 0.8) == pytest.approx(0.2)


@pytest.mark.parametrize(("n", "k"), [(24, 12), (128, 64), (1008, 504), (600, 100), (7, 1)])
def test_shannons_bound_matches_the_noncentral_t_form(n, k):
    def excess(angle):
        return math.log(
            special.betainc((n - 1) / 2, 0.5, math.sin(angle) ** 2) / 2 + 1e-320
        ) + k * math.log(2)

    angle, points = optimize.brentq(excess, 0.3, math.pi / 2), np.array([0.0, 1.0])
    expected = stats.nct.cdf(
        math.sqrt(n - 1) / math.tan(angle), n - 1, np.sqrt(2 * k * 10 ** (points / 10))
    )
    np.testing.assert_allclose(
        catalog.sphere_packing_bound("awgn", n, k, points), expected, rtol=1e-4
    )


def test_a_long_code_approaches_capacity():
    above, below = catalog.sphere_packing_bound("awgn", 64800, 32400, [-0.15, 0.15])
    assert above > 0.99 > 0.01 > below


def test_a_perfect_code_meets_the_bound():
    assert catalog.sphere_packing_bound("bsc", 23, 12, [0.05]) == pytest.approx(
        stats.binom.sf(3, 23, 0.05)
    )
    assert catalog.sphere_packing_bound("bec", 5, 1, [0.5]) == pytest.approx(0.5**5 / 2)


def test_the_union_bound():
    expected = sum(
        count * stats.norm.sf(math.sqrt(2 * w * 4 / 7 * 10**0.6)) for w, count in ((3, 7), (4, 7))
    )
    assert catalog.union_bound("awgn", {3: 7, 4: 7}, 4 / 7, 6) == pytest.approx(expected)
    assert catalog.union_bound("bsc", {3: 1}, 1 / 3, 0.1) == pytest.approx(0.028)
    assert catalog.union_bound("bec", {3: 2}, 1 / 3, 0.1) == pytest.approx(0.002)


@pytest.mark.parametrize(("n", "ebn0"), [(128, 2.919), (256, 2.262), (512, 1.731)])
def test_the_normal_approximation_has_its_published_values(n, ebn0):
    for modulation in ("bpsk", "qpsk"):
        (fer,) = catalog.normal_approximation("awgn", n, n // 2, [ebn0], modulation)
        assert fer == pytest.approx(1e-4, rel=0.01)


@pytest.mark.parametrize(
    ("channel", "modulation"),
    [("rayleigh", "bpsk"), ("awgn", "8psk"), ("awgn", "64qam"), ("rayleigh", "16qam")],
)
def test_at_capacity_the_demappers_llrs_hold_the_rate(channel, modulation):
    code = catalog.Code.from_matrix(np.eye(80, 240))
    limit = catalog.capacity_limit(channel, 2 / 3, modulation)
    setting = LinkMeasure.parse({"points": 0, "channel": channel, "modulation": modulation})
    llrs = Receiver(code, setting.setting(code), limit).channel(1, np.arange(3000), None).llrs()
    assert 1 - np.logaddexp(0, -llrs).mean() / np.log(2) == pytest.approx(2 / 3, abs=0.004)
