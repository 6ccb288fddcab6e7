# The schedule of message passing over GF(2^p). With a frame in each lane, multiplying by a label
# only reorders whole vectors.

cdef class _FieldDecoder(Lanes):
    """The base class of the decoders over GF(2^p), which supply the two node updates.

    `graph` is a FieldGraph of catalog/link/engines.py. A message is q vectors.
    """

    cdef Py_ssize_t p, q, max_degree
    cdef bint layered
    cdef const int[::1] row_start, row_variables, column_start, column_edges, done_start
    cdef const int[::1] done_variables
    cdef const uint8_t[::1] labels
    cdef const uint8_t[:, ::1] product
    cdef vf* messages

    def __init__(self, graph, bint layered, int width, int limit):
        rows, columns, done, image, self.product = graph
        Lanes.__init__(self, image, width, limit, True)
        self.row_start, self.row_variables, self.labels = rows.indptr, rows.indices, rows.data
        self.column_start, self.column_edges = columns.indptr, columns.data
        self.done_start, self.done_variables, self.layered = done.indptr, done.indices, layered
        self.p, self.q = lowest_bit(self.product.shape[0]), self.product.shape[1]
        self.max_degree = max(np.diff(rows.indptr).max(), np.diff(columns.indptr).max())

    cdef void update_check_node(self, int first, int end, vi continuing) noexcept nogil:
        """Update the check node whose edges run from `first` to `end`."""
        pass

    cdef void update_variable_node(self, int variable) noexcept nogil:
        """Write the posterior LLRs of a variable node's bits."""
        pass

    cdef void iterate(self, vf continuing) noexcept nogil:
        """Run one iteration.

        A variable node is updated right after its last check node, while its messages are in the
        cache.
        """
        cdef int check, entry
        for check in range(self.row_start.shape[0] - 1):
            self.update_check_node(
                self.row_start[check], self.row_start[check + 1], bits_of(continuing)
            )
            for entry in range(self.done_start[check], self.done_start[check + 1]):
                self.update_variable_node(self.done_variables[entry])

    @cython.final
    cdef inline Py_ssize_t sibling_edge(self, Py_ssize_t edge) noexcept nogil:
        """Return another edge of this edge's variable node, whose message is worth prefetching."""
        edge = min(edge, self.row_variables.shape[0] - 1)
        cdef int variable = self.row_variables[edge]
        cdef Py_ssize_t other = self.column_edges[self.column_start[variable]]
        return self.column_edges[self.column_start[variable + 1] - 1] if other == edge else other
