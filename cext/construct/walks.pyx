"""Quasi-cyclic progressive edge growth on a fixed base graph, and repairs of it.

An edge with shift s joins its check's level z to its symbol's level (z + s) mod Z. Walks from one
end of an edge show what every shift would close at once. An edge takes the shift that breaks the
rules least, and then the one whose cycles weigh least: a cycle weighs the product of its symbols'
weights. Only sums and products in a fixed order are used, so every machine chooses alike.
"""

import numpy as np

cimport cython
from draws cimport draw_below, draw_into_place
from libc.stdint cimport uint64_t
from libc.string cimport memset
from progress cimport Pulse, beat, start_pulse

cdef enum:
    FAR = 1 << 28
    # Shifts looked at closely for one edge.
    MOST_TRIED = 12

# Broken rules outweigh any cycles.
cdef double BROKEN = 2.0 ** 24


@cython.final
cdef class Shifts:
    """A shift of -1 is not placed yet. Cycles of up to `depth` symbols are weighed.

    The rules: no cycle under `girth`, and none of up to `ace_depth` symbols with an ACE under
    `least_ace`.
    """

    cdef const int[::1] row, column, ace
    cdef const double[::1] weight
    cdef readonly int[::1] shift
    cdef int[::1] order
    cdef int[:, ::1] symbol_ace, check_ace
    cdef double[:, ::1] along, at_checks, at_symbols
    cdef double[::1] bound, closed, ones
    cdef unsigned char[::1] check_reached, symbol_reached
    cdef int size, depth, girth, ace_depth, least_ace
    cdef uint64_t state
    cdef Pulse pulse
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
        self.state, self.tick, self.pulse = key, tick, start_pulse(tick)
        rows, columns = np.max(row) + 1, len(weight)
        self.along = np.zeros((len(row), size))
        self.at_checks, self.at_symbols = np.zeros((rows, size)), np.zeros((columns, size))
        self.check_ace = np.zeros((rows, size), np.intc)
        self.symbol_ace = np.zeros((columns, size), np.intc)
        self.check_reached = np.zeros(rows, np.uint8)
        self.symbol_reached = np.zeros(columns, np.uint8)
        self.bound, self.closed = np.zeros((2, size))
        self.ones, self.order = np.ones(columns), np.arange(size, dtype=np.intc)

    def place(self, const int[::1] edges, bint anew=False):
        """Give each its best shift, in turn. `anew` bars the one that it has and draws among the
        best few. Returns how many break a rule, or -1 if one has no shift left."""
        cdef int at, broken = 0
        cdef double cost = 0
        with nogil:
            for at in range(edges.shape[0]):
                beat(&self.pulse, at)
                cost = self.choose(edges[at], anew)
                if cost < 0:
                    break
                broken += cost >= BROKEN
        return -1 if cost < 0 else broken

    def costs(self):
        """By edge: the weight of the closed walks through it, and whether it breaks a rule."""
        cdef double[::1] weights = np.zeros(self.row.shape[0])
        cdef unsigned char[::1] broken = np.zeros(self.row.shape[0], np.uint8)
        cdef int edge
        with nogil:
            for edge in range(self.row.shape[0]):
                beat(&self.pulse, edge)
                self.score(edge, self.closed)
                weights[edge] = self.closed[self.shift[edge]] % BROKEN
                broken[edge] = self.closed[self.shift[edge]] >= BROKEN
        return np.asarray(weights), np.asarray(broken).astype(bool)

    cdef double choose(self, int edge, bint anew) noexcept nogil:
        """Without the edge, walks miss the cycles that use it twice, so they give lower bounds."""
        cdef int size = self.size, old = self.shift[edge], best = -1, other, at, pick, tried
        cdef int skipped = draw_below(&self.state, 4) if anew else 0
        cdef double least = -1
        self.shift[edge] = -1
        self.score(edge, self.bound)
        for other in range(self.row.shape[0]):
            if self.row[other] == self.row[edge] and self.column[other] == self.column[edge]:
                if self.shift[other] >= 0:
                    self.bound[self.shift[other]] = -1
        for at in range(size):
            draw_into_place(&self.state, &self.order[0], at, size)
        if anew and old >= 0:
            self.bound[old] = -1
        for tried in range(MOST_TRIED + skipped):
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
                self.score(edge, self.closed)
                if best < 0 or self.closed[pick] < least:
                    best, least = pick, self.closed[pick]
        self.shift[edge] = best if best >= 0 else old
        return 0 if best < 0 and old >= 0 else least

    cdef void score(self, int edge, double[::1] costs) noexcept nogil:
        """By shift, of the walks from the edge's check at level 0 to its symbol."""
        cdef int level, column = self.column[edge]
        memset(&costs[0], 0, self.size * sizeof(double))
        self.walk(edge, &self.weight[0], self.depth, 1, &costs[0])
        for level in range(self.size):
            costs[level] = min(max(costs[level], 0), BROKEN / 2)
        self.walk(edge, &self.ones[0], self.girth // 2 - 1, BROKEN, &costs[0])
        if self.least_ace:
            self.spread_ace(edge)
            for level in range(self.size):
                costs[level] += BROKEN * max(self.least_ace - self.symbol_ace[column, level], 0)

    cdef void walk(
        self, int barred, const double* weight, int depth, double scale, double* total
    ) noexcept nogil:
        """Add the weights of the walks that never turn back and neither start nor end on the
        barred edge. `along` is by the level of the edge's check."""
        cdef int size = self.size, edges = self.row.shape[0], end = self.column[barred]
        cdef int step, edge, level, shift, symbol, check
        cdef double own
        cdef double* along
        cdef double* node
        cdef double* far
        if depth < 2:
            return
        memset(&self.along[0, 0], 0, edges * size * sizeof(double))
        memset(&self.at_checks[0, 0], 0, self.at_checks.shape[0] * size * sizeof(double))
        self.check_reached[:] = 0
        self.symbol_reached[:] = 0
        self.at_checks[self.row[barred], 0] = self.along[barred, 0] = 1
        self.check_reached[self.row[barred]] = True
        for step in range(depth):
            memset(&self.at_symbols[0, 0], 0, self.at_symbols.shape[0] * size * sizeof(double))
            for edge in range(edges):
                shift, symbol, check = self.shift[edge], self.column[edge], self.row[edge]
                if shift < 0 or not self.check_reached[check]:
                    continue
                self.symbol_reached[symbol] = True
                along, node = &self.along[edge, 0], &self.at_checks[check, 0]
                far, own = &self.at_symbols[symbol, 0], weight[symbol]
                for level in range(size):
                    along[level] = own * (node[level] - along[level])
                add(far + shift, along, size - shift)
                add(far, along + size - shift, shift)
            for level in range(size):
                own = self.along[barred, 0] if level == self.shift[barred] else 0
                total[level] += scale * (self.at_symbols[end, level] - own)
            memset(&self.at_checks[0, 0], 0, self.at_checks.shape[0] * size * sizeof(double))
            for edge in range(edges if step + 1 < depth else 0):
                shift, symbol, check = self.shift[edge], self.column[edge], self.row[edge]
                if shift < 0 or not self.symbol_reached[symbol]:
                    continue
                self.check_reached[check] = True
                along, node = &self.along[edge, 0], &self.at_symbols[symbol, 0]
                far = &self.at_checks[check, 0]
                for level in range(size - shift):
                    along[level] = node[level + shift] - along[level]
                for level in range(size - shift, size):
                    along[level] = node[level + shift - size] - along[level]
                add(far, along, size)

    cdef void spread_ace(self, int barred) noexcept nogil:
        """The least ACE of a short path to each symbol, avoiding the barred edge at level 0."""
        cdef int size = self.size, edge, level, other, symbol, check, side
        self.check_ace[:, :] = FAR
        self.symbol_ace[:, :] = FAR
        self.check_ace[self.row[barred], 0] = 0
        for side in range(2 * self.ace_depth - 1):
            for edge in range(self.row.shape[0]):
                symbol, check = self.column[edge], self.row[edge]
                for level in range(edge == barred, size if self.shift[edge] >= 0 else 0):
                    other = level + self.shift[edge]
                    other -= size * (other >= size)
                    if side % 2:
                        lower(&self.check_ace[check, level], self.symbol_ace[symbol, other])
                    else:
                        lower(
                            &self.symbol_ace[symbol, other],
                            self.check_ace[check, level] + self.ace[symbol],
                        )


cdef inline void add(double* total, const double* more, int count) noexcept nogil:
    cdef int at
    for at in range(count):
        total[at] += more[at]


cdef inline void lower(int* least, int value) noexcept nogil:
    least[0] = min(least[0], value)
