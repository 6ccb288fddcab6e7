"""The test of a base matrix against its limits, which annealing asks for at each step."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)


@cython.final
cdef class ColumnSpan:
    """The span, modulo 2, of some columns of a base matrix with so many `rows`."""

    # By row, the vector whose first 1 is there, or zeros. One more is being reduced.
    cdef uint64_t[:, ::1] basis
    cdef int rows, rank

    def __init__(self, int rows):
        self.basis, self.rows = np.zeros((rows + 1, rows // 64 + 1), np.uint64), rows

    cdef bint add(self, const int64_t[:, ::1] base, int column) noexcept nogil:
        """Add a column, and return whether it was no sum of the earlier ones."""
        cdef uint64_t* vector = &self.basis[self.rows, 0]
        cdef uint64_t* pivot
        cdef int words = self.basis.shape[1], before = self.rank, row, word, i
        for row in range(self.rows):
            vector[row >> 6] |= <uint64_t>(base[row, column] & 1) << (row & 63)
        for word in range(words):
            while vector[word]:
                pivot = &self.basis[64 * word + lowest_bit(vector[word]), 0]
                if not pivot[word]:
                    self.rank += 1
                    for i in range(word, words):
                        pivot[i] = vector[i]
                for i in range(word, words):
                    vector[i] ^= pivot[i]
        return self.rank > before


def independent_columns(const int64_t[:, ::1] base):
    """Return the numbers of the columns that are no sum of earlier ones, modulo 2."""
    cdef ColumnSpan span = ColumnSpan(base.shape[0])
    return [column for column in range(base.shape[1]) if span.add(base, column)]


@cython.final
cdef class BaseTest:
    """The test that `BaseConstraints.holds` describes, for bases of so many `rows`."""

    cdef int punctured
    # Floats hold a limit of any size.
    cdef double edges, min_degree, max_degree, max_check_degree, max_parallel
    cdef bint allows_loops
    cdef ColumnSpan span

    def __init__(self, constraints, int rows, int punctured):
        self.punctured, self.edges, self.span = punctured, constraints.edges, ColumnSpan(rows)
        self.min_degree, self.max_degree = constraints.min_degree, constraints.max_degree
        self.max_check_degree = constraints.max_check_degree
        self.max_parallel, self.allows_loops = constraints.max_parallel, constraints.allows_loops

    def holds(self, const int64_t[:, ::1] base):
        cdef int rows = base.shape[0], columns = base.shape[1], row, column, light = 0
        cdef int64_t degree, edges = 0
        if rows != self.span.rows:
            raise ValueError("the base has another number of rows")
        for row in range(rows):
            degree = 0
            for column in range(columns):
                if base[row, column] > self.max_parallel:
                    return False
                degree += base[row, column]
            edges += degree
            if not 2 <= degree <= self.max_check_degree or edges > self.edges:
                return False
        memset(&self.span.basis[0, 0], 0, 8 * rows * self.span.basis.shape[1])
        self.span.rank = 0
        for column in range(columns):
            degree = 0
            for row in range(rows):
                degree += base[row, column]
            if not self.min_degree <= degree <= self.max_degree:
                return False
            if degree <= 2:
                if column < self.punctured:
                    return False
                light += 1
                self.span.add(base, column)
        if self.allows_loops:
            return self.span.rank >= min(light, rows - 1)
        if self.span.rank < light:
            return False
        for column in range(columns):
            if self.span.rank < rows:
                self.span.add(base, column)
        return self.span.rank == rows
