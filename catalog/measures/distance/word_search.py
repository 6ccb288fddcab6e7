"""Random searches for light codewords and small stopping sets.

The methods are error impulses and information set decoding (ISD).
"""

import math
import time
from typing import Any

import numpy as np
from scipy import sparse

from catalog import _kernels
from catalog._kernels import erasures
from catalog.base.progress import ticker
from catalog.link.edge_tables import row_by_row
from catalog.measures.distance.codewords import MAX_WORDS, WEIGHT_WINDOW, Word

# The magnitude of the LLR that forces a bit to 1. The other bits have LLRs near 1.
IMPULSE_LLR = 1000.0
# Each batch draws one value of each of these: the impulses in a frame, the noise's deviation, and
# min-sum's iterations, factor and decay of older posteriors. No one choice suited every published
# code tried.
IMPULSE_COUNTS = (1, 2, 2, 2, 3)
NOISES = (0.001, 0.001, 0.1, 0.2, 0.4)
ITERATIONS = (6, 8, 12, 12, 16, 24)
FACTORS = (0.75, 0.875, 0.875, 1.0)
DECAYS = (0.8, 1.0)
# Sums of two are tried among this many of the first non-pivot columns.
PAIRED_COLUMNS = 80
# On a long code, only the least reliable columns are eliminated.
PIVOT_LIMITS = (800, 1500, 3000, 6000)
# Sizes the memory of the decoder's lanes, and of the eliminated columns.
MAX_VECTOR_BYTES = 100 << 20


class _ColumnOrders:
    """A source of batches of column orders, each with the least reliable column first.

    If it `is_repeatable`, ties are in the same order on every processor, which is slower.
    """

    def __init__(self, rows: sparse.csr_array, key: int, is_repeatable: bool) -> None:
        self.is_repeatable = is_repeatable
        self.rows, self.columns = rows, rows.tocsc()
        self.random = np.random.default_rng(key)
        self.shape = (max(min(32_000 // rows.shape[1], 256) // 16 * 16, 16), rows.shape[1])

    def at_random(self) -> np.ndarray:
        return self.random.permuted(np.broadcast_to(np.arange(self.shape[1]), self.shape), axis=1)

    def by_impulses(self) -> np.ndarray:
        """Force a few bits of the all-zero word to 1, decode, and order the bits by their LLRs."""
        draw: Any = self.random.choice
        llrs = 1 + self.random.standard_normal(self.shape, np.float32) * np.float32(draw(NOISES))
        bits = self.random.integers(self.shape[1], size=len(llrs))
        for _ in range(draw(IMPULSE_COUNTS)):
            llrs[np.arange(len(llrs)), bits] = -IMPULSE_LLR
            bits = self._neighbours(bits)
        kernels = _kernels.vector_module("decoders", MAX_VECTOR_BYTES // (self.rows.nnz + 1))
        tables = row_by_row(self.rows, draw((True, False)), kernels.vector_bytes)
        decoder = kernels.MinSum(tables, False, draw(FACTORS), 0)
        sums = decoder.accumulate(kernels.Batch(llrs), draw(ITERATIONS), draw(DECAYS), ticker())
        return np.argsort(sums, axis=1, kind="stable" if self.is_repeatable else None)

    def _neighbours(self, bits: np.ndarray) -> np.ndarray:
        """Return for each bit a random one that shares a check node with it, as in a light word."""
        if not self.rows.nnz:
            return bits
        for side in (self.columns, self.rows):
            first, end = side.indptr[bits], side.indptr[bits + 1]
            edges = first + (self.random.random(len(bits)) * (end - first)).astype(int)
            bits = side.indices[np.minimum(edges, side.nnz - 1)]
        return bits


def search_words(
    rows: sparse.csr_array,
    method: str,
    key: int,
    max_weight: int,
    seconds: float,
    most_trials: float = math.inf,
) -> tuple[list[Word], int]:
    """Search a binary matrix for light codewords, by "impulse" or "isd".

    It tries batches of column orders for `seconds`, or until there were `most_trials`. Returns the
    words, and the number of orders tried.
    """
    deadline = time.monotonic() + seconds
    (m, n), impulse = rows.shape, method == "impulse"
    orders = _ColumnOrders(rows, key, is_repeatable=seconds == math.inf)
    vectors = MAX_VECTOR_BYTES // (m // 8 + 64)
    pivots = min(m, vectors, int(orders.random.choice(PIVOT_LIMITS)) if impulse else m)
    considered = n if pivots == m else min(n, 2 * pivots)
    reprocessor = _kernels.vector_module("reprocess").Reprocessor(
        orders.columns, pivots, min(considered, vectors)
    )
    words: set[Word] = set()
    trials = 0
    while not trials or (
        time.monotonic() < deadline and len(words) < MAX_WORDS and trials < most_trials
    ):
        batch = orders.by_impulses() if impulse else orders.at_random()
        found, tried = reprocessor.search(
            np.ascontiguousarray(batch[:, :considered], np.int32),
            PAIRED_COLUMNS if impulse else 0,
            not impulse,
            max_weight,
            WEIGHT_WINDOW,
            MAX_WORDS,
            ticker(seconds=deadline - time.monotonic()),
        )
        words.update(found)
        trials += tried
        max_weight = reprocessor.max_weight
    return list(words), trials


def search_stopping_sets(
    rows: sparse.csr_array, sent: np.ndarray, key: int, trials: int
) -> list[Word]:
    """Search a binary matrix for minimal stopping sets with few `sent` bits.

    They are taken from the bits that impulses leave least reliable, in at least so many `trials`.
    """
    orders, found = _ColumnOrders(rows, key, is_repeatable=True), dict[Word, int]()
    peeling, lightest = erasures.Peeling(orders.columns, np.zeros(0, np.int32)), len(sent)
    for _ in range(0, trials, orders.shape[0]):
        batch = orders.by_impulses().astype(np.int32)
        if not sent.all():
            batch = np.take_along_axis(batch, np.argsort(sent[batch], kind="stable"), axis=1)
        marks = peeling.stopping_sets(batch, ticker())
        if not marks.any():
            break
        sizes = marks[:, sent].sum(axis=1)
        lightest = min(lightest, sizes.min())
        for place in np.flatnonzero(sizes <= lightest + WEIGHT_WINDOW):
            found[tuple(marks[place].nonzero()[0].tolist())] = sizes[place]
        if len(found) > 2 * MAX_WORDS:
            found = dict(sorted(found.items(), key=lambda item: item[1])[:MAX_WORDS])
    return list(found)
