"""Random draws that, unlike NumPy's, are the same in every release."""

import numpy as np

from draws cimport draw_below, draw_into_place
from libc.stdint cimport uint64_t


def integers(uint64_t key, int bound, int count):
    """Return `count` uniform integers in [0, bound)."""
    cdef int[::1] values = np.empty(count, np.intc)
    cdef int place
    for place in range(count):
        values[place] = draw_below(&key, bound)
    return np.asarray(values)


def permutation(uint64_t key, int count):
    """Return a uniform permutation of range(count)."""
    cdef int[::1] values = np.arange(count, dtype=np.intc)
    cdef int place
    for place in range(count):
        draw_into_place(&key, &values[0], place, count)
    return np.asarray(values)
