"""The sums and ranks of a base matrix, which annealing asks for at each step."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.stdint cimport int64_t, uint64_t

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)


def degrees_of(const int64_t[:, ::1] base):
    """Return the columns' degrees as a list, the least degree of a row, and the greatest cell."""
    cdef Py_ssize_t row, column
    cdef int64_t total, lightest = 1 << 30, greatest = 0
    cdef list degrees = []
    for row in range(base.shape[0]):
        total = 0
        for column in range(base.shape[1]):
            total, greatest = total + base[row, column], max(greatest, base[row, column])
        lightest = min(lightest, total)
    for column in range(base.shape[1]):
        total = 0
        for row in range(base.shape[0]):
            total += base[row, column]
        degrees.append(total)
    return degrees, lightest, greatest


@cython.boundscheck(True)
def independent_columns(const int64_t[:, ::1] base, columns):
    """Return those of the given columns that are no sum of earlier ones, modulo 2."""
    cdef Py_ssize_t rows = base.shape[0], words = rows // 64 + 1, column, row, word, i
    # By row, the vector whose first 1 is there, or zeros. One more is being reduced.
    cdef uint64_t* basis = <uint64_t*>PyMem_Calloc((rows + 1) * words, sizeof(uint64_t))
    if not basis:
        raise MemoryError
    cdef uint64_t* vector = basis + rows * words
    cdef uint64_t* pivot
    cdef list chosen = []
    try:
        for column in columns:
            for row in range(rows):
                vector[row >> 6] |= <uint64_t>(base[row, column] & 1) << (row & 63)
            for word in range(words):
                while vector[word]:
                    pivot = basis + (64 * word + lowest_bit(vector[word])) * words
                    if not pivot[word]:
                        chosen.append(column)
                        for i in range(word, words):
                            pivot[i] = vector[i]
                    for i in range(word, words):
                        vector[i] ^= pivot[i]
    finally:
        PyMem_Free(basis)
    return chosen
