# Decoders that pass single bits.

@cython.final
cdef class GallagerB(MinSum):
    """Gallager's hard-decision algorithm B. A variable node tells each check node the majority of
    its channel bit and its other check nodes' bits, and the channel bit on a tie.

    That is min-sum with messages of 1, where the channel counts for 1.5.
    """

    def __init__(self, tables):
        MinSum.__init__(self, tables, False, 2, 0, 1)

    cdef void prepare_new_frames(self, uint64_t lanes) noexcept nogil:
        """Replace each LLR by 1.5 with its sign. An LLR of 0 stays."""
        cdef vi fresh = bits_of(lane_mask(lanes, 4))
        cdef vf llr, vote
        cdef int bit
        for bit in range(self.bits):
            llr = self.channel[bit]
            vote = where_equal(llr, splat(0), splat(0), with_sign(splat(1.5), llr, False), False)
            self.channel[bit] = choose(fresh, vote, llr)


# Bits flip together where their score is under this, as Wadayama and others chose it.
cdef float FLIP_THRESHOLD = -0.6


@cython.final
cdef class BitFlipping(Lanes):
    """Gradient-descent bit flipping (Wadayama and others, 2010).

    The objective is the decisions' correlation with the received values, plus 1 for each satisfied
    check node and less 1 for each other. A bit's score is its own part of that. Many bits flip at
    once for as long as the objective rises, and then only those with the lowest score.
    """

    cdef vf* scores
    # By lane: the last objective, and the threshold in force.
    cdef vf* objective
    cdef vf* threshold

    def __init__(self, checks):
        Lanes.__init__(self, checks, 4, 0, True)
        self.scores = self.new_vectors(self.bits)
        self.objective, self.threshold = self.new_vectors(1), self.new_vectors(1)

    cdef void prepare_new_frames(self, uint64_t lanes) noexcept nogil:
        """Turn LLRs into received values, by dividing by their mean magnitude.

        Bits that are erased or known for certain do not count in the mean.
        """
        cdef vf total = splat(1e-30), count = splat(1e-30), size, guess
        cdef vi counts, fresh = bits_of(lane_mask(lanes, 4))
        cdef int bit
        for bit in range(self.bits):
            size = magnitude(self.channel[bit], False)
            counts = less(splat(0), size) & less(size, splat(CHANNEL_LIMIT))
            total += choose(counts, size, splat(0))
            count += choose(counts, splat(1), splat(0))
        for bit in range(self.bits):
            # A bit that nothing is known of must not start out as the all-zero word has it.
            guess = splat(1e-20 if substream(0, bit) & 1 else -1e-20)
            size = self.channel[bit] * (count / total)
            size = where_equal(size, splat(0), guess, size, False)
            self.channel[bit] = choose(fresh, size, self.channel[bit])

    cdef void iterate(self, vf continuing) noexcept nogil:
        cdef vf* decided = self.posterior
        cdef vf objective = splat(0), lowest = splat(3e38), worst = splat(1), parity, flip_below
        cdef vi going = bits_of(continuing)
        cdef int bit, check, edge
        for bit in range(self.bits):
            parity = with_sign(splat(1), self.channel[bit], False)
            decided[bit] = choose(going, decided[bit], parity)
            self.scores[bit] = decided[bit] * self.channel[bit]
            objective += splat(2) * minimum(self.scores[bit], splat(0), False)
        for check in range(self.check_start.shape[0] - 1):
            parity = splat(1)
            for edge in range(self.check_start[check], self.check_start[check + 1]):
                parity = with_sign(parity, decided[self.check_bits[edge]], False)
            for edge in range(self.check_start[check], self.check_start[check + 1]):
                self.scores[self.check_bits[edge]] = self.scores[self.check_bits[edge]] + parity
            objective += parity
            worst = minimum(worst, parity, False)
        for bit in range(self.bits):
            lowest = minimum(lowest, self.scores[bit], False)
        flip_below = choose(less(self.objective[0], objective), self.threshold[0], splat(-3e38))
        self.threshold[0] = flip_below = choose(going, flip_below, splat(FLIP_THRESHOLD))
        self.objective[0] = objective
        flip_below = choose(less(worst, splat(0)), maximum(flip_below, lowest, False), splat(-3e38))
        for bit in range(self.bits):
            decided[bit] = choose(less(flip_below, self.scores[bit]), decided[bit], -decided[bit])
