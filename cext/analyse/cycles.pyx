"""The shortest cycles of a Tanner graph, and their number.

The graph is one adjacency list, `neighbours[start[v]:start[v + 1]]`, over the n variable nodes and
then the check nodes.
"""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint8_t
from progress cimport Progress, poll_progress, start_progress
from union_find cimport find_root


def core(const int[::1] start, const int[::1] neighbours):
    """Return a mask of the 2-core: the nodes that remain after leaves are removed again and
    again."""
    cdef int[::1] degree = np.diff(start)
    cdef int[::1] leaves = np.zeros(degree.shape[0], np.intc)
    cdef int node, edge, count = 0
    with nogil:
        for node in range(degree.shape[0]):
            if degree[node] == 1:
                leaves[count] = node
                count += 1
        while count:
            count -= 1
            node = leaves[count]
            for edge in range(start[node], start[node + 1]):
                degree[neighbours[edge]] -= 1
                if degree[neighbours[edge]] == 1:
                    leaves[count] = neighbours[edge]
                    count += 1
    return np.asarray(degree) >= 2


@cython.final
cdef class _CycleSearch:
    """A breadth-first search for the shortest cycle through a node, without the `absent` nodes."""

    cdef const int[::1] start, neighbours
    cdef int[::1] branch, queue
    cdef uint8_t[::1] absent

    def __init__(self, start, neighbours):
        self.start = start
        self.neighbours = neighbours
        self.branch = np.full(len(start), -1, np.intc)
        self.queue = np.zeros(len(start), np.intc)
        self.absent = np.zeros(len(start), np.uint8)

    cdef int shortest_cycle(self, int root, int below) noexcept nogil:
        """Return the length of the shortest cycle through `root` if it is under `below`, else 0.

        Nodes remember the root's edge they were reached by; two branches meet halfway round.
        """
        cdef int head = 0, tail = 0, depth = 1, length = 0, level_end, edge, node, other
        for edge in range(self.start[root], self.start[root + 1]):
            self.queue[tail] = self.neighbours[edge]
            self.branch[self.neighbours[edge]] = edge
            tail += 1
        while head < tail and not length and 2 * depth + 2 < below:
            level_end = tail
            depth += 1
            while head < level_end and not length:
                node = self.queue[head]
                head += 1
                for edge in range(self.start[node], self.start[node + 1]):
                    other = self.neighbours[edge]
                    if other == root or self.absent[other]:
                        continue
                    if self.branch[other] < 0:
                        self.branch[other] = self.branch[node]
                        self.queue[tail] = other
                        tail += 1
                    elif self.branch[other] != self.branch[node]:
                        length = 2 * depth
        for head in range(tail):
            self.branch[self.queue[head]] = -1
        return length


def local_girths(start, neighbours, const int[::1] variables, tick):
    """Return the length of the shortest cycle through each listed variable node; 0 if there is
    none."""
    cdef _CycleSearch search = _CycleSearch(start, neighbours)
    cdef int[::1] lengths = np.zeros(variables.shape[0], np.intc)
    cdef Progress progress = start_progress(tick)
    cdef int i
    with nogil:
        for i in range(variables.shape[0]):
            poll_progress(&progress, i)
            lengths[i] = search.shortest_cycle(variables[i], INT_MAX)
    return np.asarray(lengths)


def left_hand_girths(
    const int[::1] start, const int[::1] neighbours, const int[::1] local_girths, tick
):
    """Return (j, girth of the first j variable nodes) at each j where that girth falls."""
    cdef int n = local_girths.shape[0]
    cdef _CycleSearch search = _CycleSearch(start, neighbours)
    cdef int[::1] parent = np.arange(start.shape[0], dtype=np.intc)
    cdef Progress progress = start_progress(tick)
    cdef int variable, edge, component, length, shortest = INT_MAX
    cdef bint closes_cycle
    steps = []
    search.absent[:n] = 1
    with nogil:
        for variable in range(n):
            poll_progress(&progress, variable)
            search.absent[variable] = 0
            closes_cycle = False
            for edge in range(start[variable], start[variable + 1]):
                component = find_root(parent, neighbours[edge])
                closes_cycle |= component == variable
                parent[component] = variable
            if not (closes_cycle and local_girths[variable] < shortest):
                continue
            length = search.shortest_cycle(variable, shortest)
            if length:
                shortest = length
                with gil:
                    steps.append((variable + 1, length))
    return steps


cdef struct _Arrivals:
    # Walks that ended here: from this root, and from this first edge of the root. Both are
    # numbered from 1, so that the records can start as zeros, which cost nothing until used.
    int root, first_edge
    int64_t from_root, from_first_edge


cdef inline int64_t _record_arrival(_Arrivals* place, int root, int first_edge) noexcept nogil:
    """Record a walk, and return how many earlier ones left the root by another edge."""
    if place.first_edge != first_edge:
        if place.root != root:
            place.root, place.from_root = root, 0
        place.first_edge, place.from_first_edge = first_edge, 0
    place.from_root += 1
    place.from_first_edge += 1
    return place.from_root - place.from_first_edge


def count_cycles(
    const int[::1] start, const int[::1] neighbours, const int[::1] roots, int length,
    bint once, int64_t max_steps, tick,
):
    """Count the cycles of `length` through each root; with `once`, only at their first variable
    node.

    `length` is at most the girth plus 2. Two walks of half that length that never turn back, and
    share their ends but neither their first nor their last edge, then always form a cycle. Returns
    None after `max_steps` steps.
    """
    record = np.dtype("i4,i4,i8,i8")
    cdef _Arrivals[::1] at_node = np.zeros(start.shape[0], record)
    cdef _Arrivals[::1] by_edge = np.zeros(neighbours.shape[0], record)
    # Each walk in progress: the node reached, the node before it, and the edges walked.
    cdef int[:, ::1] walks = np.zeros((neighbours.shape[0] + 1, 3), np.intc)
    cdef int64_t[::1] counts = np.zeros(roots.shape[0], np.int64)
    cdef Progress progress = start_progress(tick)
    cdef int i, root, first, size, node, previous, walked, edge, other
    cdef int64_t steps = 0
    with nogil:
        for i in range(roots.shape[0]):
            root = roots[i]
            for first in range(start[root], start[root + 1]):
                poll_progress(&progress, i)
                walks[0, 0], walks[0, 1], walks[0, 2] = neighbours[first], root, 1
                size = 1
                while size and steps <= max_steps:
                    size -= 1
                    node, previous, walked = walks[size, 0], walks[size, 1], walks[size, 2] + 1
                    steps += start[node + 1] - start[node]
                    for edge in range(start[node], start[node + 1]):
                        other = neighbours[edge]
                        if other == previous or (once and other < root):
                            continue
                        if 2 * walked == length:
                            counts[i] += _record_arrival(&at_node[other], root + 1, first + 1)
                            counts[i] -= _record_arrival(&by_edge[edge], root + 1, first + 1)
                        else:
                            walks[size, 0], walks[size, 1], walks[size, 2] = other, node, walked
                            size += 1
    return np.asarray(counts) if steps <= max_steps else None
