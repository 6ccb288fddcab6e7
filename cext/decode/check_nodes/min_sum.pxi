cdef float MIN_SUM_LIMIT = 3e4

ctypedef fused lane_t:
    float
    short


cdef class MinSum(_Floating):
    """Messages are max(factor * smallest other input - offset, 0).

    In 16 bits they are capped so that no posterior can overflow, which would corrupt it for good.
    """

    cdef float factor, offset, limit
    cdef vf* incoming

    def __init__(self, route, bint narrow, float factor, float offset, clip=0):
        _Floating.__init__(self, route, 2 if narrow else 4, clip or MIN_SUM_LIMIT)
        self.factor, self.offset, self.incoming = factor, offset, self.new_vectors(self.widest)
        self.limit = max(MIN_SUM_LIMIT, (clip + offset) / factor if clip else 0)
        if narrow:
            degree = np.bincount(route.checks.indices, minlength=1).max()
            self.factor = min(round(factor * 32768), 32767)
            self.offset = min(round(offset), 32767)
            self.clip = max(min(round(self.clip), 32767), 1)
            self.limit = min((32767 - NARROW_CHANNEL_LIMIT) // max(degree, 1), 16383)

    cdef void update(self, const int* stage, vf keep) noexcept nogil:
        if self.width == 2:
            min_sum_sweep(self, stage[1], stage[2], keep, <short>0)
        else:
            min_sum_sweep(self, stage[1], stage[2], keep, <float>0)

    def accumulate(self, Batch batch, int iterations, float decay, tick):
        """Each frame's posteriors summed over the iterations, older ones weighted by `decay`."""
        cdef float[:, ::1] sums = np.empty((batch.frames, self.bits), np.float32)
        cdef vf* total = self.new_vectors(self.bits)
        cdef Pulse pulse = start_pulse(tick)
        cdef int64_t first = 0
        cdef int iteration, bit, lane, count
        self.start(batch)
        with nogil:
            while first < batch.frames:
                count = min(<int64_t>LANES, batch.frames - first)
                self.take(batch, first, first_lanes(count))
                memcpy(total, self.channel, self.bits * sizeof(vf))
                for iteration in range(iterations):
                    beat(&pulse, first)
                    self.iterate(repeated(-1 if iteration else 0, 1))
                    for bit in range(self.bits):
                        total[bit] = total[bit] * splat(decay) + self.posterior[bit]
                for lane in range(count):
                    for bit in range(self.bits):
                        sums[first + lane, bit] = lane_value(total + bit, lane, False)
                first += LANES
        return np.asarray(sums)


cdef void min_sum_sweep(
    MinSum decoder, int first, int end, vf keep, lane_t _arithmetic
) noexcept nogil:
    cdef bint narrow = lane_t is short, layered = decoder.layered
    cdef vf factor = constant(decoder.factor, narrow), offset = constant(decoder.offset, narrow)
    cdef vf limit = constant(decoder.limit, narrow), clip = constant(decoder.clip, narrow)
    cdef vf zero = splat(0)
    cdef const int* start = &decoder.step_start[0]
    cdef Way way = decoder.way_from(start[first])
    cdef vf* incoming = decoder.incoming
    cdef vf signs, least, second, least_out, second_out, value, size
    cdef Py_ssize_t check, i, degree
    for check in range(first, end):
        degree = start[check + 1] - start[check]
        signs = zero
        least = limit
        second = limit
        for i in range(degree):
            prefetch(way.previous + way.reads[i + FETCH_AHEAD])
            prefetch(way.messages + i + 2 * FETCH_AHEAD)
            value = load_at(way.previous + way.reads[i])
            value = subtract(value, bit_and(way.messages[i], keep), narrow)
            incoming[i] = value
            signs = bit_xor(signs, value)
            size = magnitude(value, narrow)
            second = minimum(second, maximum(least, size, narrow), narrow)
            least = minimum(least, size, narrow)
        least_out = maximum(subtract(scaled(least, factor, narrow), offset, narrow), zero, narrow)
        second_out = maximum(subtract(scaled(second, factor, narrow), offset, narrow), zero, narrow)
        least_out, second_out = minimum(least_out, clip, narrow), minimum(second_out, clip, narrow)
        for i in range(degree):
            size = where_equal(magnitude(incoming[i], narrow), least, second_out, least_out, narrow)
            value = with_sign(size, bit_xor(signs, incoming[i]), narrow)
            deliver(way, i, incoming[i], value, layered, narrow)
        advance(&way, degree)
