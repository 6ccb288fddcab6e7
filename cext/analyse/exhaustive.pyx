"""Exact search for light codewords and small stopping sets.

Branch and bound grows a set of bits from a root. Some free bit of every unsatisfied check node must
join, so the search branches on the check node with the fewest. A bit's hits are its unsatisfied
check nodes: a branch ends when the bits still allowed cannot have enough hits to reach them all.
"""

import numpy as np

cimport cython
from draws cimport scramble
from libc.stdint cimport int64_t, uint64_t
from progress cimport Progress, poll_progress, start_progress

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)

cdef enum:
    # Subtrees at this depth are dealt out among the shards.
    SHARD_DEPTH = 4
    # Fields of the tally: how many free bits have at least 2, 3, 4 and 5 hits.
    FIELD = 16
    FIELD_MASK = 0xFFFF

# The search recurses once for each bit of the set, and the tally's fields must not overflow.
MAX_WEIGHT = 2000
MAX_TALLY = FIELD_MASK


@cython.final
cdef class BranchAndBound:
    """The branch-and-bound search for codewords or, with `stopping_sets`, for stopping sets.

    Columns are searched in groups: a root is the first of its group, and once it is done the whole
    group is ruled out. Groups must therefore be orbits of a symmetry of the code.
    """

    cdef const int[::1] column_start, column_rows, row_start, row_columns, group_start, grouped
    cdef bint stopping_sets, resuming, paused
    # A bit's state is its hits, plus `taken` unless it is free.
    cdef int taken
    cdef int[::1] state, members, free_count, open_checks, place, chosen, path, branches
    cdef uint64_t[::1] share, gain
    cdef int open_count, max_weight, shard, shards, path_length, room, max_row_weight
    cdef readonly int64_t nodes
    cdef list found
    cdef Progress progress

    def __init__(self, rows, columns, group_start, grouped, bint stopping_sets):
        self.row_start, self.row_columns = rows.indptr, rows.indices
        self.column_start, self.column_rows = columns.indptr, columns.indices
        self.group_start, self.grouped = group_start, grouped
        self.stopping_sets = stopping_sets
        self.taken = np.diff(columns.indptr).max() + 1
        self.max_row_weight = np.diff(rows.indptr).max()
        share = np.zeros(2 * self.taken + 1, np.uint64)
        for field in range(4):
            share[field + 2:self.taken] += np.uint64(1) << np.uint64(FIELD * field)
        self.share, self.gain = share, np.diff(share)

    cdef inline uint64_t open_check(self, int check, uint64_t tally) noexcept nogil:
        """List a check node as unsatisfied, give its bits a hit each, and return the new tally."""
        cdef int* state = &self.state[0]
        cdef const uint64_t* gain = &self.gain[0]
        cdef const int* columns = &self.row_columns[0]
        cdef int edge, hits
        self.place[check] = self.open_count
        self.open_checks[self.open_count] = check
        self.open_count += 1
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            hits = state[columns[edge]]
            tally += gain[hits]
            state[columns[edge]] = hits + 1
        return tally

    cdef inline uint64_t close_check(self, int check, uint64_t tally) noexcept nogil:
        """Undo `open_check`, and return the new tally."""
        cdef int* state = &self.state[0]
        cdef const uint64_t* gain = &self.gain[0]
        cdef const int* columns = &self.row_columns[0]
        cdef int edge, hits, last
        self.open_count -= 1
        last = self.open_checks[self.open_count]
        self.open_checks[self.place[check]] = last
        self.place[last] = self.place[check]
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            hits = state[columns[edge]] - 1
            tally -= gain[hits]
            state[columns[edge]] = hits
        return tally

    cdef inline bint is_open(self, int members) noexcept nogil:
        """Return whether a check node with so many neighbours in the set is unsatisfied."""
        return members == 1 if self.stopping_sets else members & 1

    cdef inline uint64_t add_or_remove(self, int bit, int step, uint64_t tally) noexcept nogil:
        """Add a bit to the set (step 1) or remove it (step -1), and return the new tally."""
        cdef int edge, check, before
        for edge in range(self.column_start[bit], self.column_start[bit + 1]):
            check = self.column_rows[edge]
            before = self.members[check]
            self.members[check] = before + step
            if self.is_open(before):
                tally = self.close_check(check, tally)
            elif self.is_open(before + step):
                tally = self.open_check(check, tally)
        return tally

    cdef inline void set_free(self, int bit, int step) noexcept nogil:
        """Mark a bit as free (step 1) or as taken (step -1)."""
        cdef int edge
        self.state[bit] -= step * self.taken
        for edge in range(self.column_start[bit], self.column_start[bit + 1]):
            self.free_count[self.column_rows[edge]] += step

    cdef inline int max_hits(self, uint64_t tally, int bits) noexcept nogil:
        """Return the most hits that this many free bits can have together."""
        if bits == 0:
            return 0
        return (
            bits
            + min(bits, <int>(tally & FIELD_MASK))
            + min(bits, <int>((tally >> FIELD) & FIELD_MASK))
            + min(bits, <int>((tally >> 2 * FIELD) & FIELD_MASK))
            + min(bits, <int>(tally >> 3 * FIELD)) * (self.taken - 5)
        )

    cdef inline int most_constrained_check(self) noexcept nogil:
        """Return the unsatisfied check node with the fewest free bits."""
        # Ties go to the lowest index, so the tree does not depend on the order of the open list.
        cdef int i, check
        cdef int64_t best = <int64_t>1 << 62
        for i in range(self.open_count):
            check = self.open_checks[i]
            best = min(best, (<int64_t>self.free_count[check] << 32) + check)
        return <int>best

    cdef int visit(self, int bit, int size, uint64_t tally, uint64_t path_hash) except -1 nogil:
        """Search the sets that extend the current `size` bits by `bit`, already marked as taken."""
        self.nodes += 1
        self.chosen[size] = bit
        size += 1
        tally = self.add_or_remove(bit, 1, tally)
        if self.open_count == 0:
            with gil:
                self.found.append(tuple(sorted(self.chosen[:size])))
                if len(self.found) >= self.room:
                    self.progress.stop_requested = True
        elif self.max_hits(tally, self.max_weight - size) >= self.open_count:
            self.branch(size, tally, path_hash)
        self.add_or_remove(bit, -1, 0)
        return 0

    cdef int branch(self, int size, uint64_t tally, uint64_t path_hash) except -1 nogil:
        """Try each free bit of the most constrained check node, and rule it out for the later
        ones."""
        cdef int check = self.most_constrained_check(), count = 0, done = 0, edge, bit
        cdef int* branches = &self.branches[size * self.max_row_weight]
        cdef int first = self.path[size] if self.resuming else 0
        if self.resuming:
            self.resuming = size + 1 < self.path_length
        elif (
            self.progress.stop_requested
            or (self.nodes & 0xFF < 8 and poll_progress(&self.progress, self.nodes))
        ):
            self.paused = True
            self.path[size], self.path_length = 0, size + 1
            return 0
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            branches[count] = self.row_columns[edge]
            count += self.state[self.row_columns[edge]] < self.taken
        while done < count and not self.paused:
            bit = branches[done]
            tally -= self.share[self.state[bit]]
            self.set_free(bit, -1)
            if done >= first and (
                size != SHARD_DEPTH
                or scramble(path_hash + bit) % self.shards == <uint64_t>self.shard
            ):
                self.path[size] = done
                self.visit(bit, size, tally, path_hash * 0x100000001B3ULL + bit)
            done += 1
        while done:
            done -= 1
            self.set_free(branches[done], 1)
        return 0

    def search(self, int max_weight, int shard, int shards, cursor, int room, tick):
        """Find this shard's sets of at most `max_weight` bits, from `cursor` ([] at first) onwards.

        Returns them with the cursor to go on from, or None at the end. The search pauses on a stop
        request, or with about `room` sets. A set that holds a smaller one may be missed.
        """
        cdef int m = self.row_start.shape[0] - 1, group, i
        self.max_weight, self.shard, self.shards, self.room = max_weight, shard, shards, room
        self.state = np.zeros(self.column_start.shape[0] - 1, np.intc)
        self.free_count = np.diff(self.row_start)
        self.members, self.open_checks, self.place = np.zeros((3, m), np.intc)
        self.branches = np.zeros((max_weight + 1) * self.max_row_weight + 1, np.intc)
        self.chosen = np.zeros(max_weight + 1, np.intc)
        self.path = np.array([*cursor, *[0] * (max_weight + 1)], np.intc)
        self.path_length, self.resuming, self.paused = len(cursor), len(cursor) > 0, False
        self.open_count, self.nodes, self.found = 0, 0, []
        self.progress = start_progress(tick)
        with nogil:
            for group in range(self.group_start.shape[0] - 1):
                i = self.group_start[group]
                self.set_free(self.grouped[i], -1)
                if group >= self.path[0]:
                    self.path[0] = group
                    self.visit(self.grouped[i], 0, 0, scramble(group))
                    if self.paused:
                        break
                for i in range(i + 1, self.group_start[group + 1]):
                    self.set_free(self.grouped[i], -1)
        return self.found, list(self.path[:self.path_length]) if self.paused else None


cdef inline int count_bits(uint64_t bits) noexcept nogil:
    # The baseline instruction set has no population count.
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return (((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


def weights_of_all_words(const uint64_t[:, ::1] generator, tick):
    """Return the weight of every codeword. Entry i is for the message i ^ (i >> 1), a Gray code."""
    cdef int[::1] weights = np.zeros(1 << generator.shape[0], np.intc)
    cdef uint64_t[::1] word = np.zeros(generator.shape[1], np.uint64)
    cdef Progress progress = start_progress(tick)
    cdef int index, row, i, weight
    with nogil:
        for index in range(1, weights.shape[0]):
            if index % 256 == 0:
                poll_progress(&progress, index)
            row, weight = lowest_bit(index), 0
            for i in range(word.shape[0]):
                word[i] ^= generator[row, i]
                weight += count_bits(word[i])
            weights[index] = weight
    return np.asarray(weights)
