"""A beam search for trapping sets and stopping sets that are too large for an exhaustive one.

A beam starts from one variable node, and grows by one at a time, next to an odd check node. At each
size it keeps the sets with the fewest odd check nodes. A large set can be grown in very many
orders, so a narrow beam often finds it. In a search for stopping sets, a check node counts as odd
only if the set meets it just once.
"""

import numpy as np

cimport cython
from draws cimport draw_into_place, scramble
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    # A set of the beam has at most so many odd check nodes.
    MAX_ODD = 40
    # The costs of one size lie in a range this wide, around the least of the size before.
    COSTS = 64
    # Extensions are listed until there are so many for each place in the beam. Many are the same
    # set, so a cost is ruled out only when the cheaper ones could fill the beam SPARE times.
    MOST_EXTENSIONS = 64
    SPARE = 4


# A set of the beam, apart from its variable nodes. It has `count` odd check nodes.
cdef struct Entry:
    uint64_t hash
    int cost, count
    int[MAX_ODD] odd


# The set in the place `parent` of the beam, with a further variable node.
cdef struct Extension:
    int parent, node, cost


@cython.final
cdef class Beam:
    """A search of a matrix, given by `rows` and `columns`, for sets of up to `largest` nodes.

    It keeps `width` sets of each size, those with the least cost. That is the number of odd check
    nodes, less `bonus` for each cycle, which keeps harmless chains from filling the beam. `steps`
    counts the edges that it has visited.
    """

    cdef const int[::1] row_start, row_nodes, column_start, column_checks
    cdef bint stopping
    cdef int width, largest, bonus, count, size, extended
    # By the parity of the size, so that the next size has rows of its own.
    cdef int[:, :, ::1] members
    cdef Entry[:, ::1] entries
    cdef Extension[::1] extensions
    cdef int[::1] order
    cdef int[COSTS] histogram
    # While a set is looked at: how often it meets each check node, and how many of its odd check
    # nodes each variable node has.
    cdef int[::1] met, closes, neighbours
    cdef uint64_t[::1] seen
    cdef uint64_t state
    cdef readonly int64_t steps

    def __init__(self, rows, columns, bint stopping, int width, int largest, int bonus, key):
        self.row_start, self.row_nodes = rows.indptr, rows.indices
        self.column_start, self.column_checks = columns.indptr, columns.indices
        self.width, self.largest, self.bonus, self.state = width, largest, bonus, key
        self.stopping = stopping
        checks, nodes = rows.shape
        room = MOST_EXTENSIONS * width + nodes
        self.members = np.zeros((2, width, largest), np.intc)
        self.entries = np.zeros((2, width), f"u8,i4,i4,({MAX_ODD},)i4")
        self.extensions, self.order = np.zeros(room, "i4,i4,i4"), np.zeros(room, np.intc)
        self.met = np.zeros(checks, np.intc)
        self.closes, self.neighbours = np.zeros((2, nodes + 1), np.intc)
        self.seen = np.zeros(2 << int(width).bit_length(), np.uint64)

    def grow(self, int root, int most_single, int kept, tick):
        """Grow a beam from a variable node, and return up to `kept` of its sets of each size.

        They are leafless, and meet at most `most_single` check nodes just once.
        """
        cdef Progress progress = start_progress(tick)
        cdef int[:, ::1] found = np.full((kept * self.largest, self.largest), -1, np.intc)
        cdef int count = 0, last, place
        with nogil:
            self.size, self.count = 0, 0
            self.entries[0, 0].hash = self.entries[0, 0].cost = self.entries[0, 0].count = 0
            self.extensions[0], self.extended = Extension(0, root, 0), self.degree(root) <= MAX_ODD
            memset(self.histogram, 0, sizeof(self.histogram))
            self.histogram[0] = self.extended
            while self.extended and self.size < self.largest:
                poll_progress(&progress, 0)
                self.keep_cheapest()
                last = count + kept
                for place in range(self.count):
                    if count < last and self.is_wanted(place, most_single):
                        memcpy(&found[count, 0], self.nodes_at(place), 4 * self.size)
                        count += 1
                self.extend_all()
        rows = np.sort(found[:count], axis=1).tolist()
        return [tuple(row[row.count(-1):]) for row in rows]

    cdef inline int* nodes_at(self, int place) noexcept nogil:
        return &self.members[self.size % 2, place, 0]

    cdef inline int degree(self, int node) noexcept nogil:
        return self.column_start[node + 1] - self.column_start[node]

    cdef bint is_wanted(self, int place, int most_single) noexcept nogil:
        """Return whether a set meets few check nodes once, and has no leaf.

        A leaf is a node that is the only one on all but one of its check nodes, and on some.
        """
        cdef const Entry* entry = &self.entries[self.size % 2, place]
        cdef const int* nodes = self.nodes_at(place)
        cdef int i, edge, own, total = 0, last = nodes[self.size - 1]
        cdef bint has_leaf = False
        # The last node is the likeliest leaf, and `add_if_new` puts its odd check nodes at the end.
        own = max(self.degree(last) - 1, 1)
        if entry.count > most_single + 2 or (
            entry.count >= own and self.is_on(last, entry.odd[entry.count - own])
        ):
            return False
        self.meet(nodes, 1)
        for i in range(self.size):
            own = 0
            for edge in range(self.column_start[nodes[i]], self.column_start[nodes[i] + 1]):
                own += self.met[self.column_checks[edge]] == 1
            total += own
            has_leaf |= own >= max(self.degree(nodes[i]) - 1, 1)
        self.meet(nodes, -1)
        return total <= most_single and not has_leaf

    cdef inline bint is_on(self, int node, int check) noexcept nogil:
        cdef int edge
        for edge in range(self.column_start[node], self.column_start[node + 1]):
            if self.column_checks[edge] == check:
                return True
        return False

    cdef inline void meet(self, const int* nodes, int times) noexcept nogil:
        cdef int i, edge
        for i in range(self.size):
            for edge in range(self.column_start[nodes[i]], self.column_start[nodes[i] + 1]):
                self.met[self.column_checks[edge]] += times
            self.steps += self.degree(nodes[i])

    cdef void extend_all(self) noexcept nogil:
        """List the extensions of the beam's sets that could be among the cheapest."""
        cdef int parent, cost, cheaper, most = COSTS - 1
        self.extended = 0
        memset(self.histogram, 0, sizeof(self.histogram))
        for parent in range(self.count):
            if self.extended > MOST_EXTENSIONS * self.width:
                break
            self.extend(parent, most)
            cheaper = 0
            for cost in range(0 if parent % 8 else most + 1):
                cheaper += self.histogram[cost]
                if cheaper > SPARE * self.width:
                    most = cost - 1
                    break

    cdef void extend(self, int parent, int most) noexcept nogil:
        """List the extensions of one set that cost at most so much."""
        cdef const Entry* entries = &self.entries[self.size % 2, 0]
        cdef const Entry* own = entries + parent
        cdef const int* nodes = self.nodes_at(parent)
        cdef const int* row_nodes = &self.row_nodes[0]
        cdef int* closes = &self.closes[0]
        cdef int* neighbours = &self.neighbours[0]
        cdef int count = 0, i, edge, first, end, node, change, cost
        for i in range(self.size):
            # This keeps the set's own nodes from becoming its neighbours.
            closes[nodes[i]] = 1
        for i in range(own.count):
            first, end = self.row_start[own.odd[i]], self.row_start[own.odd[i] + 1]
            for edge in range(first, end):
                node = neighbours[count] = row_nodes[edge]
                count += not closes[node]
                closes[node] += 1
            self.steps += end - first
        if self.stopping:
            self.meet(nodes, 1)
        for i in range(count):
            node = neighbours[i]
            change = self.degree(node) - 2 * closes[node]
            if self.stopping:
                for edge in range(self.column_start[node], self.column_start[node + 1]):
                    change -= self.met[self.column_checks[edge]] > 1
                self.steps += self.degree(node)
            cost = COSTS // 2 + own.cost - entries.cost + change - self.bonus * (closes[node] - 1)
            closes[node], cost = 0, max(cost, 0)
            if cost <= most and own.count + change <= MAX_ODD:
                self.extensions[self.extended] = Extension(parent, node, cost)
                self.extended += 1
                self.histogram[cost] += 1
        if self.stopping:
            self.meet(nodes, -1)
        for i in range(self.size):
            closes[nodes[i]] = 0
        self.steps += self.size

    cdef void keep_cheapest(self) noexcept nogil:
        """Make the cheapest extensions the new beam. Chance decides between equal ones."""
        cdef int[COSTS] ends
        cdef int i, end, place = 0
        cdef Extension one
        for i in range(COSTS):
            ends[i], place = place, place + self.histogram[i]
        for i in range(self.extended):
            self.order[ends[self.extensions[i].cost]] = i
            ends[self.extensions[i].cost] += 1
        memset(&self.seen[0], 0, 8 * self.seen.shape[0])
        self.count, self.size = 0, self.size + 1
        for place in range(self.extended):
            end = ends[self.extensions[self.order[place]].cost]
            one = self.extensions[draw_into_place(&self.state, &self.order[0], place, end)]
            self.add_if_new(one)
            if self.count == self.width:
                break
        self.steps += self.extended

    cdef inline void add_if_new(self, Extension one) noexcept nogil:
        """Put an extension into the beam, unless its set is there already."""
        cdef int before = (self.size - 1) % 2, i, edge, node, count = 0
        cdef const Entry* old = &self.entries[before, one.parent]
        cdef Entry* new = &self.entries[1 - before, self.count]
        cdef uint64_t hash = old.hash ^ scramble(one.node + 1), mask = self.seen.shape[0] - 1
        cdef uint64_t slot = hash >> 1 & mask
        while self.seen[slot]:
            if self.seen[slot] == hash | 1:
                return
            slot = (slot + 1) & mask
        self.seen[slot] = hash | 1
        memcpy(self.nodes_at(self.count), &self.members[before, one.parent, 0], 4 * self.size)
        self.nodes_at(self.count)[self.size - 1] = one.node
        for edge in range(self.column_start[one.node], self.column_start[one.node + 1]):
            self.met[self.column_checks[edge]] = 1
        for i in range(old.count):
            new.odd[count] = old.odd[i]
            count += not self.met[old.odd[i]]
            self.met[old.odd[i]] = 0
        for i in range(self.size - 1 if self.stopping else 0):
            node = self.nodes_at(self.count)[i]
            for edge in range(self.column_start[node], self.column_start[node + 1]):
                self.met[self.column_checks[edge]] = 0
            self.steps += self.degree(node)
        for edge in range(self.column_start[one.node], self.column_start[one.node + 1]):
            if self.met[self.column_checks[edge]]:
                new.odd[count], self.met[self.column_checks[edge]] = self.column_checks[edge], 0
                count += 1
        new.hash, new.cost, new.count = hash, one.cost, count
        self.count += 1
