# The base class of the sources of frames, and the queue through which engines read them. A source
# writes LLRs for LANES consecutive frames, a frame in each lane, or for one frame as a row.

cdef enum:
    # In 16-bit arithmetic without widths, channel LLRs are clipped here.
    NARROW_CHANNEL_LIMIT = 1023

cdef float CHANNEL_LIMIT = 1e6


cdef class Source:
    """A sequence of `frames` frames, each of `bits` channel LLRs.

    A subclass supplies `fill`, or sets `by_row` and supplies `fill_row`.
    """

    cdef readonly int64_t frames
    cdef int bits
    # Whether the frames come as rows, one at a time, and not LANES at once.
    cdef bint by_row
    # The words sent, a row for each frame; None for the all-zero word.
    cdef readonly const uint8_t[:, ::1] sent

    cdef void fill(self, vf* out, int64_t first, bint narrow, int half) noexcept nogil:
        """Write a vector for each bit, with the LANES frames from `first` on in its lanes.

        With `narrow`, the LLRs are rounded to 16 bits and go into the given half of the vector.
        """
        pass

    cdef void fill_row(self, char* row, int64_t frame, LlrFormat form) noexcept nogil:
        """Write one frame's LLRs in the given format."""
        pass

    def llrs(self, dtype=np.float32, int limit=0):
        """Return the frames as a decoder would receive them, a row each.

        Integers saturate at `limit`.
        """
        rows = np.empty((self.frames, self.bits), dtype)
        cdef uint8_t[:, ::1] raw = rows.view(np.uint8)
        cdef RowQueue queue = RowQueue(self.bits, rows.itemsize, limit, 1)
        cdef int64_t frame
        queue.start(self)
        with nogil:
            for frame in range(self.frames):
                memcpy(&raw[frame, 0], queue.row(self, frame), raw.shape[1])
        return rows


cdef inline vf clamped(vf value, float limit) noexcept nogil:
    return maximum(minimum(value, splat(limit), False), splat(-limit), False)


@cython.final
cdef class RowQueue:
    """A buffer that gives any source's frames as rows, in order.

    The last `held` that were asked for stay valid.
    """

    cdef LlrFormat form
    cdef Py_ssize_t bits, held, slots, stride
    cdef int64_t filled
    cdef list memory
    cdef char* rows
    cdef vf* block

    def __init__(self, int bits, int width, int limit, int held):
        self.bits, self.form, self.held = bits, LlrFormat(width, limit), held
        self.stride, self.memory = padded(bits * width), []

    cdef start(self, Source source):
        """Prepare to read a source from its first frame."""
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
        """Return a frame's row. Frames must be first asked for in order."""
        if frame >= self.filled and source.by_row:
            source.fill_row(self.slot(frame), frame, self.form)
            self.filled += 1
        elif frame >= self.filled:
            source.fill(self.block, frame, False, 0)
            self.transpose_block(frame)
            self.filled += LANES
        return self.slot(frame)

    cdef void transpose_block(self, int64_t first) noexcept nogil:
        """Turn the LANES frames in `block` into rows.

        Integers are packed into words of 4 bytes, which then move as floats do.
        """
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
    """Store a vector of LLRs as `Source.fill` specifies."""
    if narrow:
        store_half(out, half, clamped(llr, NARROW_CHANNEL_LIMIT))
    else:
        out[0] = llr
