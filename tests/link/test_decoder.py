import warnings

import numpy as np
import pytest

import catalog
from tests.oracles import belief_propagation, field_propagation, small_matrix

DECODERS = pytest.mark.parametrize("decoder", ["spa", "nms", "oms"])
SCHEDULES = pytest.mark.parametrize("schedule", ["flooding", "layered"])


@DECODERS
@SCHEDULES
def test_posteriors_match_a_plain_decoder(instruction_set, decoder, schedule):
    for seed in range(6):
        H = small_matrix(seed, most=16)
        H = H[H.sum(axis=1) != 1]
        llrs = np.random.default_rng(seed).normal(0.8, 1.2, (19, H.shape[1]))
        code = catalog.Code.from_matrix(H)
        result = catalog.Decoder(code, decoder=decoder, schedule=schedule, iterations=4).decode(
            llrs
        )
        for frame, row in enumerate(llrs):
            posterior, used = belief_propagation(H, row, decoder, schedule == "layered", 4)
            assert result.iterations[frame] == used
            np.testing.assert_allclose(result.posteriors[frame], posterior, rtol=1e-4, atol=1e-4)
            assert result.converged[frame] == (not (H @ result.words[frame] % 2).any())


@SCHEDULES
@pytest.mark.parametrize("q", [4, 8, 16, 64])
def test_field_posteriors_match_direct_convolution(instruction_set, schedule, q):
    code = catalog.peg(n=8, m=5, degrees="1:1,2:4,3:2,5:1", q=q)
    p = code.field.bits
    llrs = np.random.default_rng(q).normal(0.2, 0.6, (19, 8 * p))
    result = catalog.Decoder(code, schedule=schedule, iterations=3).decode(llrs)
    for frame in (0, 7, 18):
        belief = field_propagation(
            code.H.toarray(), q, llrs[frame], schedule == "layered", result.iterations[frame]
        )
        assert (result.words[frame] == belief.argmax(axis=1)).all()
        ones = (np.arange(q) >> np.arange(p)[:, None] & 1).astype(bool)
        expected = [
            np.log(symbol[~mask].max() / symbol[mask].max()) for symbol in belief for mask in ones
        ]
        np.testing.assert_allclose(result.posteriors[frame], expected, atol=2e-3)


@pytest.mark.parametrize("q", [2, 32, 128, 256])
def test_noisy_words_are_recovered(q):
    code, random = catalog.peg(n=96, m=48, degrees=3, q=q), np.random.default_rng(1)
    words = catalog.Encoder(code).encode(random.integers(0, q, (20, code.k)))
    bits = code.field.to_bits(words)
    result = catalog.Decoder(code).decode(8 * (1 - 2.0 * bits + random.normal(0, 0.5, bits.shape)))
    assert result.converged.all()
    assert (result.words == words).all()


@DECODERS
@SCHEDULES
@pytest.mark.parametrize("size", [30, 1e4, 1e300, np.inf])
def test_huge_llrs_fill_in_erasures_without_nan(instruction_set, decoder, schedule, size):
    code = catalog.tanner()
    word = catalog.Encoder(code).encode(np.arange(64) % 2)
    llrs = (1 - 2.0 * word) * size
    llrs[::4] = 0
    result = catalog.Decoder(code, decoder=decoder, schedule=schedule).decode(llrs)
    assert result.converged
    assert (result.words == word).all()
    assert np.isfinite(result.posteriors).all()


def test_sum_product_stays_exact_where_tanh_saturates():
    decoder = catalog.Decoder(catalog.Code.from_matrix([[1, 1, 1]]), iterations=1)
    assert decoder.decode([30, 30, 0]).posteriors[2] == pytest.approx(30 - np.log(2), abs=1e-4)


