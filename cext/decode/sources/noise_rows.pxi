# Frames that are given by their noise, for the estimators of error floors. A frame's noise x is a
# row of floats, padded to a multiple of NOISE_BLOCK. An entry is Gaussian noise towards the wrong
# sign, in the channel's standard deviations, or 1 for a flip or an erasure and else 0.

cdef enum:
    # A row is drawn from this many streams, whatever the vectors' width, two entries at a time.
    NOISE_STREAMS = 16
    NOISE_BLOCK = 32

noise_block = NOISE_BLOCK


cdef inline Xoshiro noise_streams(uint64_t seed, int first) noexcept nogil:
    """Return the generator of a row's streams from `first` on."""
    cdef uint64_t[LANES] seeds
    cdef int lane
    for lane in range(LANES):
        seeds[lane] = seed + 2 * (first + lane) * SPLITMIX_STEP
    return seeded(seeds)


cdef inline void next_noise(Xoshiro* state, vf* pair, float level, bint binary) noexcept nogil:
    """Draw two vectors of noise, whose standard deviation or probability of a 1 is `level`."""
    cdef int i
    if not binary:
        next_gaussians(state, pair, pair + 1)
    for i in range(2):
        if binary:
            pair[i] = choose(less(splat(level), next_uniform(state)), splat(0), splat(1))
        else:
            pair[i] = pair[i] * splat(level)


cdef void draw_noise_row(
    float* row, int size, uint64_t seed, float level, bint binary
) noexcept nogil:
    cdef Xoshiro state
    cdef vf[2] pair
    cdef int part, block
    cdef float* place
    for part in range(NOISE_STREAMS // LANES):
        state = noise_streams(seed, part * LANES)
        for block in range(size // NOISE_BLOCK):
            next_noise(&state, pair, level, binary)
            place = row + block * NOISE_BLOCK + part * LANES
            store_at(<char*>place, pair[0])
            store_at(<char*>(place + NOISE_STREAMS), pair[1])


cdef class Noisy(Source):
    """Frames of the all-zero word with the noise in the rows of `x`, which may change between runs.

    Bit b's LLR is `gain[b] - loss[b] * x[b]`. With `regions`, that is a flash cell's voltage.
    """

    cdef const float[:, ::1] x
    cdef const float[::1] gain, loss
    cdef float[::1] values
    cdef Regions regions

    def __init__(self, gain, loss, Regions regions, x):
        self.gain, self.loss, self.regions, self.x = gain, loss, regions, x
        self.values = np.zeros(len(gain) + LANES, np.float32)
        self.frames, self.bits, self.by_row, self.sent = len(x), len(gain), True, None

    cdef const float* noise(self, int64_t frame) noexcept nogil:
        return &self.x[frame, 0]

    cdef void fill_row(self, char* row, int64_t frame, LlrFormat form) noexcept nogil:
        cdef const float* x = self.noise(frame)
        cdef const float* gain = &self.gain[0]
        cdef const float* loss = &self.loss[0]
        cdef float* values = &self.values[0]
        cdef Py_ssize_t bit, vector, bits = self.bits
        cdef char* place
        for bit in range(bits):
            values[bit] = gain[bit] - loss[bit] * x[bit]
        if self.regions is not None:
            for vector in range((bits + LANES - 1) // LANES):
                place = <char*>(values + vector * LANES)
                store_at(place, self.regions.read(load_at(place)))
        convert_frame(row, <char*>values, 4 * bits, 1, form, True)
