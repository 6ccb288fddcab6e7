"""Almost regular high-girth graphs (Krishnan, Singh, Chandran and Shankar).

Edges start in turn from a variable node and from a check node of least degree, and go to the
farthest node on the other side whose degree is not ahead of its side's average. Nodes are the n
variable nodes, then the m check nodes.
"""

import numpy as np

cimport cython
from draws cimport draw_below
from libc.limits cimport INT_MAX
from libc.stdint cimport uint64_t
from progress cimport Progress, poll_progress, start_progress


@cython.final
cdef class _GrowingGraph:
    """The adjacency lists of the graph so far, with the distances from the latest source."""

    cdef int[:, ::1] neighbours
    cdef int[::1] degree, distance, queue, ties
    cdef uint64_t state
    cdef bint random_ties

    cdef int break_tie(self, int count) noexcept nogil:
        """Return one of the first `count` of `ties`: at random, or else the first."""
        return self.ties[draw_below(&self.state, count) if self.random_ties else 0]

    cdef int least_connected(self, int first, int end) noexcept nogil:
        """Return a node of least degree, from `first` to `end`."""
        cdef int node, count = 0, least = INT_MAX
        for node in range(first, end):
            least = min(least, self.degree[node])
        for node in range(first, end):
            self.ties[count] = node
            count += self.degree[node] == least
        return self.break_tie(count)

    cdef void measure_distances(self, int source) noexcept nogil:
        cdef int[:, ::1] neighbours = self.neighbours
        cdef int[::1] distance = self.distance, queue = self.queue
        cdef int head = 0, tail = 1, i, node, other, level, before
        distance[:] = INT_MAX
        distance[source] = 0
        queue[0] = source
        while head < tail < distance.shape[0]:
            node = queue[head]
            head += 1
            level = distance[node] + 1
            for i in range(self.degree[node]):
                other = neighbours[node, i]
                before = distance[other]
                queue[tail] = other
                tail += before > level
                distance[other] = min(before, level)

    cdef int farthest(self, int first, int end, int max_degree) noexcept nogil:
        """Return the farthest non-neighbour within `max_degree`, then the least connected; or
        -1."""
        cdef int node, count = 0
        cdef long long rank, best = 0
        for node in range(first, end):
            rank = (<long long>self.distance[node] << 31) - self.degree[node]
            if rank >= best and self.distance[node] > 1 and self.degree[node] <= max_degree:
                if rank > best:
                    best, count = rank, 0
                self.ties[count] = node
                count += 1
        return self.break_tie(count) if count else -1

    cdef void attach(self, int node, int other) noexcept nogil:
        self.neighbours[node, self.degree[node]] = other
        self.degree[node] += 1


def grow(int n, int m, int edges, bint random_ties, uint64_t key, tick):
    """Return the (check node, variable node) pairs placed: fewer than `edges` if a source had no
    target."""
    cdef _GrowingGraph graph = _GrowingGraph()
    graph.neighbours = np.zeros((n + m, edges // min(n, m) + 3), np.intc)
    graph.degree = np.zeros(n + m, np.intc)
    graph.distance = np.zeros(n + m, np.intc)
    graph.queue = np.zeros(n + m + 1, np.intc)
    graph.ties = np.zeros(n + m + 1, np.intc)
    graph.state = key
    graph.random_ties = random_ties
    cdef int[:, ::1] pairs = np.zeros((edges, 2), np.intc)
    cdef Progress progress = start_progress(tick)
    cdef int edge = 0, variable, check
    with nogil:
        while edge < edges:
            poll_progress(&progress, edge)
            if edge % 2 == 0:
                variable = graph.least_connected(0, n)
                graph.measure_distances(variable)
                check = graph.farthest(n, n + m, edge // m + 1)
            else:
                check = graph.least_connected(n, n + m)
                graph.measure_distances(check)
                variable = graph.farthest(0, n, edge // n + 1)
            if variable < 0 or check < 0:
                break
            graph.attach(variable, check)
            graph.attach(check, variable)
            pairs[edge, 0] = check - n
            pairs[edge, 1] = variable
            edge += 1
    return np.asarray(pairs)[:edge]
