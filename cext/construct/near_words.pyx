"""The search for shifts that leave few near-codewords, by a union bound over them.

A near-codeword here is a codeword or an absorbing set. Its weight, or term in the bound, falls with
its cost, which is that of its variable nodes and its odd check nodes. One cycle alone traps a
decoder far less than several, so there the odd check nodes cost double.

The elementary sets through a variable node grow one check node at a time: an open check node stays
odd, or takes one more variable node. Growth ends where the open check nodes seem too far apart to
close within the limit. That is a guess, so some sets are missed.

An edge with shift s joins its check node's level z to its variable node's level (z + s) mod Z.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    # The most open check nodes and variable nodes of a set, which size the arrays.
    MAX_OPEN = 24
    MAX_VARIABLES = 120
    # A check node's states, after 0 for one that the set does not meet.
    OPEN = 1
    DONE = 2


# A check node that one variable node of the set meets: its row, its level, and that variable node's
# place in the set.
cdef struct OpenCheck:
    int row, level, owner


@cython.final
cdef class NearWords:
    """The union bound over a lifting's near-codewords, and its improvement by one shift at a time.

    A variable node costs `costs` by its column, which are positive, and an odd check node `odd`.
    `weights` is by cost, and its length sets the limit. Closing an open check node is guessed to
    cost half the distance to the nearest other, where each edge that leads off the path adds
    `branch`; at most `far`.
    """

    cdef const int[::1] row, column, costs, row_start, row_edges, column_start, column_edges
    cdef const double[::1] weights
    cdef readonly int[::1] shift
    cdef readonly int64_t steps
    cdef uint8_t[:, :, ::1] distances
    cdef uint8_t[:, ::1] state
    cdef int[MAX_VARIABLES] members, spare
    cdef int size, odd, branch, far, limit, root
    # For the set so far: the sum of its variable nodes' degrees less 2 each, and its odd check
    # nodes.
    cdef int surplus, odd_checks
    cdef int64_t last_step
    cdef double total, most
    cdef Progress progress
    cdef object tick

    def __init__(self, row, column, shift, costs, weights, int size, tick, *, odd, branch, far):
        self.row, self.column = np.array([row, column], np.intc)
        self.shift, self.costs = np.array(shift, np.intc), np.array(costs, np.intc)
        self.row_edges = np.argsort(row, kind="stable").astype(np.intc)
        self.column_edges = np.argsort(column, kind="stable").astype(np.intc)
        self.row_start = np.append(0, np.bincount(row).cumsum()).astype(np.intc)
        self.column_start = np.append(0, np.bincount(column).cumsum()).astype(np.intc)
        self.size, self.odd, self.branch, self.far = size, odd, branch, far
        self.tick, self.progress = tick, start_progress(tick)
        rows = np.max(row) + 1
        self.distances = np.zeros((rows, rows, size), np.uint8)
        self.state = np.zeros((rows, size), np.uint8)
        self.weights, self.limit = np.array(weights, float), len(weights) - 1
        self.measure_distances()

    def through(self, int column, int64_t most_steps=2 ** 62):
        """Return the weight of the orbits that meet this block column; infinite if it takes over
        `most_steps`."""
        cdef double weight
        with nogil:
            weight = self.sum_weights(column, 1e300, most_steps)
        return weight if self.steps < self.last_step else np.inf

    def improve(self, int edge, const int[::1] shifts, double slack, int64_t most_steps):
        """Give the edge the lightest of these shifts that closes no 4-cycle, and return the change
        in weight. The shift must weigh under `slack` more than the edge's own."""
        cdef int column = self.column[edge], old = self.shift[edge], best = old, at
        cdef double own, least, weight
        with nogil:
            own = self.sum_weights(column, 1e300, most_steps)
            least = own + slack
            for at in range(shifts.shape[0]):
                self.shift[edge] = shifts[at]
                if shifts[at] == old or self.is_on_four_cycle(edge):
                    continue
                if self.sum_weights(column, least, most_steps) < least:
                    # The distances of another shift hide some of this one's sets.
                    self.measure_distances()
                    weight = self.sum_weights(column, least, most_steps)
                    if weight < least and self.steps < self.last_step:
                        best, least = shifts[at], weight
            self.shift[edge] = best
            self.measure_distances()
        return least - own if best != old else 0

    cdef inline int wrap(self, int level) noexcept nogil:
        level += self.size * (level < 0)
        return level - self.size * (level >= self.size)

    cdef inline int degree(self, int column) noexcept nogil:
        return self.column_start[column + 1] - self.column_start[column]

    cdef inline int across(self, int level, int edge, int other) noexcept nogil:
        """Return the level of the check node that `other` leads to, after coming to their variable
        node by `edge`."""
        return self.wrap(self.wrap(level + self.shift[edge]) - self.shift[other])

    cdef bint is_on_four_cycle(self, int edge) noexcept nogil:
        """Return whether the edge lies on a 4-cycle, or doubles another edge."""
        cdef int column = self.column[edge], second, third, fourth, level, i, j, k
        for i in range(self.column_start[column], self.column_start[column + 1]):
            second = self.column_edges[i]
            if second == edge:
                continue
            level = self.across(0, edge, second)
            if level == 0 and self.row[second] == self.row[edge]:
                return True
            for j in range(self.row_start[self.row[second]], self.row_start[self.row[second] + 1]):
                third = self.row_edges[j]
                for k in range(self.row_start[self.row[edge]], self.row_start[self.row[edge] + 1]):
                    fourth = self.row_edges[k]
                    if third != second and fourth != third and fourth != edge:
                        if self.column[fourth] == self.column[third]:
                            if self.across(level, third, fourth) == 0:
                                return True
        return False

    cdef void measure_distances(self) noexcept nogil:
        """Tabulate the distances between check nodes, by their rows and relative level, up to 2 *
        `far`."""
        cdef int row
        memset(&self.distances[0, 0, 0], 2 * self.far, self.distances.shape[0] ** 2 * self.size)
        for row in range(self.distances.shape[0]):
            self.relax(row, row, 0, 0)

    cdef void relax(self, int home, int row, int level, int distance) noexcept nogil:
        """Set a check node's distance from level 0 of row `home`, and lower those beyond it."""
        cdef int edge, column, further, other, onward, i, j
        self.distances[home, row, level] = distance
        for i in range(self.row_start[row], self.row_start[row + 1]):
            edge = self.row_edges[i]
            column = self.column[edge]
            further = distance + self.costs[column] + self.branch * max(self.degree(column) - 2, 0)
            if further < 2 * self.far:
                for j in range(self.column_start[column], self.column_start[column + 1]):
                    other = self.column_edges[j]
                    onward = self.across(level, edge, other)
                    if further < self.distances[home, self.row[other], onward]:
                        self.relax(home, self.row[other], onward, further)

    cdef double sum_weights(self, int column, double most, int64_t most_steps) except -1 nogil:
        """Return the weight of the sets through a block column.

        It ends early once the weight is over `most`.
        """
        self.root, self.total, self.most = column, 0, most
        self.last_step = self.steps + most_steps
        self.add_variable(column, 0, NULL, 0, 0, 0, 0)
        return self.total

    cdef inline int closing_cost(self, const OpenCheck* ends, int count) noexcept nogil:
        """Return twice the guess at what it costs to close these open check nodes."""
        cdef int[MAX_OPEN] nearest
        cdef int total = 0, distance, i, j
        for i in range(count):
            nearest[i] = 2 * (min(self.far, self.odd) if self.spare[ends[i].owner] else self.far)
            for j in range(i):
                distance = self.distances[
                    ends[j].row, ends[i].row, self.wrap(ends[i].level - ends[j].level)
                ]
                nearest[i], nearest[j] = min(nearest[i], distance), min(nearest[j], distance)
        for i in range(count):
            total += nearest[i]
        return total

    cdef int add_variable(
        self, int column, int level, const OpenCheck* ends, int count, int variables, int cost,
        int roots,
    ) except -1 nogil:
        """Add a variable node to the set, grow the set from there, and remove it again.

        `roots` counts the set's variable nodes in the first one's block column.
        """
        cdef OpenCheck[MAX_OPEN] now
        cdef OpenCheck end
        cdef int first = self.column_start[column], degree = self.degree(column), kept = 0, edge, i
        cost += self.costs[column]
        if cost > self.limit or count + degree > MAX_OPEN or variables == MAX_VARIABLES:
            return 0
        # A quick form of the guess, which spares most variable nodes of high degree.
        if cost + self.branch * (degree + count - 4) > self.limit and degree > 3:
            return 0
        for i in range(first, first + degree):
            edge = self.column_edges[i]
            if self.state[self.row[edge], self.wrap(level - self.shift[edge])] == DONE:
                return 0
        self.steps += 1
        if not self.steps % 4096:
            poll_progress(&self.progress, 0)
        for i in range(first, first + degree):
            edge = self.column_edges[i]
            self.state[self.row[edge], self.wrap(level - self.shift[edge])] += 1
        for i in range(count):
            if self.state[ends[i].row, ends[i].level] == OPEN:
                now[kept] = ends[i]
                kept += 1
        for i in range(first, first + degree):
            edge = self.column_edges[i]
            end = OpenCheck(self.row[edge], self.wrap(level - self.shift[edge]), variables)
            if self.state[end.row, end.level] == OPEN:
                now[kept] = end
                kept += 1
        self.members[variables] = column * self.size + level
        self.spare[variables] = (degree - 1) // 2
        self.surplus += degree - 2
        self.grow(now, kept, variables + 1, cost, roots + (column == self.root))
        self.surplus -= degree - 2
        for i in range(first, first + degree):
            edge = self.column_edges[i]
            self.state[self.row[edge], self.wrap(level - self.shift[edge])] -= 1
        return 0

    cdef int grow(
        self, const OpenCheck* ends, int count, int variables, int cost, int roots
    ) except -1 nogil:
        """Leave the last open check node odd, or close it by each neighbour.

        A set with none open is counted.
        """
        cdef OpenCheck end
        cdef int edge, level, i
        if self.total > self.most or self.steps >= self.last_step:
            return 0
        if 2 * cost + self.closing_cost(ends, count) > 2 * self.limit:
            return 0
        if count == 0:
            cost += self.odd * self.odd_checks * (self.surplus - self.odd_checks < 2)
            if cost <= self.limit:
                self.total += self.weights[cost] / roots
            return 0
        end = ends[count - 1]
        if self.spare[end.owner]:
            self.spare[end.owner] -= 1
            self.state[end.row, end.level] = DONE
            self.odd_checks += 1
            self.grow(ends, count - 1, variables, cost + self.odd, roots)
            self.odd_checks -= 1
            self.state[end.row, end.level] = OPEN
            self.spare[end.owner] += 1
        for i in range(self.row_start[end.row], self.row_start[end.row + 1]):
            edge = self.row_edges[i]
            level = self.wrap(end.level + self.shift[edge])
            if self.column[edge] * self.size + level != self.members[end.owner]:
                self.add_variable(self.column[edge], level, ends, count, variables, cost, roots)
        return 0
