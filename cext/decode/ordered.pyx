"""Ordered-statistics decoding (Fossorier and Lin, 1995), on the parity-check matrix.

The least reliable independent columns become the parity. The others, the basis, keep their hard
decisions but for up to `order` flips, and the word nearest to the channel's values wins. Flips
that alone cost more than the best word so far are skipped, which changes no result. Nor does a
first look at only the most reliable parity bits, its key, which rules out nearly every other word.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int8_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)

cdef enum:
    MAX_ORDER = 8
    KEY_BITS = 12


@cython.final
cdef class OrderedStatistics:
    """The ordered-statistics decoder of a given `order`.

    A vector has a bit for each row of H, which stands for the parity column that took it.
    """

    cdef const int[::1] column_start, column_rows
    cdef int m, n, words, order, size, best_count
    # What the row operations make of each row's unit vector, a word of them all at a time.
    cdef uint64_t[:, ::1] transform
    # By place in the basis, the parity bits that a flip changes. Those that differ from the
    # channel's decisions: before any flip, and after the flips being tried.
    cdef uint64_t[:, ::1] effects, wrong
    cdef uint64_t[::1] has_pivot, best_wrong
    cdef int[::1] parity, basis
    # What a flip costs, ascending, and the sum of that and all later costs.
    cdef double[::1] weights, costs, totals
    cdef int[MAX_ORDER] flips, best_flips
    # The rows in the order taken; by place, a flip's effect on the key; and what each key costs.
    cdef int[::1] pivot_rows, keys
    cdef float[1 << KEY_BITS] key_costs
    cdef int key_bits
    cdef double best
    cdef uint64_t tried
    cdef Progress progress

    def __init__(self, columns, int order):
        self.column_start, self.column_rows, self.order = columns.indptr, columns.indices, order
        self.m, self.n = columns.shape
        self.words = (self.m + 63) // 64
        self.transform = np.zeros((self.words + 1, self.m), np.uint64)
        self.effects = np.zeros((self.n, self.words), np.uint64)
        self.wrong = np.zeros((2, self.words), np.uint64)
        self.has_pivot, self.best_wrong = np.zeros((2, self.words), np.uint64)
        self.parity, self.weights = np.zeros(self.m, np.intc), np.zeros(self.m)
        self.basis, self.keys, self.pivot_rows = np.zeros((3, self.n), np.intc)
        self.costs, self.totals = np.zeros((2, self.n + 1))

    cdef inline void add_column(self, uint64_t* vector, int column) noexcept nogil:
        """Add a column of H, after the row operations so far, to `vector`."""
        cdef int edge, word
        for edge in range(self.column_start[column], self.column_start[column + 1]):
            for word in range(self.words):
                vector[word] ^= self.transform[word, self.column_rows[edge]]

    cdef int add_pivot(self, int column) noexcept nogil:
        """Make a column a pivot, and return its row; or -1 if it depends on the earlier columns."""
        cdef uint64_t* vector = &self.best_wrong[0]
        cdef uint64_t* holds = &self.transform[self.words, 0]
        cdef uint64_t* line
        cdef uint64_t change
        cdef int word = 0, bit, other, row, m = self.m
        memset(vector, 0, 8 * self.words)
        self.add_column(vector, column)
        while not vector[word] & ~self.has_pivot[word]:
            word += 1
            if word == self.words:
                return -1
        bit = lowest_bit(vector[word] & ~self.has_pivot[word])
        self.has_pivot[word] |= <uint64_t>1 << bit
        vector[word] ^= <uint64_t>1 << bit
        line = &self.transform[word, 0]
        for row in range(m):
            holds[row] = -(line[row] >> bit & 1)
        for other in range(self.words):
            line, change = &self.transform[other, 0], vector[other]
            for row in range(m if change else 0):
                line[row] ^= holds[row] & change
        return 64 * word + bit

    cdef int eliminate(
        self, const float* channel, const float* guide, const int* order
    ) except -1 nogil:
        """Take pivots in the given order, and sort the other columns, the basis, by the cost of a
        flip."""
        cdef int i, row, place, column
        cdef double cost
        memset(&self.transform[0, 0], 0, 8 * self.words * self.m)
        self.has_pivot[:] = 0
        for row in range(self.m):
            self.transform[row >> 6, row] = <uint64_t>1 << (row & 63)
        self.size = 0
        for i in range(self.n):
            if i % 512 == 511:
                poll_progress(&self.progress, 0)
            column = order[i]
            row = self.add_pivot(column) if i - self.size < self.m else -1
            cost = fabs(channel[column])
            if row >= 0:
                self.parity[row], self.weights[row] = column, cost
                self.pivot_rows[i - self.size] = row
                continue
            cost, place = -cost if (guide[column] < 0) != (channel[column] < 0) else cost, self.size
            while place and self.costs[place - 1] > cost:
                self.basis[place], self.costs[place] = self.basis[place - 1], self.costs[place - 1]
                place -= 1
            self.basis[place], self.costs[place] = column, cost
            self.size += 1
        memset(&self.effects[0, 0], 0, 8 * self.words * self.size)
        self.totals[self.size] = 0
        for place in range(self.size - 1, -1, -1):
            self.add_column(&self.effects[place, 0], self.basis[place])
            self.totals[place] = self.totals[place + 1] + self.costs[place]
        self.prepare_keys()
        return 0

    cdef inline int key_row(self, int bit) noexcept nogil:
        """Return the row that a bit of the key stands for.

        The last pivots are the most reliable.
        """
        return self.pivot_rows[self.n - self.size - 1 - bit]

    cdef int key_of(self, const uint64_t* vector) noexcept nogil:
        cdef int bit, key = 0
        for bit in range(self.key_bits):
            key |= (vector[self.key_row(bit) >> 6] >> (self.key_row(bit) & 63) & 1) << bit
        return key

    cdef void prepare_keys(self) noexcept nogil:
        """Tabulate the cost of every key, and each flip's effect on the key."""
        cdef int bit, key, place
        cdef float weight
        self.key_bits = min(self.n - self.size, 4 * self.order, <int>KEY_BITS)
        self.key_costs[0] = 0
        for bit in range(self.key_bits):
            # Rounding must not lift a key's cost over the word's.
            weight = 0.9999 * self.weights[self.key_row(bit)]
            for key in range(1 << bit):
                self.key_costs[(1 << bit) + key] = self.key_costs[key] + weight
        for place in range(self.size):
            self.keys[place] = self.key_of(&self.effects[place, 0])

    cdef inline void keep_if_best(self, int depth, double cost) noexcept nogil:
        """Add the parity bits' cost to that of `depth` flips, and keep the word if it is the best
        yet."""
        cdef const uint64_t* wrong = &self.wrong[<int>(depth > 0), 0]
        cdef uint64_t bits
        cdef int word
        for word in range(self.words):
            bits = wrong[word]
            while bits and cost < self.best:
                cost += self.weights[64 * word + lowest_bit(bits)]
                bits &= bits - 1
        if cost < self.best:
            self.best, self.best_count = cost, depth
            memcpy(self.best_flips, self.flips, sizeof(self.flips))
            memcpy(&self.best_wrong[0], wrong, 8 * self.words)

    cdef void try_flips(self, int count, double cost) noexcept nogil:
        """Evaluate the word that the first `count` of `flips` give."""
        cdef int word, depth
        for word in range(self.words):
            self.wrong[1, word] = self.wrong[0, word]
            for depth in range(count):
                self.wrong[1, word] ^= self.effects[self.flips[depth], word]
        self.keep_if_best(count, cost)

    cdef inline void flip_last(self, int depth, int first, double cost, int key) noexcept nogil:
        """Try each place from `first` on as the last flip, unless its key rules it out."""
        cdef const double* costs = &self.costs[0]
        cdef const int* keys = &self.keys[0]
        cdef double budget = self.best - cost
        cdef int place = first, size = self.size
        while place < size and costs[place] < budget:
            if costs[place] + self.key_costs[key ^ keys[place]] < budget:
                self.flips[depth] = place
                self.try_flips(depth + 1, cost + costs[place])
                budget = self.best - cost
            place += 1

    cdef int flip_more(self, int depth, int left, int first, double cost, int key) except -1 nogil:
        """Try every way to add exactly `left` more flips.

        `cost` is the basis's, with `depth` flips before `first`.
        """
        cdef int place
        if left == 1:
            self.flip_last(depth, first, cost, key)
            return 0
        self.tried += 1
        if self.tried % 256 == 0:
            poll_progress(&self.progress, 0)
        for place in range(first, self.size - left + 1):
            if cost + self.totals[place] - self.totals[place + left] >= self.best:
                break
            self.flips[depth] = place
            self.flip_more(
                depth + 1, left - 1, place + 1, cost + self.costs[place], key ^ self.keys[place]
            )
        return 0

    cdef void scale_parity(self, int8_t* signs, const uint64_t* vector, int by) noexcept nogil:
        """Multiply the signs of the parity bits that `vector` marks by `by`."""
        cdef int row
        for row in range(self.m):
            if vector[row >> 6] >> (row & 63) & 1:
                signs[self.parity[row]] *= by

    cdef int reprocess(
        self, const float* channel, const float* guide, int8_t* signs
    ) except -1 nogil:
        """Search the flips of up to `order` basis bits, and write the best word to `signs`."""
        cdef int place, column, count
        cdef double cost = 0
        for column in range(self.n):
            signs[column] = -1 if channel[column] < 0 else 1
        for place in range(self.size):
            signs[self.basis[place]] = -1 if guide[self.basis[place]] < 0 else 1
            cost -= min(self.costs[place], 0)
        memset(&self.wrong[0, 0], 0, 8 * self.words)
        for column in range(self.n):
            if signs[column] < 0:
                self.add_column(&self.wrong[0, 0], column)
        self.best = 1e300
        self.keep_if_best(0, cost)
        for count in range(1, self.order + 1):
            self.flip_more(0, count, 0, cost, self.key_of(&self.wrong[0, 0]))
        for place in range(self.best_count):
            signs[self.basis[self.best_flips[place]]] *= -1
        self.scale_parity(signs, &self.best_wrong[0], -1)
        for place in range(self.size):
            if not guide[self.basis[place]]:
                signs[self.basis[place]], self.best = 0, 1e300
                self.scale_parity(signs, &self.effects[place, 0], 0)
        return 0

    def decode(
        self, const float[:, ::1] channel, const float[:, ::1] guide, const int[:, ::1] orders, tick
    ):
        """Return each frame's bits as 1 or -1, and the sum of the channel's LLRs that they
        contradict.

        `orders` rise in the magnitude of `guide`, the LLRs that give the basis its decisions. If a
        codeword lies where the guide is 0, its bits are 0 and the sum is huge. Frames after a stop
        request are left out.
        """
        cdef int8_t[:, ::1] signs = np.empty((channel.shape[0], self.n), np.int8)
        cdef double[::1] sums = np.empty(channel.shape[0])
        cdef int frame = 0
        self.progress = start_progress(tick)
        with nogil:
            while frame < channel.shape[0] and not self.progress.stop_requested:
                self.eliminate(&channel[frame, 0], &guide[frame, 0], &orders[frame, 0])
                self.reprocess(&channel[frame, 0], &guide[frame, 0], &signs[frame, 0])
                sums[frame] = self.best
                frame += 1
                poll_progress(&self.progress, frame)
        return np.asarray(signs)[:frame], np.asarray(sums)[:frame]
