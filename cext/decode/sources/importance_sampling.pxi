# Frames for importance sampling. A tilt gives the noise x on a set of bits another mean, which
# multiplies the density of a frame by exp(slope * sum of x - offset).
# docs/methods/floors.md has the method.

cdef enum:
    # The kinds of proposal: some entries are drawn anew, or all take an autoregressive step.
    REDRAW, STEP


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Return a uniform number in (0, 1]."""
    return ((draw(state) >> 11) + 1) / 9007199254740992.0


@cython.final
cdef class Tilts:
    """The tilt of each of some frames: a set, moved by an element of the code's symmetry group.

    `sets` has a row of bits for each set, and `means` its mean. `images` has each bit's image under
    each element. `frames` has, by frame, its `set` and `element`. The noise may be `binary`.
    """

    cdef const int[::1] start, bits, sets, elements
    cdef const int[:, ::1] images
    cdef const float[::1] means
    cdef bint binary

    def __init__(self, sets, means, images, frames, binary):
        self.start, self.bits, self.images = sets.indptr, sets.indices, images
        self.means, self.binary = np.asarray(means, np.float32), binary
        self.sets, self.elements = np.array(frames["set"]), np.array(frames["element"])

    cdef void impose(
        self, int64_t frame, float* to, const float* old, uint64_t seed, int kind, float size
    ) noexcept nogil:
        """Put a frame's tilt on `to`, which is a proposal from `old` for the channel's own noise.

        A new frame is a proposal of the kind REDRAW and the size 1, and has no `old`.
        """
        cdef int own = self.sets[frame], entry, bit
        cdef float mean = self.means[own], pull = mean * (1 - sqrt(1 - size * size))
        for entry in range(self.start[own], self.start[own + 1]):
            bit = self.images[self.bits[entry], self.elements[frame]]
            if self.binary:
                to[bit] = uniform(&seed) <= mean if uniform(&seed) <= size else old[bit]
            elif kind == STEP:
                to[bit] += pull
            elif not old or to[bit] != old[bit]:
                to[bit] += mean


@cython.final
cdef class Tilted(Noisy):
    """Frames that are drawn under their `tilts`, and have these `numbers` in the stream `key`.

    A row of noise has `width` entries, and its `level` is the channel's.
    """

    cdef Tilts tilts
    cdef float level
    cdef uint64_t key
    cdef const int64_t[::1] numbers
    cdef float[::1] row

    def __init__(self, gain, loss, regions, int width, level, Tilts tilts, key, numbers):
        Noisy.__init__(self, gain, loss, regions, np.zeros((0, 1), np.float32))
        self.row, self.level, self.tilts = np.empty(width, np.float32), level, tilts
        self.frames, self.key, self.numbers = len(numbers), key, np.array(numbers)

    cdef const float* noise(self, int64_t frame) noexcept nogil:
        cdef uint64_t seed = substream(self.key, self.numbers[frame])
        draw_noise_row(&self.row[0], self.row.shape[0], seed, self.level, self.tilts.binary)
        self.tilts.impose(frame, &self.row[0], NULL, scramble(seed), REDRAW, 1)
        return &self.row[0]

    def rows(self):
        """Return x, a row for each frame."""
        cdef float[:, ::1] rows = np.empty((self.frames, self.row.shape[0]), np.float32)
        cdef int64_t frame
        with nogil:
            for frame in range(self.frames):
                memcpy(&rows[frame, 0], self.noise(frame), 4 * rows.shape[1])
        return np.asarray(rows)
