from functools import cache

import numpy as np
import pytest

import catalog
from catalog.core.blocks import blocks_of
from catalog.core.circulants import lift
from catalog.link.decoder_options import DecoderOptions
from catalog.specifications.matrices import from_addresses
from tests.link import fixed_model as model
from tests.oracles import small_matrix


def plain_circulants(size):
    base = [(0, 0), (0, 1), (0, 3), (1, 0), (1, 1), (1, 2), (1, 4), (2, 0), (2, 2), (2, 3), (2, 1)]
    shifts = np.random.default_rng(size).integers(0, size, len(base))
    H = lift((3, 6), [(*cell, shift) for cell, shift in zip(base, shifts, strict=True)], size)
    return H.toarray(), model.rows_in_turn(H.toarray())


def sums_of_circulants():
    entries = [(0, 0, 1), (0, 0, 5), (0, 0, 66), (0, 1, 3), (0, 2, 0), (1, 1, 2), (1, 2, 9)]
    H = lift((3, 3), [*entries, (1, 0, 40), (2, 1, 7), (2, 1, 60), (2, 2, 4)], 67).toarray()
    return H, model.block_rows(H, 67)


def staircase():
    H = from_addresses([[0, 2, 7], [11, 500]], 720, 720).toarray()
    rows = np.arange(720) % 2 * 360 + np.arange(720) // 2
    return H, model.block_rows(H, 360, rows, np.concatenate([np.arange(720), 720 + rows]))


def every_degree():
    """Each degree that has its own loop, then with a doubled circulant, and some that have none."""
    random, degrees = np.random.default_rng(0), [*range(1, 11), *range(2, 9)]
    entries = [
        (row, column, random.integers(4))
        for row, degree in enumerate(degrees)
        for column in random.permutation(12)[:degree]
    ]
    doubled = {row: (row, column, 4) for row, column, _ in entries if row >= 10}
    H = lift((len(degrees), 12), [*entries, *doubled.values()], 5).toarray()
    return H, model.block_rows(H, 5)


def shortened():
    H = catalog.nr(k=100, bits=200).H.toarray()
    return H, model.rows_in_turn(H)


SHAPES = {
    **{f"circulants of {size}": lambda size=size: plain_circulants(size) for size in (3, 32, 67)},
    "sums of circulants": sums_of_circulants,
    "every degree": every_degree,
    "staircase": staircase,
    "shortened": shortened,
}


@cache
def case(shape, schedule, widths, correction, frames=70, iterations=3):
    """The code, LLRs, the decoder's options, and what the model makes of them."""
    H, layers = SHAPES[shape]()
    channel_bits, message_bits, posterior_bits = widths
    step = 6 / 2 ** (channel_bits - 1)
    means = np.linspace(0, 8, frames)[:, None]
    llrs = np.random.default_rng(1).normal(means, 2.5, (frames, H.shape[1]))
    options = {"schedule": schedule, "iterations": iterations, "step": step}
    options |= dict(zip(("channel_bits", "message_bits", "posterior_bits"), widths, strict=True))
    if isinstance(correction, int):
        options |= {"decoder": "oms", "offset": correction * step}
    else:
        options |= {"factor": correction}
    seen = model.history(
        H,
        layers if schedule == "layered" else [[edge for layer in layers for edge in layer]],
        model.quantise(llrs, channel_bits, step),
        iterations,
        message_bits,
        posterior_bits,
        *((1, correction) if isinstance(correction, int) else (correction, 0)),
    )
    return catalog.Code.from_matrix(H), llrs, options, model.stopped(H, seen)


def assert_as_modelled(code, llrs, options, expected):
    result = catalog.Decoder(code, **options).decode(llrs)
    np.testing.assert_array_equal(result.posteriors, expected[0])
    np.testing.assert_array_equal(result.words, expected[0] < 0)
    np.testing.assert_array_equal(result.converged, expected[1])
    np.testing.assert_array_equal(result.iterations, expected[2])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_every_shape_of_matrix_equals_the_model(instruction_set, layout, shape, schedule):
    for widths, correction in (((7, 7, 8), 0.75), ((6, 7, 8), 2), ((9, 9, 10), 3)):
        code, *rest = case(shape, schedule, widths, correction)
        assert blocks_of(code)
        assert_as_modelled(code, *rest)


