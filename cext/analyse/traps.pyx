"""The exhaustive search for elementary trapping sets of one size, each counted once and none
remembered.

After Hashemi and Banihashemi, "On characterization and efficient exhaustive search of elementary
trapping sets of variable-regular LDPC codes". A check node is open (unsatisfied) if it has one
neighbour in the set, and a variable node's hits are its edges to open check nodes.

A leafless set grows from a shortest cycle of its own by closing walks: variable nodes in a row, of
which only the last has two hits or more on the set so far. That is a dot, a path or a lollipop. Any
other elementary set is such a core with trees, or a tree.

A set has one way to grow, always by its first closing walk, and other ways are dropped. As that
walk is also the shortest, `SizeBounds` can tell from the degrees how long it may be.

Cycles start only at the first variable node of each orbit of a symmetry, so a set stands for a
share of its orbit, and the shares add up to the count. With `anchors`, the search instead grows the
sets that hold one of those, which then stands in for the first cycle.
"""

import numpy as np

cimport cython
from draws cimport scramble
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)

cdef enum:
    # A set's members are the bits of one 64-bit mask.
    MAX_SIZE = 63
    # Shares of an orbit are summed in fixed point, with this many bits after the point.
    FRACTION_BITS = 52

LARGEST = MAX_SIZE
UNIT = 2 ** int(FRACTION_BITS)

include "trap_bounds.pxi"
include "trap_set.pxi"
include "trap_counts.pxi"


# A closing walk under way. It ends when the set has `end` variable nodes, by a hit on its home: the
# members that it left from, at the places from `home` on. A check node's mark is `base` plus the
# fewest variable nodes that lead home from it. Marks go out to `radius`; each walk's are below all
# earlier ones.
cdef struct Walk:
    int end, home, most_open, least_orbit, ties, radius
    int64_t base
    int64_t* marks


cdef inline bint may_close_within(const Walk* walk, int check, int left) noexcept nogil:
    """Return whether `left` more variable nodes might lead home from a check node."""
    return (left > walk.radius) | (walk.marks[check] <= walk.base + left)


