"""The search for low-weight codewords from an ordering of the columns.

Elimination in that order makes the earliest independent columns pivots. Every other column, a free
one, with the pivots that cancel it, is then a codeword. The impulse method (Hu, Fossorier and
Eleftheriou, 2004) puts the least reliable bits first and also tries sums of two. Information-set
search orders at random and looks for sums that vanish on a window of pivots (Stern, 1989).
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress
from vector cimport VECTOR_BYTES, aligned_zeros, count_bits, lowest_bit, vi

cdef enum:
    # The most pivots in Stern's window, whose values index a table.
    MAX_WINDOW = 16
    # Stern's lists hold every single column, and the pairs among this many in each half.
    PAIRED_COLUMNS = 40
    # The most entries of one bucket of that table that a sum is tried with.
    MAX_BUCKET = 8


@cython.final
cdef class Reprocessor:
    """A search for low-weight codewords among sums of a few free columns.

    It holds the row operations as their effect on unit vectors, so sparse columns stay cheap.
    """

    cdef list memory
    cdef const int[::1] start, rows
    cdef int m, words, max_pivots, pivots, free_count, max_free, room
    cdef readonly int max_weight
    cdef uint64_t* transform  # by pivot: the image of its row's unit vector
    cdef uint64_t* free  # by non-pivot column: its image
    cdef uint64_t* unpivoted
    cdef uint64_t* vector
    cdef int[::1] pivot_of_row, pivot_row, pivot_column, free_column, affected
    cdef int[::1] window, bucket, earlier, first_of, second_of
    cdef dict found
    cdef int window_above_lightest

    def __init__(self, columns, int max_pivots, int max_free):
        self.memory = []
        self.start, self.rows = columns.indptr, columns.indices
        self.m = columns.shape[0]
        self.words = -(-columns.shape[0] // (8 * VECTOR_BYTES)) * (VECTOR_BYTES // 8)
        self.max_pivots, self.max_free = max_pivots, max_free
        self.transform = self.new_vectors(max_pivots)
        self.free = self.new_vectors(max_free + 1)
        self.unpivoted = self.new_vectors(1)
        self.vector = self.new_vectors(1)
        self.pivot_of_row = np.zeros(self.m, np.intc)
        self.pivot_row, self.pivot_column, self.affected = np.zeros((3, max_pivots + 1), np.intc)
        self.free_column, self.window = np.zeros((2, max_free + 1), np.intc)
        self.bucket = np.zeros(1 << MAX_WINDOW, np.intc)
        self.earlier, self.first_of, self.second_of = np.zeros(
            (3, max_free + PAIRED_COLUMNS * PAIRED_COLUMNS), np.intc
        )

    cdef uint64_t* new_vectors(self, size_t count) except NULL:
        return <uint64_t*>aligned_zeros(self.memory, 8 * count * self.words)

    cdef inline uint64_t* free_vector(self, Py_ssize_t index) noexcept nogil:
        return self.free + index * self.words

    cdef inline void add_to(self, uint64_t* target, const uint64_t* source) noexcept nogil:
        cdef int i
        for i in range(self.words // (VECTOR_BYTES // 8)):
            (<vi*>target)[i] ^= (<const vi*>source)[i]

    cdef inline int image_of(self, int column, uint64_t* image) noexcept nogil:
        """Write a column's image under the row operations.

        Return a row of it that has no pivot yet, or -1.
        """
        cdef int edge, row, word
        memset(image, 0, 8 * self.words)
        for edge in range(self.start[column], self.start[column + 1]):
            row = self.rows[edge]
            if self.pivot_of_row[row] < 0:
                image[row >> 6] ^= <uint64_t>1 << (row & 63)
            else:
                self.add_to(image, self.transform + <Py_ssize_t>self.pivot_of_row[row] * self.words)
        for word in range(self.words):
            if image[word] & self.unpivoted[word]:
                return 64 * word + lowest_bit(image[word] & self.unpivoted[word])
        return -1

    cdef void add_pivot(self, int column, int row, uint64_t* image) noexcept nogil:
        """Make the column the pivot of this row, and update the row operations."""
        cdef Py_ssize_t words = self.words, pivot, count = 0
        cdef const uint64_t* word = self.transform + (row >> 6)
        cdef int* affected = &self.affected[0]
        cdef int shift = row & 63
        memcpy(self.transform + self.pivots * words, image, 8 * words)
        image[row >> 6] ^= <uint64_t>1 << shift
        for pivot in range(self.pivots):
            affected[count] = pivot
            count += (word[pivot * words] >> shift) & 1
        for pivot in range(count):
            self.add_to(self.transform + affected[pivot] * words, image)
        self.unpivoted[row >> 6] ^= <uint64_t>1 << shift
        self.pivot_of_row[row] = self.pivots
        self.pivot_row[self.pivots], self.pivot_column[self.pivots] = row, column
        self.pivots += 1

    cdef int eliminate(self, const int[::1] order, Progress* progress, int done) except -1 nogil:
        """Sort the columns into pivots and free ones in the given order, until `max_free` are
        free."""
        cdef int place, row
        cdef uint64_t* image
        self.pivot_of_row[:] = -1
        memset(self.unpivoted, 0xFF, 8 * self.words)
        self.pivots = self.free_count = 0
        for place in range(order.shape[0]):
            if (
                self.free_count == self.max_free
                or (place % 256 == 255 and poll_progress(progress, done))
            ):
                break
            image = self.free_vector(self.free_count)
            row = self.image_of(order[place], image)
            if row < 0:
                self.free_column[self.free_count] = order[place]
                self.free_count += 1
            elif self.pivots < self.max_pivots:
                self.add_pivot(order[place], row, image)
        # A spare zero vector stands for "no column" in the sums.
        memset(self.free_vector(self.free_count), 0, 8 * self.words)
        return 0

    cdef inline int try_sum(self, int a, int b, int c, int d) except -1 nogil:
        """Record the codeword of up to four free columns, if it is within `max_weight`.

        An index of `free_count` stands for no column.
        """
        cdef const uint64_t* first = self.free_vector(a)
        cdef const uint64_t* second = self.free_vector(b)
        cdef const uint64_t* third = self.free_vector(c)
        cdef const uint64_t* fourth = self.free_vector(d)
        cdef int none = self.free_count, word
        cdef int weight = (a != none) + (b != none) + (c != none) + (d != none)
        for word in range(0, self.words, 2):
            self.vector[word] = first[word] ^ second[word] ^ third[word] ^ fourth[word]
            self.vector[word + 1] = (
                first[word + 1] ^ second[word + 1] ^ third[word + 1] ^ fourth[word + 1]
            )
            weight += count_bits(self.vector[word]) + count_bits(self.vector[word + 1])
            if weight > self.max_weight:
                return 0
        with gil:
            self.record_codeword(
                [self.free_column[index] for index in (a, b, c, d) if index != none]
            )
        return 0

    cdef record_codeword(self, list support):
        """Keep the codeword of these free columns and the pivots in `vector`, and tighten
        `max_weight`."""
        cdef int word
        cdef uint64_t bits
        for word in range(self.words):
            bits = self.vector[word]
            while bits:
                support.append(self.pivot_column[self.pivot_of_row[64 * word + lowest_bit(bits)]])
                bits &= bits - 1
        support.sort()
        self.found[tuple(support)] = None
        self.max_weight = min(self.max_weight, len(support) + self.window_above_lightest)
        if len(self.found) % self.room == 0:
            # Too many to keep: from here on, only lighter ones are worth the time.
            self.max_weight = min(self.max_weight, max(map(len, self.found))) - 1

    cdef int try_collisions(self) except -1 nogil:
        """Try the sums that vanish on the window, with up to two columns from each half (Stern's
        step)."""
        cdef int none = self.free_count, half = none // 2, size = 0, a, b, bit, row, entry, tried
        cdef int paired = min(half, <int>PAIRED_COLUMNS), bits = 1
        while 1 << bits < half + paired * paired // 2 and bits < MAX_WINDOW:
            bits += 1
        bits = min(bits, self.pivots)
        for a in range(none + 1):
            self.window[a] = 0
            for bit in range(bits):
                row = self.pivot_row[self.pivots - 1 - bit]
                self.window[a] |= ((self.free_vector(a)[row >> 6] >> (row & 63)) & 1) << bit
        self.bucket[:1 << bits] = -1
        # The halves are the even and the odd places, so that both start with unreliable columns.
        for a in range(half):
            for b in range(-1, a if a < paired else 0):
                self.first_of[size], self.second_of[size] = 2 * a, 2 * b if b >= 0 else none
                row = self.window[2 * a] ^ self.window[self.second_of[size]]
                self.earlier[size] = self.bucket[row]
                self.bucket[row] = size
                size += 1
        for a in range(half):
            for b in range(-1, a if a < paired else 0):
                row = 2 * b + 1 if b >= 0 else none
                entry = self.bucket[self.window[2 * a + 1] ^ self.window[row]]
                tried = 0
                while entry >= 0 and tried < MAX_BUCKET:
                    self.try_sum(2 * a + 1, row, self.first_of[entry], self.second_of[entry])
                    entry = self.earlier[entry]
                    tried += 1
        return 0

    def search(
        self, const int[:, ::1] orders, int paired, bint collisions, int max_weight,
        int window_above_lightest, int room, tick,
    ):
        """Return the supports of the codewords found within `max_weight`, and how many orders were
        tried.

        Every free column is tried, then the pairs among the first `paired`, and with `collisions`
        Stern's step. `max_weight` falls to `window_above_lightest` over the lightest word found,
        and further each time that `room` words have been found.
        """
        cdef Progress progress = start_progress(tick)
        cdef int trial = 0, a, b, none
        self.found = {}
        self.max_weight, self.room = max_weight, room
        self.window_above_lightest = window_above_lightest
        with nogil:
            while trial < orders.shape[0] and not poll_progress(&progress, trial):
                self.eliminate(orders[trial], &progress, trial)
                none = self.free_count
                for a in range(none):
                    self.try_sum(a, none, none, none)
                for a in range(min(paired, none)):
                    for b in range(a):
                        self.try_sum(a, b, none, none)
                if collisions:
                    self.try_collisions()
                trial += 1
        return list(self.found), trial
