"""Belief-propagation decoders and their channels, vectorised across frames."""

import numpy as np

cimport cython
from draws cimport draw, substream
from libc.math cimport exp
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from pulse cimport Pulse, beat, start_pulse
from vector cimport *

VECTOR_SIZE = VECTOR_BYTES

include "lane_math.pxi"
include "lane_sources.pxi"
include "lane_driver.pxi"
include "lane_binary.pxi"
include "lane_field.pxi"
