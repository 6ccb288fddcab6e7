"""Iterative decoders and their channels, vectorised across frames or across a circulant.

A `Source` (sources/) supplies frames of LLRs. An `Engine` (engines/) lays them out in vectors and
runs the iterations, with one of the update rules in check_nodes/. A `Recorder` keeps the result
of each frame. A lane is one element of a vector, and a positive LLR favours 0.
"""

import numpy as np

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from draws cimport draw, scramble, substream
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, exp, log, sqrt
from libc.stdint cimport int8_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress
from vector cimport (
    LANES, VECTOR_BYTES, add, aligned_zeros, as_signed, bit_and, bit_or, bit_xor, bits_of, choose,
    constant, count_bits, flush_denormals, from_bits, lane_value, less, lowest_bit, magnitude,
    maximum, minimum, move_lanes, positive_bits, prefetch, restore_denormals, scaled, sign_bits,
    splat, splat_int, square_root, store_half, subtract, to_float, vf, vi, vu, where_equal,
    with_sign,
)
from widths cimport (
    HAS_SHUFFLE, Sixteenths, absolute, fraction_of, interleaved, lane_mask, load_at, load_pieces,
    looked_up, minus, minus_saturated, negated_where, negative_lanes, plus, plus_saturated,
    repeated, rounded, shuffled, signed_max, signed_min, sixteenths, store_at, store_narrowed,
    unsigned_max, unsigned_min, unsigned_minus, unsigned_plus, where_same,
)

vector_bytes = VECTOR_BYTES

include "elementary_functions.pxi"
include "transpose.pxi"
include "sources/source.pxi"
include "sources/random_numbers.pxi"
include "sources/flash.pxi"
include "sources/channel.pxi"
include "sources/batch.pxi"
include "sources/quantised_channel.pxi"
include "sources/modulation.pxi"
include "sources/noise_rows.pxi"
include "sources/importance_sampling.pxi"
include "recorders.pxi"
include "engines/engine.pxi"
include "engines/frame_parallel.pxi"
include "engines/trace.pxi"
include "splitting.pxi"
include "mixture_density.pxi"
include "engines/binary_schedule.pxi"
include "check_nodes/min_sum.pxi"
include "check_nodes/sum_product.pxi"
include "check_nodes/fixed_min_sum.pxi"
include "engines/circulant.pxi"
include "check_nodes/hard_decision.pxi"
include "check_nodes/walsh_hadamard.pxi"
include "engines/field_schedule.pxi"
include "check_nodes/field_sum_product.pxi"
include "check_nodes/field_min_sum.pxi"
