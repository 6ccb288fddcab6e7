# Frames that pass through a modulation, fading and rate matching.

cdef enum:
    MAX_LABEL_BITS = 4
    MAX_POINTS = 16

# Past this LLR the max-log value is kept: the far points add nothing to the nearest, and their
# exponentials might underflow.
cdef float MAX_LOG_ABOVE = 60


cdef inline vf coordinate(const float* values, const vf* signs, int width) noexcept nogil:
    """Return the coordinate of the point whose label is in the top bits of `signs`, highest
    first."""
    cdef vf[MAX_POINTS] left
    cdef vi is_set
    cdef int label, bit
    for label in range(1 << width):
        left[label] = splat(values[label])
    for bit in range(width - 1, -1, -1):
        is_set = bits_of(signs[bit]) >> 31
        for label in range(1 << bit):
            left[label] = choose(is_set, left[2 * label + 1], left[2 * label])
    return left[0]


cdef inline void demap(vf* llrs, vf* metrics, int width, bint exact) noexcept nogil:
    """Compute a label's bit LLRs from the log-likelihood of each point, exactly or by max-log.

    `metrics` may be overwritten.
    """
    cdef vf[2] sides
    cdef vf top = splat(0)
    cdef vi is_near
    cdef int label, bit, side
    for bit in range(width):
        sides[0] = sides[1] = splat(-3e38)
        for label in range(1 << width):
            side = label >> (width - 1 - bit) & 1
            sides[side] = maximum(sides[side], metrics[label], False)
        llrs[bit], top = sides[0] - sides[1], maximum(sides[0], sides[1], False)
    if not exact:
        return
    for label in range(1 << width):
        metrics[label] = exp_negative(minimum(top - metrics[label], splat(80), False))
    for bit in range(width):
        sides[0] = sides[1] = splat(0)
        for label in range(1 << width):
            side = label >> (width - 1 - bit) & 1
            sides[side] = sides[side] + metrics[label]
        is_near = less(magnitude(llrs[bit], False), splat(MAX_LOG_ABOVE))
        llrs[bit] = choose(is_near, log_ratio(sides[0], sides[1]), llrs[bit])


