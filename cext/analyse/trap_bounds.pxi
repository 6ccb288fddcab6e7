# What counting alone says about the rest of a set, given a part of it.
#
# A set is seen as a graph: its variable nodes are the vertices, and the check nodes that it meets
# twice are the edges. The check nodes that it meets once are open. Links are the edges between the
# part and the rest.

cdef struct RestBounds:
    bint known
    int fewest_links
    # The shortest closing walk into the rest is at most this long; 0 if no rest can exist.
    int longest_walk


cdef double moore_bound(double degree, int girth) noexcept nogil:
    """Return the fewest vertices for this girth and mean degree, from 2 up (Alon, Hoory and
    Linial)."""
    cdef double total = 0, layer = 1
    for _ in range(girth // 2):
        total += layer
        layer *= degree - 1
    return 1 + degree * total if girth % 2 else 2 * total


@cython.final
cdef class SizeBounds:
    """Bounds from the degrees and the girth, which prune parts that cannot grow into a set sought.

    Sought are leafless sets of s variable nodes with at most `limits[s]` open check nodes, whose
    shortest cycle has `girth` variable nodes.

    Two variable nodes share at most `overlap` check nodes.
    """

    cdef int largest, least_degree, most_degree, overlap, girth
    cdef int[MAX_SIZE + 1] limits, most_edges
    # By size, and the length that the next walk has at least.
    cdef int[MAX_SIZE + 1][MAX_SIZE + 1] open_after_walk
    cdef int open_after_cycle, most_excess, closing_change
    cdef RestBounds[:, ::1] rest_bounds_cache

    def __init__(self, limits, degrees, int overlap):
        degrees = degrees[degrees >= 2] if degrees.max() >= 2 else np.array([2])
        self.least_degree, self.most_degree, self.overlap = degrees.min(), degrees.max(), overlap
        self.largest = len(limits) - 1
        same_parity = len(np.unique(degrees % 2)) == 1
        for size, limit in enumerate(limits):
            self.limits[size] = limit - same_parity * ((limit + size * int(degrees[0])) & 1)
        shape = (self.largest + 1, self.largest * self.most_degree + 1)
        self.rest_bounds_cache = np.zeros(shape, "intc, intc, intc")

    cdef bint begin(self, int girth) noexcept nogil:
        """Compute the bounds for this girth. Return False if no set sought can have it."""
        cdef int size, edges, walk, shared = self.overlap if girth == 2 else 1
        self.girth, self.most_excess = girth, -1
        memset(
            &self.rest_bounds_cache[0, 0], 0,
            self.rest_bounds_cache.shape[0] * self.rest_bounds_cache.strides[0],
        )
        for size in range(1, self.largest + 1):
            edges = shared * size * (size - 1) // 2
            while girth > 3 and edges >= size:
                if moore_bound(2.0 * edges / size, girth) <= size + 1e-9:
                    break
                edges -= 1
            self.most_edges[size] = edges
            if size >= girth and self.limits[size] >= 0:
                self.most_excess = max(
                    self.most_excess, 2 * edges + self.limits[size] - self.least_degree * size
                )
        if self.most_excess < 0 or (girth == 2 and shared < 2):
            return False
        # More hits than these would make a shorter cycle, or a shorter walk than the one taken.
        self.closing_change = max(self.least_degree, shared + 1) - 2 * (shared + 1)
        for size in range(girth, self.largest + 1):
            for walk in range(1, size // 2 + 1):
                self.open_after_walk[size][walk] = self.most_open(
                    size, 1 if walk > 1 else 2 * shared + (girth < 4), walk
                )
        self.open_after_cycle = self.most_open(
            girth, 1 if girth > 4 else 3 if girth == 3 else 2 * shared, max((girth - 1) // 2, 1)
        )
        return True

    # A later walk that joins two variable nodes of this one splits it in three. If it were short,
    # it would make a short cycle, or a walk that comes before this one, with one of the three left
    # out.

    cdef inline int open_after_path(self, int size, int length) noexcept nogil:
        """Return the most open check nodes of a part of `size` that ends in a path of `length`."""
        cdef int following = min(length // 2, max((length + 2) // 3, (self.girth - 1) // 2))
        return self.open_after_walk[size][max(following, 1)]

    cdef inline int open_after_lollipop(self, int size, int cycle) noexcept nogil:
        """Return the most open check nodes of a part of `size` that ends in a lollipop with this
        cycle."""
        cdef int following = min((cycle - 1) // 2, max((cycle + 1) // 3, (self.girth - 1) // 2))
        return self.open_after_walk[size][max(following, 1)]

    cdef int most_open(self, int size, int hits, int shortest_walk) noexcept nogil:
        """Return the most open check nodes of a part on which each further variable node has at
        most `hits` hits."""
        cdef int rest, links, limit, most = -1
        for rest in range(1, self.largest - size + 1):
            links, limit = rest * min(hits, self.most_degree), self.limits[size + rest]
            if limit >= 0:
                limit += min(links, 2 * (links + self.most_edges[rest]) - self.least_degree * rest)
                most = max(most, min(limit, size * self.most_degree))
        while most >= 0 and self.rest_bounds(size, most).longest_walk < shortest_walk:
            most -= 1
        return max(most, self.limits[size])

    cdef inline const RestBounds* rest_bounds(self, int size, int open_count) noexcept nogil:
        """Return the bounds on the rest of a set, given a part's size and open check nodes."""
        cdef RestBounds* found = &self.rest_bounds_cache[size, open_count]
        if not found.known:
            found[0] = self.compute_rest_bounds(size, open_count)
        return found

    cdef RestBounds compute_rest_bounds(self, int size, int open_count) noexcept nogil:
        cdef RestBounds found = RestBounds(True, open_count + 1, 0)
        cdef int rest, links, spare, ends
        for rest in range(1, self.largest - size + 1):
            for links in range(1, min(open_count, rest * self.most_degree) + 1):
                # The open check nodes that the rest may add.
                spare = self.limits[size + rest] - (open_count - links)
                ends = links + 2 * self.most_edges[rest]
                if spare >= 0 and ends >= max(2 * rest, self.least_degree * rest - spare):
                    found.fewest_links = min(found.fewest_links, links)
                    found.longest_walk = max(
                        found.longest_walk, self.longest_closing_walk(rest, links, spare)
                    )
        return found

    cdef int longest_closing_walk(self, int rest, int links, int spare) noexcept nogil:
        """Return how long the shortest closing walk into a rest of `rest` variable nodes can be.

        Until a walk closes, the rest spreads from its links as a tree, which has to fit.
        """
        cdef int walk = 2, layer = links, used = links, saved
        if links > rest:
            return 1
        while True:
            saved = min(spare, (self.least_degree - 2) * layer)
            spare -= saved
            layer = (self.least_degree - 1) * layer - saved
            if layer > (rest - used) * self.most_degree:
                return min(walk, rest)
            if used + layer > rest:
                return min(walk + 1, rest)
            used += layer
            walk += 2
