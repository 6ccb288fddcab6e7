cdef class Engine:
    """Decodes frames in one of the two layouts. One thread may use it at a time."""

    cdef list memory
    cdef int bits, width
    cdef RowQueue queue
    cdef Progress progress

    cdef int64_t decode_frames(
        self, Source source, Outcome outcome, int max_iterations
    ) except -1 nogil:
        return 0

    cpdef int64_t run(self, Source source, Outcome outcome, int max_iterations, tick) except -1:
        """Returns the frames done: at a wind-down, those started until `tick` asked for it."""
        cdef int64_t finished
        self.start(source)
        self.progress = start_progress(tick)
        cdef unsigned mode = flush_denormals()
        try:
            with nogil:
                finished = self.decode_frames(source, outcome, max_iterations)
        finally:
            restore_denormals(mode)
        return finished

    cdef start(self, Source source):
        self.queue.start(source)

    def simulate(self, Source channel, int max_iterations, tick, counted=None):
        """Wrong bits, convergence and iterations by frame, and (frame, bits) of undetected errors.

        Only the bits marked in `counted` count.
        """
        cdef ErrorCounts errors = ErrorCounts(channel, counted)
        frames = self.run(channel, errors, max_iterations, tick)
        by_frame = [errors.wrong_bits, *errors.arrays]
        return (*[np.asarray(values)[:frames] for values in by_frame], errors.undetected)
