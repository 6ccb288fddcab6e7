"""Progressive edge growth (Hu, Eleftheriou and Arnold, 2005).

Each new edge joins its variable node to the farthest check node, and among those to one of lowest
degree. The variants, ModPEG and Scheduled PEG differ only in the order of edges and in which check
nodes count as candidates. Ties are drawn in index order, so the matrix does not depend on how the
search runs.
"""

import numpy as np

cimport cython
from draws cimport draw_below, draw_into_place, substream
from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress
from vector cimport (
    LANES, aligned_zeros, append_lanes, choose_int, counting_from, largest_lane, less_int,
    marked_lanes, max_int, min_int, prefetch, splat_int, vi,
)

include "check_graph.pxi"

cdef enum:
    # The load of a check node that may not take the next edge: above any degree.
    CLOSED = 1 << 30
    # Stands in for a distance where an edge cannot be placed.
    NO_CANDIDATE = 0


@cython.final
cdef class Growth:
    """A Tanner graph that PEG builds; `checks[start[v]:start[v + 1]]` become the check nodes of
    variable node v.

    Check nodes that keep `target_girth` count as equally far, and none is taken that closes a cycle
    under `least_girth`. `look_ahead` prefers the candidate that leaves the next edge farthest to
    go, and `ace` breaks ties by the highest ACE. `triangular` makes the first m columns triangular,
    and `strict` keeps the check node degrees within 1 of each other. A variable node that lowers
    the girth is drawn again, up to `retries` times.
    """

    cdef CheckGraph graph
    cdef const int[::1] start
    cdef readonly int[::1] checks
    cdef readonly int placed_edges
    cdef int[::1] placed, degree, best_checks
    cdef int* load  # a check's degree, or CLOSED if it may not take the next edge
    cdef int* candidates
    cdef int n, m, unfinished, measured_variable, measured_edges
    cdef int depth_limit, least_depth, max_degree, spare_edges, retries
    cdef bint random_ties, look_ahead, ace, triangular, strict
    cdef uint64_t state
    cdef Progress progress
    cdef object tick

    def __init__(
        self, const int[::1] start, int m, uint64_t key, tick, *, bint random_ties,
        int target_girth=0, int least_girth=4, bint look_ahead=False, bint ace=False,
        bint triangular=False, bint strict=False, int max_check_degree=0, int retries=0,
    ):
        self.start = start
        self.n = self.unfinished = start.shape[0] - 1
        self.m = m
        self.state = key
        self.tick = tick
        self.progress = start_progress(tick)
        self.random_ties = random_ties
        self.depth_limit = target_girth // 2 - 1 if target_girth else UNREACHED
        self.least_depth = least_girth // 2 - 1
        self.look_ahead = look_ahead
        self.ace = ace
        self.triangular = triangular
        self.strict = strict
        self.retries = retries
        self.max_degree = start[self.n] // m if strict else (max_check_degree or CLOSED)
        self.spare_edges = start[self.n] % m if strict else 0
        self.measured_variable = -1
        self.graph = CheckGraph(m, ace)
        self.checks = np.zeros(start[self.n], np.intc)
        self.placed = np.zeros(self.n, np.intc)
        self.degree = np.zeros(m, np.intc)
        self.best_checks = np.zeros(m, np.intc)
        self.candidates = self.graph.new_array()
        self.load = self.graph.new_array()
        cdef int check
        for check in range(m, self.graph.vectors * LANES):
            self.load[check] = CLOSED

    def grow_by_edge(self, const int[::1] variables):
        """Add one edge to each listed variable node in turn.

        Return False if some edge has no candidate.
        """
        cdef int i, depth = UNREACHED
        with nogil:
            for i in range(variables.shape[0]):
                depth = self.add_edge(variables[i], self.random_ties)
                if depth == NO_CANDIDATE:
                    break
        return depth != NO_CANDIDATE

    def grow_by_symbol(self):
        """Complete one variable node after another. Return False if some edge has no candidate."""
        cdef int variable, depth = UNREACHED
        with nogil:
            for variable in range(self.n):
                depth = min(depth, self.complete_with_retries(variable, depth))
                if depth == NO_CANDIDATE:
                    break
        return depth != NO_CANDIDATE

    def redraw(self, int variable, uint64_t key):
        """Replace a finished variable node's edges; the old ones stay if no others fit."""
        self.state = substream(key, variable)
        with nogil:
            self.save_edges(variable)
            self.remove_edges(variable)
            if self.complete(variable, True) == NO_CANDIDATE:
                self.restore_edges(variable)

    cdef int complete_with_retries(self, int variable, int left_hand_depth) except -1 nogil:
        """Complete a variable node, again while it falls short of the depth so far.

        Keep the best attempt, and return its depth.
        """
        cdef int best = self.complete(variable, self.random_ties), depth, _
        for _ in range(self.retries):
            if best >= min(left_hand_depth, self.depth_limit):
                break
            self.save_edges(variable)
            self.remove_edges(variable)
            depth = self.complete(variable, True)
            if depth > best:
                best = depth
            elif best != NO_CANDIDATE:
                self.restore_edges(variable)
        return best

    cdef int complete(self, int variable, bint random_ties) except -1 nogil:
        """Add a variable node's missing edges. Return their least distance, or NO_CANDIDATE."""
        cdef int depth = UNREACHED
        while self.missing_edges(variable) and depth != NO_CANDIDATE:
            depth = min(depth, self.add_edge(variable, random_ties))
        return depth

    cdef inline int missing_edges(self, int variable) noexcept nogil:
        return self.start[variable + 1] - self.start[variable] - self.placed[variable]

    cdef inline int ace_of(self, int variable) noexcept nogil:
        return self.start[variable + 1] - self.start[variable] - 2

    cdef int add_edge(self, int variable, bint random_ties) except -1 nogil:
        """Add one edge to a variable node.

        Return the distance of the check node chosen, or NO_CANDIDATE.
        """
        cdef bint on_diagonal = self.triangular and variable < self.m
        cdef bint restricted = on_diagonal or (self.strict and self.unfinished <= self.max_degree)
        cdef int depth, check = 0
        poll_progress(&self.progress, self.placed_edges)
        if on_diagonal and self.placed[variable] == 0:
            self.connect(variable, variable)
            return UNREACHED
        self.measure_distances(variable)
        if restricted:
            self.restrict_candidates(variable, variable if on_diagonal else self.m)
        depth = self.farthest_open()
        if depth >= self.least_depth:
            check = self.choose_check(variable, depth, random_ties)
        if restricted:
            self.refresh_loads()
        if depth < self.least_depth:
            return NO_CANDIDATE
        self.connect(variable, check)
        return depth

    cdef void measure_distances(self, int variable) noexcept nogil:
        """Bring the distances from a variable node's check nodes up to date."""
        if variable != self.measured_variable:
            self.graph.reset_distances()
            self.measured_variable = variable
            self.measured_edges = 0
        self.graph.add_sources(
            &self.checks[self.start[variable] + self.measured_edges],
            self.placed[variable] - self.measured_edges,
            self.depth_limit,
        )
        self.measured_edges = self.placed[variable]

    cdef void restrict_candidates(self, int variable, int first_closed) noexcept nogil:
        """Close the check nodes below the diagonal, and all but those that cannot wait any
        longer."""
        cdef int check, urgent = 0, urgent_degree = self.max_degree - self.unfinished
        for check in range(first_closed, self.m):
            self.load[check] = CLOSED
        if self.strict:
            for check in range(self.m):
                urgent += self.load[check] <= urgent_degree and self.graph.distance[check] > 0
            if urgent >= self.missing_edges(variable):
                for check in range(self.m):
                    if self.load[check] > urgent_degree:
                        self.load[check] = CLOSED

    cdef int farthest_open(self) noexcept nogil:
        """Return the greatest distance of a check node that may take an edge, up to
        `depth_limit`."""
        cdef vi* distance = <vi*>self.graph.distance
        cdef vi* load = <vi*>self.load
        cdef vi farthest = splat_int(0)
        cdef int i
        for i in range(self.graph.vectors):
            farthest = max_int(farthest, distance[i] & less_int(load[i], splat_int(CLOSED)))
        return min(largest_lane(farthest), self.depth_limit)

    cdef int list_candidates(self, int depth, int above_degree) noexcept nogil:
        """List the check nodes at `depth` or beyond that have the lowest degree over
        `above_degree`."""
        cdef vi* distance = <vi*>self.graph.distance
        cdef vi* load = <vi*>self.load
        cdef vi nearer = splat_int(depth - 1), floor = splat_int(above_degree)
        cdef vi lowest = splat_int(CLOSED), wanted
        cdef int i, degree, count = 0
        for i in range(self.graph.vectors):
            wanted = less_int(nearer, distance[i]) & less_int(floor, load[i])
            lowest = min_int(lowest, choose_int(wanted, load[i], splat_int(CLOSED)))
        degree = -largest_lane(-lowest)
        if degree == CLOSED:
            return 0
        lowest = splat_int(degree + 1)
        for i in range(self.graph.vectors):
            wanted = less_int(nearer, distance[i]) & less_int(floor, load[i])
            wanted = wanted & less_int(load[i], lowest)
            count += append_lanes(self.candidates + count, wanted, counting_from(i * LANES))
        return count

    cdef int choose_check(self, int variable, int depth, bint random_ties) except -1 nogil:
        """Return the check node that the next edge goes to, among those at `depth` or beyond."""
        cdef int count
        cdef bint by_ace = self.ace and depth < self.depth_limit
        if by_ace:
            self.graph.cost_shortest_paths(
                &self.checks[self.start[variable]], self.placed[variable]
            )
        if self.look_ahead and self.missing_edges(variable) > 1:
            return self.choose_looking_ahead(depth, random_ties, by_ace)
        count = self.list_candidates(depth, -1)
        if by_ace:
            count = self.keep_highest_ace(count)
        return self.candidates[draw_below(&self.state, count) if random_ties else 0]

    cdef int keep_highest_ace(self, int count) noexcept nogil:
        """Keep the candidates whose shortest paths have the highest least ACE, and return how
        many."""
        cdef int i, kept = 0, highest = -1, ace
        for i in range(count):
            ace = self.graph.path_cost[self.candidates[i]]
            if ace > highest:
                highest, kept = ace, 0
            if ace == highest:
                self.candidates[kept] = self.candidates[i]
                kept += 1
        return kept

    cdef int choose_looking_ahead(self, int depth, bint random_ties, bint by_ace) except -1 nogil:
        """Return the candidate that leaves the next edge farthest to go, then that of lowest
        degree.

        No candidate can leave more than `depth`, so the first that does ends the search.
        """
        cdef int best = 0, best_depth = -1, next_depth, i, check
        cdef int count = self.list_candidates(depth, -1)
        self.graph.save_distances()
        while count and best_depth < depth:
            for i in range(count):
                poll_progress(&self.progress, self.placed_edges)
                if random_ties:
                    draw_into_place(&self.state, self.candidates, i, count)
                check = self.candidates[i]
                self.graph.add_sources(&check, 1, depth)
                next_depth = self.farthest_open()
                self.graph.restore_distances()
                if next_depth > best_depth or (
                    by_ace
                    and next_depth == best_depth
                    and self.load[check] == self.load[best]
                    and self.graph.path_cost[check] > self.graph.path_cost[best]
                ):
                    best, best_depth = check, next_depth
                if best_depth >= depth and not by_ace:
                    return best
            count = self.list_candidates(depth, self.load[self.candidates[0]])
        return best

    cdef int connect(self, int variable, int check) except -1 nogil:
        cdef int edge, first = self.start[variable]
        for edge in range(first, first + self.placed[variable]):
            self.graph.link(check, self.checks[edge], self.ace_of(variable))
            self.graph.link(self.checks[edge], check, self.ace_of(variable))
        self.checks[first + self.placed[variable]] = check
        self.placed[variable] += 1
        self.placed_edges += 1
        self.unfinished -= self.missing_edges(variable) == 0
        self.change_degree(check, 1)
        return 0

    cdef void remove_edges(self, int variable) noexcept nogil:
        cdef int edge, check, first = self.start[variable]
        self.unfinished += self.missing_edges(variable) == 0
        self.measured_variable = -1
        while self.placed[variable]:
            self.placed[variable] -= 1
            self.placed_edges -= 1
            check = self.checks[first + self.placed[variable]]
            for edge in range(first, first + self.placed[variable]):
                self.graph.unlink(check, self.checks[edge], self.ace_of(variable))
                self.graph.unlink(self.checks[edge], check, self.ace_of(variable))
            self.change_degree(check, -1)

    cdef void save_edges(self, int variable) noexcept nogil:
        cdef int i
        for i in range(self.placed[variable]):
            self.best_checks[i] = self.checks[self.start[variable] + i]

    cdef int restore_edges(self, int variable) except -1 nogil:
        self.remove_edges(variable)
        while self.missing_edges(variable):
            self.connect(variable, self.best_checks[self.placed[variable]])
        return 0

    cdef void change_degree(self, int check, int change) noexcept nogil:
        # Where m does not divide the edges, a few check nodes may take one edge over the maximum.
        cdef bint had_spare = self.spare_edges > 0
        if max(self.degree[check], self.degree[check] + change) > self.max_degree:
            self.spare_edges -= change
        self.degree[check] += change
        self.refresh_load(check)
        if had_spare != (self.spare_edges > 0):
            self.refresh_loads()

    cdef inline void refresh_load(self, int check) noexcept nogil:
        cdef bint has_room = self.degree[check] < self.max_degree + (self.spare_edges > 0)
        self.load[check] = self.degree[check] if has_room else CLOSED

    cdef void refresh_loads(self) noexcept nogil:
        cdef int check
        for check in range(self.m):
            self.refresh_load(check)
