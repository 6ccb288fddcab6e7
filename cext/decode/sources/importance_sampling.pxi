# Frames for importance sampling. A tilt changes the mean of the noise x on a few bits, which
# multiplies the density of a frame by exp(sum of slope * x - offset). A depth scales its slopes.
# docs/methods/floors.md has the method.

# A term of the mixture's density that is this far under the largest, in nats, changes nothing.
cdef float NEGLIGIBLE = 15


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Return a uniform number in (0, 1]."""
    return ((draw(state) >> 11) + 1) / 9007199254740992.0


@cython.final
cdef class Tilted(Noisy):
    """Frames that are each drawn under one tilt, moved by an element of the code's symmetry group.

    `tilts` has a row of bits for each tilt, and `means` their means at each depth. `images` has
    each bit's image under each element, among the `width` entries of a row of noise. `frames` has,
    by frame, its `number` in the stream, its `tilt`, `depth` and `element`. `chance` is the
    channel's probability of a flip or an erasure, or 0 for Gaussian noise.
    """

    cdef float chance
    cdef uint64_t key
    cdef const float[:, ::1] means
    cdef const int[::1] tilt_start, tilt_bits, tilt, depth, element
    cdef const int[:, ::1] images
    cdef const int64_t[::1] number
    cdef float[::1] row

    def __init__(self, gain, loss, int width, chance, tilts, means, images, key, frames):
        self.row = np.empty(width, np.float32)
        Noisy.__init__(self, gain, loss, np.zeros((0, 1), np.float32))
        self.frames, self.chance, self.key = len(frames), chance, key
        self.tilt_start, self.tilt_bits = tilts.indptr, tilts.indices
        self.means, self.images = means, images
        self.number, self.tilt, self.depth, self.element = (
            np.array(frames[name]) for name in ("number", "tilt", "depth", "element")
        )

    cdef const float* noise(self, int64_t frame) noexcept nogil:
        cdef uint64_t seed = substream(self.key, self.number[frame])
        cdef int tilt = self.tilt[frame], entry, bit
        cdef float* x = &self.row[0]
        cdef float mean
        draw_noise_row(x, self.row.shape[0], seed, self.chance or 1, self.chance > 0)
        seed = scramble(seed)
        for entry in range(self.tilt_start[tilt], self.tilt_start[tilt + 1]):
            bit = self.images[self.tilt_bits[entry], self.element[frame]]
            mean = self.means[self.depth[frame], entry]
            if self.chance:
                x[bit] = uniform(&seed) <= mean
            else:
                x[bit] += mean
        return x

    def rows(self, bint unmoved):
        """Return x, a row for each frame. If `unmoved`, each has its element undone."""
        cdef float[:, ::1] rows = np.empty((self.frames, self.row.shape[0]), np.float32)
        cdef const float* x
        cdef int64_t frame
        cdef int bit, element
        with nogil:
            for frame in range(self.frames):
                x, element = self.noise(frame), self.element[frame]
                memcpy(&rows[frame, 0], x, 4 * rows.shape[1])
                for bit in range(self.images.shape[0] if unmoved else 0):
                    rows[frame, bit] = x[self.images[bit, element]]
        return np.asarray(rows)


def log_densities(
    terms, const int[:, ::1] images, const float[:, ::1] rows, const float[::1] least, tick
):
    """Return the log of a mixture's density at each row of noise, relative to the channel's.

    It is the log of the sum over all tilts, depths and elements of exp(depth * sum of slope * x -
    offset). Terms that are negligible beside exp(`least`) are left out.

    A tilt's entries up to its `core_end` have the large slopes. The others add at most its `slack`,
    so they are looked at only where the term could matter.
    """
    cdef const int[::1] start = terms.start, bits = terms.bits, core_end = terms.core_end
    cdef const float[::1] slopes = terms.slopes, slack = terms.slack, depths = terms.depths
    cdef const float[:, ::1] offsets = terms.offsets
    cdef double[::1] logs = np.empty(rows.shape[0])
    cdef int order = images.shape[1], count, tilt, entry, element, depth, lane, bit
    cdef list memory = []
    cdef vf* sums = <vf*>aligned_zeros(memory, order * sizeof(vf))
    cdef vf* x = <vf*>aligned_zeros(memory, rows.shape[1] * sizeof(vf))
    cdef const int* moved
    cdef vf slope, term, whole, needed, total, largest = splat(0)
    cdef vi matters
    cdef Progress progress = start_progress(tick)
    cdef int64_t first = 0
    with nogil:
        while first < rows.shape[0]:
            poll_progress(&progress, first)
            count, total = min(<int64_t>LANES, rows.shape[0] - first), splat(0)
            for lane in range(LANES):
                (<float*>&largest)[lane] = least[first + lane] if lane < count else 1e30
            for bit in range(rows.shape[1]):
                for lane in range(count):
                    (<float*>(x + bit))[lane] = rows[first + lane, bit]
            for tilt in range(offsets.shape[0]):
                for element in range(order):
                    sums[element] = splat(0)
                for entry in range(start[tilt], core_end[tilt]):
                    slope, moved = splat(slopes[entry]), &images[bits[entry], 0]
                    for element in range(order):
                        sums[element] = sums[element] + slope * x[moved[element]]
                needed = splat(1e37)
                for depth in range(depths.shape[0]):
                    term = largest + splat(offsets[tilt, depth] - NEGLIGIBLE)
                    needed = minimum(needed, term * splat(1 / depths[depth]), False)
                needed = needed - splat(slack[tilt])
                for element in range(order):
                    # Each lane decides for itself, so that the sum is the same for any LANES.
                    whole = sums[element]
                    matters = less(needed, whole)
                    if not sign_bits(from_bits(matters), False):
                        continue
                    for entry in range(core_end[tilt], start[tilt + 1]):
                        whole += splat(slopes[entry]) * x[images[bits[entry], element]]
                    for depth in range(depths.shape[0]):
                        term = whole * splat(depths[depth]) - splat(offsets[tilt, depth])
                        add_exponential(&total, &largest, term, matters)
            for lane in range(count):
                logs[first + lane] = lane_value(&largest, lane, False)
                logs[first + lane] += log(lane_value(&total, lane, False))
            first += LANES
    return np.asarray(logs)


cdef inline void add_exponential(vf* total, vf* largest, vf term, vi lanes) noexcept nogil:
    """Add exp(term) to a sum, in the lanes of a mask.

    The sum is kept relative to its largest term, so it cannot overflow.
    """
    cdef vf top = maximum(largest[0], term, False)
    cdef vf grown = total[0] * exp_negative(minimum(top - largest[0], splat(80), False))
    grown = grown + exp_negative(minimum(top - term, splat(80), False))
    total[0], largest[0] = choose(lanes, grown, total[0]), choose(lanes, top, largest[0])
