# Message passing over GF(2^p). With a frame in each lane, multiplying by a label only reorders
# whole vectors.

cdef class _Field(Lanes):
    """`graph` is a FieldGraph of catalog/link/engines.py. A message is q vectors."""

    cdef Py_ssize_t p, q, widest
    cdef bint layered
    cdef const int[::1] row_start, row_symbols, column_start, column_edges, done_start, done_symbols
    cdef const uint8_t[::1] labels
    cdef const uint8_t[:, ::1] product
    cdef vf* messages

    def __init__(self, graph, bint layered, int width, int limit):
        rows, columns, done, image, self.product = graph
        Lanes.__init__(self, image, width, limit, True)
        self.row_start, self.row_symbols, self.labels = rows.indptr, rows.indices, rows.data
        self.column_start, self.column_edges = columns.indptr, columns.data
        self.done_start, self.done_symbols, self.layered = done.indptr, done.indices, layered
        self.p, self.q = lowest_bit(self.product.shape[0]), self.product.shape[1]
        self.widest = max(np.diff(rows.indptr).max(), np.diff(columns.indptr).max())

    cdef void update_check(self, int first, int end, vi keep) noexcept nogil:
        pass

    cdef void update_symbol(self, int symbol) noexcept nogil:
        pass

    cdef void iterate(self, vf keep) noexcept nogil:
        """A symbol is updated right after its last check, while its messages are in the cache."""
        cdef int check, entry
        for check in range(self.row_start.shape[0] - 1):
            self.update_check(self.row_start[check], self.row_start[check + 1], bits_of(keep))
            for entry in range(self.done_start[check], self.done_start[check + 1]):
                self.update_symbol(self.done_symbols[entry])

    @cython.final
    cdef inline Py_ssize_t heard_by(self, Py_ssize_t edge) noexcept nogil:
        """Another edge of this one's symbol, whose message is worth fetching ahead."""
        edge = min(edge, self.row_symbols.shape[0] - 1)
        cdef int symbol = self.row_symbols[edge]
        cdef Py_ssize_t other = self.column_edges[self.column_start[symbol]]
        return self.column_edges[self.column_start[symbol + 1] - 1] if other == edge else other
