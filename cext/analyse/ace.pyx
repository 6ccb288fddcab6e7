"""Cycles judged by ACE, the sum of (degree - 2) over their variable nodes (Tian et al., 2004).

One search, for cheap short paths between check nodes, both measures a graph and vets each edge of a
random one. A graph without 4-cycles is the case of depth 2 with an unreachable ACE.
"""

import numpy as np

cimport cython
from draws cimport draw_below
from libc.limits cimport INT_MAX
from libc.stdint cimport uint64_t
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    # After this many random sockets have failed, those that fit are listed.
    REJECTION_DRAWS = 24


@cython.final
cdef class _AcePaths:
    """A growing graph, with a search for the least ACE of the short paths to each check node."""

    cdef const int[::1] start
    cdef int[::1] checks, owner
    # Each check node's edges, as linked lists.
    cdef int[::1] last_edge, earlier_edge
    cdef int[::1] cost, listed_at, reached, frontier, frontier_cost, upcoming
    cdef int reached_count, upcoming_count, step

    def __init__(self, const int[::1] start, int m):
        cdef int n = start.shape[0] - 1
        self.start = start
        self.checks = np.zeros(start[n], np.intc)
        self.owner = np.repeat(np.arange(n, dtype=np.intc), np.diff(start))
        self.earlier_edge = np.zeros(start[n], np.intc)
        self.last_edge = np.full(m, -1, np.intc)
        self.cost = np.full(m, INT_MAX, np.intc)
        self.listed_at, self.reached, self.frontier, self.frontier_cost, self.upcoming = np.zeros(
            (5, m), np.intc
        )

    cdef inline int ace_of(self, int variable) noexcept nogil:
        return self.start[variable + 1] - self.start[variable] - 2

    cdef void attach(self, int variable) noexcept nogil:
        """Add a variable node, whose `checks` are filled in, to the graph."""
        cdef int edge
        for edge in range(self.start[variable], self.start[variable + 1]):
            self.earlier_edge[edge] = self.last_edge[self.checks[edge]]
            self.last_edge[self.checks[edge]] = edge

    cdef inline void relax(self, int check, int cost) noexcept nogil:
        """Give a check node a lower cost, and list it for the next step."""
        if self.cost[check] == INT_MAX:
            self.reached[self.reached_count] = check
            self.reached_count += 1
        self.cost[check] = cost
        if self.listed_at[check] != self.step:
            self.listed_at[check] = self.step
            self.upcoming[self.upcoming_count] = check
            self.upcoming_count += 1

    cdef void begin(self, const int* sources, int count, int cost) noexcept nogil:
        """Start a search from these check nodes, each at `cost`."""
        cdef int i
        for i in range(self.reached_count):
            self.cost[self.reached[i]] = INT_MAX
            self.listed_at[self.reached[i]] = 0
        self.reached_count = self.upcoming_count = 0
        self.step = 1
        for i in range(count):
            self.relax(sources[i], cost)

    cdef void extend(self, int below) noexcept nogil:
        """Lengthen the paths by one variable node, keeping those that cost less than `below`."""
        cdef int count = self.upcoming_count, i, edge, variable, cost, other
        for i in range(count):
            self.frontier[i] = self.upcoming[i]
            self.frontier_cost[i] = self.cost[self.upcoming[i]]
        self.upcoming_count = 0
        self.step += 1
        for i in range(count):
            edge = self.last_edge[self.frontier[i]]
            while edge >= 0:
                variable = self.owner[edge]
                cost = self.frontier_cost[i] + self.ace_of(variable)
                if cost < below and self.ace_of(variable) >= 0:
                    for other in range(self.start[variable], self.start[variable + 1]):
                        if cost < self.cost[self.checks[other]]:
                            self.relax(self.checks[other], cost)
                edge = self.earlier_edge[edge]


