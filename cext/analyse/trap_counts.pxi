# The bookkeeping of a search: its shard, its position, its counts and some of its sets.

cdef class SetCounter(GrowingSet):
    """A growing set that counts the sets found, in a search that can be sharded, paused and
    resumed. The kinds of set are elementary, leafless, absorbing and fully absorbing."""

    cdef const int[::1] orbit_of, roots, orbit_sizes
    # By variable node, a bit for each shift of its orbit. A set does not stand for those of its
    # members.
    cdef const uint64_t[:, ::1] left_out
    cdef int target
    cdef int[::1] scratch, kept
    cdef int[:, :, ::1] examples
    # By kind and open check nodes: the whole sets, and a fraction of one in units of 1 / UNIT.
    cdef uint64_t[:, :, ::1] counts
    # By size: the number of the choice being tried, and a hash of the choices so far.
    cdef int64_t[MAX_SIZE + 1] tried, cursor
    cdef uint64_t[MAX_SIZE + 1] path_hash
    cdef int cursor_length, shard, shards, shard_size
    cdef bint keeps_trees, resuming, paused
    cdef uint64_t steps
    cdef Progress progress

    def __init__(self, rows, columns, orbit_of, int target, int most_open, int keep):
        GrowingSet.__init__(self, rows, columns)
        _, roots, sizes = np.unique(orbit_of, return_index=True, return_counts=True)
        self.orbit_of, self.target = orbit_of, target
        self.roots, self.orbit_sizes = roots.astype(np.intc), sizes.astype(np.intc)
        self.scratch = np.zeros(target * int(np.diff(columns.indptr).max()) + 1, np.intc)
        self.counts = np.zeros((4, most_open + 1, 2), np.uint64)
        self.kept = np.zeros(most_open + 1, np.intc)
        self.examples = np.zeros((most_open + 1, keep, target), np.intc)

    cdef int start_count(self) noexcept:
        """Return the number of variable nodes that the search starts from."""
        return self.roots.shape[0]

    cdef int explore(self) except -1 nogil:
        return 0

    @cython.final
    cdef inline int try_push(self, int variable) except -1 nogil:
        """Add the variable node, unless this choice is done, is another shard's, or must wait.

        Return whether it was added.
        """
        cdef int size = self.size
        self.tried[size] += 1
        self.steps += 1
        if self.resuming:
            if self.tried[size] < self.cursor[size]:
                return False
            self.resuming = size + 1 < self.cursor_length
        elif self.paused:
            return False
        elif self.steps % 64 == 0 and poll_progress(&self.progress, self.steps):
            memcpy(self.cursor, self.tried, sizeof(self.cursor))
            self.paused, self.cursor_length = True, size + 1
            return False
        if size < self.shard_size:
            self.path_hash[size + 1] = scramble(self.path_hash[size] + self.tried[size])
        if (
            size + 1 == self.shard_size
            and <int>(self.path_hash[size + 1] % self.shards) != self.shard
        ):
            return False
        self.tried[size + 1] = 0
        self.push(variable)
        return True

    @cython.final
    cdef inline int members_in(self, int orbit) noexcept nogil:
        """Return the number of members in an orbit."""
        cdef int place, count = 0
        for place in range(self.size):
            count += self.orbit_of[self.members[place]] == orbit
        return count

    @cython.final
    cdef inline int shifts_left_out(self) noexcept nogil:
        """Return the number of the set's shifts that it does not stand for."""
        cdef int word, place, count = 0
        cdef uint64_t shifts
        for word in range(0 if self.left_out is None else self.left_out.shape[1]):
            shifts = 0
            for place in range(self.size):
                shifts |= self.left_out[self.members[place], word]
            while shifts:
                shifts &= shifts - 1
                count += 1
        return count

    @cython.final
    cdef void count_set(self, int orbit, int64_t shares, bint leafless) noexcept nogil:
        """Count the set as one of `shares` shares of the root's orbit, and keep it if there is
        space."""
        cdef bint absorbing = self.is_absorbing()
        cdef bint[4] belongs = [
            True, leafless, absorbing, absorbing and self.is_fully_absorbing(&self.scratch[0])
        ]
        cdef int kind, size = self.orbit_sizes[orbit] - self.shifts_left_out()
        cdef int slot = self.kept[self.open_count]
        cdef uint64_t* total
        for kind in range(4):
            if belongs[kind]:
                total = &self.counts[kind, self.open_count, 0]
                total[1] += <uint64_t>(<double>(size % shares) / shares * place_bit(FRACTION_BITS))
                total[0] += size // shares + (total[1] >> FRACTION_BITS)
                total[1] &= place_bit(FRACTION_BITS) - 1
        if (leafless or absorbing or self.keeps_trees) and slot < self.examples.shape[1]:
            memcpy(&self.examples[self.open_count, slot, 0], self.members, self.size * sizeof(int))
            self.kept[self.open_count] += 1

    def run(self, int shard, int shards, cursor, bint keeps_trees, tick):
        """Search one shard from `cursor` ([] at first) until its end or a stop request.

        Call it only once.

        Returns the counts by kind and open check nodes in units of 1 / UNIT, the first sets by open
        check nodes, and the cursor to go on from, or None at the end. Without `keeps_trees`, those
        sets are leafless or absorbing.
        """
        self.shard, self.shards, self.keeps_trees = shard, shards, keeps_trees
        # Shards that share a root all repeat the work of starting from it.
        self.shard_size = 1 if self.start_count() >= 32 * shards else min(4, self.target)
        self.cursor_length, self.resuming = len(cursor), len(cursor) > 0
        for size, choice in enumerate(cursor):
            self.cursor[size] = choice
        self.progress = start_progress(tick)
        with nogil:
            self.explore()
        counts, examples = np.asarray(self.counts).astype(object), np.asarray(self.examples)
        return (
            (counts[..., 0] * UNIT + counts[..., 1]).tolist(),
            [examples[open_count, :kept] for open_count, kept in enumerate(self.kept)],
            list(self.cursor)[:self.cursor_length] if self.paused else None,
        )
