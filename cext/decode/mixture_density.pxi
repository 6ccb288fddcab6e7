# The density of a mixture of tilts, as sources/importance_sampling.pxi describes them. A frame is
# in each lane.

# Where a set's largest term is under this share of the largest of all, its others are left out.
cdef float NEGLIGIBLE = 1e-5


cdef inline vf exp_below(vf value, vf top) noexcept nogil:
    """Return exp(value - top), which must not be over 1, or some tiny number in its place."""
    return exp_negative(minimum(top - value, splat(60), False))


@cython.final
cdef class MixtureDensity:
    """The density of mixtures of tilts on the same `sets`, relative to the channel's.

    It is the sum of exp(slope * sum of x - offset) over the sets and over their images, of which
    `images` has one for each element of the group. A row of noise has `width` entries.
    """

    cdef const int[::1] start, bits
    cdef const int[:, ::1] images
    cdef int sets, order, width
    cdef list memory
    cdef vf* x
    # By element, the sum of x on one set's image.
    cdef vf* sums
    # By set, the greatest of those sums, and for each mixture the running sum of the terms.
    cdef vf* tops
    cdef vf* running

    def __init__(self, sets, images, int width):
        self.start, self.bits, self.images = sets.indptr, sets.indices, images
        self.sets, self.order, self.width, self.memory = sets.shape[0], images.shape[1], width, []
        self.x = <vf*>aligned_zeros(self.memory, width * sizeof(vf))
        self.sums = <vf*>aligned_zeros(self.memory, self.order * sizeof(vf))
        self.tops = <vf*>aligned_zeros(self.memory, self.sets * sizeof(vf))
        self.running = <vf*>aligned_zeros(self.memory, 2 * self.sets * sizeof(vf))

    def evaluate(
        self, const float[:, ::1] slopes, const float[:, ::1] offsets, const float[:, ::1] rows,
        uint64_t key, tick,
    ):
        """Evaluate one or two mixtures, which have a row of `slopes` and of `offsets` each.

        No slope may be negative.

        Return their logarithms by mixture and row of noise. Return also a set and an element for
        each row, drawn by their terms' shares of the last mixture.
        """
        cdef int mixtures = slopes.shape[0], count, lane, bit, own, mixture
        cdef double[:, ::1] logs = np.empty((mixtures, rows.shape[0]))
        cdef int[:, ::1] drawn = np.empty((2, rows.shape[0]), np.intc)
        cdef Progress progress = start_progress(tick)
        cdef int64_t first = 0
        cdef uint64_t seed
        cdef vf[2] largest
        cdef const vf* running = self.running
        with nogil:
            while first < rows.shape[0]:
                poll_progress(&progress, first)
                count = min(<int64_t>LANES, rows.shape[0] - first)
                for bit in range(self.width):
                    for lane in range(count):
                        (<float*>(self.x + bit))[lane] = rows[first + lane, bit]
                self.sum_terms(slopes, offsets, largest)
                for mixture in range(mixtures):
                    running = self.running + mixture * self.sets
                    for lane in range(count):
                        logs[mixture, first + lane] = lane_value(largest + mixture, lane, False)
                        logs[mixture, first + lane] += log(
                            lane_value(running + self.sets - 1, lane, False)
                        )
                for lane in range(count):
                    seed = substream(key, first + lane)
                    own = drawn[0, first + lane] = draw_place(running, self.sets, lane, &seed)
                    drawn[1, first + lane] = self.draw_element(
                        own, slopes[mixtures - 1, own], lane, &seed
                    )
                first += LANES
        return np.asarray(logs), *np.asarray(drawn)

    cdef inline void sum_images(self, int own) noexcept nogil:
        """Set `sums` for one set, and its entry of `tops` to the greatest."""
        cdef const int* images = &self.images[0, 0]
        cdef const int* bits = &self.bits[0]
        cdef const vf* x = self.x
        cdef Py_ssize_t order = self.order, first = self.start[own], end = self.start[own + 1]
        cdef Py_ssize_t element = 0, entry, i
        cdef const int* moved
        cdef vf[4] some
        cdef vf top = splat(-1e30)
        while element + 4 <= order:
            for i in range(4):
                some[i] = splat(0)
            for entry in range(first, end):
                moved = images + bits[entry] * order + element
                for i in range(4):
                    some[i] = some[i] + x[moved[i]]
            for i in range(4):
                self.sums[element + i], top = some[i], maximum(top, some[i], False)
            element += 4
        for element in range(element, order):
            some[0] = splat(0)
            for entry in range(first, end):
                some[0] = some[0] + x[images[bits[entry] * order + element]]
            self.sums[element], top = some[0], maximum(top, some[0], False)
        self.tops[own] = top

    cdef void sum_terms(
        self, const float[:, ::1] slopes, const float[:, ::1] offsets, vf* largest
    ) noexcept nogil:
        """Set the log of each mixture's `largest` term, and `running` in units of that term."""
        cdef int mixtures = slopes.shape[0], own, mixture, element, summed
        cdef vf[2] totals
        cdef vf slope, top, term, ratio
        cdef vi matters
        for mixture in range(mixtures):
            largest[mixture], totals[mixture] = splat(-1e30), splat(0)
        for own in range(self.sets):
            self.sum_images(own)
            top = self.tops[own]
            for mixture in range(mixtures):
                term = top * splat(slopes[mixture, own]) - splat(offsets[mixture, own])
                largest[mixture] = maximum(largest[mixture], term, False)
        for own in range(self.sets):
            summed = False
            for mixture in range(mixtures):
                slope = splat(slopes[mixture, own])
                top = self.tops[own] * slope
                term = exp_below(top - splat(offsets[mixture, own]), largest[mixture])
                # Each lane decides for itself, so that the sum is the same for any LANES.
                matters = less(splat(NEGLIGIBLE), term)
                if self.order > 1 and sign_bits(from_bits(matters), False):
                    if not summed:
                        self.sum_images(own)
                    ratio, summed = splat(0), True
                    for element in range(self.order):
                        ratio = ratio + exp_below(self.sums[element] * slope, top)
                    term = choose(matters, term * ratio, term)
                totals[mixture] = totals[mixture] + term
                self.running[mixture * self.sets + own] = totals[mixture]

    cdef int draw_element(self, int own, float slope, int lane, uint64_t* seed) noexcept nogil:
        self.sum_images(own)
        cdef vf top = self.tops[own] * splat(slope), total = splat(0)
        cdef int element
        for element in range(self.order):
            total = total + exp_below(self.sums[element] * splat(slope), top)
            self.sums[element] = total
        return draw_place(self.sums, self.order, lane, seed)


cdef int draw_place(const vf* running, int count, int lane, uint64_t* seed) noexcept nogil:
    """Draw a place with a chance in proportion to its step in one lane of a running sum."""
    cdef double goal = uniform(seed) * lane_value(running + count - 1, lane, False)
    cdef int low = 0, high = count - 1, middle
    while low < high:
        middle = (low + high) // 2
        if lane_value(running + middle, lane, False) < goal:
            low = middle + 1
        else:
            high = middle
    return low
