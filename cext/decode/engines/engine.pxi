# What the two layouts of a decoder have in common.

cdef class Engine:
    """A decoder in one of two layouts, `Lanes` or `Circulant`. One thread may use it at a time."""

    cdef list memory
    cdef int bits, width
    cdef RowQueue queue
    cdef Progress progress

    cdef int64_t decode_frames(
        self, Source source, Recorder recorder, int max_iterations
    ) except -1 nogil:
        """Do the work of `run`, without the GIL."""
        return 0

    cpdef int64_t run(self, Source source, Recorder recorder, int max_iterations, tick) except -1:
        """Decode the source's frames into `recorder`, and return how many were done.

        After a stop request, those are the frames that had been started.
        """
        cdef int64_t finished
        self.start(source)
        self.progress = start_progress(tick)
        cdef unsigned mode = flush_denormals()
        try:
            with nogil:
                finished = self.decode_frames(source, recorder, max_iterations)
        finally:
            restore_denormals(mode)
        return finished

    cdef start(self, Source source):
        """Prepare the buffers for a source."""
        self.queue.start(source)

    def simulate(self, Source channel, int max_iterations, tick, counted=None):
        """Decode the channel's frames, and count the errors in the bits that `counted` marks.

        Return each frame's wrong bits, convergence and iterations, and then the (frame, bits) of
        the undetected errors.
        """
        cdef ErrorCounter errors = ErrorCounter(channel, counted)
        frames = self.run(channel, errors, max_iterations, tick)
        by_frame = [errors.wrong_bits, *errors.arrays]
        return (*[np.asarray(values)[:frames] for values in by_frame], errors.undetected)
