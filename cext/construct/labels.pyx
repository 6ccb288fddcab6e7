"""The choice of labels over GF(q) (Poulliat, Fossorier and Declercq, 2008).

Each row takes a set of labels whose binary image is a good code. The order of the set is still
free, and is used to leave short cycles of full rank and to make light codewords heavier. Labels are
exponents of the primitive element. Stored codes depend on every draw made here.
"""

import numpy as np

cimport cython
from draws cimport draw_below, draw_into_place
from libc.stdint cimport int16_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef extern from * nogil:
    int count_bits "__builtin_popcount"(unsigned int bits)

cdef enum:
    MAX_Q = 256
    MAX_VARIABLES = 32
    # Faults, the worst first: singular short cycles by length, then codewords by weight.
    FIRST_CODEWORD_FAULT = MAX_VARIABLES + 1
    NO_FAULT = FIRST_CODEWORD_FAULT + 8 * MAX_VARIABLES + 1

include "label_rows.pxi"
include "label_subgraphs.pxi"


@cython.final
cdef class Labelling:
    """The labels of H, improved a row at a time against a list of subgraphs.

    `exponents` follow the entries of H. The first `short` of the subgraphs must have full rank, and
    the others should carry no light codeword.
    """

    cdef readonly int[::1] exponents
    cdef const int[::1] row_start
    cdef const int[:, ::1] edges, lengths
    cdef const uint8_t[::1] powers
    cdef int[::1] kept
    cdef int logs[MAX_Q]
    # By exponent, twice over, so that all the multiples of a symbol lie side by side.
    cdef int16_t weights[2 * MAX_Q]
    cdef int faults[NO_FAULT + 1]
    cdef int least_faults[NO_FAULT + 1]
    cdef int order, short
    cdef uint64_t state

    def __init__(
        self, const int[::1] row_start, const uint8_t[::1] powers, const int[:, ::1] edges,
        const int[:, ::1] lengths, int short, uint64_t key,
    ):
        self.row_start, self.powers, self.order = row_start, powers, powers.shape[0]
        self.edges, self.lengths, self.short, self.state = edges, lengths, short, key
        self.exponents = np.zeros(row_start[row_start.shape[0] - 1], np.intc)
        self.kept = np.zeros(np.diff(row_start).max(), np.intc)
        cdef int power
        for power in range(self.order):
            self.logs[powers[power]] = power
            self.weights[power] = self.weights[power + self.order] = count_bits(powers[power])

    def draw(self, const int[::1] rows, const int[:, ::1] sets):
        """Give each of these rows one of the sets, in a random order."""
        cdef int i
        for i in range(rows.shape[0]):
            self.draw_row(&self.exponents[self.row_start[rows[i]]], sets)

    def improve(self, int row, const int[:, ::1] sets, const int[::1] subgraphs, int tries):
        """Keep the best of some other labellings of a row, given the subgraphs through it.

        Returns whether any was better.
        """
        cdef int* labels = &self.exponents[self.row_start[row]]
        cdef int degree = sets.shape[1], worst, attempt, one, other
        cdef bint improved = False
        with nogil:
            self.count_faults(subgraphs, 0)
            worst = self.keep_as_best(labels, degree)
            for attempt in range(tries):
                if worst == NO_FAULT:
                    break
                if attempt % 2:
                    one = draw_below(&self.state, degree)
                    other = (one + 1 + draw_below(&self.state, degree - 1)) % degree
                    labels[one], labels[other] = labels[other], labels[one]
                else:
                    self.draw_row(labels, sets)
                if self.count_faults(subgraphs, worst) and self.has_fewer_faults():
                    worst, improved = self.keep_as_best(labels, degree), True
                memcpy(labels, &self.kept[0], degree * sizeof(int))
        return improved

    cdef void draw_row(self, int* labels, const int[:, ::1] sets) noexcept nogil:
        cdef int place, degree = sets.shape[1]
        memcpy(labels, &sets[draw_below(&self.state, sets.shape[0]), 0], degree * sizeof(int))
        for place in range(degree):
            draw_into_place(&self.state, labels, place, degree)

    cdef int keep_as_best(self, const int* labels, int degree) noexcept nogil:
        """Make these labels the ones to beat, and return their worst fault."""
        cdef int worst = 0
        memcpy(&self.kept[0], labels, degree * sizeof(int))
        memcpy(self.least_faults, self.faults, sizeof(self.faults))
        while worst < NO_FAULT and not self.faults[worst]:
            worst += 1
        return worst

    cdef bint count_faults(self, const int[::1] subgraphs, int worst) noexcept nogil:
        """Count the subgraphs' faults by kind.

        Return False as soon as they are sure to lose to labels whose worst fault is `worst`.
        """
        cdef int i, fault
        memset(self.faults, 0, sizeof(self.faults))
        for i in range(subgraphs.shape[0]):
            fault = self.fault_of(subgraphs[i])
            self.faults[fault] += 1
            if fault <= worst and self.faults[fault] > self.least_faults[fault]:
                return False
        return True

    cdef bint has_fewer_faults(self) noexcept nogil:
        """Return whether the faults are fewer than the best labels', at the worst kind where they
        differ."""
        cdef int fault
        for fault in range(NO_FAULT):
            if self.faults[fault] != self.least_faults[fault]:
                return self.faults[fault] < self.least_faults[fault]
        return False

    cdef int fault_of(self, int subgraph) noexcept nogil:
        """Return a subgraph's kind of fault under the present labels, or NO_FAULT."""
        cdef const int* edges = &self.edges[subgraph, 0]
        cdef const int* lengths = &self.lengths[subgraph, 0]
        cdef int gains[3]
        cdef int flows[3]
        cdef int path, done = 0
        if not lengths[1]:
            if self.gain(edges, lengths[0]) != 1:
                return NO_FAULT
            if subgraph < self.short:
                return lengths[0]
            flows[0], flows[1], flows[2] = 1, 0, 0
            return FIRST_CODEWORD_FAULT + self.least_binary_weight(edges, lengths, flows)
        for path in range(3):
            gains[path] = self.gain(edges + 2 * done, lengths[path])
            done += lengths[path]
        # What the three paths bring to either end must sum to zero.
        flows[0], flows[1], flows[2] = gains[1] ^ gains[2], gains[0] ^ gains[2], gains[0] ^ gains[1]
        if not (flows[0] and flows[1] and flows[2]):
            # Two of them form a singular cycle, which counts on its own.
            return NO_FAULT
        return FIRST_CODEWORD_FAULT + self.least_binary_weight(edges, lengths, flows)

    cdef inline int gain(self, const int* edges, int length) noexcept nogil:
        """Return what a path's last symbol adds to its last check node, if the first adds 1 to the
        first."""
        cdef int i, total = length * self.order
        for i in range(length):
            total += self.exponents[edges[2 * i + 1]] - self.exponents[edges[2 * i]]
        return self.powers[total % self.order]

    cdef int least_binary_weight(
        self, const int* edges, const int* lengths, const int* flows
    ) noexcept nogil:
        """Return the least weight in bits among the multiples of the word that has these flows.

        A path's flow is what it adds to its first check node.
        """
        cdef int16_t totals[MAX_Q]
        cdef int16_t least = 8 * MAX_VARIABLES
        cdef const int16_t* weights
        # Whole vectors, with no loop for a remainder.
        cdef int order = self.order, padded = (order + 7) & ~7, path, power, i, _
        memset(totals, 0, padded * sizeof(int16_t))
        for path in range(3):
            power = self.logs[flows[path]]
            for _ in range(lengths[path]):
                power -= self.exponents[edges[0]]
                power += order if power < 0 else 0
                weights = self.weights + power
                for i in range(padded):
                    totals[i] += weights[i]
                power += self.exponents[edges[1]]
                power -= order if power >= order else 0
                edges += 2
        for i in range(order):
            least = min(least, totals[i])
        return least
