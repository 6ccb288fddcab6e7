# The Markov chains of the splitting estimators. A chain's state is a frame's noise, as in
# sources/noise_rows.pxi. Each proposal keeps the noise's distribution, so Metropolis' rule accepts
# it just if the decoder still takes long enough to clear the frame.
# docs/methods/floors.md has the method.


cdef float least_posterior(
    const value_t* row, const uint8_t* counted, Py_ssize_t bits, int* wrong
) noexcept nogil:
    """Return the least posterior of the `counted` bits, and set how many of them are wrong."""
    cdef int key, least = INT_MAX, count = 0
    cdef Py_ssize_t bit
    cdef float value
    for bit in range(bits):
        # Compilers vectorise a minimum of integers, and these have the order of the floats.
        if value_t is float:
            key = (<const int*>row)[bit]
            key ^= (key >> 31) & INT_MAX
        else:
            key = row[bit]
        key = key if counted[bit] else INT_MAX
        count += key <= 0
        least = min(least, key)
    wrong[0] = count
    if value_t is float:
        least ^= (least >> 31) & INT_MAX
        memcpy(&value, &least, 4)
        return value
    else:
        return least


@cython.final
cdef class ClearingTimes(Recorder):
    """A recorder of how long the decoder takes to get the `counted` bits right for good.

    A frame's time is its last iteration with a wrong bit, plus a fraction that is interpolated from
    the least posteriors then and one iteration later. It is infinite for a frame error. A time
    under `threshold` may be given as 0, and one over it as any time that is not under it.

    Behind an outer code, so many wrong bits are `tolerated`, and the fraction is interpolated from
    the numbers of wrong bits.
    """

    cdef const uint8_t[::1] counted
    cdef double[::1] times
    # How far the last iteration was from having every bit right, or 0 if it had.
    cdef float[::1] deficits
    cdef double threshold
    cdef int max_iterations, tolerated

    def __init__(self, int64_t frames, counted, int tolerated, int max_iterations, threshold=None):
        self.attach_arrays((np.zeros(frames, np.uint8), np.zeros(frames, np.intc)))
        self.times, self.deficits = np.zeros(frames), np.zeros(frames, np.float32)
        self.counted, self.tolerated, self.max_iterations = counted, tolerated, max_iterations
        self.threshold = INFINITY if threshold is None else threshold
        self.from_iteration = max(int(min(threshold or 0, max_iterations)), 1)
        self.clear()

    cdef void clear(self) noexcept nogil:
        cdef int64_t frame
        for frame in range(self.times.shape[0]):
            self.times[frame], self.deficits[frame] = 0, self.from_iteration == 1

    def result(self):
        """Return each frame's time, and the iterations of all the frames together."""
        return np.asarray(self.times), int(self.arrays[1].sum())

    cdef int record(self, int64_t frame, const char* row, int width) except -1 nogil:
        cdef int done = self.iterations[frame], wrong
        cdef float least, deficit = self.deficits[frame]
        if width == 1:
            least = least_posterior(<int8_t*>row, &self.counted[0], self.counted.shape[0], &wrong)
        elif width == 2:
            least = least_posterior(<short*>row, &self.counted[0], self.counted.shape[0], &wrong)
        else:
            least = least_posterior(<float*>row, &self.counted[0], self.counted.shape[0], &wrong)
        if self.tolerated:
            least, wrong = self.tolerated + 0.5 - wrong, max(wrong - self.tolerated, 0)
        if wrong:
            # Hard decisions have few values of `least`, so the count of wrong bits breaks ties.
            self.deficits[frame] = wrong / (wrong + 8.0) - least
            self.times[frame] = done
            if self.converged[frame] or done == self.max_iterations:
                self.times[frame] = INFINITY
            return done >= self.threshold
        if deficit:
            self.times[frame] += deficit / (<double>deficit + least)
            self.deficits[frame] = 0
        return self.times[frame] >= self.threshold