@DECODERS
@SCHEDULES
@pytest.mark.parametrize(("clip", "scale"), [(1.5, 2), (20, 30), (400, 30), (10_000, 300)])
def test_messages_saturate_at_the_clip_and_not_before(
    instruction_set, decoder, schedule, clip, scale
):
    code = catalog.peg(n=16, m=10, degrees=3)
    llrs = scale * np.random.default_rng(1).normal(0.8, 1.2, (9, 16))
    options = {"decoder": decoder, "schedule": schedule, "iterations": 3, "clip": clip}
    result = catalog.Decoder(code, **options).decode(llrs)
    for row, found in zip(llrs, result.posteriors, strict=True):
        layered = schedule == "layered"
        posterior, _ = belief_propagation(code.H.toarray(), row, decoder, layered, 3, clip)
        np.testing.assert_allclose(found, posterior, rtol=1e-4, atol=1e-4 * scale)


def test_a_clip_bounds_the_odds_of_a_message_over_a_field():
    code = catalog.Code.from_matrix([[1, 1]], q=4)
    result = catalog.Decoder(code, iterations=1, clip=3).decode([12, 12, 0, 0])
    assert result.posteriors[2:] == pytest.approx([3, 3], abs=1e-3)


def test_a_very_wide_check():
    llrs = np.array([0.0] + [9.0] * 999)
    decoder = catalog.Decoder(catalog.Code.from_matrix(np.ones((1, 1000))), iterations=1)
    assert decoder.decode(llrs).posteriors[0] == pytest.approx(
        2 * np.arctanh(np.tanh(4.5) ** 999), rel=1e-4
    )
    assert np.isfinite(decoder.decode(llrs / 1e3).posteriors).all()


@DECODERS
def test_degree_one_checks_and_empty_nodes(instruction_set, decoder):
    code = catalog.Code.from_matrix([[1, 0, 0, 0], [0, 0, 0, 0], [1, 1, 1, 0]])
    result = catalog.Decoder(code, decoder=decoder).decode([-3, -2, -2, -1])
    assert result.words.tolist() == [0, 1, 1, 1]
    assert result.converged


@pytest.mark.parametrize("q", [2, 4])
def test_an_undecided_bit_is_not_convergence(q):
    code = catalog.tanner(q=q)
    assert not catalog.Decoder(code).decode(np.zeros(155 * code.field.bits)).converged


def test_an_empty_batch():
    assert catalog.Decoder(catalog.tanner()).decode(np.zeros((0, 155))).words.shape == (0, 155)


@pytest.mark.parametrize(
    "llrs",
    [np.zeros(154), np.zeros((2, 2, 155)), np.full(155, np.nan), np.zeros(155, complex), 1.0],
)
def test_bad_llrs(llrs):
    with pytest.raises(catalog.InputError):
        catalog.Decoder(catalog.tanner()).decode(llrs)


@pytest.mark.parametrize(
    "options",
    [
        {"decoder": "nms"},
        {"decoder": "x"},
        {"iterations": 0},
        {"factor": 0.5},
        {"offset": 1},
        {"clip": 19},
    ],
)
def test_bad_options(options):
    with pytest.raises(catalog.InputError):
        catalog.Decoder(catalog.tanner(q=4), **options)


def test_bits_and_unsigned_bytes_are_not_taken_for_llrs_in_silence():
    code = catalog.nr(k=40, bits=96)
    encoder, decoder, message = catalog.Encoder(code), catalog.Decoder(code), np.arange(40) % 2
    for decode, bits in (
        (decoder.decode, encoder.encode(message)),
        (decoder.receive, encoder.transmit(message)),
    ):
        for given in (bits, [bits * 1.0], bits * 0.8 + 0.1):
            with pytest.warns(UserWarning, match="bits or probabilities"):
                decode(given)
        for given in (bits * 200 + 20, bits * 255.0):
            with pytest.warns(UserWarning, match="unsigned"):
                decode(given)
        with warnings.catch_warnings(action="error"):
            for llrs in (1 - 2.0 * bits, np.ones(len(bits)), 0.0 * bits, 3.0 + bits):
                decode(llrs)
