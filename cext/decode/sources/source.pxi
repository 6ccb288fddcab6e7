# Where frames come from. A source writes LLRs for LANES consecutive frames, a frame in each lane,
# or for one frame as a row.

cdef enum:
    # In 16-bit arithmetic without widths, channel LLRs are clipped here.
    NARROW_CHANNEL_LIMIT = 1023

cdef float CHANNEL_LIMIT = 1e6


cdef class Source:
    cdef readonly int64_t frames
    cdef int bits
    # Its frames come as rows, one at a time, and not LANES at once.
    cdef bint by_row
    # The words sent, a row for each frame; None for the all-zero word.
    cdef readonly const uint8_t[:, ::1] sent

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        pass

    cdef void fill_row(self, char* row, int64_t frame, Form form) noexcept nogil:
        pass

    def llrs(self, dtype=np.float32, int limit=0):
        """The frames as a decoder would receive them, a row each. Integers stop at `limit`."""
        rows = np.empty((self.frames, self.bits), dtype)
        cdef uint8_t[:, ::1] raw = rows.view(np.uint8)
        cdef Queue queue = Queue(self.bits, rows.itemsize, limit, 1)
        cdef int64_t frame
        queue.start(self)
        with nogil:
            for frame in range(self.frames):
                memcpy(&raw[frame, 0], queue.row(self, frame), raw.shape[1])
        return rows


cdef inline vf clamped(vf value, float limit) noexcept nogil:
    return maximum(minimum(value, splat(limit), False), splat(-limit), False)


@cython.final
cdef class Queue:
    """Any source's frames as rows, in order. The last `held` that were asked for stay valid."""

    cdef Form form
    cdef Py_ssize_t bits, held, slots, stride
    cdef int64_t filled
    cdef list memory
    cdef char* rows
    cdef vf* block

    def __init__(self, int bits, int width, int limit, int held):
        self.bits, self.form, self.held = bits, Form(width, limit), held
        self.stride, self.memory = padded(bits * width), []

    cdef start(self, Source source):
        cdef Py_ssize_t slots = self.held
        if not source.by_row:
            slots = (self.held + 2 * LANES - 2) // LANES * LANES
        if slots > self.slots or not (source.by_row or self.block):
            self.memory, self.slots, self.block = [], slots, NULL
            self.rows = <char*>aligned_zeros(self.memory, slots * self.stride)
            if not source.by_row:
                self.block = <vf*>aligned_zeros(self.memory, padded(self.bits) * sizeof(vf))
        self.filled = 0

    cdef inline char* slot(self, int64_t frame) noexcept nogil:
        return self.rows + frame % self.slots * self.stride

    cdef const char* row(self, Source source, int64_t frame) noexcept nogil:
        if frame >= self.filled and source.by_row:
            source.fill_row(self.slot(frame), frame, self.form)
            self.filled += 1
        elif frame >= self.filled:
            source.fill(self.block, frame, False, 0)
            self.turn_block(frame)
            self.filled += LANES
        return self.slot(frame)

    cdef void turn_block(self, int64_t first) noexcept nogil:
        """Integers are packed into words of 4 bytes, which then move as floats do."""
        cdef int width = self.form.width, packed = 4 // self.form.width, i, piece
        cdef Py_ssize_t words = (self.bits + packed - 1) // packed, word
        cdef vi total, value
        for word in range(words if width < 4 else 0):
            total = bits_of(splat(0))
            for i in range(packed):
                value = rounded(clamped(self.block[word * packed + i], self.form.limit))
                total |= (value & ((1 << 8 * width) - 1)) << (8 * width * i)
            self.block[word] = from_bits(total)
        for piece in range(PIECES):
            extract_rows(
                self.slot(first + 4 * piece), self.stride, <char*>self.block + piece * PIECE,
                VECTOR_BYTES, words, 4,
            )


cdef inline void put_llr(vf* out, vf llr, bint narrow, int half) noexcept nogil:
    if narrow:
        store_half(out, half, clamped(llr, NARROW_CHANNEL_LIMIT))
    else:
        out[0] = llr


cdef struct Xoshiro:
    vu a, b, c, d


cdef inline Xoshiro seeded(uint64_t* seeds) noexcept nogil:
    """From a SplitMix64 state for each lane, which moves on."""
    cdef Xoshiro state
    cdef uint32_t[4][LANES] words
    cdef uint64_t value
    cdef int lane, word
    for lane in range(LANES):
        for word in range(0, 4, 2):
            value = draw(seeds + lane)
            words[word][lane], words[word + 1][lane] = <uint32_t>value, value >> 32
    memcpy(&state, words, sizeof(state))
    return state