cdef void propose_entries(
    float* to, const float* x, int entries, uint64_t seed, float level, bint binary, int kind,
    float size,
) noexcept nogil:
    """Write a proposal for some entries of a row, whose noise has this `level`.

    `size` is the share that is drawn anew, or the step's length in standard deviations.
    """
    cdef Xoshiro state
    cdef vf[2] fresh
    cdef vf old, kept = square_root(splat(1 - size * size))
    cdef vf bound = splat((2 * size - 1) * 2147483648.0)
    cdef int part, block, i, place
    for part in range(NOISE_STREAMS // LANES):
        state = noise_streams(seed, part * LANES)
        for block in range(entries // NOISE_BLOCK):
            next_noise(&state, fresh, level, binary)
            for i in range(2):
                place = block * NOISE_BLOCK + i * NOISE_STREAMS + part * LANES
                old = load_at(<const char*>(x + place))
                if kind == STEP:
                    fresh[i] = old * kept + fresh[i] * splat(size)
                else:
                    fresh[i] = choose(
                        less(to_float(as_signed(random_bits(&state))), bound), fresh[i], old
                    )
                store_at(<char*>(to + place), fresh[i])


@cython.final
cdef class Chains:
    """Markov chains whose states are the rows of `x`. Their proposals go to those of `proposed`.

    A row's first `noisy` entries have the given `level`, and are `binary` or Gaussian. The others
    are standard Gaussian. Those from `continuous` on stand for labels, and are only ever redrawn.
    `sizes` has the size of each kind of proposal. With `tilts`, each chain has a tilt of its own.
    """

    cdef float[:, ::1] x, proposed
    cdef int noisy, continuous
    cdef float level
    cdef bint binary
    cdef float[2] sizes
    cdef uint64_t key
    cdef Tilts tilts

    def __init__(self, x, proposed, noisy, continuous, level, binary, sizes, key, tilts=None):
        self.tilts = tilts
        self.x, self.proposed, self.noisy, self.continuous = x, proposed, noisy, continuous
        self.level, self.binary, self.sizes, self.key = level, binary, sizes, key

    cpdef int propose(self, int move) noexcept nogil:
        """Write the proposals of the move with this number, and return their kind."""
        cdef int kind = REDRAW if self.binary else move % 2, chain, part, first
        cdef int[4] ends = [0, self.noisy, self.continuous, self.x.shape[1]]
        cdef uint64_t seed
        for chain in range(self.x.shape[0]):
            seed = substream(self.key, <uint64_t>move * self.x.shape[0] + chain)
            for part in range(3):
                first = ends[part]
                if ends[part + 1] > first:
                    propose_entries(
                        &self.proposed[chain, first], &self.x[chain, first], ends[part + 1] - first,
                        draw(&seed), 1 if part else self.level, self.binary, kind,
                        0 if part == 2 and kind == STEP else self.sizes[kind],
                    )
            if self.tilts is not None:
                self.tilts.impose(
                    chain, &self.proposed[chain, 0], &self.x[chain, 0], draw(&seed), kind,
                    self.sizes[kind],
                )
        return kind

    def move(self, Engine engine, Source source, ClearingTimes times, int moves, tick):
        """Make so many moves. `source` must give the frames whose noise is in `proposed`.

        Return the proposals of each kind that were accepted, and the iterations used.
        """
        cdef int64_t[2] accepted = [0, 0]
        cdef int64_t iterations = 0
        cdef int move, kind, chain
        engine.start(source)
        engine.progress = start_progress(tick)
        cdef unsigned mode = flush_denormals()
        try:
            with nogil:
                for move in range(moves):
                    kind, engine.queue.filled = self.propose(move), 0
                    times.clear()
                    engine.decode_frames(source, times, times.max_iterations)
                    for chain in range(self.x.shape[0]):
                        iterations += times.iterations[chain]
                        if times.times[chain] >= times.threshold:
                            memcpy(&self.x[chain, 0], &self.proposed[chain, 0], 4 * self.x.shape[1])
                            accepted[kind] += 1
        finally:
            restore_denormals(mode)
        return accepted, iterations
