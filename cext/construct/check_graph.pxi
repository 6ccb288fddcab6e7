# The growing graph as PEG searches it: check nodes only, linked where they share a variable node. A
# check node at distance d from a variable node's own check nodes would close a cycle of length 2d +
# 2.

cdef enum:
    UNREACHED = 1 << 29
    # Rows of links are read in groups, padded with the check node itself, to spare the branches.
    GROUP = 4
    # Rows of links are prefetched this many check nodes early.
    FETCH_AHEAD = 12

# The search is bound by memory, so links take 16 bits wherever that can number the check nodes.
ctypedef fused link_t:
    uint16_t
    int


@cython.final
cdef class CheckGraph:
    """The links between check nodes, with their distances from some sources by breadth-first
    search. With `costed`, a link also holds the ACE of its variable node."""

    cdef list memory
    cdef int m, vectors, most_links
    cdef Py_ssize_t width, total_links
    cdef object link_table
    cdef void* links
    cdef int[:, ::1] link_cost
    cdef int[::1] link_count
    cdef bint costed, short_links
    cdef int* distance
    cdef int* saved_distance
    cdef int* path_cost
    cdef int* queue
    cdef int* pending
    cdef int* nearest
    cdef uint8_t* marks

    def __init__(self, int m, bint costed):
        self.m = m
        self.costed = costed
        self.short_links = m <= 1 << 16
        self.vectors = (m + LANES - 1) // LANES
        self.memory = []
        self.distance = self.new_array()
        self.saved_distance = self.new_array()
        self.path_cost = self.new_array()
        self.queue = self.new_array()
        self.pending = self.new_array()
        self.nearest = self.new_array()
        self.marks = <uint8_t*>self.new_array()
        self.link_count = np.zeros(m, np.intc)
        self.widen()

    cdef int* new_array(self) except NULL:
        """Return an int for each check node, padded for whole vectors and for prefetching."""
        return <int*>aligned_zeros(self.memory, 4 * (self.m + 2 * LANES + FETCH_AHEAD))

    cdef int widen(self) except -1:
        """Make space for more links in every row."""
        cdef int added = GROUP * (1 + self.width // (4 * GROUP))
        padding = np.repeat(np.arange(self.m, dtype=np.intc)[:, None], added, axis=1)
        table = np.hstack([self.link_table, padding]) if self.width else padding
        self.link_table = table.astype(np.uint16 if self.short_links else np.intc)
        self.links = <void*><size_t>self.link_table.ctypes.data
        if self.costed:
            self.link_cost = np.hstack([self.link_cost, padding]) if self.width else padding.copy()
        self.width += added
        return 0

    cdef inline int linked(self, int check, int place) noexcept nogil:
        if self.short_links:
            return (<uint16_t*>self.links)[check * self.width + place]
        return (<int*>self.links)[check * self.width + place]

    cdef inline void set_link(self, int check, int place, int other) noexcept nogil:
        if self.short_links:
            (<uint16_t*>self.links)[check * self.width + place] = other
        else:
            (<int*>self.links)[check * self.width + place] = other

    cdef int link(self, int check, int other, int cost) except -1 nogil:
        cdef int place = self.link_count[check]
        if place == self.width:
            with gil:
                self.widen()
        self.set_link(check, place, other)
        if self.costed:
            self.link_cost[check, place] = cost
        self.link_count[check] += 1
        self.total_links += 1
        self.most_links = max(self.most_links, place + 1)
        return 0

    cdef void unlink(self, int check, int other, int cost) noexcept nogil:
        cdef int last = self.link_count[check] - 1
        cdef int place = last
        while self.linked(check, place) != other or (
            self.costed and self.link_cost[check, place] != cost
        ):
            place -= 1
        self.set_link(check, place, self.linked(check, last))
        self.set_link(check, last, check)
        if self.costed:
            self.link_cost[check, place] = self.link_cost[check, last]
        self.link_count[check] = last
        self.total_links -= 1

    cdef void reset_distances(self) noexcept nogil:
        cdef vi* distance = <vi*>self.distance
        cdef int i
        for i in range(self.vectors):
            distance[i] = splat_int(UNREACHED)
        for i in range(self.m, self.vectors * LANES):
            self.distance[i] = 0

    cdef void save_distances(self) noexcept nogil:
        memcpy(self.saved_distance, self.distance, self.m * sizeof(int))

    cdef void restore_distances(self) noexcept nogil:
        memcpy(self.distance, self.saved_distance, self.m * sizeof(int))

    cdef void add_sources(self, const int* sources, int count, int limit) noexcept nogil:
        """Add sources to the search, and lower the distances as far as they are under `limit`.

        Only check nodes that come nearer are expanded, so each further edge of a variable node
        costs less.
        """
        cdef int head = 0, tail = count, level = 1, frontier, i
        cdef double links = <double>self.total_links / self.m + GROUP
        for i in range(count):
            self.queue[i] = sources[i]
            self.distance[sources[i]] = 0
        while head < tail and level < limit:
            frontier = tail - head
            head = tail
            if frontier * links * 6 < self.m:
                tail = self.expand_top_down(head - frontier, tail, level)
            else:
                tail = self.expand_wide(head - frontier, tail, level, links)
            level += 1

    cdef int expand_wide(self, int head, int tail, int level, double links) noexcept nogil:
        """Expand a large frontier, top-down or bottom-up, whichever reads fewer links.

        Return the queue's new end, as each way to expand does.
        """
        cdef int waiting = self.count_farther_than(level)
        cdef double probes = min(links, GROUP + <double>self.m / (self.m - waiting))
        if not waiting:
            return tail
        if waiting * probes < (tail - head) * links:
            if self.short_links:
                return expand_bottom_up(self, <uint16_t*>self.links, tail, level)
            return expand_bottom_up(self, <int*>self.links, tail, level)
        if self.short_links:
            return expand_by_marks(self, <uint16_t*>self.links, head, tail, level)
        return expand_by_marks(self, <int*>self.links, head, tail, level)

    cdef int count_farther_than(self, int level) noexcept nogil:
        cdef const int* distance = self.distance
        cdef int i, count = 0
        for i in range(self.vectors * LANES):
            count += distance[i] > level
        return count

    cdef int expand_top_down(self, int head, int tail, int level) noexcept nogil:
        """Expand a small frontier outwards."""
        cdef int* distance = self.distance
        cdef int* queue = self.queue
        cdef int i, j, other, end = tail
        for i in range(head, tail):
            for j in range(self.link_count[queue[i]]):
                other = self.linked(queue[i], j)
                if distance[other] > level:
                    distance[other] = level
                    queue[end] = other
                    end += 1
        return end

    cdef void cost_shortest_paths(self, const int* sources, int count) noexcept nogil:
        """Set `path_cost` to the least total link cost over each check node's shortest paths from
        the sources."""
        cdef int head = 0, tail = count, i, check, other
        for i in range(self.m):
            self.path_cost[i] = UNREACHED
        for i in range(count):
            self.queue[i] = sources[i]
            self.path_cost[sources[i]] = 0
        while head < tail:
            check = self.queue[head]
            head += 1
            for i in range(self.link_count[check]):
                other = self.linked(check, i)
                if self.distance[other] == self.distance[check] + 1:
                    if self.path_cost[other] == UNREACHED:
                        self.queue[tail] = other
                        tail += 1
                    self.path_cost[other] = min(
                        self.path_cost[other], self.path_cost[check] + self.link_cost[check, i]
                    )


# These two keep their scattered accesses apart from their list building. Where a store's
# address waits on a scattered load, many processors stall all the loads behind it.

cdef int expand_by_marks(
    CheckGraph graph, const link_t* links, int head, int tail, int level
) noexcept nogil:
    """Expand a larger frontier: mark all its neighbours, then sweep up those that are new."""
    cdef uint8_t* marks = graph.marks
    cdef vi* distance = <vi*>graph.distance
    cdef int* queue = graph.queue
    cdef const link_t* row
    cdef const link_t* row_end
    cdef vi new, bound = splat_int(level)
    cdef const int* link_count = &graph.link_count[0]
    cdef Py_ssize_t i, a, b, c, d, width = graph.width
    # Reading a little padding makes the loop's length predictable.
    cdef int usual = min(graph.most_links, graph.total_links // graph.m + 2)
    memset(marks, 0, graph.m)
    for i in range(head, tail):
        row = links + queue[i + FETCH_AHEAD] * width
        prefetch(row)
        prefetch(row + usual - 1)
        row = links + queue[i] * width
        row_end = row + max(link_count[queue[i]], usual)
        while row < row_end:
            a, b, c, d = row[0], row[1], row[2], row[3]
            marks[a] = marks[b] = marks[c] = marks[d] = 1
            row += GROUP
    for i in range(graph.vectors):
        new = marked_lanes(marks + i * LANES) & less_int(bound, distance[i])
        distance[i] = choose_int(new, bound, distance[i])
        tail += append_lanes(queue + tail, new, counting_from(i * LANES))
    return tail


cdef int expand_bottom_up(
    CheckGraph graph, const link_t* links, int tail, int level
) noexcept nogil:
    """Expand a large frontier: let each farther check node look for a neighbour in it.

    Each sweep tries one more group of links on the check nodes that are still waiting.
    """
    cdef int* distance = graph.distance
    cdef int* pending = graph.pending
    cdef int* nearest = graph.nearest
    cdef const link_t* row
    cdef vi bound = splat_int(level), checks, listed, found
    cdef Py_ssize_t i, width = graph.width, waiting = 0, kept, end = tail, tried = 0
    for i in range(graph.vectors):
        listed = less_int(bound, (<vi*>distance)[i])
        waiting += append_lanes(pending + waiting, listed, counting_from(i * LANES))
    while waiting and tried < graph.most_links:
        for i in range(waiting):
            prefetch(links + pending[i + FETCH_AHEAD] * width + tried)
            row = links + pending[i] * width + tried
            nearest[i] = min(
                min(distance[row[0]], distance[row[1]]),
                min(distance[row[2]], distance[row[3]]),
            )
        kept = 0
        for i in range((waiting + LANES - 1) // LANES):
            checks = (<vi*>pending)[i]
            listed = less_int(counting_from(i * LANES), splat_int(waiting))
            found = less_int((<vi*>nearest)[i], bound)
            end += append_lanes(graph.queue + end, listed & found, checks)
            kept += append_lanes(pending + kept, listed & ~found, checks)
        waiting = kept
        tried += GROUP
    for i in range(tail, end):
        distance[graph.queue[i]] = level
    return end
