# Frames for importance sampling. A bit's disturbance x is standard Gaussian noise towards the wrong
# sign, or 1 for a flip or an erasure. A tilt changes the mean of x on a few bits, which multiplies
# the density of a frame by exp(sum of slope * x - offset). A variant is one way to scale the tilts.
# Background noise, which the caller names `sprinkle`, hits any bit at random, and pushes it to the
# decision threshold, or flips or erases it.

# A term of the mixture's density that is this far under the largest, in nats, changes nothing.
cdef float NEGLIGIBLE = 15


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Return a uniform number in (0, 1]."""
    return ((draw(state) >> 11) + 1) / 9007199254740992.0


@cython.final
cdef class Tilted(Source):
    """Frames of the all-zero word, each under one tilt that is moved by an element of the code's
    symmetry group.

    `tilts` has a row of bits for each tilt. By variant and then by those bits, `means` has their
    means and `hits` their own probabilities of a background hit. `images` has each bit's image
    under each element. `frames` has, by frame, its `number` in the stream, its `tilt`, `variant`
    and `element`, and in `sprinkle` its probability of a background hit.

    `chance` is the channel's probability of a flip or an erasure, or 0 for Gaussian noise. Bit b's
    LLR is (1 - `reach` * `spread[b]` * x) * `gain[b]`. In variant 0, Gaussian noise has the
    covariance that `shape` gives the tilt.
    """

    cdef float chance, reach
    cdef uint64_t key
    cdef const float[::1] gain, spread, widths, axis, curves, squeeze, bend, shape_slack
    cdef const float[:, ::1] means, hits
    cdef const double[::1] sprinkle
    cdef const int[::1] tilt_start, tilt_bits, tilt, variant, element
    cdef const int[:, ::1] images
    cdef const int64_t[::1] number
    cdef list memory
    cdef vf* x
    cdef float[::1] tilted

    def __init__(self, chance, reach, spread, gain, tilts, means, hits, shape, images, key, frames):
        self.widths, self.axis, self.curves, self.squeeze, self.bend, _, self.shape_slack = shape
        self.chance, self.reach, self.spread, self.gain = chance, reach, spread, gain
        self.bits = len(gain)
        self.tilt_start, self.tilt_bits = tilts.indptr, tilts.indices
        self.means, self.hits, self.images, self.key = means, hits, images, key
        self.number, self.tilt, self.variant, self.element, self.sprinkle = (
            np.array(frames[name]) for name in ("number", "tilt", "variant", "element", "sprinkle")
        )
        self.frames, self.sent, self.memory = len(frames), None, []
        self.x = <vf*>aligned_zeros(self.memory, (len(gain) + 1) * sizeof(vf))
        self.tilted = np.zeros(len(gain), np.float32)

    cdef int draw_noise(self, int64_t first) noexcept nogil:
        """Draw x for the frames from `first` on, and return how many there are."""
        cdef int count = max(0, min(<int64_t>LANES, self.frames - first)), lane, bit
        cdef uint64_t[LANES] seeds
        cdef vf chance = splat(self.chance)
        for lane in range(LANES):
            seeds[lane] = substream(self.key, self.number[first + lane] if lane < count else 0)
        cdef Xoshiro state = seeded(seeds)
        if self.chance:
            for bit in range(self.gain.shape[0]):
                self.x[bit] = choose(less(chance, next_uniform(&state)), splat(0), splat(1))
        else:
            for bit in range(0, self.gain.shape[0], 2):
                next_gaussians(&state, self.x + bit, self.x + bit + 1)
        for lane in range(count):
            self.apply_tilt(first + lane, <float*>self.x + lane, seeds + lane)
        return count

    cdef inline float after_hit(self, float x) noexcept nogil:
        """Return a bit's x once background noise has hit it."""
        return 1 if self.chance else x + 1 / self.reach

    cdef inline void apply_tilt(self, int64_t frame, float* x, uint64_t* seed) noexcept nogil:
        """Apply one frame's tilt and background noise to its lane of x."""
        cdef int first = self.tilt_start[self.tilt[frame]], variant = self.variant[frame], entry
        cdef int end = self.tilt_start[self.tilt[frame] + 1], element = self.element[frame]
        cdef double bit = -1, miss = log1p(-self.sprinkle[frame])
        cdef float value, along = 0
        for entry in range(first, end):
            self.tilted[entry - first] = x[LANES * self.images[self.tilt_bits[entry], element]]
            along += self.axis[entry] * self.tilted[entry - first]
        along *= self.squeeze[self.tilt[frame]]
        for entry in range(first, end):
            value = self.means[variant, entry]
            if self.chance:
                value = uniform(seed) <= value
            elif variant:
                value += self.tilted[entry - first]
            else:
                value += self.widths[entry] * self.tilted[entry - first] + self.axis[entry] * along
            if miss and uniform(seed) <= self.hits[variant, entry]:
                value = self.after_hit(value)
            self.tilted[entry - first] = value
        while miss:
            bit += 1 + floor(log(uniform(seed)) / miss)
            if bit >= self.gain.shape[0]:
                break
            x[LANES * <int>bit] = self.after_hit(x[LANES * <int>bit])
        for entry in range(first, end):
            x[LANES * self.images[self.tilt_bits[entry], element]] = self.tilted[entry - first]

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        cdef vf value
        cdef int bit
        self.draw_noise(first)
        for bit in range(self.gain.shape[0]):
            value = splat(1) - splat(self.reach * self.spread[bit]) * self.x[bit]
            put_llr(out + bit, value * splat(self.gain[bit]), narrow, half)

    def disturbances(self):
        """Return x, a row for each frame, with the frame's element undone."""
        cdef float[:, ::1] rows = np.empty((self.frames, self.gain.shape[0]), np.float32)
        cdef int[::1] moved = np.empty(self.gain.shape[0], np.intc)
        cdef int64_t frame
        cdef int bit
        with nogil:
            for frame in range(self.frames):
                if frame % LANES == 0:
                    self.draw_noise(frame)
                for bit in range(moved.shape[0]):
                    moved[bit] = self.images[bit, self.element[frame]]
                for bit in range(moved.shape[0]):
                    rows[frame, bit] = lane_value(self.x + moved[bit], frame % LANES, False)
        return np.asarray(rows)

    def erasures(self):
        """Return where x is 1, a row for each frame."""
        cdef uint8_t[:, ::1] rows = np.zeros((self.frames, self.gain.shape[0]), np.uint8)
        cdef int64_t first = 0
        cdef uint32_t active, lanes
        cdef int bit
        with nogil:
            while first < self.frames:
                active = (1U << self.draw_noise(first)) - 1
                for bit in range(self.gain.shape[0]):
                    lanes = positive_bits(self.x[bit], False) & active
                    while lanes:
                        rows[first + lowest_bit(lanes), bit] = True
                        lanes &= lanes - 1
                first += LANES
        return np.asarray(rows)

    cdef inline vf shape_term(self, int tilt, int element) noexcept nogil:
        """Return what the quadratic terms of the tilt's `shape` add to the log of the density."""
        cdef vf y, squares = splat(0), along = splat(0)
        cdef int entry
        for entry in range(self.tilt_start[tilt], self.tilt_start[tilt + 1]):
            y = self.x[self.images[self.tilt_bits[entry], element]] - splat(self.means[0, entry])
            squares += splat(self.curves[entry]) * y * y
            along += splat(self.axis[entry]) * y
        return squares + splat(self.bend[tilt]) * along * along

    def log_densities(self, terms, const float[:, ::1] sprinkled, const float[::1] at_least, tick):
        """Return the log of the mixture's density at each frame, relative to the channel's.

        It is the log of the sum over all tilts, variants and elements of exp(sum of slope * x -
        offset + sprinkled), and is known to be `at_least` so much. `sprinkled` is the background
        noise's term, by frame and variant.

        A variant scales a tilt's slopes up to its `core_end` by its entry of `depths`, and the
        others, which shift the core's neighbours, by its entry of `fringes`. Those others add at
        most the tilt's `slack`, so they are looked at only where the term could matter.
        """
        cdef const float[::1] slopes = terms.slopes, slack = terms.slack
        cdef const float[::1] depths = terms.depths, fringes = terms.fringes
        cdef const float[:, ::1] offsets = terms.offsets
        cdef const int[::1] core_end = terms.core_end
        cdef double[::1] logs = np.empty(self.frames)
        cdef int order = self.images.shape[1], count, tilt, entry, element, variant, lane
        cdef vf* sums = <vf*>aligned_zeros(self.memory, order * sizeof(vf))
        cdef vf* gains = <vf*>aligned_zeros(self.memory, depths.shape[0] * sizeof(vf))
        cdef const vf* x = self.x
        cdef const int* moved
        cdef vf slope, term, fringe, needed, least, total, largest = splat(0)
        cdef Progress progress = start_progress(tick)
        cdef int64_t first = 0
        with nogil:
            while first < self.frames:
                poll_progress(&progress, first)
                count, total = self.draw_noise(first), splat(0)
                for lane in range(LANES):
                    (<float*>&largest)[lane] = at_least[first + lane] if lane < count else 1e30
                    for variant in range(depths.shape[0] if lane < count else 0):
                        (<float*>(gains + variant))[lane] = sprinkled[first + lane, variant]
                for tilt in range(offsets.shape[0]):
                    for element in range(order):
                        sums[element] = splat(0)
                    for entry in range(self.tilt_start[tilt], core_end[tilt]):
                        slope, moved = splat(slopes[entry]), &self.images[self.tilt_bits[entry], 0]
                        for element in range(order):
                            sums[element] = sums[element] + slope * x[moved[element]]
                    needed = splat(1e37)
                    for variant in range(depths.shape[0]):
                        term = largest - gains[variant] + splat(offsets[tilt, variant] - NEGLIGIBLE)
                        term = term - splat(slack[tilt] * fringes[variant])
                        term = term - splat(0 if variant else self.shape_slack[tilt])
                        needed = minimum(needed, term * splat(1 / depths[variant]), False)
                    for element in range(order):
                        if not sign_bits(needed - sums[element], False):
                            continue
                        fringe = splat(0)
                        for entry in range(core_end[tilt], self.tilt_start[tilt + 1]):
                            moved = &self.images[self.tilt_bits[entry], 0]
                            fringe += splat(slopes[entry]) * x[moved[element]]
                        for variant in range(depths.shape[0]):
                            term = sums[element] * splat(depths[variant]) + gains[variant]
                            term += fringe * splat(fringes[variant]) - splat(offsets[tilt, variant])
                            if not (variant or self.chance):
                                least = largest - splat(self.shape_slack[tilt] + NEGLIGIBLE)
                                if not sign_bits(least - term, False):
                                    continue
                                term += self.shape_term(tilt, element)
                            add_exponential(&total, &largest, term)
                for lane in range(count):
                    logs[first + lane] = lane_value(&largest, lane, False)
                    logs[first + lane] += log(lane_value(&total, lane, False))
                first += LANES
        return np.asarray(logs)


cdef inline void add_exponential(vf* total, vf* largest, vf term) noexcept nogil:
    """Add exp(term) to a sum.

    The sum is kept relative to its largest term, so it cannot overflow.
    """
    cdef vf top = maximum(largest[0], term, False)
    total[0] = total[0] * exp_negative(minimum(top - largest[0], splat(80), False))
    total[0] = total[0] + exp_negative(minimum(top - term, splat(80), False))
    largest[0] = top
