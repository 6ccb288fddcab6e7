"""Searches for light codewords of long codes, which use the columns of degree 1 and 2.

A light word has few other bits. Those are chosen by impulses or by a beam, and the rest follow.
"""

import time
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from catalog import _kernels
from catalog._kernels.accumulator import AccumulatorBeam
from catalog.base.progress import Tick, ticker
from catalog.link.edge_tables import row_by_row
from catalog.measures.distance.codewords import MAX_WORDS, WEIGHT_WINDOW, Word
from catalog.measures.distance.exact_search import Space
from catalog.measures.distance.forest import Forest
from catalog.measures.distance.word_search import IMPULSE_LLR, MAX_VECTOR_BYTES, PAIRED_COLUMNS

# With so many candidates, eliminating takes about as long as decoding on codes of 64,800 bits.
CANDIDATES = 768
# Each batch of so many frames draws one value of each of these: the noise's deviation, and
# min-sum's iterations and factor. Long codes need more iterations than short ones, and one impulse.
BATCH, NOISES, ITERATIONS, FACTORS = 16, (0.001, 0.1), (12, 24, 48), (0.93, 1.0)
# This share of the impulses is on bits of low degree, which light words mostly have.
LOW_DEGREE_SHARE = 0.8
# An unpaired end costs between these shares of the lightest known weight. On DVB and ATSC codes,
# beams with an eighth missed the lightest words. The limit is for when no word is known yet.
PENALTY_SHARES, MOST_PENALTY = (1 / 6, 1 / 3), 32
# So many of a beam's lightest messages become codewords. With their shifts, they fill the cap.
KEPT_MESSAGES = 200


def _low_degree_bits(columns: sparse.csc_array, forest: Forest) -> np.ndarray:
    """Return the columns outside the forest within 1 of the degree of their lowest twentieth."""
    degrees = np.diff(columns.indptr)[forest.others]
    return forest.others[degrees <= np.sort(degrees)[len(degrees) // 20] + 1]


def search_by_local_impulses(
    rows: sparse.csr_array, forest: Forest, key: int, max_weight: int, seconds: float
) -> tuple[list[Word], int]:
    """Force one bit to 1, decode, and search the words of the least reliable bits.

    It goes on for `seconds`, and returns the words and the number of frames tried.
    """
    deadline, random = time.monotonic() + seconds, np.random.default_rng(key)
    draw: Any = random.choice
    n, columns, others = rows.shape[1], rows.tocsc(), forest.others
    count, likely = min(CANDIDATES, len(others)), _low_degree_bits(columns, forest)
    reprocessor = _kernels.vector_module("local_words").LocalReprocessor(columns, forest, count)
    kernels = _kernels.vector_module("decoders", MAX_VECTOR_BYTES // (rows.nnz + 1))
    # Drawing new noise for each frame would take as long as decoding it.
    noises = np.lib.stride_tricks.sliding_window_view(random.standard_normal(2 * n, np.float32), n)

    @cache
    def decoder(layered: bool, factor: float) -> Any:
        return kernels.MinSum(row_by_row(rows, layered, kernels.vector_bytes), False, factor, 0)

    words, trials = set[Word](), 0
    while not trials or (time.monotonic() < deadline and len(words) < MAX_WORDS):
        llrs = 1 + noises[random.integers(n, size=BATCH)] * np.float32(draw(NOISES))
        bits = draw(likely if random.random() < LOW_DEGREE_SHARE else n, BATCH)
        llrs[np.arange(BATCH), bits] = -IMPULSE_LLR
        own = decoder(draw((True, False)), draw(FACTORS))
        sums = own.accumulate(kernels.Batch(llrs), draw(ITERATIONS), 1, ticker())
        chosen = others[np.argpartition(sums[:, others], count - 1)[:, :count]]
        chosen = np.ascontiguousarray(chosen)
        words.update(reprocessor.search(sums, chosen, PAIRED_COLUMNS, max_weight, WEIGHT_WINDOW))
        max_weight, trials = reprocessor.max_weight, trials + BATCH
    return list(words), trials


def _lightest_shift(
    message: np.ndarray, space: Space, columns: sparse.csc_array, forest: Forest
) -> Word:
    """Return the lightest codeword whose message is a cyclic shift of this one."""
    (m, _), size = columns.shape, space.orbits.shape[1]
    orbit, position = np.divmod(space.places[message], size)
    shifts = space.orbits[orbit, (position + np.arange(size)[:, None]) % size]
    degrees = np.diff(columns.indptr)
    shifts = shifts[(degrees[shifts] == degrees[message]).all(axis=1)]
    edges = np.hstack(
        [columns.indptr[bits, None] + np.arange(degrees[bits[0]]) for bits in shifts.T]
    )
    ends = np.sort(forest.place_of[columns.indices[edges]], axis=1)
    ends = np.pad(ends, ((0, 0), (0, ends.shape[1] % 2)), constant_values=m)
    best = (ends[:, 1::2] - ends[:, ::2]).sum(axis=1).argmin()
    places = [place for first, end in ends[best].reshape(-1, 2) for place in range(first, end)]
    return tuple(np.setxor1d(shifts[best], forest.column_at[places]).tolist())


def search_along_accumulator(
    space: Space, forest: Forest, key: int, max_weight: int, width: int, tick: Tick
) -> list[Word]:
    """Grow one beam of this width, and return its words. The forest must be an accumulator."""
    random, columns = np.random.default_rng(key), space.matrix.tocsc()
    bits = _low_degree_bits(columns, forest)
    rows = space.matrix[np.argsort(forest.place_of)][:, bits].sorted_indices()
    period = rows.shape[0] // space.orbits.shape[1] if space.seam else rows.shape[0]
    penalty = round((max_weight - WEIGHT_WINDOW) * random.uniform(*PENALTY_SHARES))
    found = AccumulatorBeam(rows, rows.tocsc(), period, width).grow(
        random.permutation(len(bits)).astype(np.int32),
        min(max(penalty, 2), MOST_PENALTY),
        max_weight,
        WEIGHT_WINDOW,
        tick,
    )
    messages = (bits[message] for _, message in sorted(found)[:KEPT_MESSAGES])
    words = {_lightest_shift(message, space, columns, forest) for message in messages}
    return [word for word in words if 0 < len(word) <= max_weight]
