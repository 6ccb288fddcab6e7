# The engine that decodes one frame at a time, with a circulant's rows in the lanes. A block of
# columns is a ring (a circular buffer) of posteriors, whose first vector is mirrored past its end
# so that any rotation of it can be loaded. catalog/link/circulant_layout.py lays out the tables.

cdef bint satisfies_checks(Circulant engine, value_t _arithmetic) noexcept nogil:
    """Return whether the signs of the posteriors satisfy every check node."""
    cdef const int* start = &engine.decoder.step_start[0]
    cdef const int* homes = &engine.homes[0]
    cdef const uint64_t* present = &engine.present[0]
    cdef const char* rings = <char*>engine.decoder.posterior
    cdef Py_ssize_t steps = engine.decoder.step_start.shape[0] - 1, step = engine.last_unsatisfied
    cdef Py_ssize_t edge
    cdef Py_ssize_t _tried
    cdef uint64_t parity
    cdef int width = sizeof(value_t)
    cdef vf product
    for _tried in range(steps):
        parity, product = 0, splat(0)
        if engine.has_holes:
            for edge in range(start[step], start[step + 1]):
                parity ^= negative_lanes(load_at(rings + homes[edge]), width) & present[edge]
        elif start[step] < start[step + 1]:
            for edge in range(start[step], start[step + 1]):
                product = bit_xor(product, load_at(rings + homes[edge]))
            parity = negative_lanes(product, width) & present[start[step]]
        if parity:
            engine.last_unsatisfied = step
            return False
        step = step + 1 if step + 1 < steps else 0
    return True


cdef bint is_decided(const value_t* row, Py_ssize_t bits) noexcept nogil:
    """Return whether no posterior is zero."""
    cdef Py_ssize_t bit
    cdef uint8_t zeros = 0
    for bit in range(bits):
        zeros |= row[bit] == 0
    return not zeros


cdef bint is_positive(const value_t* row, Py_ssize_t bits) noexcept nogil:
    """Return whether every posterior is above zero."""
    cdef Py_ssize_t bit
    cdef uint8_t others = 0
    for bit in range(bits):
        others |= row[bit] <= 0
    return not others


cdef int decode_frame(
    Circulant engine, Recorder recorder, int64_t frame, int max_iterations, value_t arithmetic
) except -1 nogil:
    """Iterate on the frame that is loaded until it is solved or the iterations run out."""
    cdef int done
    cdef bint solved, is_watched, is_zero
    for done in range(1, max_iterations + 1):
        engine.decoder.iterate(repeated(-1 if done > 1 else 0, 1))
        solved = satisfies_checks(engine, arithmetic)
        is_watched = done == max_iterations or done >= recorder.from_iteration
        if solved or is_watched:
            engine.unload()
            is_zero = solved and is_positive(<value_t*>engine.row, engine.bits)
            solved = is_zero or (solved and is_decided(<value_t*>engine.row, engine.bits))
            recorder.iterations[frame], recorder.converged[frame] = done, solved
            if is_zero and recorder.expects_zero and done < recorder.from_iteration:
                break
        if solved or is_watched:
            if recorder.record(frame, engine.row, sizeof(value_t)) or solved:
                break
        if done % 16 == 0:
            poll_progress(&engine.progress, frame)
    return 0


@cython.final
cdef class Circulant(Engine):
    """The engine that runs `decoder` on one frame at a time, across the circulants.

    The decoder must have been made with the same tables.
    """

    cdef _BinaryDecoder decoder
    cdef const int[::1] homes, rests
    cdef const uint64_t[::1] present
    cdef const int[:, ::1] runs
    cdef Py_ssize_t size, spaced
    # Whether the edges of some step are in different lanes.
    cdef bint has_holes
    cdef char* row
    cdef char* tile
    # The step that was last unsatisfied, and so is likeliest to be still.
    cdef Py_ssize_t last_unsatisfied

    def __init__(self, _BinaryDecoder decoder, tables):
        self.decoder, self.bits, self.width = decoder, decoder.bits, decoder.width
        self.homes, self.rests, self.present = tables.homes, tables.rests, tables.present
        self.runs, self.spaced = tables.runs, tables.spaced
        self.has_holes = PATCHY in tables.stages[:, 0]
        self.size = tables.ring_bytes // self.width
        self.memory, self.queue = [], RowQueue(self.bits, self.width, decoder.queue.form.limit, 1)
        sorted_out = padded(self.spaced) * padded(self.size) if self.spaced else 0
        self.row = <char*>aligned_zeros(self.memory, (self.bits + sorted_out) * self.width)
        longest = padded(max(self.spaced, self.size)) * self.width
        self.tile = <char*>aligned_zeros(self.memory, PIECE * longest)

    cdef void transpose(
        self, char* to, const char* table, Py_ssize_t rows, Py_ssize_t columns
    ) noexcept nogil:
        """Write the transpose of a table of LLRs, of `rows` by `columns`."""
        cdef Py_ssize_t width = self.width, side = PIECE // width, column
        cdef Py_ssize_t stride = padded(rows) * width, step = columns * width, place
        for column in range(columns):
            place = column & side - 1
            if not place:
                extract_rows(self.tile, stride, table + column * width, step, rows, width)
            memcpy(to + column * rows * width, self.tile + place * stride, rows * width)

    cdef void load(self, const char* llrs) noexcept nogil:
        """Copy a frame's LLRs into the rings."""
        cdef Py_ssize_t width = self.width, run, i
        cdef char* rings = <char*>self.decoder.channel
        cdef char* end = self.row + self.bits * width
        if self.spaced:
            llrs = <const char*>memcpy(self.row, llrs, self.bits * width)
            self.transpose(end, end - self.spaced * self.size * width, self.size, self.spaced)
        for run in range(self.runs.shape[0]):
            memcpy(
                rings + self.runs[run, 1] * width, llrs + self.runs[run, 0] * width,
                self.runs[run, 2] * width,
            )
        for i in range(self.rests.shape[0]):
            store_at(rings + self.rests[i] + self.size * width, load_at(rings + self.rests[i]))

    cdef void unload(self) noexcept nogil:
        """Copy the posteriors from the rings to `row`, in the order of the bits."""
        cdef Py_ssize_t width = self.width, run
        cdef const char* rings = <char*>self.decoder.posterior
        cdef char* end = self.row + self.bits * width
        for run in range(self.runs.shape[0]):
            memcpy(
                self.row + self.runs[run, 0] * width, rings + self.runs[run, 1] * width,
                self.runs[run, 2] * width,
            )
        if self.spaced:
            self.transpose(end - self.spaced * self.size * width, end, self.spaced, self.size)

    cdef int64_t decode_frames(
        self, Source source, Recorder recorder, int max_iterations
    ) except -1 nogil:
        cdef int64_t frame
        for frame in range(source.frames):
            self.load(self.queue.row(source, frame))
            if self.width == 1:
                decode_frame(self, recorder, frame, max_iterations, <int8_t>0)
            elif self.width == 2:
                decode_frame(self, recorder, frame, max_iterations, <short>0)
            else:
                decode_frame(self, recorder, frame, max_iterations, <float>0)
            if poll_progress(&self.progress, frame + 1):
                return frame + 1
        return source.frames
