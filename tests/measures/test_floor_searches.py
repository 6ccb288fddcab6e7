"""The searches of the graph that supply sets for importance sampling."""

import itertools

import numpy as np
import pytest

import catalog
from catalog._kernels.beam import Beam
from catalog.base.progress import ticker
from catalog.link.options import LinkOptions
from catalog.measures.floor.set_search import ExhaustiveSearch, RandomSearch, grown
from catalog.measures.floor.shifts import group_for
from catalog.measures.traps.sets import checks_of_bits


def test_a_search_in_small_pieces_finds_every_leafless_set():
    code, search, found = catalog.peg(n=12, m=9, degrees=3), ExhaustiveSearch(2), set()
    lowest, pieces = group_for(code, "flooding").lowest, 0
    while search:
        sets, _, search = search.run(code, 0, 100_000)
        found, pieces = found | {lowest(bits)[0] for bits in sets}, pieces + 1
    H, expected = code.H.toarray(), set()
    for size in range(2, 8):
        for bits in itertools.combinations(range(12), size):
            met = H[:, bits].sum(axis=1)
            if met.max() == 2 and (met == 1).sum() <= 2 and ((met == 2) @ H[:, bits]).min() >= 2:
                expected.add(lowest(bits)[0])
    assert expected
    assert pieces > 3
    assert {bits for bits in found if len(bits) < 8} == expected


def test_the_search_for_words_finds_words_and_repeats():
    code = catalog.peg(n=96, m=48, degrees=3)
    first, again = (RandomSearch("words").run(code, 1, 1e7)[0] for _ in range(2))
    assert first
    assert first == again
    assert not any((code.H.toarray()[:, bits].sum(axis=1) % 2).any() for bits in first)


@pytest.mark.parametrize("bonus", [0, 1])
@pytest.mark.parametrize("degrees", [3, "0.4x^2+0.3x^3+0.3x^4"])
def test_a_beam_with_room_for_all_finds_every_elementary_leafless_set(degrees, bonus):
    code = catalog.peg(n=14, m=11, degrees=degrees)
    H, beam = code.H.toarray(), Beam(code.image, checks_of_bits(code), False, 3000, 7, bonus, 1)
    found = {bits for root in range(14) for bits in beam.grow(root, 3, 3000, ticker())}
    for bits in found:
        met = H[:, bits].sum(axis=1)
        assert len(set(bits)) == len(bits)
        assert (met == 1).sum() <= 3
        assert ((met > 1) @ H[:, bits]).min() >= 2
    expected = set()
    for bits in (one for size in range(2, 8) for one in itertools.combinations(range(14), size)):
        met, links = H[:, bits].sum(axis=1), H[:, bits].T @ H[:, bits].astype(float)
        is_connected = np.linalg.matrix_power(links, 7).all()
        if is_connected and met.max() == 2 and (met == 1).sum() <= 3:
            expected |= {bits} if ((met == 2) @ H[:, bits]).min() >= 2 else set()
    assert len(expected) > 10
    assert expected <= found


def test_beams_find_the_tanner_codes_large_sets_and_its_lightest_words():
    code = catalog.tanner()
    H, setting = code.H.toarray(), LinkOptions().setting(code)
    sets = [bits for key in range(30) for bits in grown(code, setting, [], key, 5e7).sets]
    classes = {(len(bits), (H[:, bits].sum(axis=1) % 2).sum()) for bits in sets}
    assert {(8, 2), (10, 2), (12, 2), (20, 0)} <= classes
    assert min(a for a, b in classes if not b) == 20


def test_on_the_bec_beams_find_the_tanner_codes_smallest_stopping_sets():
    code = catalog.tanner()
    H, setting = code.H.toarray(), LinkOptions.parse({"channel": "bec"}).setting(code)
    sets = [bits for key in range(20) for bits in grown(code, setting, [], key, 5e7).sets]
    assert not any((H[:, bits].sum(axis=1) == 1).any() for bits in sets)
    assert min(map(len, sets)) == 18