@cython.final
cdef class Search(SetCounter):
    """The search for the elementary trapping sets of `len(limits) - 1` variable nodes.

    `limits[s]` is the most open check nodes that a part of s variable nodes can have if trees
    complete it, and negative where trees are not wanted. `orbit_of` numbers the orbits in the
    search's order. Two variable nodes share at most `overlap` check nodes. Up to `keep` sets are
    kept for each number of open check nodes.
    """

    cdef SizeBounds bounds
    cdef const int[::1] limits
    cdef int64_t base
    cdef int[::1] queue, tally, pending
    cdef int64_t[:, ::1] dots, marks
    cdef int walks
    cdef TakenWalk[MAX_SIZE] taken
    cdef uint64_t cycle_key
    cdef int root_orbit, roots_on_cycle
    cdef const int[::1] anchors

    def __init__(
        self, rows, columns, orbit_of, const int[::1] limits, int overlap, int keep,
        anchors=None, left_out=None,
    ):
        self.anchors, self.left_out = anchors, left_out
        size, degrees, m = limits.shape[0] - 1, np.diff(columns.indptr), rows.shape[0]
        SetCounter.__init__(self, rows, columns, orbit_of, size, limits[size], keep)
        self.limits, self.bounds = limits, SizeBounds(list(limits), degrees, overlap)
        self.marks = np.zeros((size, m), np.int64)
        self.queue = np.zeros(m + 1, np.intc)
        self.tally = np.zeros(rows.shape[1], np.intc)
        self.dots = np.zeros((size, rows.shape[1]), np.int64)
        self.pending = np.zeros_like(self.scratch)

    cdef int start_count(self) noexcept:
        return self.roots.shape[0] if self.anchors is None else self.anchors.shape[0]

    cdef int explore(self) except -1 nogil:
        """Grow every set from its shortest cycle, girth by girth, and then the trees."""
        cdef int girth, orbit
        cdef Walk walk
        if self.anchors is not None:
            return self.explore_anchors()
        for girth in range(2, self.target + 1):
            if not self.bounds.begin(girth):
                continue
            for orbit in range(self.roots.shape[0]):
                if self.fits(self.roots[orbit], 0) and self.try_push(self.roots[orbit]):
                    self.root_orbit = orbit
                    walk = Walk(girth, 0, self.bounds.open_after_cycle, orbit, 0, 0, 0, NULL)
                    self.close_walk(&walk)
                    self.pop()
                if self.paused:
                    return 0
        for orbit in range(self.roots.shape[0]):
            if (
                self.degree(self.roots[orbit]) <= self.limits[1]
                and self.try_push(self.roots[orbit])
            ):
                self.root_orbit = orbit
                self.add_trees(0)
                self.pop()
        return 0

    cdef int explore_anchors(self) except -1 nogil:
        """Grow each set from its first anchor.

        `bounds.girth` is then only a bound on its cycles.
        """
        cdef bint may_close = self.bounds.begin(2 if self.bounds.overlap > 1 else 3)
        cdef int i
        self.roots_on_cycle = 1
        for i in range(self.anchors.shape[0]):
            if self.try_push(self.anchors[i]):
                if may_close:
                    self.extend(1)
                elif self.open_count <= self.limits[1]:
                    self.add_trees(1)
                self.pop()
            self.excluded[self.anchors[i]] += 1
        return 0

    cdef inline bint fits(self, int variable, int least_orbit) noexcept nogil:
        """Return whether a variable node may join: not excluded, in a late enough orbit, and of a
        low enough degree."""
        return (
            not self.excluded[variable]
            and self.orbit_of[variable] >= least_orbit
            and self.degree_sum + self.degree(variable) - (self.size + 1) * self.bounds.least_degree
            <= self.bounds.most_excess
        )

    cdef inline int least_open(self, const Walk* walk, int next_degree) noexcept nogil:
        """Return the fewest open check nodes at the walk's end, if its next node has this
        degree."""
        cdef int later = (walk.end - self.size - 2) * (self.bounds.least_degree - 2)
        return self.open_count + next_degree - 2 + later + self.bounds.closing_change

    cdef inline bint can_pass(self, const Walk* walk, int variable) noexcept nogil:
        """Return whether the walk can go on through this variable node, which is not its last."""
        cdef int degree = self.degree(variable)
        return self.least_open(walk, degree) <= walk.most_open and self.hits(variable) == 1

    cdef int extend(self, int ties) except -1 nogil:
        """Try every expansion of a leafless set, which has `ties` cycles that could each have been
        its first."""
        cdef const RestBounds* rest_bound
        cdef int64_t* dots
        cdef int count, i, j, links, variable, rest = self.target - self.size
        if self.open_count <= self.limits[self.size]:
            self.add_trees(ties)
        rest_bound = self.bounds.rest_bounds(self.size, self.open_count)
        if not rest_bound.longest_walk:
            return 0
        dots = &self.dots[self.size, 0]
        count = self.list_dots(dots)
        for i in range(count):
            links = max(i + rest - count, 0)
            for j in range(i, min(i + rest, count)):
                links -= dots[j] >> 32
            variable = <int>dots[i]
            if links >= rest_bound.fewest_links and self.fits(variable, 0):
                if self.may_complete(variable, -(dots[i] >> 32)) and self.try_push(variable):
                    self.on_walk_closed(ties)
                    self.pop()
            self.excluded[variable] += 1
        for i in range(2, rest_bound.longest_walk + 1):
            self.add_walks(i, ties)
        for i in range(count):
            self.excluded[<int>dots[i]] -= 1
        return 0

    cdef inline bint may_complete(self, int variable, int hits) noexcept nogil:
        """Return whether the set, with this variable node added, could still become one that is
        sought."""
        cdef int size = self.size + 1
        cdef int open_count = self.open_count + self.degree(variable) - 2 * hits
        return (
            open_count <= self.limits[size]
            or self.bounds.rest_bounds(size, open_count).longest_walk > 0
        )

    cdef int list_dots(self, int64_t* dots) noexcept nogil:
        """List the variable nodes with two hits or more, most first, and return how many.

        Each is written as -hits << 32 | variable.
        """
        cdef int* checks = &self.scratch[0]
        cdef int* tally = &self.tally[0]
        cdef const int* columns = &self.row_columns[0]
        cdef int open_count = self.list_open_checks(0, checks), count = 0, kept = 0, i, j, edge
        cdef int hits
        cdef int64_t dot
        for i in range(open_count):
            for edge in range(self.row_start[checks[i]], self.row_start[checks[i] + 1]):
                tally[columns[edge]] += 1
                if tally[columns[edge]] == 2:
                    dots[count] = columns[edge]
                    count += 1
        for i in range(open_count):
            for edge in range(self.row_start[checks[i]], self.row_start[checks[i] + 1]):
                tally[columns[edge]] = 0
        for i in range(count):
            hits = -1 if self.excluded[dots[i]] else self.hits(dots[i])
            if hits > 0:
                dot, j = dots[i] - (<int64_t>hits << 32), kept
                while j and dots[j - 1] > dot:
                    dots[j] = dots[j - 1]
                    j -= 1
                dots[j] = dot
                kept += 1
        return kept

    cdef int add_walks(self, int length, int ties) except -1 nogil:
        """Try every path and lollipop of `length` variable nodes."""
        cdef int end = self.size + length
        cdef Walk walk = Walk(end, 0, 0, 0, ties, 0, 0, NULL)
        self.taken[self.walks] = TakenWalk(self.size, end, 0)
        self.walks += 1
        walk.most_open = self.bounds.open_after_path(end, length)
        self.close_walk(&walk)
        self.add_stems(walk, 0)
        self.walks -= 1
        return 0

    cdef int add_stems(self, Walk walk, int first_place) except -1 nogil:
        """Try the lollipops: a stem, and then a loop back to its last variable node."""
        cdef int place, edge, check, other, variable
        if walk.end - self.size < self.bounds.girth or self.paused:
            return 0
        # A longer stem leaves a shorter cycle, and the shortest allows the most.
        walk.most_open = self.bounds.open_after_lollipop(walk.end, self.bounds.girth)
        if self.least_open(&walk, self.bounds.least_degree) > walk.most_open:
            return 0
        walk.home = self.size
        for place in range(first_place, self.size):
            for edge in range(
                self.column_start[self.members[place]], self.column_start[self.members[place] + 1]
            ):
                check = self.column_rows[edge]
                if self.induced_degree[check] != 1:
                    continue
                for other in range(self.row_start[check], self.row_start[check + 1]):
                    variable = self.row_columns[other]
                    if (
                        self.fits(variable, 0)
                        and self.can_pass(&walk, variable)
                        and self.try_push(variable)
                    ):
                        self.add_stems(walk, self.size - 1)
                        self.add_loops(walk)
                        self.pop()
        return 0

    cdef int add_loops(self, Walk walk) except -1 nogil:
        """Try every loop that completes the lollipop on the present stem."""
        walk.most_open = self.bounds.open_after_lollipop(walk.end, walk.end - walk.home)
        self.taken[self.walks - 1].stem = self.size - self.taken[self.walks - 1].first
        return self.close_walk(&walk)

    cdef int close_walk(self, Walk* walk) except -1 nogil:
        """Try every way to end the walk that leaves home by one check node and returns by an
        earlier one."""
        cdef int place, edge, check, previous = -1
        if self.paused or self.least_open(walk, self.bounds.least_degree) > walk.most_open:
            return 0
        self.base -= MAX_SIZE
        walk.base, walk.marks = self.base, &self.marks[self.size, 0]
        walk.radius = (walk.end - self.size) // 2
        for place in range(walk.home, self.size):
            for edge in range(
                self.column_start[self.members[place]], self.column_start[self.members[place] + 1]
            ):
                check = self.column_rows[edge]
                if self.induced_degree[check] == 1:
                    if previous >= 0:
                        self.mark_distances_to(walk, previous)
                        self.continue_walk(walk, check)
                    previous = check
        return 0

    cdef void mark_distances_to(self, const Walk* walk, int check) noexcept nogil:
        """Mark the check nodes within the walk's radius with their distance to this one, breadth
        first."""
        cdef int* queue = &self.queue[0]
        cdef int64_t* marks = walk.marks
        cdef int64_t mark
        cdef int head = 0, tail = 1, edge, variable, other, reached
        queue[0], marks[check] = check, walk.base
        while head < tail and marks[queue[head]] < walk.base + walk.radius:
            check, mark = queue[head], marks[queue[head]] + 1
            head += 1
            for edge in range(self.row_start[check], self.row_start[check + 1]):
                variable = self.row_columns[edge]
                if self.fits(variable, walk.least_orbit):
                    for other in range(
                        self.column_start[variable], self.column_start[variable + 1]
                    ):
                        reached = queue[tail] = self.column_rows[other]
                        if not self.induced_degree[reached]:
                            tail += mark < marks[reached]
                            marks[reached] = min(marks[reached], mark)

    cdef int continue_walk(self, const Walk* walk, int check) except -1 nogil:
        """Continue the walk with each neighbour of an open check node."""
        cdef int left = walk.end - self.size - 1, edge, variable, other, onward
        cdef bint hopeful
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            variable, hopeful = self.row_columns[edge], False
            for other in range(self.column_start[variable], self.column_start[variable + 1]):
                hopeful |= may_close_within(walk, self.column_rows[other], left)
            if not (hopeful and self.fits(variable, walk.least_orbit)):
                continue
            if not left:
                if self.closes(walk, variable, check) and self.try_push(variable):
                    self.on_walk_closed(walk.ties)
                    self.pop()
            elif self.can_pass(walk, variable) and self.try_push(variable):
                for other in range(self.column_start[variable], self.column_start[variable + 1]):
                    onward = self.column_rows[other]
                    if onward != check and may_close_within(walk, onward, left):
                        self.continue_walk(walk, onward)
                self.pop()
        return 0

    cdef inline bint closes(self, const Walk* walk, int variable, int arrival) noexcept nogil:
        """Return whether a variable node, reached from the check node `arrival`, ends the walk.

        It closes a walk by one check node only, and for the first member that it hits.
        """
        cdef int hits = self.hits(variable), earliest = self.size, edge, check
        if hits < 2:
            return False
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            check = self.column_rows[edge]
            if self.induced_degree[check]:
                earliest = min(earliest, self.owner[check])
                if self.owner[check] == self.size - 1 and check > arrival:
                    return False
        return (
            earliest >= walk.home
            and self.open_count + self.degree(variable) - 2 * hits <= walk.most_open
            and self.may_complete(variable, hits)
        )

    cdef int on_walk_closed(self, int ties) except -1 nogil:
        """Extend a set that its last variable node has made leafless, if this is the set's own way
        to grow."""
        cdef int i, last = self.size - 1, girth = self.bounds.girth, more
        if self.walks and self.taken[self.walks - 1].end == self.size and self.lacks_dots():
            return 0
        if self.anchors is not None:
            return 0 if self.has_earlier_expansion() else self.extend(1)
        if self.size == girth:
            self.cycle_key, self.roots_on_cycle = 0, self.members_in(self.root_orbit)
            for i in range(girth):
                self.cycle_key += self.key_of(i)
        if self.doubled[last] and girth > 2:
            return 0
        more = self.equal_cycles(last, place_bit(last), 1, self.key_of(last))
        if more < 0 or self.has_earlier_expansion():
            return 0
        return self.extend(ties + (more if girth == 2 else more // 2))

    cdef inline bint has_earlier_expansion(self) noexcept nogil:
        """Return whether the set holds a closing walk that comes before one of those taken."""
        cdef int i
        for i in range(self.walks):
            if self.has_earlier_walk(self.taken + i):
                return True
        return False

    cdef inline bint lacks_dots(self) noexcept nogil:
        """Return whether the set, after a walk, has too few dots to be completed.

        A dot that hits neither of the walk's last two variable nodes would have closed it sooner.
        """
        cdef int* checks = &self.scratch[0]
        cdef int links = self.target - self.size, i, edge
        cdef int needed = self.bounds.rest_bounds(self.size, self.open_count).fewest_links
        if links >= needed or self.open_count <= self.limits[self.size]:
            return False
        for i in range(self.list_open_checks(self.size - 2, checks)):
            for edge in range(self.row_start[checks[i]], self.row_start[checks[i] + 1]):
                links += max(self.hits(self.row_columns[edge]) - 1, 0)
        return links < needed

    cdef inline uint64_t key_of(self, int place) noexcept nogil:
        """Return a hash of a member's orbit."""
        return scramble(self.orbit_of[self.members[place]] + 1)

    cdef int equal_cycles(self, int place, uint64_t used, int length, uint64_t key) noexcept nogil:
        """Count the cycles through the last member that rank with the first cycle; -1 if one ranks
        before it.

        Cycles rank by length, and then by a key that the symmetry keeps. Each direction counts.
        """
        cdef int last = self.size - 1, girth = self.bounds.girth, count = 0, step, more
        cdef uint64_t choices = (self.adjacent[place] if girth > 2 else self.doubled[place]) & ~used
        if length >= min(girth, 3) and self.adjacent[place] & place_bit(last):
            return -1 if length < girth or key < self.cycle_key else key == self.cycle_key
        while choices and length < girth:
            step = lowest_bit(choices)
            choices &= choices - 1
            more = self.equal_cycles(
                step, used | place_bit(step), length + 1, key + self.key_of(step)
            )
            if more < 0:
                return -1
            count += more
        return count

    cdef inline bint is_linked(self) noexcept nogil:
        """Return whether the first member is no leaf, as an anchor may be."""
        return self.doubled[0] or self.adjacent[0] & (self.adjacent[0] - 1)

    cdef int add_trees(self, int ties) except -1 nogil:
        """Complete the set with trees: a leafless core with so many `ties`, or with 0 a single
        variable node."""
        return self.grow_trees(0, self.list_open_checks(0, &self.pending[0]), 0, self.size, ties)

    cdef int grow_trees(self, int first, int end, int skipped, int core, int ties) except -1 nogil:
        """Give each pending check node in turn a variable node with no other hit, or leave it open.

        Sets that reach the target size are counted.
        """
        cdef int* pending = &self.pending[0]
        cdef int i, edge, variable, more, shares, least_orbit = 0 if ties else self.root_orbit
        if self.size == self.target:
            shares = self.roots_on_cycle * ties if ties else self.members_in(self.root_orbit)
            self.count_set(
                self.root_orbit, shares, ties > 0 and core == self.size and self.is_linked()
            )
            return 0
        for i in range(first, min(end, first + self.limits[self.target] - skipped + 1)):
            for edge in range(self.row_start[pending[i]], self.row_start[pending[i] + 1]):
                variable = self.row_columns[edge]
                if (
                    self.open_count + self.degree(variable) - 2 <= self.limits[self.size + 1]
                    and not self.excluded[variable]
                    and self.orbit_of[variable] >= least_orbit
                    and self.hits(variable) == 1
                    and self.try_push(variable)
                ):
                    more = self.list_open_checks(self.size - 1, pending + end)
                    self.grow_trees(i + 1, end + more, skipped + i - first, core, ties)
                    self.pop()
        return 0