def spectrum(const int[::1] start, const int[::1] checks, int m, int depth, tick):
    """Return the ACE spectrum.

    Entry d is the least ACE of a cycle with at most d variable nodes, or -1 if there is none.
    """
    cdef _AcePaths paths = _AcePaths(start, m)
    cdef int[::1] least = np.full(depth + 1, INT_MAX, np.intc)
    cdef Progress progress = start_progress(tick)
    cdef int variable, edge, other, size
    paths.checks[:] = checks
    with nogil:
        # Each cycle is met at its last variable node, before that variable node joins the graph.
        for variable in range(start.shape[0] - 1):
            for edge in range(start[variable], start[variable + 1] - 1):
                poll_progress(&progress, variable)
                paths.begin(&checks[edge], 1, paths.ace_of(variable))
                for size in range(2, depth + 1):
                    paths.extend(least[size])
                    least[size] = min(least[size], least[size - 1])
                    for other in range(edge + 1, start[variable + 1]):
                        least[size] = min(least[size], paths.cost[checks[other]])
            paths.attach(variable)
    return np.where(np.asarray(least) == INT_MAX, -1, least)


@cython.final
cdef class _Sockets:
    """The free sockets of the check nodes.

    With `level`, each is used once, which keeps the check node degrees even.
    """

    cdef int[::1] free, degree, allowed
    cdef int count
    cdef bint level
    cdef uint64_t state

    cdef int take(self, const int[::1] cost) noexcept nogil:
        """Take a socket of a random check node that no path has reached.

        Return that node, or -1.
        """
        cdef int _, place, check, count = 0, lowest = INT_MAX
        if self.count:
            for _ in range(REJECTION_DRAWS):
                place = draw_below(&self.state, self.count)
                if cost[self.free[place]] == INT_MAX:
                    return self.fill(place)
            for place in range(self.count):
                if cost[self.free[place]] == INT_MAX:
                    self.allowed[count] = place
                    count += 1
            if count:
                return self.fill(self.allowed[draw_below(&self.state, count)])
        # Nothing free fits: overfill one of the emptiest check nodes that does.
        for check in range(cost.shape[0]):
            if cost[check] == INT_MAX and self.degree[check] <= lowest:
                if self.degree[check] < lowest:
                    lowest, count = self.degree[check], 0
                self.allowed[count] = check
                count += 1
        if not count:
            return -1
        check = self.allowed[draw_below(&self.state, count)]
        self.degree[check] += 1
        return check

    cdef int fill(self, int place) noexcept nogil:
        """Take the socket at this place of `free`, and return its check node."""
        cdef int check = self.free[place]
        if self.level:
            self.count -= 1
            self.free[place] = self.free[self.count]
        self.degree[check] += 1
        return check

    cdef void release(self, int check) noexcept nogil:
        self.degree[check] -= 1
        if self.level and self.count < self.free.shape[0]:
            self.free[self.count] = check
            self.count += 1


def grow(
    const int[::1] start, int m, int depth, int least_ace, bint level, int tries, uint64_t key,
    tick, int min_loop=0,
):
    """Draw random columns that close no cycle of at most `depth` variable nodes with an ACE under
    `least_ace`.

    Nor do they close one of fewer than `min_loop` with an ACE of 0. Return the check nodes of the
    variable nodes completed: not all, if one failed `tries` times.
    """
    cdef int n = start.shape[0] - 1
    cdef _AcePaths paths = _AcePaths(start, m)
    cdef _Sockets sockets = _Sockets()
    sockets.count = start[n] if level else m
    sockets.free = np.arange(sockets.count, dtype=np.intc) % m
    sockets.allowed = np.zeros(max(sockets.count, m), np.intc)
    sockets.degree = np.zeros(m, np.intc)
    sockets.level = level
    sockets.state = key
    cdef Progress progress = start_progress(tick)
    cdef int variable = 0, placed = 0, failures = 0, check, _
    with nogil:
        while variable < n and failures < tries:
            poll_progress(&progress, start[variable])
            paths.begin(&paths.checks[start[variable]], placed, paths.ace_of(variable))
            for _ in range(depth - 1):
                paths.extend(least_ace)
            # Further out, only the paths of degree-2 variable nodes alone go on.
            for _ in range(depth, min_loop - 1):
                if not paths.upcoming_count:
                    break
                paths.extend(1)
            check = sockets.take(paths.cost)
            if check < 0:
                failures += 1
                while placed:
                    placed -= 1
                    sockets.release(paths.checks[start[variable] + placed])
                continue
            paths.checks[start[variable] + placed] = check
            placed += 1
            if start[variable] + placed == start[variable + 1]:
                paths.attach(variable)
                variable, placed, failures = variable + 1, 0, 0
    return np.asarray(paths.checks)[:start[variable]]
