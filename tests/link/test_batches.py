"""The Decoder's layouts, inputs, buffers and threads."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import catalog

CODE = catalog.standard("wifi-648-r1_2")
LLRS = np.random.default_rng(0).normal(np.linspace(2, 5, 75)[:, None], 2.6, (75, 648))
ARITHMETICS = pytest.mark.parametrize("arithmetic", ["float32", "int16", "int8"])


def decoder(arithmetic, code=CODE, **options):
    return catalog.Decoder(code, decoder="nms", iterations=12, arithmetic=arithmetic, **options)


def assert_same(one, other):
    for name, value in vars(one).items():
        np.testing.assert_array_equal(value, getattr(other, name), name)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    "options",
    [{}, {"clip": 60}, {"decoder": "oms"}, {"decoder": "nms", "arithmetic": "int16"}],
    ids=str,
)
def test_frames_one_at_a_time_equal_frames_side_by_side(
    instruction_set, monkeypatch, schedule, options
):
    results = []
    for below in (0, 100):
        monkeypatch.setattr("catalog.link.engines.break_even_frames", lambda *_, below=below: below)
        made = catalog.Decoder(CODE, schedule=schedule, iterations=12, **options)
        results.append(made.decode(LLRS[::3] * (1 + 9 * ("clip" in options))))
    assert_same(*results)
    assert 0 < results[0].converged.sum() < 25


@ARITHMETICS
def test_threads_buffers_and_copies_change_nothing(arithmetic):
    plain, threaded = decoder(arithmetic), decoder(arithmetic, threads=3)
    expected, earlier = plain.decode(LLRS), threaded.decode(-LLRS)
    again = threaded.decode(LLRS, out=earlier)
    assert_same(again, expected)
    assert (again.words is earlier.words, again.posteriors is earlier.posteriors) == (True, True)
    assert_same(pickle.loads(pickle.dumps(plain)).decode(LLRS), expected)
    with ThreadPoolExecutor(4) as executor:
        for result in executor.map(plain.decode, [LLRS] * 8):
            assert_same(result, expected)
    bare = decoder(arithmetic, posteriors=False).decode(np.asfortranarray(LLRS))
    assert bare.posteriors is None
    assert (bare.words == expected.words).all()
    assert expected.posteriors.dtype == arithmetic


def test_a_buffer_must_fit():
    made = decoder("int8")
    frozen = made.decode(LLRS)
    frozen.words.flags.writeable = False
    for out in (made.decode(LLRS[:3]), decoder("float32").decode(LLRS), frozen, np.empty(3)):
        with pytest.raises(catalog.InputError, match="out must be"):
            made.decode(LLRS, out=out)


@pytest.mark.filterwarnings("ignore:no LLR is negative")
@pytest.mark.parametrize("arithmetic", ["int16", "int8"])
@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int64, np.uint8, np.uint64])
def test_integers_count_steps_and_saturate(instruction_set, arithmetic, dtype):
    made, limits = decoder(arithmetic), np.iinfo(dtype)
    levels = np.rint(LLRS[:5] * 4).clip(limits.min, None).astype(dtype)
    levels[:, 5], levels[:, 647] = limits.max, limits.min
    assert_same(made.decode(levels), made.decode(levels * made.step))


@ARITHMETICS
@pytest.mark.parametrize("bits", [400, 1500])
def test_messages_are_received_from_floats_and_integers(arithmetic, bits):
    code, random = catalog.nr(k=200, bits=bits, bits_per_symbol=2), np.random.default_rng(0)
    messages = random.integers(0, 2, (5, 200))
    llrs = random.normal(6 - 12.0 * catalog.Encoder(code).transmit(messages), 3)
    made = catalog.Decoder(code, arithmetic=arithmetic)
    for given in (llrs, (llrs * 8).clip(-127, 127).astype(np.int8)):
        assert (made.receive(given).messages == messages).all()
        assert (made.receive(given[0]).messages == messages[0]).all()


@ARITHMETICS
def test_a_syndrome_leads_to_its_word(arithmetic):
    words = np.random.default_rng(0).integers(0, 2, (20, 648))
    result = decoder(arithmetic).decode(LLRS[-20:] * (1 - 2 * words), words @ CODE.H.T % 2)
    assert result.converged.all()
    assert (result.words == words).all()
