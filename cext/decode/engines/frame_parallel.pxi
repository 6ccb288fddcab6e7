# The engine that decodes frames side by side, one in each lane, and gives a lane the next frame as
# soon as it is free. Every frame that starts also finishes, so stopping cannot favour the frames
# that decode quickly.

cdef enum:
    # Most iterations solve no frame, and this many check nodes usually show it.
    EARLY_EXIT_CHECKS = 48
    # A frame that passes those mostly has few negative bits, and fails at the check node of one.
    # Such bits are looked for a block at a time, and so many are tried before all check nodes are.
    SUSPECT_BLOCK = 16
    SUSPECT_BITS = 32


cdef inline uint64_t positive_lanes(vf value, int width) noexcept nogil:
    """Return a bit mask of the lanes that are above zero."""
    if width == 4:
        return positive_bits(value, False)
    return negative_lanes(minus(splat(0), value, width), width)


cdef inline uint64_t decided_lanes(vf value, int width) noexcept nogil:
    """Return a bit mask of the lanes that are not zero. Minus zero may count as either."""
    return positive_lanes(value, width) | negative_lanes(value, width)


cdef inline uint64_t unsatisfied_lanes(Lanes decoder, Py_ssize_t check, int width) noexcept nogil:
    """Return a bit mask of the lanes whose decisions do not satisfy a check node."""
    cdef vf product = splat(0)
    cdef Py_ssize_t edge
    for edge in range(decoder.check_start[check], decoder.check_start[check + 1]):
        product = bit_xor(product, decoder.posterior[decoder.check_bits[edge]])
    return negative_lanes(product, width)


cdef inline vf least_of(const vf* values, Py_ssize_t count, int width) noexcept nogil:
    cdef vf least = values[0]
    cdef Py_ssize_t i
    for i in range(1, count):
        if width == 4:
            least = minimum(least, values[i], False)
        else:
            least = signed_min(least, values[i], width)
    return least


cdef inline uint64_t codeword_lanes(Lanes decoder, uint64_t active, int width) noexcept nogil:
    """Return the `active` lanes that have no posterior of 0, and satisfy the check nodes from
    EARLY_EXIT_CHECKS on."""
    cdef const int* start = &decoder.check_start[0]
    cdef const int* bits = &decoder.check_bits[0] if decoder.check_bits.shape[0] else NULL
    cdef const vf* posterior = decoder.posterior
    cdef uint64_t* signs = decoder.signs
    cdef uint64_t parity
    cdef Py_ssize_t check, edge, bit
    cdef vf least_reliable = splat(1) if width == 4 else repeated(1, width)
    for bit in range(decoder.bits):
        signs[bit] = negative_lanes(posterior[bit], width)
        if width == 4:
            least_reliable = minimum(least_reliable, magnitude(posterior[bit], False), False)
        else:
            least_reliable = unsigned_min(least_reliable, posterior[bit], width)
    active &= positive_lanes(least_reliable, width)
    for check in range(EARLY_EXIT_CHECKS, decoder.check_start.shape[0] - 1):
        if not active:
            break
        parity = 0
        for edge in range(start[check], start[check + 1]):
            parity ^= signs[bits[edge]]
        active &= ~parity
    return active


cdef uint64_t find_solved_lanes(Lanes decoder, uint64_t active, value_t _arithmetic) noexcept nogil:
    """Return the `active` lanes whose decisions satisfy every check node, with no posterior of 0.

    If there are any, `decoder.all_zero` marks those of them that have no negative posterior.
    """
    cdef int width = sizeof(value_t), tries = 0
    cdef const vf* posterior = decoder.posterior
    cdef Py_ssize_t checks = decoder.check_start.shape[0] - 1, bits = decoder.bits
    cdef Py_ssize_t check, first = 0, count, bit
    cdef uint64_t suspected = 0, suspects
    for check in range(min(checks, <Py_ssize_t>EARLY_EXIT_CHECKS)):
        active &= ~unsatisfied_lanes(decoder, check, width)
        if not active:
            return 0
    while first < bits and active & ~suspected:
        count = min(bits - first, <Py_ssize_t>SUSPECT_BLOCK)
        # With a constant count, the loop unrolls.
        if count == SUSPECT_BLOCK:
            suspects = ~positive_lanes(least_of(posterior + first, SUSPECT_BLOCK, width), width)
        else:
            suspects = ~positive_lanes(least_of(posterior + first, count, width), width)
        suspected |= suspects
        for bit in range(first, first + count if suspects & active and checks else first):
            if tries < SUSPECT_BITS and active & ~positive_lanes(posterior[bit], width):
                active &= ~unsatisfied_lanes(decoder, decoder.check_of[bit], width)
                active &= decided_lanes(posterior[bit], width)
                tries += 1
        first += count
    decoder.all_zero = active & ~suspected
    if active & suspected:
        return decoder.all_zero | codeword_lanes(decoder, active & suspected, width)
    return active