cdef inline vu next_bits(Xoshiro* state) noexcept nogil:
    """xoshiro128++ (Blackman and Vigna), a stream in each lane."""
    cdef vu total = state.a + state.d, shifted = state.b << 9
    cdef vu result = ((total << 7) | (total >> 25)) + state.a
    state.c ^= state.a
    state.d ^= state.b
    state.b ^= state.c
    state.a ^= state.d
    state.c ^= shifted
    state.d = (state.d << 11) | (state.d >> 21)
    return result


cdef inline vf next_uniform(Xoshiro* state) noexcept nogil:
    """In (0, 1], from 62 bits, so that Gaussian tails are true out to 9 standard deviations."""
    cdef vf coarse = to_float(as_signed(next_bits(state) >> 1))
    cdef vf fine = to_float(as_signed(next_bits(state) >> 1)) + splat(0.5)
    return (coarse + fine * splat(1.0 / 2147483648.0)) * splat(1.0 / 2147483648.0)


cdef inline void next_gaussians(Xoshiro* state, vf* first, vf* second) noexcept nogil:
    """The Box-Muller transform, with sine and cosine taken from a half angle within pi / 4."""
    cdef vf radius = square_root(splat(2.0) * log_ratio(splat(1.0), next_uniform(state)))
    cdef vi bits = as_signed(next_bits(state))
    cdef vf angle = to_float(bits | 1) * splat(0.78539816 / 2147483648.0)
    cdef vf square = angle * angle
    cdef vf sine = splat(-1.9515296e-4) * square + splat(8.3321609e-3)
    sine = (sine * square + splat(-1.6666655e-1)) * square * angle + angle
    cdef vf cosine = splat(-1.3597823e-3) * square + splat(4.1656295e-2)
    cosine = (cosine * square + splat(-4.9999895e-1)) * square + splat(1.0)
    cdef vf twice = (sine + sine) * radius
    first[0] = twice * cosine
    second[0] = with_sign(radius - twice * sine, from_bits(bits << 31), False)


cdef enum:
    AWGN, BSC, BEC

CHANNELS = {"awgn": AWGN, "bsc": BSC, "bec": BEC}


cdef class _Numbered(Source):
    """Frames of a stream, by their numbers. A frame's noise depends only on the key and that."""

    cdef uint64_t key
    cdef const int64_t[::1] numbers

    def __init__(self, int bits, uint64_t key, numbers, sent):
        self.bits, self.key, self.numbers, self.sent = bits, key, numbers, sent
        self.frames = len(numbers)

    cdef Xoshiro start_frames(self, int64_t first) noexcept nogil:
        cdef uint64_t[LANES] seeds
        cdef int lane
        for lane in range(LANES):
            seeds[lane] = substream(self.key, self.numbers[min(first + lane, self.frames - 1)])
        return seeded(seeds)

    @cython.final
    cdef inline void modulate(self, vf* signal, int64_t first, int bit) noexcept nogil:
        cdef int lane
        for lane in range(max(0, min(<int64_t>LANES, self.frames - first))):
            (<float*>signal)[lane] = 1 - 2 * self.sent[first + lane, bit]


@cython.final
cdef class Channel(_Numbered):
    """`noise` is a standard deviation or a probability. Bit b's LLR is its received value times
    `gain[b]`, which is 0 if it is punctured."""

    cdef int kind
    cdef float noise
    cdef const float[::1] gain

    def __init__(self, kind, noise, gain, key, numbers, sent=None):
        _Numbered.__init__(self, len(gain), key, numbers, sent)
        self.kind, self.noise, self.gain = CHANNELS[kind], noise, gain

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        cdef Xoshiro state = self.start_frames(first)
        cdef const float* gain = &self.gain[0]
        cdef vf noise = splat(self.noise), value, gaussian, spare = splat(0)
        cdef vf signal = splat(1.0)
        cdef int bit, kind = self.kind
        cdef bint all_zero = self.sent is None
        for bit in range(self.gain.shape[0]):
            if not all_zero:
                self.modulate(&signal, first, bit)
            if kind == AWGN:
                gaussian = spare
                if bit % 2 == 0:
                    next_gaussians(&state, &gaussian, &spare)
                value = signal + gaussian * noise
            else:
                value = -signal if kind == BSC else splat(0)
                value = choose(less(noise, next_uniform(&state)), signal, value)
            put_llr(out + bit, value * splat(gain[bit]), narrow, half)
