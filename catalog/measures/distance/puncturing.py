"""A rate-matched code as the channel sees it: a parity-check matrix of its transmitted bits."""

import heapq
from dataclasses import dataclass
from itertools import chain

import numpy as np

from catalog.base.progress import ticker
from catalog.core.code import Code, Origin
from catalog.core.sparse import from_entries
from catalog.link.rate_matching import places_of
from catalog.measures.distance.codewords import Word, as_rows

# Elimination fills the matrix in. Past this many changed entries, no search would get far in it.
MAX_FILL = 5_000_000
# The most bits, over all words, that `completed` holds in memory.
MAX_COMPLETED_BITS = 20_000_000


@dataclass(frozen=True, eq=False)
class TransmittedCode:
    """The binary code of the transmitted bits, with the maps to and from the original code.

    `bits` is the length of the original's binary image. `origins` has the original bit of each
    column of `code`: first those that are sent, and then their repeats. `pivots` give each
    punctured bit as a sum of bits that are sent or come later in the list. `free` is a punctured
    bit that no check determines, if there is one.
    """

    code: Code
    origins: np.ndarray
    bits: int
    pivots: list[tuple[int, list[int]]]
    free: int | None

    def projected(self, words: list[Word]) -> list[Word]:
        """Return words of the original code as they are transmitted, which are words of `code`."""
        rows = (as_rows(words, self.bits) @ places_of(self.bits, self.origins)).sorted_indices()
        return [tuple(word.tolist()) for word in np.split(rows.indices, rows.indptr[1:])[:-1]]

    def completed(self, words: list[Word]) -> list[Word]:
        """Return words of `code` with their punctured bits put back, as many as memory allows."""
        most_words = max(MAX_COMPLETED_BITS // self.bits, 1)
        return self._solved([self.origins[list(word)].tolist() for word in words[:most_words]])

    def unsent_word(self) -> Word | None:
        """Return a non-zero codeword of which no set bit is sent, or None if there is none."""
        return None if self.free is None else self._solved([[self.free]])[0]

    def _solved(self, given: list[list[int]]) -> list[Word]:
        """Complete each list of set bits to a codeword, by back-substitution through the pivots."""
        bits = np.zeros((self.bits, len(given)), np.uint8)
        for column, ones in enumerate(given):
            bits[ones, column] = 1
        for bit, others in reversed(self.pivots):
            bits[bit] = np.bitwise_xor.reduce(bits[others], axis=0)
        return [tuple(np.flatnonzero(word).tolist()) for word in bits.T]


def transmitted(code: Code) -> TransmittedCode | None:
    """Return the code of the transmitted bits, or None if its matrix would be too dense.

    The punctured bits are eliminated from the lowest degree up, each by its lightest check.
    """
    image, tick = code.image, ticker()
    rows = [set(row.tolist()) for row in np.split(image.indices, image.indptr[1:-1])]
    checks: dict[int, set[int]] = {bit: set() for bit in np.flatnonzero(~code.sent_bits).tolist()}
    for number, row in enumerate(rows):
        for bit in row & checks.keys():
            checks[bit].add(number)
    queue, pivots, free, fill = sorted((len(own), bit) for bit, own in checks.items()), [], None, 0
    while queue:
        count, bit = heapq.heappop(queue)
        if len(checks[bit]) > count:
            heapq.heappush(queue, (len(checks[bit]), bit))
        elif not checks[bit]:
            free = bit
        else:
            holders = set(checks[bit])
            pivot = set(rows[min(holders, key=lambda number: (len(rows[number]), number))])
            if (fill := fill + len(pivot) * len(holders)) > MAX_FILL:
                return None
            for number in holders:
                rows[number] ^= pivot
            for other in pivot & checks.keys():
                checks[other] ^= holders
            pivots.append((bit, sorted(pivot - {bit})))
            tick(0)
    width, sent = image.shape[1], np.flatnonzero(code.sent_bits)
    again = np.repeat(sent, code.copies[sent] - 1)
    rows += [{bit, column} for column, bit in enumerate(again.tolist(), width)]
    left = [row for row in rows if row] or [set()]
    place = np.cumsum(np.pad(code.sent_bits, (0, len(again)), constant_values=True)) - 1
    matrix = from_entries(
        (len(left), int(place[-1]) + 1),
        np.repeat(np.arange(len(left)), list(map(len, left))),
        place[np.fromiter(chain.from_iterable(left), int)],
    )
    k = code.k * code.field.bits if free is None else None
    reduced = Code.from_matrix(matrix).with_origin(Origin(), k)
    return TransmittedCode(reduced, np.concatenate([sent, again]), width, pivots, free)
