# Normalised and offset min-sum, in floats or in 16 bits that never saturate.

# Without a clip, messages saturate here, since they would otherwise grow without bound.
cdef float MIN_SUM_LIMIT = 3e4

ctypedef fused lane_t:
    float
    short


cdef class MinSum(_NonSaturatingDecoder):
    """The min-sum decoder, whose messages have magnitude max(factor * smallest other input -
    offset, 0).

    With `narrow` it works in 16 bits. Messages are then capped so that no posterior can overflow,
    which would corrupt it for good.
    """

    cdef float factor, offset, limit
    cdef vf* incoming

    def __init__(self, tables, bint narrow, float factor, float offset, clip=0):
        _NonSaturatingDecoder.__init__(self, tables, 2 if narrow else 4, clip or MIN_SUM_LIMIT)
        self.factor, self.offset, self.incoming = factor, offset, self.new_vectors(self.max_degree)
        self.limit = max(MIN_SUM_LIMIT, (clip + offset) / factor if clip else 0)
        if narrow:
            degree = np.bincount(tables.checks.indices, minlength=1).max()
            self.factor = min(round(factor * 32768), 32767)
            self.offset = min(round(offset), 32767)
            self.clip = max(min(round(self.clip), 32767), 1)
            self.limit = min((32767 - NARROW_CHANNEL_LIMIT) // max(degree, 1), 16383)

    cdef void update_check_nodes(self, const int* stage, vf continuing) noexcept nogil:
        if self.width == 2:
            min_sum_update(self, stage[1], stage[2], continuing, <short>0)
        else:
            min_sum_update(self, stage[1], stage[2], continuing, <float>0)

    def accumulate(self, Batch batch, int iterations, float decay, tick):
        """Return each frame's posteriors summed over the iterations, older ones weighted by
        `decay`."""
        cdef float[:, ::1] sums = np.empty((batch.frames, self.bits), np.float32)
        cdef list memory = []
        cdef vf* total = <vf*>aligned_zeros(memory, self.bits * sizeof(vf))
        cdef Progress progress = start_progress(tick)
        cdef int64_t first = 0
        cdef int iteration, bit, lane, count
        self.start(batch)
        with nogil:
            while first < batch.frames:
                count = min(<int64_t>LANES, batch.frames - first)
                self.load_frames(batch, first, first_lanes(count))
                memcpy(total, self.channel, self.bits * sizeof(vf))
                for iteration in range(iterations):
                    poll_progress(&progress, first)
                    self.iterate(repeated(-1 if iteration else 0, 1))
                    for bit in range(self.bits):
                        total[bit] = total[bit] * splat(decay) + self.posterior[bit]
                for lane in range(count):
                    for bit in range(self.bits):
                        sums[first + lane, bit] = lane_value(total + bit, lane, False)
                first += LANES
        return np.asarray(sums)


cdef void min_sum_update(
    MinSum decoder, int first, int end, vf continuing, lane_t _arithmetic
) noexcept nogil:
    """Run `min_sum_steps`, which is compiled for each schedule apart."""
    if decoder.layered:
        min_sum_steps(decoder, first, end, continuing, lane_t is short, True)
    else:
        min_sum_steps(decoder, first, end, continuing, lane_t is short, False)


cdef inline void min_sum_steps(
    MinSum decoder, int first, int end, vf continuing, bint narrow, bint layered
) noexcept nogil:
    """Update the check nodes of the steps from `first` to `end`, and their variable nodes'
    posteriors.

    `min1` and `min2` are the two smallest magnitudes among a check node's inputs.
    """
    cdef vf factor = constant(decoder.factor, narrow), offset = constant(decoder.offset, narrow)
    cdef vf limit = constant(decoder.limit, narrow), clip = constant(decoder.clip, narrow)
    cdef vf zero = splat(0)
    cdef const int* start = &decoder.step_start[0]
    cdef EdgeCursor cursor = decoder.cursor_at(start[first])
    cdef vf* incoming = decoder.incoming
    cdef vf signs, min1, min2, min1_out, min2_out, value, size
    cdef Py_ssize_t check, i, degree
    for check in range(first, end):
        degree = start[check + 1] - start[check]
        signs = zero
        min1 = limit
        min2 = limit
        if decoder.prefetches:
            prefetch_after(cursor, degree)
        for i in range(degree):
            value = load_at(cursor.previous + cursor.reads[i])
            value = subtract(value, bit_and(cursor.messages[i], continuing), narrow)
            incoming[i] = value
            signs = bit_xor(signs, value)
            size = magnitude(value, narrow)
            min2 = minimum(min2, maximum(min1, size, narrow), narrow)
            min1 = minimum(min1, size, narrow)
        min1_out = maximum(subtract(scaled(min1, factor, narrow), offset, narrow), zero, narrow)
        min2_out = maximum(subtract(scaled(min2, factor, narrow), offset, narrow), zero, narrow)
        min1_out, min2_out = minimum(min1_out, clip, narrow), minimum(min2_out, clip, narrow)
        for i in range(degree):
            size = where_equal(magnitude(incoming[i], narrow), min1, min2_out, min1_out, narrow)
            value = with_sign(size, bit_xor(signs, incoming[i]), narrow)
            update_posterior(cursor, i, incoming[i], value, layered, narrow)
        advance(&cursor, degree)
