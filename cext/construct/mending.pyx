"""A local search for shifts that leave every listed walk open: its sum is not zero.

Each step takes a closed walk, and makes the best change to the shift of one of its edges. Where
none is a gain the walk grows heavier, until one is: Morris's breakout method.
"""

import numpy as np

cimport cython
from draws cimport draw_below
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    # Weights fade once they have grown so often for each edge.
    RAISES_BEFORE_DECAY = 40


@cython.final
cdef class Mending:
    """The state of the local search: the shifts, and each walk's sum and weight.

    `walks` says how often each walk runs along each edge, on balance, and `by_edge` is the same
    matrix by columns. No row may be empty.
    """

    cdef const int[::1] walk_start, walk_edges, edge_start, edge_walks, edge_times
    cdef readonly int[::1] shifts
    cdef int[::1] sums, weights, closed, places
    cdef int64_t[::1] costs
    cdef int size, closed_count, raised
    # The fewest walks that were closed at once, in the last run.
    cdef readonly int fewest
    cdef uint64_t state

    def __init__(self, walks, by_edge, int size, uint64_t key):
        self.walk_start, self.walk_edges, self.edge_start, self.edge_walks, self.edge_times = [
            np.asarray(part, np.intc)
            for part in (walks.indptr, walks.indices, by_edge.indptr, by_edge.indices, by_edge.data)
        ]
        count, edges = walks.shape
        self.size, self.state, self.closed_count = size, key, count
        self.shifts, self.costs = np.zeros(edges, np.intc), np.zeros(size, np.int64)
        self.sums, self.weights = np.zeros(count, np.intc), np.ones(count, np.intc)
        self.closed, self.places = np.tile(np.arange(count, dtype=np.intc), (2, 1))

    def start(self, const int[::1] shifts):
        """Move to these shifts. The walks keep their weights."""
        cdef int edge
        with nogil:
            for edge in range(shifts.shape[0]):
                if shifts[edge] != self.shifts[edge]:
                    self.move(edge, (shifts[edge] - self.shifts[edge] + self.size) % self.size)

    def kick(self, int edge):
        """Give an edge the best shift but the one that it has."""
        self.cost_steps(edge)
        self.move(edge, self.best_step())

    def run(self, int64_t work, tick):
        """Search for about `work` looks at a walk, and return whether all walks are open."""
        cdef Progress progress = start_progress(tick)
        self.fewest = self.closed_count
        with nogil:
            while self.closed_count and work > 0:
                poll_progress(&progress, 0)
                work -= self.repair_walk(self.closed[draw_below(&self.state, self.closed_count)])
                self.fewest = min(self.fewest, self.closed_count)
        return not self.closed_count

    cdef int64_t repair_walk(self, int walk) noexcept nogil:
        """Make the best change to one edge of a closed walk, unless all are losses.

        Without a gain, the walk's weight rises. Return the work done.
        """
        cdef int place, edge, step, best_edge = 0, best_step = 0, ties = 0
        cdef int64_t loss, least = 0, work = 0
        for place in range(self.walk_start[walk], self.walk_start[walk + 1]):
            edge = self.walk_edges[place]
            work += self.edge_start[edge + 1] - self.edge_start[edge] + self.size
            self.cost_steps(edge)
            step = self.best_step()
            loss = self.costs[step] - self.costs[0]
            if loss < least:
                least, ties = loss, 0
            if loss == least:
                ties += 1
                if not draw_below(&self.state, ties):
                    best_edge, best_step = edge, step
        if ties:
            self.move(best_edge, best_step)
        if not least:
            self.weights[walk] += 1
            self.raised += 1
        if self.raised >= RAISES_BEFORE_DECAY * self.shifts.shape[0]:
            self.raised = 0
            for walk in range(self.weights.shape[0]):
                self.weights[walk] = (self.weights[walk] + 1) // 2
        return work

    cdef void cost_steps(self, int edge) noexcept nogil:
        """Fill `costs`: by the step added to an edge's shift, the weight of its walks that would be
        closed."""
        cdef int64_t* costs = &self.costs[0]
        cdef int size = self.size, place, walk, times, remainder, lap
        memset(costs, 0, size * sizeof(int64_t))
        for place in range(self.edge_start[edge], self.edge_start[edge + 1]):
            walk, times = self.edge_walks[place], self.edge_times[place]
            remainder = self.sums[walk]
            remainder += (size - 2 * remainder) * ((times > 0) & (remainder > 0))
            times = abs(times)
            if times == 1:
                costs[remainder] += self.weights[walk]
                continue
            for lap in range(times):
                if (remainder + lap * size) % times == 0:
                    costs[(remainder + lap * size) // times] += self.weights[walk]

    cdef int best_step(self) noexcept nogil:
        """Return a random one of the cheapest steps other than 0, or 0 if the size has no other."""
        cdef int step, ties = 0
        cdef int64_t least = self.costs[self.size - 1]
        for step in range(1, self.size):
            least = min(least, self.costs[step])
        for step in range(1, self.size):
            ties += self.costs[step] == least
        ties = draw_below(&self.state, ties)
        for step in range(1, self.size):
            ties -= self.costs[step] == least
            if ties < 0:
                return step
        return 0

    cdef void move(self, int edge, int step) noexcept nogil:
        """Add `step` to an edge's shift, and update the sums and the list of closed walks."""
        cdef int size = self.size, place, walk, total, last
        self.shifts[edge] = (self.shifts[edge] + step) % size
        for place in range(self.edge_start[edge], self.edge_start[edge + 1]):
            walk = self.edge_walks[place]
            total = (self.sums[walk] + self.edge_times[place] * step) % size
            total += size * (total < 0)
            if not self.sums[walk]:
                self.closed_count -= 1
                last = self.closed[self.closed_count]
                self.closed[self.places[walk]], self.places[last] = last, self.places[walk]
            if not total:
                self.closed[self.closed_count], self.places[walk] = walk, self.closed_count
                self.closed_count += 1
            self.sums[walk] = total