def test_every_width_equals_the_model(instruction_set, layout):
    for posterior in range(2, 17):
        for message in range(2, min(posterior, 15) + 1):
            # A channel's width only clips the input, so each pair takes one, in turn.
            widths = (posterior + 2 - message, message, posterior)
            correction = (0.75, 1, 0.8, 1.0, 2, 0.875, 0.56)[(posterior + 2 * message) % 7]
            assert_as_modelled(*case("circulants of 3", "layered", widths, correction, 9))


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_odd_matrices_equal_the_model(instruction_set, layout, schedule):
    for seed in range(25):
        H = small_matrix(seed, most=16)
        code, layers = catalog.Code.from_matrix(H), model.rows_in_turn(H)
        if (blocks := blocks_of(code)) and blocks.crowded.any():
            layers = model.block_rows(H, blocks.size, blocks.row_places, blocks.column_places)
        if schedule == "flooding":
            layers = [[edge for layer in layers for edge in layer]]
        levels = np.random.default_rng(seed).integers(-70, 128, (150, H.shape[1]), np.int8)
        seen = model.history(H, layers, levels.clip(-63, 63), 5, 7, 8, 0.75)
        options = {"arithmetic": "int8", "schedule": schedule, "iterations": 5}
        assert_as_modelled(code, levels, options, model.stopped(H, seen))


def test_saturated_posteriors_keep_their_channel_values(instruction_set, layout):
    """Up to twelve checks push a bit far past the top, for as long as the undecided bits of the
    empty columns keep the frame going."""
    code = catalog.standard("wifi-648-r1_2")
    H = np.pad(code.H.toarray(), ((0, 0), (0, 27)))
    word = np.pad(catalog.Encoder(code).encode(np.arange(324) % 3 // 2), (0, 27))
    levels = np.where(word, -63, 63) * (np.arange(675) < 648)
    levels[::50] //= -3
    options = {"arithmetic": "int8", "schedule": "layered", "iterations": 40, "factor": 1}
    result = catalog.Decoder(catalog.Code.from_matrix(H), **options).decode(levels)
    assert (result.iterations, result.converged) == (40, False)
    assert (np.where(word, -1, 1) * result.posteriors)[:648].min() > 63


def test_a_word_and_the_all_zero_word_fare_alike(instruction_set):
    code, random = catalog.standard("wifi-648-r1_2"), np.random.default_rng(0)
    signs = 1 - 2 * catalog.Encoder(code).encode(random.integers(0, 2, (30, 324))).astype(int)
    llrs = random.normal(5, 5, signs.shape)
    decoder = catalog.Decoder(code, arithmetic="int8", schedule="layered", iterations=8)
    assert (
        decoder.decode(llrs * signs).posteriors == signs * decoder.decode(llrs).posteriors
    ).all()


@pytest.mark.parametrize("name", ["dvbs2-16200-r5_6", "ccsds-c2", "ar4ja-1024-r1_2", "nr-bg1-z208"])
def test_one_frame_of_a_standard_equals_its_row_of_a_batch(monkeypatch, name):
    code = catalog.standard(name)
    llrs = np.random.default_rng(0).normal(4, 3, (3, code.n)) * code.copies
    options = {"arithmetic": "int8", "schedule": "layered", "iterations": 4}
    alone = catalog.Decoder(code, **options)
    assert alone._batches.break_even_frames > 3
    expected = [alone.decode(frame).posteriors for frame in llrs]
    monkeypatch.setattr("catalog.link.engines.break_even_frames", lambda *_: 0)
    assert (catalog.Decoder(code, **options).decode(llrs).posteriors == expected).all()


@pytest.mark.parametrize(
    ("given", "widths", "arithmetic"),
    [
        ({"arithmetic": "int8"}, (7, 7, 8), "int8"),
        ({"channel_bits": 5, "message_bits": 6}, (5, 6, 8), "int8"),
        ({"message_bits": 4}, (4, 4, 8), "int8"),
        ({"posterior_bits": 6}, (5, 5, 6), "int8"),
        ({"channel_bits": 8}, (8, 8, 9), "int16"),
        ({"channel_bits": 8, "arithmetic": "int8"}, (8, 7, 8), "int8"),
        ({"step": 0.5, "arithmetic": "int16"}, (7, 7, 16), "int16"),
    ],
)
def test_widths_that_are_not_given(given, widths, arithmetic):
    algorithm = DecoderOptions.parse(given).algorithm()
    assert (algorithm.channel_bits, algorithm.message_bits, algorithm.posterior_bits) == widths
    assert (algorithm.arithmetic, algorithm.decoder) == (arithmetic, "nms")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"arithmetic": "int8", "decoder": "spa"}, "nms and oms"),
        ({"arithmetic": "int8", "order": 1}, "no osd"),
        ({"arithmetic": "int8", "clip": 4}, "set the clip"),
        ({"arithmetic": "int8", "posterior_bits": 9}, "up to 8 bits"),
        ({"arithmetic": "float32", "step": 1}, "no widths"),
        ({"message_bits": 7, "posterior_bits": 6}, "cannot hold 7"),
        ({"message_bits": 16}, "less than 16"),
        ({"channel_bits": 1}, "channel_bits"),
        ({"step": 0}, "step"),
        ({"arithmetic": "int4"}, "arithmetic"),
        ({"decoder": "ems"}, "GF.4. and up"),
        ({"threads": 0}, "threads"),
    ],
    ids=str,
)
def test_bad_options(options, cause):
    with pytest.raises(catalog.InputError, match=cause):
        catalog.Decoder(catalog.tanner(), **options)
