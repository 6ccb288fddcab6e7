# The growing graph as PEG searches it: checks only, linked where they share a symbol.
# A check at distance d from a symbol's own checks would close a cycle of length 2d + 2.

cdef enum:
    UNREACHED = 1 << 29
    # Rows of links are read in groups, padded with the check itself, to spare the branches.
    GROUP = 4


@cython.final
cdef class CheckGraph:
    cdef list memory
    cdef int m, vectors
    cdef Py_ssize_t width, total_links
    cdef int[:, ::1] links
    cdef int[:, ::1] link_cost
    cdef int[::1] link_count
    cdef bint costed
    cdef int* distance
    cdef int* saved_distance
    cdef int* path_cost
    cdef int* queue
    cdef int* pending

    def __init__(self, int m, bint costed):
        self.m = m
        self.costed = costed
        self.vectors = (m + LANES - 1) // LANES
        self.memory = []
        self.distance = self.new_array()
        self.saved_distance = self.new_array()
        self.path_cost = self.new_array()
        self.queue = self.new_array()
        self.pending = self.new_array()
        self.link_count = np.zeros(m, np.intc)
        self.widen()

    cdef int* new_array(self) except NULL:
        return <int*>aligned_zeros(self.memory, (self.vectors + 1) * VECTOR_BYTES)

    cdef int widen(self) except -1:
        cdef int added = GROUP * (1 + self.width // (4 * GROUP))
        padding = np.repeat(np.arange(self.m, dtype=np.intc)[:, None], added, axis=1)
        self.links = np.hstack([self.links, padding]) if self.width else padding
        if self.costed:
            self.link_cost = np.hstack([self.link_cost, padding]) if self.width else padding.copy()
        self.width += added
        return 0

    cdef int link(self, int check, int other, int cost) except -1 nogil:
        cdef int place = self.link_count[check]
        if place == self.width:
            with gil:
                self.widen()
        self.links[check, place] = other
        if self.costed:
            self.link_cost[check, place] = cost
        self.link_count[check] += 1
        self.total_links += 1
        return 0

    cdef void unlink(self, int check, int other, int cost) noexcept nogil:
        cdef int last = self.link_count[check] - 1
        cdef int place = last
        while self.links[check, place] != other or (
            self.costed and self.link_cost[check, place] != cost
        ):
            place -= 1
        self.links[check, place] = self.links[check, last]
        self.links[check, last] = check
        if self.costed:
            self.link_cost[check, place] = self.link_cost[check, last]
        self.link_count[check] = last
        self.total_links -= 1

    cdef void forget_distances(self) noexcept nogil:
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

    cdef void approach_from(self, const int* sources, int count, int limit) noexcept nogil:
        """Lower the distances, as far as they are under `limit`, for some new sources.

        Only checks that come nearer are expanded, so each further edge of a symbol costs less.
        """
        cdef int head = 0, tail = count, level = 1, waiting, frontier, i
        cdef double links = <double>self.total_links / self.m + GROUP, probes
        for i in range(count):
            self.queue[i] = sources[i]
            self.distance[sources[i]] = 0
        while head < tail and level < limit:
            frontier = tail - head
            head = tail
            if frontier * links * 4 > self.m:
                waiting = self.list_farther_than(level)
                probes = min(links, 2 * GROUP + <double>self.m / (self.m - waiting))
                if waiting * probes < 1.5 * frontier * links:
                    tail = self.pull(waiting, tail, level)
                    level += 1
                    continue
            tail = self.push(head - frontier, tail, level)
            level += 1

    cdef int list_farther_than(self, int level) noexcept nogil:
        cdef vi* distance = <vi*>self.distance
        cdef vi bound = splat_int(level)
        cdef int* pending = self.pending
        cdef int i, count = 0
        for i in range(self.vectors):
            count += append_lanes(pending + count, less_int(bound, distance[i]), i * LANES)
        return count

    cdef int push(self, int head, int tail, int level) noexcept nogil:
        """Expand a small frontier outwards."""
        cdef int* distance = self.distance
        cdef int* queue = self.queue
        cdef const int* links = &self.links[0, 0]
        cdef const int* link_count = &self.link_count[0]
        cdef const int* row
        cdef const int* row_end
        cdef Py_ssize_t width = self.width, end = tail
        cdef int i, j, other, before
        for i in range(head, tail):
            prefetch(links + queue[min(i + 6, tail - 1)] * width)
            row = links + queue[i] * width
            row_end = row + link_count[queue[i]]
            while row < row_end:
                for j in range(GROUP):
                    other = row[j]
                    before = distance[other]
                    queue[end] = other
                    end += before > level
                    distance[other] = min(before, level)
                row += GROUP
        return end

    cdef int pull(self, int waiting, int tail, int level) noexcept nogil:
        """With a large frontier, let each waiting check look for a neighbour in it.

        Each sweep tries one more group of links on the checks still waiting, without branches.
        """
        cdef int* distance = self.distance
        cdef int* queue = self.queue
        cdef int* pending = self.pending
        cdef const int* links = &self.links[0, 0]
        cdef const int* link_count = &self.link_count[0]
        cdef const int* row
        cdef Py_ssize_t width = self.width, end = tail, kept
        cdef int i, check, found, tried = 0
        while waiting:
            kept = 0
            for i in range(waiting):
                check = pending[i]
                row = links + check * width + tried
                found = min(
                    min(distance[row[0]], distance[row[1]]),
                    min(distance[row[2]], distance[row[3]]),
                ) < level
                queue[end] = check
                end += found
                pending[kept] = check
                kept += (link_count[check] > tried + GROUP) & (1 - found)
            waiting = kept
            tried += GROUP
        for i in range(tail, end):
            distance[queue[i]] = level
        return end

    cdef void cost_shortest_paths(self, const int* sources, int count) noexcept nogil:
        """The least total link cost over each check's shortest paths from the sources."""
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
                other = self.links[check, i]
                if self.distance[other] == self.distance[check] + 1:
                    if self.path_cost[other] == UNREACHED:
                        self.queue[tail] = other
                        tail += 1
                    self.path_cost[other] = min(
                        self.path_cost[other], self.path_cost[check] + self.link_cost[check, i]
                    )
