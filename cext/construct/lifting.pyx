"""The choice of a quasi-cyclic graph's offsets (circulant shifts), one group of variable nodes at a
time.

A group is a block column, and a level is an index within a circulant. An edge of a group is a base
check node b and an offset f: the group's variable node z joins check node b of level (z + f) mod Z.
By symmetry only variable node 0 needs testing. The rules are a least girth, and the three
constraints of Chen, Tanner, Zhang and Fossorier (2007) around a tail-biting loop.
"""

import numpy as np

cimport cython
from draws cimport draw_below, draw_into_place, substream
from libc.stdint cimport int64_t, uint64_t
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    FAR = 1 << 28

cpdef enum Rule:
    DISTINCT, D1, D2, D3, GIRTH


@cython.final
cdef class Lifting:
    """A lifting by circulants of `size`, whose offsets are drawn until they break no rule.

    The first `loop` groups are the tail-biting loop, on the first `loop` base check nodes. With
    `movable`, a group that fails may trade base check nodes with a later one. `rejections` counts
    the offsets refused, by `Rule`.
    """

    cdef const int[::1] start
    cdef readonly int[::1] base, offset
    cdef readonly int64_t[::1] rejections
    cdef readonly int groups_done
    cdef int[::1] placed, owner, offsets, kept, queue, branch, visited, check_start, check_edges
    cdef int groups, checks, size, loop, d1, d2, d3, girth, visit
    cdef bint movable, random_ties
    cdef uint64_t state
    cdef Progress progress
    cdef object tick

    def __init__(
        self, const int[::1] start, base, int checks, int size, uint64_t key, tick, *,
        bint movable, bint random_ties, int girth, int loop=0, int d1=0, int d2=0, int d3=0,
    ):
        self.start, self.base = start, np.array(base, np.intc)
        self.groups, self.checks, self.size, self.loop = start.shape[0] - 1, checks, size, loop
        self.d1, self.d2, self.d3, self.girth = d1, d2, d3, girth
        self.movable, self.random_ties = movable, random_ties
        self.state = key
        self.tick = tick
        self.progress = start_progress(tick)
        self.owner = np.repeat(np.arange(self.groups, dtype=np.intc), np.diff(start))
        self.offset, self.kept, self.check_edges = np.zeros((3, len(base)), np.intc)
        self.check_start = np.zeros(checks + 2, np.intc)
        self.placed = np.zeros(self.groups, np.intc)
        self.offsets = np.arange(size, dtype=np.intc)
        self.queue, self.branch, self.visited = np.zeros(
            (3, (self.groups + checks) * size), np.intc
        )
        self.rejections = np.zeros(GIRTH + 1, np.int64)
        if loop:
            self.placed[:loop] = 2
            self.offset[2 * loop - 1] = 1 % size
        self.groups_done = loop
        self.index_checks()

    def place_all(self, int tries):
        """Place the remaining groups. Return False if one found no offsets in `tries` tries."""
        cdef bint placed = True
        with nogil:
            while placed and self.groups_done < self.groups:
                placed = self.place(self.groups_done, tries)
                self.groups_done += placed
        return placed

    def redraw(self, int group, uint64_t key, int tries):
        """Draw a finished group's offsets again; the old ones stay if no others fit."""
        self.state = substream(key, group)
        self.movable, self.random_ties = False, True
        self.kept[:] = self.offset
        with nogil:
            if not self.place(group, tries):
                self.offset[:] = self.kept
                self.placed[group] = self.degree(group)

    cdef inline int degree(self, int group) noexcept nogil:
        return self.start[group + 1] - self.start[group]

    cdef void index_checks(self) noexcept nogil:
        """List the edges of each base check node, by a counting sort."""
        cdef int edge, check
        self.check_start[:] = 0
        for edge in range(self.base.shape[0]):
            self.check_start[self.base[edge] + 2] += 1
        for check in range(self.checks):
            self.check_start[check + 2] += self.check_start[check + 1]
        for edge in range(self.base.shape[0]):
            self.check_edges[self.check_start[self.base[edge] + 1]] = edge
            self.check_start[self.base[edge] + 1] += 1

    cdef int place(self, int group, int tries) except -1 nogil:
        """Give a group all its offsets. Return False if `tries` tries fail."""
        cdef int attempt
        for attempt in range(tries):
            self.placed[group] = 0
            while self.add_edge(group, self.random_ties or attempt > 0):
                if self.placed[group] == self.degree(group):
                    return True
            if self.movable and attempt % 4 == 3:
                self.swap_base_edge(group)
        return False

    cdef bint has_check(self, int group, int check) noexcept nogil:
        cdef int edge
        for edge in range(self.start[group], self.start[group + 1]):
            if self.base[edge] == check:
                return True
        return False

    cdef void swap_base_edge(self, int group) noexcept nogil:
        """Trade a base check node with a group still to come, which keeps every check node's
        degree."""
        cdef int later = self.start[group + 1], edges = self.base.shape[0], own, other, _
        for _ in range(8 if later < edges else 0):
            own = self.start[group] + draw_below(&self.state, self.degree(group))
            other = later + draw_below(&self.state, edges - later)
            if not (
                self.has_check(group, self.base[other])
                or self.has_check(self.owner[other], self.base[own])
            ):
                self.base[own], self.base[other] = self.base[other], self.base[own]
                self.index_checks()
                return

    cdef int add_edge(self, int group, bint random_ties) except -1 nogil:
        """Give a group's next edge the first offset tried that breaks no rule.

        Return False if all do.
        """
        cdef int edge = self.start[group] + self.placed[group], i, broken
        self.placed[group] += 1
        for i in range(self.size):
            self.offsets[i] = i
        for i in range(self.size):
            poll_progress(&self.progress, edge)
            if random_ties:
                draw_into_place(&self.state, &self.offsets[0], i, self.size)
            self.offset[edge] = self.offsets[i]
            broken = self.broken_rule(group, edge)
            if broken < 0:
                return True
            self.rejections[broken] += 1
        return False

    cdef int broken_rule(self, int group, int edge) noexcept nogil:
        """Return the first `Rule` that a group's newest edge breaks, or -1."""
        cdef int other, broken, distance
        for other in range(self.start[group], edge):
            distance = self.loop_distance(edge, other, 0)
            if distance == 0:
                return DISTINCT
            if distance < self.d1:
                return D1
        if self.degree(group) == 3 and self.placed[group] > 1 and (self.d2 or self.d3):
            for other in range(self.loop, self.groups):
                if self.degree(other) == 3 and self.placed[other]:
                    broken = self.broken_between(group, other)
                    if broken >= 0:
                        return broken
        return GIRTH if self.girth > 4 and self.has_short_cycle(group) else -1

    cdef inline int loop_distance(self, int edge, int other, int shift) noexcept nogil:
        """Return the number of degree-2 variable nodes on the loop between two edges' check nodes.

        The second is taken `shift` levels on. Off the loop, the distance is 0 or FAR.
        """
        cdef int levels = (self.offset[other] + shift - self.offset[edge]) % self.size
        cdef int around = self.loop * self.size, steps
        if self.base[edge] >= self.loop or self.base[other] >= self.loop:
            return 0 if levels == 0 and self.base[edge] == self.base[other] else FAR
        steps = abs(levels * self.loop + self.base[other] - self.base[edge])
        return min(steps, around - steps)

    cdef int broken_between(self, int group, int other) noexcept nogil:
        """Test constraints 2 and 3 against each variable node of `other` that comes near the newest
        edge. Return the `Rule` broken, or -1."""
        cdef int newest = self.start[group] + self.placed[group] - 1, edge, level, shift, broken
        cdef int levels = min(max(self.d2, self.d3) // self.loop + 1, self.size // 2)
        for edge in range(self.start[other], self.start[other] + self.placed[other]):
            for level in range(-levels, levels + 1):
                shift = self.offset[newest] - self.offset[edge] + level
                shift = (shift + 2 * self.size) % self.size
                if (shift or other != group) and (
                    self.loop_distance(newest, edge, shift) < max(self.d2, self.d3)
                ):
                    broken = self.broken_at_shift(group, other, shift)
                    if broken >= 0:
                        return broken
        return -1

    cdef int broken_at_shift(self, int group, int other, int shift) noexcept nogil:
        """Return D2 or D3 if the group breaks it with the variable node of `other` at `shift`; else
        -1."""
        cdef int[3][3] distances
        cdef int i, j, a, b, c
        for i in range(3):
            for j in range(3):
                distances[i][j] = FAR
                if i < self.placed[group] and j < self.placed[other]:
                    distances[i][j] = self.loop_distance(
                        self.start[group] + i, self.start[other] + j, shift
                    )
        for i in range(3):
            for j in range(1, 3):
                a, b, c = distances[0][i], distances[1][(i + j) % 3], distances[2][(i + 2 * j) % 3]
                if a + b + c - max(a, b, c) < self.d2:
                    return D2
                if a + b + c < self.d3:
                    return D3
        return -1

    cdef inline int meet(self, int node, int branch, int* tail) noexcept nogil:
        """Reach a node by a branch, and return whether another branch was there first."""
        if self.visited[node] == self.visit:
            return self.branch[node] != branch
        self.visited[node], self.branch[node] = self.visit, branch
        self.queue[tail[0]] = node
        tail[0] += 1
        return False

    cdef bint has_short_cycle(self, int group) noexcept nogil:
        """Return whether a cycle under the girth passes through the group's variable node 0."""
        cdef int size = self.size, variables = self.groups * size, root = group * size
        cdef int head = 0, tail = 0, depth, level_end, node, block, level, entry, edge, other
        if self.visit == FAR:
            self.visited[:] = 0
            self.visit = 0
        self.visit += 1
        for edge in range(self.start[group], self.start[group] + self.placed[group]):
            self.meet(variables + self.base[edge] * size + self.offset[edge], edge, &tail)
        for depth in range(2, self.girth // 2):
            level_end = tail
            while head < level_end:
                node = self.queue[head]
                head += 1
                block, level = node // size, node % size
                if depth % 2:
                    for edge in range(self.start[block], self.start[block] + self.placed[block]):
                        other = self.base[edge] * size + wrap(level + self.offset[edge], size)
                        if self.meet(variables + other, self.branch[node], &tail):
                            return True
                    continue
                block -= self.groups
                for entry in range(self.check_start[block], self.check_start[block + 1]):
                    edge = self.check_edges[entry]
                    other = self.owner[edge]
                    if edge - self.start[other] < self.placed[other]:
                        other = other * size + wrap(level + size - self.offset[edge], size)
                        if other != root and self.meet(other, self.branch[node], &tail):
                            return True
        return False


cdef inline int wrap(int level, int size) noexcept nogil:
    return level - size if level >= size else level
