"""The search for low-weight codewords around a few columns of a long code.

The columns of degree 1 and 2 are the edges of a graph on the check nodes, such as an accumulator's
chain. Once the other bits of a codeword are chosen, a spanning forest of that graph gives the rest.
If only a few `candidates` may be set, long stretches of the forest are all 0 or all 1, and each is
one weighted coordinate of a short code. Ordered statistics then search that code.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset
from vector cimport VECTOR_BYTES, aligned_zeros, count_bits, lowest_bit, vi

cdef enum:
    # The weight of a check node that no column of the forest can satisfy.
    FORBIDDEN = 1 << 24


# A candidate column, or the forest's columns at the places from `first` on.
cdef struct Coordinate:
    int first, weight
    # The coordinate after the last of its chain, and the one at which that chain joins another.
    int chain_end, joins


cdef struct Ranked:
    float reliability
    int coordinate


cdef int most_reliable_first(const void* one, const void* other) noexcept nogil:
    cdef const Ranked* a = <const Ranked*>one
    cdef const Ranked* b = <const Ranked*>other
    if a.reliability == b.reliability:
        return a.coordinate - b.coordinate
    return -1 if a.reliability > b.reliability else 1


cdef inline void toggle_from(uint64_t* row, int first, int end) noexcept nogil:
    """Flip the bits of a row from `first` up to `end`, which is greater."""
    cdef int word
    for word in range(first >> 6, end >> 6):
        row[word] = ~row[word]
    row[first >> 6] ^= (<uint64_t>1 << (first & 63)) - 1
    row[end >> 6] ^= (<uint64_t>1 << (end & 63)) - 1


@cython.final
cdef class LocalReprocessor:
    """A search among the codewords that, outside the `forest`, have only so many `candidates`.

    `forest` is a `catalog.measures.distance.forest.Forest` of the matrix of these `columns`.
    """

    cdef list memory
    cdef const int[::1] start, checks, place_of, column_at, chain_end, joins
    cdef int candidates, count, words
    cdef readonly int max_weight
    cdef int window_above_lightest
    cdef int[::1] coordinate_at
    cdef uint64_t[::1] marks
    cdef Coordinate[::1] coordinates
    cdef Ranked[::1] ranked
    # A generator matrix of the short code, and its rows that have no pivot yet and that have one.
    cdef uint64_t* generator
    cdef int[::1] waiting, pivoted
    cdef dict found

    def __init__(self, columns, forest, int candidates):
        self.start, self.checks, self.candidates = columns.indptr, columns.indices, candidates
        self.place_of, self.column_at = forest.place_of, forest.column_at
        self.chain_end, self.joins = forest.chain_end, forest.joins
        places = len(forest.place_of)
        self.coordinate_at = np.zeros(places, np.intc)
        self.marks = np.zeros(places // 64 + 1, np.uint64)
        self.coordinates = np.zeros(places + candidates, "i4,i4,i4,i4")
        self.ranked = np.zeros(places + candidates, "f4,i4")
        self.waiting, self.pivoted = np.zeros((2, candidates), np.intc)
        self.memory = []
        size = (candidates + 1) * ((places + candidates) // 8 + VECTOR_BYTES)
        self.generator = <uint64_t*>aligned_zeros(self.memory, size)

    cdef inline uint64_t* row(self, Py_ssize_t number) noexcept nogil:
        return self.generator + number * self.words

    cdef inline void mark(self, int place) noexcept nogil:
        self.marks[place >> 6] |= <uint64_t>1 << (place & 63)

    cdef void cut_forest(self, const int[::1] chosen) noexcept nogil:
        """List the coordinates: the candidates, and the stretches between their check nodes."""
        cdef int i, edge, word, place, end
        cdef Coordinate* own
        for i in range(self.candidates):
            self.coordinates[i] = Coordinate(chosen[i], 1, 0, -1)
            for edge in range(self.start[chosen[i]], self.start[chosen[i] + 1]):
                self.mark(self.place_of[self.checks[edge]])
        self.count = self.candidates
        for word in range(self.marks.shape[0]):
            while self.marks[word]:
                place = 64 * word + lowest_bit(self.marks[word])
                self.marks[word] &= self.marks[word] - 1
                self.coordinate_at[place], self.coordinates[self.count].first = self.count, place
                self.count += 1
                if self.joins[place] >= 0:
                    self.mark(self.joins[place])
        for i in range(self.count - 1, self.candidates - 1, -1):
            own = &self.coordinates[i]
            end = self.chain_end[own.first]
            own.joins = self.joins[own.first]
            own.joins = self.coordinate_at[own.joins] if own.joins >= 0 else -1
            if i + 1 < self.count and own[1].first < end:
                own.weight, own.chain_end = own[1].first - own.first, own[1].chain_end
            else:
                own.weight = end - own.first if self.column_at[end - 1] >= 0 else FORBIDDEN
                own.chain_end = i + 1

    cdef void fill_generator(self) noexcept nogil:
        """Write each candidate's codeword, whose ones lead from its check nodes to the roots."""
        cdef int i, edge, column, own
        self.words = (self.count // (8 * VECTOR_BYTES) + 1) * (VECTOR_BYTES // 8)
        memset(self.generator, 0, 8 * <size_t>self.words * (self.candidates + 1))
        for i in range(self.candidates):
            column = self.coordinates[i].first
            toggle_from(self.row(i), i, i + 1)
            for edge in range(self.start[column], self.start[column + 1]):
                own = self.coordinate_at[self.place_of[self.checks[edge]]]
                while own >= 0:
                    toggle_from(self.row(i), own, self.coordinates[own].chain_end)
                    own = self.coordinates[own].joins

    cdef void rank(self, const float[::1] posteriors) noexcept nogil:
        """Sort the coordinates by how surely they are 0."""
        cdef int i, place
        cdef float total
        cdef Coordinate own
        for i in range(self.count):
            own, total = self.coordinates[i], 0
            if i < self.candidates:
                total = posteriors[own.first]
            elif own.weight > self.max_weight or own.weight == FORBIDDEN:
                total = 1e20 * own.weight
            else:
                for place in range(own.first, own.first + own.weight):
                    total += posteriors[self.column_at[place]]
            self.ranked[i] = Ranked(total, i)
        qsort(&self.ranked[0], self.count, sizeof(Ranked), most_reliable_first)

    cdef inline void clear_bit(
        self, const int* rows, int count, int coordinate, const uint64_t* pivot
    ) noexcept nogil:
        """Add the pivot's row to those of `rows` that have this coordinate."""
        cdef Py_ssize_t i, part, words = self.words
        cdef uint64_t* row
        for i in range(count):
            row = self.generator + rows[i] * words
            if row[coordinate >> 6] >> (coordinate & 63) & 1:
                for part in range(words // (VECTOR_BYTES // 8)):
                    (<vi*>row)[part] ^= (<const vi*>pivot)[part]

    cdef int eliminate(self) noexcept nogil:
        """Make the generator systematic on the surest coordinates, and count its light rows.

        They are in `pivoted`, the least sure last. A row whose pivot is too heavy is dropped.
        """
        cdef int waiting = self.candidates, done = 0, place, coordinate, i, own
        for i in range(waiting):
            self.waiting[i] = i
        for place in range(self.count):
            coordinate, i = self.ranked[place].coordinate, 0
            while i < waiting and not (
                self.row(self.waiting[i])[coordinate >> 6] >> (coordinate & 63) & 1
            ):
                i += 1
            if i == waiting:
                continue
            waiting -= 1
            own, self.waiting[i] = self.waiting[i], self.waiting[waiting]
            self.clear_bit(&self.waiting[i], waiting - i, coordinate, self.row(own))
            self.clear_bit(&self.pivoted[0], done, coordinate, self.row(own))
            if self.coordinates[coordinate].weight <= min(self.max_weight, FORBIDDEN - 1):
                self.pivoted[done] = own
                done += 1
        return done

    cdef inline int try_sum(self, const uint64_t* one, const uint64_t* other) except -1 nogil:
        """Record the sum of two rows, if it is within `max_weight`."""
        cdef int word, weight = 0
        cdef uint64_t bits
        for word in range(self.words):
            weight += count_bits(one[word] ^ other[word])
            if weight > self.max_weight:
                return 0
        for word in range(self.words):
            bits = one[word] ^ other[word]
            while bits:
                weight += self.coordinates[64 * word + lowest_bit(bits)].weight - 1
                if weight > self.max_weight:
                    return 0
                bits &= bits - 1
        with gil:
            self.record_codeword(one, other)
        return 0

    cdef record_codeword(self, const uint64_t* one, const uint64_t* other):
        cdef list support = []
        cdef int i, place
        cdef Coordinate own
        for i in range(self.count):
            if (one[i >> 6] ^ other[i >> 6]) >> (i & 63) & 1:
                own = self.coordinates[i]
                for place in range(own.first, own.first + own.weight):
                    support.append(place if i < self.candidates else self.column_at[place])
        support.sort()
        self.found[tuple(support)] = None
        self.max_weight = min(self.max_weight, len(support) + self.window_above_lightest)

    def search(
        self, const float[:, ::1] posteriors, const int[:, ::1] chosen, int paired, int max_weight,
        int window_above_lightest,
    ):
        """Return the supports of the codewords found within `max_weight`.

        Each trial has a row of `posteriors`, and one of distinct columns outside the forest. Every
        row of its generator is tried, and the pairs among the `paired` least sure. `max_weight`
        falls to `window_above_lightest` over the lightest word found.
        """
        cdef int trial, rows, a, b
        self.found, self.window_above_lightest = {}, window_above_lightest
        self.max_weight = min(max_weight, FORBIDDEN - 1)
        with nogil:
            for trial in range(chosen.shape[0]):
                self.cut_forest(chosen[trial])
                self.fill_generator()
                self.rank(posteriors[trial])
                rows = self.eliminate()
                for a in range(rows):
                    self.try_sum(self.row(self.pivoted[a]), self.row(self.candidates))
                for a in range(max(rows - paired, 0), rows):
                    for b in range(a + 1, rows):
                        self.try_sum(self.row(self.pivoted[a]), self.row(self.pivoted[b]))
        return list(self.found)
