# Decodes frames that are known to fail once more, to see where they are stuck.

@cython.final
cdef class Trace:
    """A record of the bits that are wrong while a decoder fails.

    By frame and bit, `stuck` marks the wrong bits of the iteration that leaves the fewest check
    nodes unsatisfied, among the later half. `early` and `late` count the iterations of each half at
    which the bit is wrong. A frame that reaches a codeword stays there.
    """

    cdef Lanes decoder
    # By bit, a mask of lanes.
    cdef uint64_t[::1] wrong, best
    cdef int[VECTOR_BYTES] fewest
    cdef uint8_t[:, ::1] stuck
    cdef int[:, :, ::1] tallies

    def __init__(self, Lanes decoder):
        self.decoder = decoder
        self.wrong, self.best = np.zeros((2, decoder.bits), np.uint64)

    def run(self, Source source, int iterations, tick):
        """Decode the source's frames, and return `stuck`, `early` and `late`."""
        cdef Progress progress = start_progress(tick)
        cdef int64_t first = 0
        self.stuck = np.zeros((source.frames, self.decoder.bits), np.uint8)
        self.tallies = np.zeros((2, source.frames, self.decoder.bits), np.intc)
        self.decoder.start(source)
        cdef unsigned mode = flush_denormals()
        try:
            with nogil:
                while first < source.frames:
                    self.trace_frames(source, first, iterations, &progress)
                    first += self.decoder.lanes
        finally:
            restore_denormals(mode)
        return np.asarray(self.stuck), *np.asarray(self.tallies)

    cdef int trace_frames(
        self, Source source, int64_t first, int iterations, Progress* progress
    ) except -1 nogil:
        """Trace one vector of frames, from `first` on."""
        cdef int count = min(<int64_t>self.decoder.lanes, source.frames - first), done, bit, lane
        cdef uint64_t active = first_lanes(count), solved, better
        cdef bint late
        self.decoder.load_frames(source, first, active)
        self.decoder.prepare_new_frames(active)
        for lane in range(count):
            self.fewest[lane] = self.decoder.check_start.shape[0]
        for done in range(iterations):
            if not active:
                break
            poll_progress(progress, first)
            self.decoder.iterate(repeated(-1 if done else 0, 1))
            solved, late = self.decoder.solved_lanes(active), done >= iterations // 2
            self.record_wrong_bits(source, first, active, late)
            better = solved | (self.improved_lanes() & active if late else 0)
            for bit in range(self.decoder.bits):
                self.best[bit] ^= (self.best[bit] ^ self.wrong[bit]) & better
            active &= ~solved
        for lane in range(count):
            for bit in range(self.decoder.bits):
                self.stuck[first + lane, bit] = self.best[bit] >> lane & 1
        return 0

    cdef void record_wrong_bits(
        self, Source source, int64_t first, uint64_t active, bint late
    ) noexcept nogil:
        """Set `wrong` from the posteriors, and add it to the early or the late counts."""
        cdef const vf* posterior = self.decoder.posterior
        cdef bint all_zero = source.sent is None
        cdef uint64_t lanes, left, ones
        cdef vf value, size
        cdef int bit, lane, width = self.decoder.width
        for bit in range(self.decoder.bits):
            value = posterior[bit]
            lanes, ones = ~positive_lanes(value, width) & active, 0
            left = 0 if all_zero else active
            while left:
                lane = lowest_bit(left)
                left &= left - 1
                ones |= <uint64_t>source.sent[first + lane, bit] << lane
            if ones:
                size = magnitude(value, False) if width == 4 else absolute(value, width)
                lanes ^= ones & positive_lanes(size, width)
            self.wrong[bit] = lanes
            while lanes:
                self.tallies[<int>late, first + lowest_bit(lanes), bit] += 1
                lanes &= lanes - 1

    cdef uint64_t improved_lanes(self) noexcept nogil:
        """Return the lanes that have no more unsatisfied check nodes than their fewest so far."""
        cdef const int* start = &self.decoder.check_start[0]
        cdef int[VECTOR_BYTES] unsatisfied
        cdef uint64_t lanes, improved = 0
        cdef int check, edge, lane
        memset(unsatisfied, 0, sizeof(unsatisfied))
        for check in range(self.decoder.check_start.shape[0] - 1):
            lanes = 0
            for edge in range(start[check], start[check + 1]):
                lanes ^= self.wrong[self.decoder.check_bits[edge]]
            while lanes:
                unsatisfied[lowest_bit(lanes)] += 1
                lanes &= lanes - 1
        for lane in range(self.decoder.lanes):
            if unsatisfied[lane] <= self.fewest[lane]:
                self.fewest[lane] = unsatisfied[lane]
                improved |= <uint64_t>1 << lane
        return improved