cdef class Lanes(Engine):
    """The base class of the decoders with a frame in each lane.

    Subclasses supply `iterate`.

    `checks` is the binary form of H. Channel LLRs have `width` bytes, and integers saturate at
    `limit`. Those of 16 bits without a limit come straight from the source's lanes. The posteriors
    take `vectors` vectors, by default one for each bit.
    """

    cdef int lanes, vectors
    cdef bint takes_rows
    cdef const int[::1] check_start, check_bits
    # One check node of each bit, or any if it has none.
    cdef int* check_of
    cdef vf* channel
    cdef vf* posterior
    cdef vf* staged
    cdef char* finished
    cdef uint64_t* signs
    cdef uint64_t all_zero

    def __init__(self, checks, int width, int limit, bint keeps_channel, int vectors=0):
        self.memory, self.width, self.lanes = [], width, VECTOR_BYTES // width
        self.check_start, self.check_bits = checks.indptr, checks.indices
        self.bits = checks.shape[1]
        self.vectors, self.takes_rows = vectors or self.bits, limit > 0
        self.queue = RowQueue(self.bits, width, limit or NARROW_CHANNEL_LIMIT, PIECE // width)
        self.posterior = self.new_vectors(padded(self.vectors))
        self.channel = self.new_vectors(padded(self.vectors)) if keeps_channel else self.posterior

    cdef vf* new_vectors(self, size_t count) except NULL:
        return <vf*>aligned_zeros(self.memory, count * sizeof(vf))

    cdef start(self, Source source):
        cdef int check, edge
        if not self.signs:
            self.check_of = <int*>aligned_zeros(self.memory, self.bits * sizeof(int))
            for check in range(self.check_start.shape[0] - 1):
                for edge in range(self.check_start[check], self.check_start[check + 1]):
                    self.check_of[self.check_bits[edge]] = check
            self.finished = <char*>aligned_zeros(self.memory, self.queue.held * self.queue.stride)
            self.signs = <uint64_t*>aligned_zeros(self.memory, self.bits * sizeof(uint64_t))
        if self.takes_rows or source.by_row:
            self.queue.start(source)
        elif not self.staged:
            self.staged = self.new_vectors(self.bits)

    cdef void iterate(self, vf continuing) noexcept nogil:
        """Run one iteration.

        Lanes where `continuing` is zero hold a new frame, whose old messages must count as zero.
        """

    cdef void load_frames(self, Source source, int64_t frame, uint64_t lanes) noexcept nogil:
        """Load the frames from `frame` on into the given lanes. Frames must be loaded in order."""
        cdef bint by_row = self.takes_rows or source.by_row, narrow = self.width == 2
        cdef (const char*)[PIECE] rows
        cdef uint64_t some
        cdef int count, first, i
        while lanes:
            first, some = frame % self.lanes, lanes
            count = min(count_bits(lanes), self.queue.held if by_row else self.lanes - first)
            for i in range(count):
                lanes &= lanes - 1
                if by_row:
                    rows[i] = self.queue.row(source, frame + i)
            if first == 0 and not by_row:
                for i in range(1 + narrow):
                    source.fill(self.staged, frame + i * LANES, narrow, i)
            if by_row:
                insert_rows(self.channel, self.bits, rows, some ^ lanes, self.width)
            elif narrow:
                move_lanes(self.channel, self.staged, self.bits, some ^ lanes, first, True)
            else:
                move_lanes(self.channel, self.staged, self.bits, some ^ lanes, first, False)
            frame += count

    cdef void prepare_new_frames(self, uint64_t lanes) noexcept nogil:
        """Let a subclass prepare the lanes of `channel` that have just received frames."""

    cdef uint64_t solved_lanes(self, uint64_t active) noexcept nogil:
        if self.width == 1:
            return find_solved_lanes(self, active, <int8_t>0)
        if self.width == 2:
            return find_solved_lanes(self, active, <short>0)
        return find_solved_lanes(self, active, <float>0)

    cdef int report_frames(
        self, Recorder recorder, uint64_t lanes, const int64_t* frame_in, uint64_t* ended
    ) except -1 nogil:
        """Pass the posteriors of the given lanes to the recorder.

        `frame_in` has each lane's frame. The lanes that the recorder stops are added to `ended`.
        """
        cdef Py_ssize_t side = self.queue.held, stride = self.queue.stride, lane, piece = -1
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            if lane // side != piece:
                piece = lane // side
                extract_rows(
                    self.finished, stride, <char*>self.posterior + piece * PIECE, VECTOR_BYTES,
                    self.bits, self.width,
                )
            if recorder.record(frame_in[lane], self.finished + lane % side * stride, self.width):
                ended[0] |= <uint64_t>1 << lane
        return 0

    cdef int64_t decode_frames(
        self, Source source, Recorder recorder, int max_iterations
    ) except -1 nogil:
        cdef int64_t[VECTOR_BYTES] frame_in
        cdef int64_t started = 0, frames = source.frames, frame, count
        cdef uint64_t active = 0, fresh, solved, ended, left, watched
        cdef int lane
        while active or started < frames:
            count, fresh = self.lanes - count_bits(active), 0
            # A pass over the posteriors for a few frames costs more than their lanes' waiting.
            if self.width == 1 and count % PIECE < PIECE // 4:
                count -= count % PIECE
            for frame in range(started, min(started + count, frames)):
                lane = lowest_bit(~(active | fresh))
                fresh |= <uint64_t>1 << lane
                frame_in[lane], recorder.iterations[frame] = frame, 0
            if fresh:
                self.load_frames(source, started, fresh)
                self.prepare_new_frames(fresh)
            started, active = started + count_bits(fresh), active | fresh
            self.iterate(lane_mask(~fresh, self.width))
            ended = solved = self.solved_lanes(active)
            left, watched = active, 0
            while left:
                lane = lowest_bit(left)
                left &= left - 1
                frame = frame_in[lane]
                recorder.iterations[frame] += 1
                recorder.converged[frame] = solved >> lane & 1
                ended |= <uint64_t>(recorder.iterations[frame] == max_iterations) << lane
                watched |= <uint64_t>(recorder.iterations[frame] >= recorder.from_iteration) << lane
            left = ended & ~(solved & self.all_zero if recorder.expects_zero else 0)
            self.report_frames(recorder, left | watched, frame_in, &ended)
            active ^= ended
            if poll_progress(&self.progress, started - count_bits(active)):
                frames = started
        return started
