# The binary-input channels: BPSK on AWGN, the BSC, the BEC and flash.

cdef enum:
    AWGN, BSC, BEC

CHANNELS = {"awgn": AWGN, "bsc": BSC, "bec": BEC}


cdef class _SeededSource(Source):
    """The frames of a random stream that have the given `numbers`.

    A frame's noise depends only on the key and its number.
    """

    cdef uint64_t key
    cdef const int64_t[::1] numbers

    def __init__(self, int bits, uint64_t key, numbers, sent):
        self.bits, self.key, self.numbers, self.sent = bits, key, numbers, sent
        self.frames = len(numbers)

    cdef Xoshiro start_frames(self, int64_t first) noexcept nogil:
        """Return the generator of the LANES frames from `first` on."""
        cdef uint64_t[LANES] seeds
        cdef int lane
        for lane in range(LANES):
            seeds[lane] = substream(self.key, self.numbers[min(first + lane, self.frames - 1)])
        return seeded(seeds)

    @cython.final
    cdef inline void put_sent_signs(self, vf* signal, int64_t first, int bit) noexcept nogil:
        """Write one bit of each frame as it was sent: 1 for a 0, and -1 for a 1."""
        cdef int lane
        for lane in range(max(0, min(<int64_t>LANES, self.frames - first))):
            (<float*>signal)[lane] = 1 - 2 * self.sent[first + lane, bit]


@cython.final
cdef class Channel(_SeededSource):
    """Frames received over the channel of this `kind`: "awgn", "bsc" or "bec".

    `noise` is a standard deviation or a probability. Bit b's LLR is its received value times
    `gain[b]`, which is 0 if it is punctured. Flash is "awgn" with the `regions` that it is read in.
    """

    cdef int kind
    cdef float noise
    cdef const float[::1] gain
    cdef Regions regions

    def __init__(self, kind, noise, gain, key, numbers, sent=None, regions=None):
        _SeededSource.__init__(self, len(gain), key, numbers, sent)
        self.kind, self.noise, self.gain, self.regions = CHANNELS[kind], noise, gain, regions

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        cdef Xoshiro state = self.start_frames(first)
        cdef const float* gain = &self.gain[0]
        cdef vf noise = splat(self.noise), value, gaussian, spare = splat(0)
        cdef vf signal = splat(1.0)
        cdef int bit, kind = self.kind
        cdef bint all_zero = self.sent is None, is_flash = self.regions is not None
        for bit in range(self.gain.shape[0]):
            if not all_zero:
                self.put_sent_signs(&signal, first, bit)
            if kind == AWGN:
                gaussian = spare
                if bit % 2 == 0:
                    next_gaussians(&state, &gaussian, &spare)
                value = signal + gaussian * noise
                if is_flash:
                    value = self.regions.read(value)
            else:
                value = -signal if kind == BSC else splat(0)
                value = choose(less(noise, next_uniform(&state)), signal, value)
            put_llr(out + bit, value * splat(gain[bit]), narrow, half)
