"""Quasi-cyclic progressive edge growth on a fixed base graph, and repairs of it.

An edge with shift s joins its check node's level z to its variable node's level (z + s) mod Z.
Walks from one end of an edge show what every shift would close at once. An edge takes the shift
that breaks the rules least, and then the one whose cycles weigh least: a cycle weighs the product
of its variable nodes' weights. Only sums and products in a fixed order are used, so every machine
chooses alike.
"""

import numpy as np

cimport cython
from draws cimport draw_below, draw_into_place
from libc.stdint cimport uint64_t
from libc.string cimport memset
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    FAR = 1 << 28
    # Shifts looked at closely for one edge.
    MAX_TRIED = 12

# Broken rules outweigh any cycles.
cdef double VIOLATION_COST = 2.0 ** 24


@cython.final
cdef class Shifts:
    """The shifts of a base graph's edges, with the costs of the cycles that they close.

    A shift of -1 is not placed yet.

    Cycles of up to `depth` variable nodes are weighed.

    The rules: no cycle under `girth`, and none of up to `ace_depth` variable nodes with an ACE
    under `least_ace`.
    """

    cdef const int[::1] row, column, ace
    cdef const double[::1] weight
    cdef readonly int[::1] shift
    cdef int[::1] order
    cdef int[:, ::1] variable_ace, check_ace
    cdef double[:, ::1] along, at_checks, at_variables
    cdef double[::1] bound, closed, ones
    cdef unsigned char[::1] check_reached, variable_reached
    cdef int size, depth, girth, ace_depth, least_ace
    cdef uint64_t state
    cdef Progress progress
    cdef object tick

    def __init__(
        self, row, column, shift, weight, int size, uint64_t key, tick, *,
        int depth, int girth, int ace_depth=0, int least_ace=0,
    ):
        self.row, self.column = np.array([row, column], np.intc)
        self.shift, self.weight = np.array(shift, np.intc), np.array(weight, float)
        self.ace = np.maximum(np.bincount(column, minlength=len(weight)) - 2, 0).astype(np.intc)
        self.size, self.depth, self.girth = size, depth, girth
        self.ace_depth, self.least_ace = ace_depth, least_ace
        self.state, self.tick, self.progress = key, tick, start_progress(tick)
        rows, columns = np.max(row) + 1, len(weight)
        self.along = np.zeros((len(row), size))
        self.at_checks, self.at_variables = np.zeros((rows, size)), np.zeros((columns, size))
        self.check_ace = np.zeros((rows, size), np.intc)
        self.variable_ace = np.zeros((columns, size), np.intc)
        self.check_reached = np.zeros(rows, np.uint8)
        self.variable_reached = np.zeros(columns, np.uint8)
        self.bound, self.closed = np.zeros((2, size))
        self.ones, self.order = np.ones(columns), np.arange(size, dtype=np.intc)

    def place(self, const int[::1] edges, bint anew=False):
        """Give each of these edges its best shift, in turn.

        `anew` rules out the shift that it has, and draws among the best few. Return how many break
        a rule, or -1 if one has no shift left.
        """
        cdef int at, broken = 0
        cdef double cost = 0
        with nogil:
            for at in range(edges.shape[0]):
                poll_progress(&self.progress, at)
                cost = self.choose_shift(edges[at], anew)
                if cost < 0:
                    break
                broken += cost >= VIOLATION_COST
        return -1 if cost < 0 else broken

    def costs(self):
        """Return, by edge, the weight of the closed walks through it, and whether it breaks a
        rule."""
        cdef double[::1] weights = np.zeros(self.row.shape[0])
        cdef unsigned char[::1] broken = np.zeros(self.row.shape[0], np.uint8)
        cdef int edge
        with nogil:
            for edge in range(self.row.shape[0]):
                poll_progress(&self.progress, edge)
                self.cost_shifts(edge, self.closed)
                weights[edge] = self.closed[self.shift[edge]] % VIOLATION_COST
                broken[edge] = self.closed[self.shift[edge]] >= VIOLATION_COST
        return np.asarray(weights), np.asarray(broken).astype(bool)

    cdef double choose_shift(self, int edge, bint anew) noexcept nogil:
        """Give an edge its cheapest shift, and return the cost; -1 if it has no shift left.

        Without the edge, walks miss the cycles that use it twice, so they give lower bounds.
        """
        cdef int size = self.size, old = self.shift[edge], best = -1, other, at, pick, tried
        cdef int skipped = draw_below(&self.state, 4) if anew else 0
        cdef double least = -1
        self.shift[edge] = -1
        self.cost_shifts(edge, self.bound)
        for other in range(self.row.shape[0]):
            if self.row[other] == self.row[edge] and self.column[other] == self.column[edge]:
                if self.shift[other] >= 0:
                    self.bound[self.shift[other]] = -1
        for at in range(size):
            draw_into_place(&self.state, &self.order[0], at, size)
        if anew and old >= 0:
            self.bound[old] = -1
        for tried in range(MAX_TRIED + skipped):
            pick = -1
            for at in range(size):
                other = self.order[at]
                if self.bound[other] >= 0 and (pick < 0 or self.bound[other] < self.bound[pick]):
                    pick = other
            if pick < 0 or (best >= 0 and self.bound[pick] >= least):
                break
            self.bound[pick] = -1
            if tried >= skipped:
                self.shift[edge] = pick
                self.cost_shifts(edge, self.closed)
                if best < 0 or self.closed[pick] < least:
                    best, least = pick, self.closed[pick]
        self.shift[edge] = best if best >= 0 else old
        return 0 if best < 0 and old >= 0 else least

    cdef void cost_shifts(self, int edge, double[::1] costs) noexcept nogil:
        """Write the cost of each shift, from the walks from the edge's check node at level 0 to its
        variable node."""
        cdef int level, column = self.column[edge]
        memset(&costs[0], 0, self.size * sizeof(double))
        self.sum_walks(edge, &self.weight[0], self.depth, 1, &costs[0])
        for level in range(self.size):
            costs[level] = min(max(costs[level], 0), VIOLATION_COST / 2)
        self.sum_walks(edge, &self.ones[0], self.girth // 2 - 1, VIOLATION_COST, &costs[0])
        if self.least_ace:
            self.find_least_ace(edge)
            for level in range(self.size):
                costs[level] += VIOLATION_COST * max(
                    self.least_ace - self.variable_ace[column, level], 0
                )

    cdef void sum_walks(
        self, int excluded, const double* weight, int depth, double scale, double* total
    ) noexcept nogil:
        """Add the weights of the walks that never turn back and neither start nor end on the
        `excluded` edge. `along` is by the level of the edge's check node."""
        cdef int size = self.size, edges = self.row.shape[0], end = self.column[excluded]
        cdef int step, edge, level, shift, variable, check
        cdef double own
        cdef double* along
        cdef double* node
        cdef double* far
        if depth < 2:
            return
        memset(&self.along[0, 0], 0, edges * size * sizeof(double))
        memset(&self.at_checks[0, 0], 0, self.at_checks.shape[0] * size * sizeof(double))
        self.check_reached[:] = 0
        self.variable_reached[:] = 0
        self.at_checks[self.row[excluded], 0] = self.along[excluded, 0] = 1
        self.check_reached[self.row[excluded]] = True
        for step in range(depth):
            memset(&self.at_variables[0, 0], 0, self.at_variables.shape[0] * size * sizeof(double))
            for edge in range(edges):
                shift, variable, check = self.shift[edge], self.column[edge], self.row[edge]
                if shift < 0 or not self.check_reached[check]:
                    continue
                self.variable_reached[variable] = True
                along, node = &self.along[edge, 0], &self.at_checks[check, 0]
                far, own = &self.at_variables[variable, 0], weight[variable]
                for level in range(size):
                    along[level] = own * (node[level] - along[level])
                add(far + shift, along, size - shift)
                add(far, along + size - shift, shift)
            for level in range(size):
                own = self.along[excluded, 0] if level == self.shift[excluded] else 0
                total[level] += scale * (self.at_variables[end, level] - own)
            memset(&self.at_checks[0, 0], 0, self.at_checks.shape[0] * size * sizeof(double))
            for edge in range(edges if step + 1 < depth else 0):
                shift, variable, check = self.shift[edge], self.column[edge], self.row[edge]
                if shift < 0 or not self.variable_reached[variable]:
                    continue
                self.check_reached[check] = True
                along, node = &self.along[edge, 0], &self.at_variables[variable, 0]
                far = &self.at_checks[check, 0]
                for level in range(size - shift):
                    along[level] = node[level + shift] - along[level]
                for level in range(size - shift, size):
                    along[level] = node[level + shift - size] - along[level]
                add(far, along, size)

    cdef void find_least_ace(self, int excluded) noexcept nogil:
        """Find the least ACE of a short path to each variable node, avoiding the `excluded` edge at
        level 0."""
        cdef int size = self.size, edge, level, other, variable, check, side
        self.check_ace[:, :] = FAR
        self.variable_ace[:, :] = FAR
        self.check_ace[self.row[excluded], 0] = 0
        for side in range(2 * self.ace_depth - 1):
            for edge in range(self.row.shape[0]):
                variable, check = self.column[edge], self.row[edge]
                for level in range(edge == excluded, size if self.shift[edge] >= 0 else 0):
                    other = level + self.shift[edge]
                    other -= size * (other >= size)
                    if side % 2:
                        lower(&self.check_ace[check, level], self.variable_ace[variable, other])
                    else:
                        lower(
                            &self.variable_ace[variable, other],
                            self.check_ace[check, level] + self.ace[variable],
                        )


cdef inline void add(double* total, const double* more, int count) noexcept nogil:
    cdef int at
    for at in range(count):
        total[at] += more[at]


cdef inline void lower(int* least, int value) noexcept nogil:
    least[0] = min(least[0], value)
