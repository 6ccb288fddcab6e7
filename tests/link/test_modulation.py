import numpy as np
import pytest
from scipy import integrate, special, stats

import catalog
from catalog.link.channels import BITS_PER_SYMBOL
from catalog.link.modulation import constellation
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import LinkMeasure

# With no check, a decoder's decisions are the demapper's.
UNCODED = catalog.Code.from_matrix(np.zeros((1, 240), int))
WIFI = catalog.standard("wifi-648-r1_2")


def qam_ber(bits, snr):
    """Cho and Yoon's sum for square constellations, and BPSK. `snr` is Eb/N0."""
    levels = 2 ** max(bits // 2, 1)
    margin = np.sqrt(3 * max(bits, 2) * snr / (levels**2 - 1))
    total = 0
    for place in range(max(bits // 2, 1)):
        i = np.arange(levels - (levels >> place + 1))
        share = i * 2**place / levels
        weights = (-1) ** np.floor(share) * (2**place - np.floor(share + 0.5))
        total += weights @ stats.norm.sf((2 * i + 1) * margin) * 2 / levels
    return total / max(bits // 2, 1)


def psk_ber(bits, snr):
    """Two of 8PSK's Gray bits are decided by one line each, and the third by two that cross."""
    near, far = stats.norm.sf(np.sqrt(2 * bits * snr) * np.sin([np.pi / 8, 3 * np.pi / 8]))
    return (2 * (near + far) - 2 * near * far) / 3


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("modulation", BITS_PER_SYMBOL)
def test_uncoded_errors_follow_their_formulas(modulation, channel):
    bits, ber = BITS_PER_SYMBOL[modulation], psk_ber if modulation == "8psk" else qam_ber
    expected = ber(bits, snr := 10 ** (bits / 10))
    if channel == "rayleigh":
        expected = integrate.quad(lambda gain: ber(bits, snr * gain) * np.exp(-gain), 0, 40)[0]
    link = {"channel": channel, "modulation": modulation, "demapper": "max-log"}
    for words in ("zero", "random"):
        rates = catalog.simulate(UNCODED, points=bits, frames=4000, words=words, **link)
        assert rates["ber"][0] == pytest.approx(expected, rel=0.02)


def test_16qam_has_the_labels_of_5g():
    points, axes = constellation("16qam")
    assert (points[0] * np.sqrt(10)).tolist() == pytest.approx([1, 3, -1, -3])
    assert axes == 2


def llrs(code, point, frames=3000, **options):
    setting = LinkMeasure.parse({"points": point, **options}).setting(code)
    return Receiver(code, setting, point).channel(5, np.arange(frames), None).llrs()


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("modulation", ["8psk", "16qam", "256qam"])
def test_exact_llrs_are_true_odds_and_max_log_ones_are_not(modulation, channel):
    def miscalibration(demapper):
        values = llrs(UNCODED, 0, channel=channel, modulation=modulation, demapper=demapper)
        return abs((values < 0).mean() / special.expit(-abs(values)).mean() - 1)

    assert miscalibration("exact") < 0.007
    assert miscalibration("max-log") > 0.015


def test_every_instruction_set_gives_the_same_llrs(instruction_set, monkeypatch):
    link = {"modulation": "64qam", "channel": "rayleigh", "interleaver": "random"}
    own = llrs(WIFI, 9, 40, **link)
    monkeypatch.setenv("CATALOG_ISA", "baseline")
    assert (own == llrs(WIFI, 9, 40, **link)).all()


@pytest.mark.parametrize(
    "link",
    [
        {"modulation": "16qam", "points": 4.2, "decoder": "nms", "interleaver": "block"},
        {"modulation": "8psk", "points": 5.2, "channel": "rayleigh", "count": "message"},
    ],
    ids=str,
)
def test_random_words_fail_as_the_scrambled_zero_word_does(link):
    zero, drawn = (
        catalog.simulate(WIFI, frames=3000, iterations=10, words=words, **link)["fer"][0]
        for words in ("zero", "random")
    )
    assert 0.1 < zero < 0.9
    assert abs(zero - drawn) < 0.04


@pytest.mark.parametrize(("channel", "point"), [("awgn", 2), ("bsc", 0.2), ("bec", 0.5)])
def test_repeats_are_combined(channel, point):
    code = catalog.Code.from_matrix(np.zeros((1, 8), int), sent=[*range(8)] * 3)
    expected = {"awgn": qam_ber(1, 10**0.2), "bsc": stats.binom.sf(1, 3, 0.2), "bec": 0.125}
    rates = catalog.simulate(code, channel=channel, points=point, frames=6000)
    assert rates["ber"][0] == pytest.approx(expected[channel], rel=0.06)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"modulation": "16qam"}, "152 and 156"),
        ({"modulation": "qpsk", "channel": "bsc"}, "has no modulation"),
        ({"decoder": "ml"}, "osd"),
        ({"decoder": "bitflip", "order": 1}, "after spa"),
        ({"decoder": "nms", "order": 1, "arithmetic": "int16"}, "no osd"),
    ],
)
def test_links_that_cannot_be_are_refused(options, reason):
    with pytest.raises(catalog.InputError, match=reason):
        catalog.simulate(catalog.tanner(), points=0.1, **options)


def test_a_5g_block_has_sionnas_error_rate():
    # Sionna's tutorial: 329 errors in 1,000 blocks.
    link = {"modulation": "16qam", "iterations": 20, "count": "message", "errors": 500}
    rates = catalog.simulate(catalog.nr(k=600, bits=1200, bits_per_symbol=4), points=3.25, **link)
    assert rates["fer"][0] == pytest.approx(0.329, rel=0.15)


def test_links_are_stored_apart_and_replayed():
    db = catalog.open()
    links = [{}, {"modulation": "qpsk"}, {"count": "message"}, {"channel": "rayleigh"}]
    links += [{"modulation": "16qam", "demapper": one} for one in ("exact", "max-log")]
    for link in [*links, {"order": 1}, {"decoder": "osd"}, {"decoder": "bitflip"}]:
        rates = db.simulate("ccsds-tc-128", points=2, frames=100, **link)["error_rates"]
    assert [rate["frames"] for rate in rates] == [100] * 9
    (on_message,) = (rate for rate in rates if rate["counted"] == "message")
    assert on_message["ber"] == on_message["bit_errors"] / 6400
    assert not db.verify(deep=True)