@cython.final
cdef class Modulated(_SeededSource):
    """Float LLRs of bits sent by a modulation, on Gaussian noise of deviation `noise` in each
    dimension.

    `points` has a row for each dimension and a column for each label. A symbol has so many `axes`
    of them, which take its bits in turn. With `fading`, its amplitude is Rayleigh's and known. Such
    a channel treats 0 and 1 differently, so the all-zero word is scrambled.

    The rows of `x`, if given, replace the random stream. Each has three parts, which begin at 0,
    `fading_start` and `label_start`. They hold standard Gaussian numbers: each symbol's noise in
    each dimension, the two components of its fading, and one whose digits scramble its label.
    """

    cdef const float[:, ::1] points
    cdef float[::1] energies
    cdef int axes, width
    cdef float noise
    cdef bint fading, exact
    cdef const float[:, ::1] x
    cdef int fading_start, label_start

    def __init__(self, points, axes, noise, fading, exact, bits, key, numbers, sent=None):
        _SeededSource.__init__(self, bits, key, numbers, sent)
        self.points, self.axes, self.width = points, axes, points.shape[1].bit_length() - 1
        self.energies = (points**2).sum(axis=0) / 2
        self.noise, self.fading, self.exact = noise, fading, exact and self.width > 1
        self.x = None

    def use_noise(self, x, int fading_start, int label_start):
        self.x, self.fading_start, self.label_start = x, fading_start, label_start

    cdef inline float given_value(self, int64_t frame, int entry) noexcept nogil:
        return self.x[min(frame, self.frames - 1), entry]

    cdef inline vf given(self, int64_t first, int entry) noexcept nogil:
        """Return one entry of the rows of `x` from `first` on."""
        cdef vf values = splat(0)
        cdef int lane
        for lane in range(LANES):
            (<float*>&values)[lane] = self.given_value(first + lane, entry)
        return values

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        # With a constant width, the loops over the labels unroll.
        if self.width == 1:
            self.fill_for_width(out, first, 1)
        elif self.width == 2:
            self.fill_for_width(out, first, 2)
        elif self.width == 3:
            self.fill_for_width(out, first, 3)
        else:
            self.fill_for_width(out, first, 4)

    cdef inline void fill_for_width(self, vf* out, int64_t first, int width) noexcept nogil:
        """Modulate, add noise and demap, for labels of `width` bits."""
        cdef Xoshiro state = self.start_frames(first)
        cdef vf[MAX_LABEL_BITS] signs, llrs
        cdef vf[MAX_POINTS] metrics
        cdef vf[2] gaussians
        cdef vf amplitude = splat(1 / self.noise), power = amplitude * amplitude, received, llr
        cdef const float* values
        cdef vu scrambler
        cdef int symbol, axis, bit, label, dimension, place, axes = self.axes
        cdef int dimensions = axes * self.points.shape[0]
        cdef bint scrambled = self.sent is None, is_given = self.x is not None
        for symbol in range(self.bits // (axes * width)):
            if self.fading:
                if is_given:
                    for axis in range(2):
                        gaussians[axis] = self.given(first, self.fading_start + 2 * symbol + axis)
                    power = (gaussians[0] * gaussians[0] + gaussians[1] * gaussians[1]) * splat(0.5)
                else:
                    power = log_ratio(splat(1), next_uniform(&state))
                power = power / splat(self.noise * self.noise)
                amplitude = square_root(power)
            if is_given:
                for axis in range(dimensions):
                    gaussians[axis] = self.given(first, dimensions * symbol + axis)
                # The middle digits of a float are as good as uniform.
                scrambler = <vu>bits_of(self.given(first, self.label_start + symbol)) << 18
            else:
                next_gaussians(&state, &gaussians[0], &gaussians[1])
                scrambler = random_bits(&state)
            for axis in range(axes):
                place = symbol * axes * width + axis
                for bit in range(width):
                    signs[bit] = from_bits(as_signed(scrambler))
                    scrambler = scrambler << 1
                    if not scrambled:
                        self.put_sent_signs(&signs[bit], first, place + bit * axes)
                for label in range(1 << width):
                    metrics[label] = power * splat(-self.energies[label])
                for dimension in range(self.points.shape[0]):
                    values = &self.points[dimension, 0]
                    received = power * coordinate(values, signs, width)
                    received += amplitude * gaussians[axis + dimension]
                    for label in range(1 << width):
                        metrics[label] = metrics[label] + received * splat(values[label])
                demap(llrs, metrics, width, self.exact)
                for bit in range(width):
                    llr = with_sign(llrs[bit], signs[bit], False) if scrambled else llrs[bit]
                    out[place + bit * axes] = llr


@cython.final
cdef class Combined(Source):
    """Frames after rate recovery, which combines the copies of a bit that were sent.

    Each bit's LLR is `scale` times the sum of those that `channel` gives at its `places`.
    """

    cdef Source channel
    cdef const int[::1] start, places
    cdef float scale
    cdef list memory
    cdef vf* received

    def __init__(self, Source channel, places, float scale, sent=None):
        self.channel, self.start, self.places = channel, places.indptr, places.indices
        self.frames, self.bits, self.scale, self.sent = channel.frames, places.shape[0], scale, sent
        self.memory = []
        self.received = <vf*>aligned_zeros(self.memory, padded(channel.bits) * sizeof(vf))

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        cdef vf total
        cdef int bit, copy
        self.channel.fill(self.received, first, False, 0)
        for bit in range(self.bits):
            total = splat(0)
            for copy in range(self.start[bit], self.start[bit + 1]):
                total += self.received[self.places[copy]]
            total = clamped(total * splat(self.scale), CHANNEL_LIMIT)
            put_llr(out + bit, total, narrow, half)
