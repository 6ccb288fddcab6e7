# The small subgraphs whose labels matter: cycles, and thetas, which are three paths between two
# check nodes. A path is listed as the two entries of H by which it enters and leaves each variable
# node.

cdef enum:
    OFF_PATH = -1


@cython.final
cdef class Subgraphs:
    """A list of up to `capacity` cycles and thetas, found within `work` steps.

    They use only the variable nodes of degree `max_degree` or less. A row of `edges` has a
    subgraph's paths, and a row of `lengths` the number of variable nodes on each. A cycle is one
    closed path.
    """

    cdef readonly int[:, ::1] edges, lengths
    cdef readonly int count
    cdef const int[::1] row_start, column_start, column_edges, row_of, column_of
    cdef int[::1] place, distance, queue
    cdef uint8_t[::1] excluded
    cdef int path[2 * MAX_VARIABLES]
    # The cycle that a third path is sought for, if any.
    cdef const int* cycle
    cdef int cycle_length, length, source, horizon
    cdef int64_t work
    cdef Progress progress
    cdef object tick

    def __init__(self, rows, int max_degree, int capacity, int64_t work, tick):
        m, n = rows.shape
        degrees = np.bincount(rows.indices, minlength=n)
        self.row_start, self.column_of = rows.indptr, rows.indices
        self.row_of = np.repeat(np.arange(m, dtype=np.intc), np.diff(rows.indptr))
        self.column_start = np.append(0, np.cumsum(degrees)).astype(np.intc)
        self.column_edges = np.argsort(rows.indices, kind="stable").astype(np.intc)
        self.excluded = (degrees > max_degree).astype(np.uint8)
        self.place, self.distance = np.full((2, m), OFF_PATH, np.intc)
        self.queue = np.zeros(m, np.intc)
        self.edges = np.zeros((capacity, 2 * MAX_VARIABLES), np.intc)
        self.lengths = np.zeros((capacity, 3), np.intc)
        self.work, self.tick, self.progress = work, tick, start_progress(tick)

    def add_cycles(self, int length):
        """List the cycles through `length` variable nodes.

        Return False if the capacity or the work ran out.
        """
        cdef int source, reached, i
        self.cycle, self.length, self.horizon = NULL, length, length // 2
        with nogil:
            for source in range(self.place.shape[0]):
                poll_progress(&self.progress, self.count)
                self.source = source
                reached = self.measure_distances()
                self.place[source] = 0
                self.walk(source, 0)
                self.place[source] = OFF_PATH
                for i in range(reached):
                    self.distance[self.queue[i]] = OFF_PATH
        return not self.is_exhausted()

    def add_thetas(self, int size, Subgraphs cycles):
        """List the thetas of `size` variable nodes whose two shorter paths form one of the
        `cycles`. Return False if the capacity or the work ran out."""
        cdef int cycle, i
        with nogil:
            for cycle in range(cycles.count):
                poll_progress(&self.progress, self.count)
                self.cycle, self.cycle_length = &cycles.edges[cycle, 0], cycles.lengths[cycle, 0]
                self.length = size - self.cycle_length
                if 2 * self.length < self.cycle_length:
                    continue
                self.mark_cycle(True)
                for i in range(self.cycle_length - 1):
                    self.source = self.row_of[self.cycle[2 * i]]
                    self.walk(self.source, 0)
                self.mark_cycle(False)
        return not self.is_exhausted()

    cdef inline bint is_exhausted(self) noexcept nogil:
        return self.work < 0 or self.count == self.edges.shape[0]

    cdef void mark_cycle(self, bint taken) noexcept nogil:
        """Mark the nodes of `cycle` as on the path, or clear them."""
        cdef int i
        for i in range(self.cycle_length):
            self.place[self.row_of[self.cycle[2 * i]]] = i if taken else OFF_PATH
            self.excluded[self.column_of[self.cycle[2 * i]]] = taken

    cdef int measure_distances(self) noexcept nogil:
        """Measure distances from the source up to `horizon`, over later check nodes.

        Return how many are queued.
        """
        cdef int head = 0, tail = 1, check, edge, variable, i, other
        self.queue[0], self.distance[self.source] = self.source, 0
        while head < tail and not self.is_exhausted():
            check = self.queue[head]
            head += 1
            if self.distance[check] == self.horizon:
                break
            for edge in range(self.row_start[check], self.row_start[check + 1]):
                variable = self.column_of[edge]
                self.work -= 1
                if self.excluded[variable]:
                    continue
                for i in range(self.column_start[variable], self.column_start[variable + 1]):
                    other = self.row_of[self.column_edges[i]]
                    self.work -= 1
                    if other > self.source and self.distance[other] == OFF_PATH:
                        self.distance[other] = self.distance[check] + 1
                        self.queue[tail] = other
                        tail += 1
        return tail

    cdef void walk(self, int check, int depth) noexcept nogil:
        """Extend the path, which has `depth` variable nodes, from a check node in every way."""
        cdef int left = self.length - depth - 1, edge, variable, i, other
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            variable = self.column_of[edge]
            self.work -= 1
            if self.is_exhausted():
                return
            if self.excluded[variable]:
                continue
            self.excluded[variable] = True
            self.path[2 * depth] = edge
            for i in range(self.column_start[variable], self.column_start[variable + 1]):
                self.path[2 * depth + 1] = self.column_edges[i]
                other = self.row_of[self.column_edges[i]]
                self.work -= 1
                if not left:
                    self.close(other)
                elif self.place[other] == OFF_PATH and (
                    self.cycle != NULL or 0 < self.distance[other] <= left
                ):
                    self.place[other] = 0
                    self.walk(other, depth + 1)
                    self.place[other] = OFF_PATH
            self.excluded[variable] = False

    cdef void close(self, int end) noexcept nogil:
        """List the finished path, if at the check node `end` it closes a cycle or a theta."""
        if self.count == self.edges.shape[0]:
            return
        if self.cycle != NULL:
            if self.place[end] > self.place[self.source]:
                self.close_theta(self.place[self.source], self.place[end])
        # Of a cycle's two directions, one is kept.
        elif end == self.source and self.path[0] < self.path[2 * self.length - 1]:
            memcpy(&self.edges[self.count, 0], self.path, 2 * self.length * sizeof(int))
            self.lengths[self.count, 0] = self.length
            self.count += 1

    cdef void close_theta(self, int first, int last) noexcept nogil:
        """List the theta whose third path joins the cycle's places `first` and `last`."""
        cdef int* edges = &self.edges[self.count, 0]
        cdef int ahead = last - first, behind = self.cycle_length - ahead, i
        cdef int entries = 2 * self.cycle_length
        if self.length < max(ahead, behind):
            return
        memcpy(edges, self.cycle + 2 * first, 2 * ahead * sizeof(int))
        for i in range(2 * behind):
            edges[2 * ahead + i] = self.cycle[(2 * first - 1 - i + entries) % entries]
        memcpy(edges + entries, self.path, 2 * self.length * sizeof(int))
        # A theta holds three cycles, and is kept from the one without its last path.
        if self.path_rank(self.path, self.length) > max(
            self.path_rank(edges, ahead), self.path_rank(edges + 2 * ahead, behind)
        ):
            self.lengths[self.count, 0] = ahead
            self.lengths[self.count, 1] = behind
            self.lengths[self.count, 2] = self.length
            self.count += 1

    cdef inline int64_t path_rank(self, const int* path, int length) noexcept nogil:
        """Return a key that orders the paths between two check nodes, whichever way they are
        walked."""
        return (<int64_t>length << 32) + min(path[0], path[2 * length - 1])
