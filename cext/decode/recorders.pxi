# What a run reports of each frame, from its posteriors as a row.
# A posterior of exactly zero is undecided and counts as wrong: ties never favour the word sent.

cdef class Recorder:
    """The base class of what an engine records about the frames that it decodes."""

    cdef tuple arrays
    cdef int* iterations
    cdef uint8_t* converged
    # `record` is called after a frame's last iteration, and after each from this one on.
    cdef int from_iteration
    # Whether it may be skipped for a frame that decodes to the all-zero word.
    cdef bint expects_zero

    cdef attach_arrays(self, tuple arrays):
        """Keep the result arrays alive.

        The first two, which the engine fills, have each frame's convergence and its iterations.
        """
        self.arrays, self.converged = arrays, <uint8_t*>address_of(arrays[0])
        self.iterations, self.from_iteration = <int*>address_of(arrays[1]), INT_MAX

    cdef int record(self, int64_t frame, const char* row, int width) except -1 nogil:
        """Take note of a frame's posteriors, a row of LLRs of `width` bytes.

        Return whether the frame needs no more iterations.
        """
        return 0


cdef void decide_bits(uint8_t* word, const value_t* row, Py_ssize_t bits) noexcept nogil:
    cdef Py_ssize_t bit
    for bit in range(bits):
        word[bit] = row[bit] < 0


@cython.final
cdef class Decisions(Recorder):
    """A recorder that writes hard decisions into the caller's arrays, a row for each frame.

    `posteriors` may be None.
    """

    cdef Py_ssize_t bits
    cdef uint8_t* words
    cdef char* posteriors

    def __init__(self, words, converged, iterations, posteriors):
        self.attach_arrays((converged, iterations, words, posteriors))
        self.words, self.bits = <uint8_t*>address_of(words), words.shape[1]
        self.posteriors = NULL if posteriors is None else address_of(posteriors)

    cdef int record(self, int64_t frame, const char* row, int width) except -1 nogil:
        if width == 1:
            decide_bits(self.words + frame * self.bits, <int8_t*>row, self.bits)
        elif width == 2:
            decide_bits(self.words + frame * self.bits, <short*>row, self.bits)
        else:
            decide_bits(self.words + frame * self.bits, <float*>row, self.bits)
        if self.posteriors:
            memcpy(self.posteriors + frame * self.bits * width, row, self.bits * width)
        return 0


@cython.final
cdef class History(Recorder):
    """A recorder that keeps the posteriors of every iteration.

    `posteriors` is by frame, iteration and bit.
    """

    cdef uint8_t[:, :, ::1] posteriors

    def __init__(self, converged, iterations, posteriors):
        self.attach_arrays((converged, iterations))
        self.posteriors, self.from_iteration = posteriors.view(np.uint8), 1

    cdef int record(self, int64_t frame, const char* row, int width) except -1 nogil:
        cdef int done = self.iterations[frame] - 1
        memcpy(&self.posteriors[frame, done, 0], row, self.posteriors.shape[2])
        return 0


cdef int mark_wrong(
    uint8_t* marks, const value_t* row, const uint8_t* sent, const uint8_t* counted, Py_ssize_t bits
) noexcept nogil:
    """Mark the wrong bits of a frame, and return how many of them are `counted`."""
    cdef Py_ssize_t bit
    cdef int wrong = 0
    for bit in range(bits):
        marks[bit] = (row[bit] == 0) | ((row[bit] < 0) ^ sent[bit])
    for bit in range(bits):
        wrong += marks[bit] & counted[bit]
    return wrong


@cython.final
cdef class ErrorCounter(Recorder):
    """A recorder that counts each frame's wrong bits, and lists the undetected errors."""

    cdef const uint8_t[:, ::1] sent
    cdef const uint8_t[::1] counted
    cdef uint8_t[::1] marks
    cdef int[::1] wrong_bits
    cdef list undetected

    def __init__(self, Source source, counted):
        self.expects_zero = source.sent is None
        self.sent = np.zeros((1, source.bits), np.uint8) if self.expects_zero else source.sent
        self.counted = np.ones(source.bits, np.uint8) if counted is None else counted
        self.marks, self.undetected = np.zeros(source.bits, np.uint8), []
        self.wrong_bits = np.zeros(source.frames, np.intc)
        self.attach_arrays((np.zeros(source.frames, np.uint8), np.zeros(source.frames, np.intc)))

    cdef int record(self, int64_t frame, const char* row, int width) except -1 nogil:
        cdef const uint8_t* sent = &self.sent[0 if self.expects_zero else frame, 0]
        cdef uint8_t* marks = &self.marks[0]
        cdef int wrong, bits = self.marks.shape[0]
        if width == 1:
            wrong = mark_wrong(marks, <int8_t*>row, sent, &self.counted[0], bits)
        elif width == 2:
            wrong = mark_wrong(marks, <short*>row, sent, &self.counted[0], bits)
        else:
            wrong = mark_wrong(marks, <float*>row, sent, &self.counted[0], bits)
        self.wrong_bits[frame] = wrong
        if wrong and self.converged[frame]:
            with gil:
                self.undetected.append((frame, tuple(np.flatnonzero(self.marks).tolist())))
        return 0
