"""Exhaustive searches, which find every codeword or stopping set up to a weight."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from catalog._kernels import exhaustive
from catalog.base.progress import Tick, ticker
from catalog.base.seeds import stream_key
from catalog.core.circulants import column_orbits
from catalog.core.code import Code
from catalog.core.elimination import rank
from catalog.core.field import field_of
from catalog.core.seam import Seam, find_seam
from catalog.core.sparse import from_entries
from catalog.link.encoder import StreamEncoder
from catalog.measures.distance.codewords import MAX_WORDS, WEIGHT_WINDOW, Word, most_words_kept

# Change this with the order of the kernel's search: stored cursors are then discarded.
SEARCH_ORDER = 1
# Limits on weighing every codeword: the information bits, and the 64-bit words of all codewords.
MAX_ENUMERATED_BITS = 22
MAX_ENUMERATION_WORK = 1 << 27
# A longer code is not tested by elimination for having only even weights.
MAX_PARITY_TEST_COLUMNS = 20_000

# A position in a kernel's search, from which it can resume. An empty one is the start.
Cursor = list[int]


@dataclass(frozen=True, eq=False)
class Space:
    """A binary matrix to search, with the column orbits of a verified cyclic symmetry.

    `orbits` has a row for each orbit, in search order. With a `seam`, they are the seam's orbits: a
    set without the seam's column stays a codeword or stopping set under each shift that also avoids
    that column.
    """

    matrix: sparse.csr_array
    orbits: np.ndarray
    seam: Seam | None = None

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Self:
        """Find the matrix's symmetry, or else its seam, and order the orbits for the search."""
        orbits = column_orbits(matrix)
        if seam := find_seam(matrix) if orbits.shape[1] == 1 else None:
            orbits = seam.orbits
        degrees = np.bincount(matrix.indices, minlength=matrix.shape[1])
        # Ruling out the high degrees first leaves the later roots a tighter bound.
        return cls(matrix, orbits[np.argsort(-degrees[orbits[:, 0]], kind="stable")], seam)

    @property
    def signature(self) -> int:
        """A hash of the search order. A stored cursor is valid only under the same one."""
        return stream_key(SEARCH_ORDER, self.orbits.shape, self.orbits[0].tolist())

    def with_shifts(self, words: list[Word]) -> list[Word]:
        """Return the lightest words with their whole orbits, as far as the cap could keep them."""
        if self.orbits.shape[1] == 1 or not words:
            return words
        most_words = most_words_kept(min(map(len, words)))
        complete: set[Word] = set()
        for word in sorted(words, key=len):
            if len(complete) >= most_words:
                break
            if self.seam and self.seam.column in word:
                complete.add(word)
            elif word not in complete:
                complete.update(self.shifts_of(word, most_words))
        return list(complete)

    def shifts_of(self, word: Word, most: int) -> list[Word]:
        """Return up to `most` cyclic shifts of a word, but none that hits a seam's column."""
        size = self.orbits.shape[1]
        orbit, step = np.divmod(self.places[list(word)], size)
        shifts = np.arange(size)
        if self.seam:
            own, at = divmod(self.places[self.seam.column], size)
            shifts = np.setdiff1d(shifts, (at - step[orbit == own]) % size)
        moved = np.sort(self.orbits[orbit, (step + shifts[:most, None]) % size], axis=1)
        return list(map(tuple, moved.tolist()))

    @cached_property
    def places(self) -> np.ndarray:
        """The index of each column in the flattened `orbits`."""
        return np.argsort(self.orbits.ravel())

    @cached_property
    def searched(self) -> sparse.csr_array:
        """The matrix that the kernel searches.

        With a seam it is block diagonal: the closed matrix, and then H, in which the search starts
        only from the seam's column.
        """
        if not self.seam:
            return self.matrix
        both = sparse.block_diag([self.seam.closed, self.matrix], "coo")
        return from_entries(both.shape, both.row, both.col)

    def max_weight(self) -> int:
        """Return the greatest weight that the kernel's counters allow it to search."""
        degree = int(np.bincount(self.searched.indices, minlength=1).max())
        hits_per_bit = max(degree * int(np.diff(self.searched.indptr).max()), 1)
        if self.searched.shape[1] <= exhaustive.MAX_TALLY:
            return exhaustive.MAX_WEIGHT
        return min(exhaustive.MAX_WEIGHT, 2 * exhaustive.MAX_TALLY // hits_per_bit)


def search_shard(
    space: Space,
    stopping_sets: bool,
    weight: int,
    shard: int,
    shards: int,
    cursor: Cursor,
    tick: Tick,
    most_words: int = MAX_WORDS,
) -> tuple[list[Word], Cursor | None, int]:
    """Search one of `shards` parts of the search tree for `weight`, from `cursor`.

    It goes on until `tick` asks for a stop. Returns one set of each orbit found, the cursor to
    resume from (None at the end), and the number of tree nodes visited.
    """
    groups = np.arange(0, space.orbits.size + 1, space.orbits.shape[1], dtype=np.int32)
    matrix, roots, n = space.searched, space.orbits.ravel(), space.orbits.size
    if space.seam:
        groups, roots = (
            np.append(groups, np.int32(n + 1)),
            np.append(roots, np.int32(n + space.seam.column)),
        )
    search = exhaustive.BranchAndBound(matrix, matrix.tocsc(), groups, roots, stopping_sets)
    found, place = search.search(weight, shard, shards, cursor, most_words, tick)
    if space.seam:
        through = [tuple(bit - n for bit in one) for one in found if one[0] >= n]
        found = through + [
            moved for one in found if one[0] < n for moved in space.shifts_of(one, 1)
        ]
    return found, place, search.nodes


def has_only_even_words(code: Code) -> bool:
    """Return True only if every codeword has even weight: the all-ones word is a sum of checks.

    For a long code it may return False without having decided.
    """
    image = code.image
    if (np.bincount(image.indices, minlength=image.shape[1]) % 2).all():
        return True
    if image.shape[1] > MAX_PARITY_TEST_COLUMNS:
        return False
    ones = sparse.csr_array(np.ones((1, image.shape[1]), np.uint8))
    extended = sparse.vstack([image, ones], format="csr")
    return rank(extended, field_of(2)) == (code.n - code.k) * code.field.bits


def generator_rows(code: Code, count: int) -> np.ndarray:
    """Return the first `count` rows of a systematic generator matrix of the binary image."""
    messages = code.field.from_bits(np.eye(count, code.k * code.field.bits, dtype=np.uint8))
    return code.field.to_bits(StreamEncoder(code).encode(messages))


def is_enumerable(code: Code) -> bool:
    """Return whether the code is small enough to weigh every codeword."""
    bits = code.k * code.field.bits
    words = code.image.shape[1] // 64 + 1
    return bits <= MAX_ENUMERATED_BITS and words << bits <= MAX_ENUMERATION_WORK


def enumerate_light_words(code: Code) -> list[Word]:
    """Return all the words that the cap can keep, by weighing every codeword."""
    generator = generator_rows(code, code.k * code.field.bits)
    padded = np.pad(generator, ((0, 0), (0, -generator.shape[1] % 64)))
    weights = exhaustive.weights_of_all_words(np.packbits(padded, axis=1).view(np.uint64), ticker())
    lightest = int(weights[1:].min())
    light = np.flatnonzero(weights <= lightest + WEIGHT_WINDOW)[1:]
    light = light[np.argsort(weights[light], kind="stable")][: most_words_kept(lightest)]
    chosen = ((light ^ light >> 1)[:, None] >> np.arange(len(generator)) & 1).astype(bool)
    return [
        tuple(np.flatnonzero(np.bitwise_xor.reduce(generator[rows])).tolist()) for rows in chosen
    ]
