# The primitives of widths.h, on lanes of 8-bit or 16-bit integers.

from libc.stdint cimport uint8_t, uint64_t
from vector cimport vf, vi

cdef extern from "widths.h" nogil:
    ctypedef struct Sixteenths:
        pass

    enum:
        HAS_SHUFFLE

    vf load_at(const char* source)
    void store_at(char* to, vf a)
    vf repeated(int value, int width)
    vf plus(vf a, vf b, int width)
    vf minus(vf a, vf b, int width)
    vf plus_saturated(vf a, vf b, int width)
    vf minus_saturated(vf a, vf b, int width)
    vf unsigned_plus(vf a, vf b, int width)
    vf unsigned_minus(vf a, vf b, int width)
    vf signed_min(vf a, vf b, int width)
    vf signed_max(vf a, vf b, int width)
    vf unsigned_min(vf a, vf b, int width)
    vf unsigned_max(vf a, vf b, int width)
    vf absolute(vf a, int width)
    vf where_same(vf a, vf b, vf yes, vf no, int width)
    vf negated_where(vf a, vf sign, int width)
    Sixteenths sixteenths(int k)
    vf fraction_of(vf size, const Sixteenths* factor, int width)
    uint64_t negative_lanes(vf a, int width)
    vf lane_mask(uint64_t bits, int width)
    vi rounded(vf a)
    void store_narrowed(char* to, vi values, int width)
    vf looked_up(const uint8_t* table, vf index)
    vf interleaved(vf a, vf b, bint upper, int width)
    vf load_pieces(const char* source, size_t stride)
    vf shuffled(vf pieces, vf index)
