"""Operations on many small sets of bits: their orbits, odd check nodes and connected parts.

Sets are the rows of a CSR matrix, whose indices are not checked. `columns` is one too, with a row
of check nodes for each bit.
"""

import numpy as np

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.limits cimport INT_MAX
from libc.stdint cimport uint8_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy
from union_find cimport find_root

cdef enum:
    # Longer lists are sorted by qsort.
    MAX_INSERTION_SORT = 64


cdef int rising(const void* one, const void* other) noexcept nogil:
    return (<const int*>one)[0] - (<const int*>other)[0]


cdef inline void sort(int* values, int count) noexcept nogil:
    cdef int i, place, value
    if count > MAX_INSERTION_SORT:
        qsort(values, count, sizeof(int), rising)
        return
    for i in range(1, count):
        value, place = values[i], i
        while place and values[place - 1] > value:
            values[place], place = values[place - 1], place - 1
        values[place] = value


@cython.final
cdef class Orbits:
    """The orbits of sets under a group, whose element g sends a bit to `images[bit, g]`."""

    cdef const int[:, ::1] images

    def __init__(self, images):
        self.images = images

    def __reduce__(self):
        return Orbits, (np.asarray(self.images),)

    def lowest(self, members):
        """Return a set's lowest image, the size of its orbit, and the first element with that
        image."""
        cdef tuple given = tuple(members)
        cdef int count = len(given), order = self.images.shape[1], i, element, stabilisers
        cdef int* bits = <int*>PyMem_Malloc((3 * count + order) * sizeof(int))
        if not bits:
            raise MemoryError
        try:
            for i in range(count):
                bits[i] = given[i]
                if not 0 <= bits[i] < self.images.shape[0]:
                    raise IndexError(f"there is no bit {bits[i]}")
            stabilisers = self.find_lowest(bits, count, bits + count, &element)
            return tuple([bits[count + i] for i in range(count)]), order // stabilisers, element
        finally:
            PyMem_Free(bits)

    cdef int find_lowest(self, const int* bits, int count, int* best, int* element) noexcept nogil:
        """Write the lowest image and its element, and return how many elements give that image.

        After the image, `best` must have room for another, and for a number for each element.
        """
        cdef int order = self.images.shape[1], least = INT_MAX, found = 0, i, own
        cdef int* image = best + count
        cdef int* firsts = image + count
        cdef const int* row
        for own in range(order):
            firsts[own] = INT_MAX
        for i in range(count):
            row = &self.images[bits[i], 0]
            for own in range(order):
                firsts[own] = min(firsts[own], row[own])
        for own in range(order):
            least = min(least, firsts[own])
        for own in range(order):
            if firsts[own] > least:
                continue
            for i in range(count):
                image[i] = self.images[bits[i], own]
            sort(image, count)
            i = 0
            while found and i < count and image[i] == best[i]:
                i += 1
            if found and i == count:
                found += 1
            elif not found or image[i] < best[i]:
                memcpy(best, image, count * sizeof(int))
                found, element[0] = 1, own
        return found


def odd_checks(sets, columns):
    """Return the number of check nodes that each set meets an odd number of times."""
    cdef const int[::1] start = sets.indptr, bits = sets.indices
    cdef const int[::1] column_start = columns.indptr, checks = columns.indices
    cdef uint8_t[::1] is_odd = np.zeros(columns.shape[1], np.uint8)
    counts = np.zeros(start.shape[0] - 1, np.intc)
    cdef int[::1] odd = counts
    cdef int own, entry, edge
    for own in range(odd.shape[0]):
        for entry in range(start[own], start[own + 1]):
            for edge in range(column_start[bits[entry]], column_start[bits[entry] + 1]):
                is_odd[checks[edge]] ^= 1
        for entry in range(start[own], start[own + 1]):
            for edge in range(column_start[bits[entry]], column_start[bits[entry] + 1]):
                odd[own] += is_odd[checks[edge]]
                is_odd[checks[edge]] = 0
    return counts


def in_largest_parts(sets, columns):
    """Return a mask of the entries in the largest connected part of each set, or the first such."""
    cdef const int[::1] start = sets.indptr, bits = sets.indices
    cdef const int[::1] column_start = columns.indptr, checks = columns.indices
    # By check node, one more than the last entry that met it.
    cdef int[::1] met_by = np.zeros(columns.shape[1], np.intc)
    cdef int[::1] earlier = np.arange(bits.shape[0], dtype=np.intc)
    cdef int[::1] sizes = np.zeros(bits.shape[0], np.intc)
    mask = np.zeros(bits.shape[0], np.uint8)
    cdef uint8_t[::1] is_kept = mask
    cdef int own, entry, edge, one, other, best
    for own in range(start.shape[0] - 1):
        for entry in range(start[own], start[own + 1]):
            for edge in range(column_start[bits[entry]], column_start[bits[entry] + 1]):
                if met_by[checks[edge]] > start[own]:
                    one = find_root(earlier, entry)
                    other = find_root(earlier, met_by[checks[edge]] - 1)
                    earlier[max(one, other)] = min(one, other)
                met_by[checks[edge]] = entry + 1
        best = start[own]
        for entry in range(start[own], start[own + 1]):
            earlier[entry] = find_root(earlier, entry)
            sizes[earlier[entry]] += 1
        for entry in range(start[own], start[own + 1]):
            best = entry if sizes[entry] > sizes[best] else best
        for entry in range(start[own], start[own + 1]):
            is_kept[entry] = earlier[entry] == best
    return mask.view(bool)
