# The schedule of binary message passing, from the tables that catalog/link/edge_tables.py lays out.
# A step updates one check node of many frames, or many check nodes of one frame. A stage runs a
# range of steps, or finishes what they began.

cdef enum:
    # The kinds of stage, as edge_tables.py numbers and describes them.
    UPDATE, PATCHY, APPLY, MIRROR

cdef enum:
    # A long code's posteriors do not stay in the cache, so they are fetched this many edges early.
    FETCH_AHEAD = 16

# A min-sum decoder with more state than this prefetches it.
cdef Py_ssize_t PREFETCH_ABOVE_BYTES = 800_000


cdef struct EdgeCursor:
    # By edge, offsets in bytes. A check node takes its input from `previous` at `reads`. Its
    # message is added to the posterior at `sources`, and the sum is stored at `targets`.
    const int* reads
    const int* sources
    const int* targets
    vf* messages
    const char* previous
    char* posterior


cdef inline void advance(EdgeCursor* cursor, Py_ssize_t edges) noexcept nogil:
    cursor.reads, cursor.sources = cursor.reads + edges, cursor.sources + edges
    cursor.targets, cursor.messages = cursor.targets + edges, cursor.messages + edges


cdef inline void prefetch_after(EdgeCursor cursor, Py_ssize_t edges) noexcept nogil:
    """Fetch the state of so many edges that lie ahead of the cursor."""
    cdef Py_ssize_t i
    for i in range(edges):
        prefetch(cursor.previous + cursor.reads[i + FETCH_AHEAD])
        prefetch(cursor.messages + i + 2 * FETCH_AHEAD)


cdef class _BinaryDecoder(Lanes):
    """A binary decoder that follows edge tables. Subclasses supply `update_check_nodes`."""

    cdef const int[:, ::1] stages
    cdef const int[::1] step_start, reads, sources, targets, mirrors
    cdef int max_degree, ring_bytes
    cdef bint prefetches
    cdef vf* messages
    cdef vf* previous

    def __init__(self, tables, int width, int limit, bint keeps_channel):
        Lanes.__init__(self, tables.checks, width, limit, keeps_channel, tables.vectors)
        self.stages = tables.stages
        self.step_start = tables.step_start
        self.mirrors = tables.mirrors
        self.reads, self.sources, self.targets = tables.reads, tables.sources, tables.targets
        self.max_degree, self.ring_bytes = tables.widest, tables.ring_bytes
        self.prefetches = (tables.vectors + tables.edges) * VECTOR_BYTES > PREFETCH_ABOVE_BYTES
        self.messages = self.new_vectors(tables.edges)
        self.previous = self.new_vectors(self.vectors) if keeps_channel else self.posterior

    @cython.final
    cdef inline EdgeCursor cursor_at(self, Py_ssize_t edge) noexcept nogil:
        return EdgeCursor(
            &self.reads[edge], &self.sources[edge], &self.targets[edge], self.messages + edge,
            <char*>self.previous, <char*>self.posterior,
        )

    cdef void update_check_nodes(self, const int* stage, vf continuing) noexcept nogil:
        """Run one stage: its kind, first, end, and how many of each step's last edges are
        deferred."""
        pass

    cdef void iterate(self, vf continuing) noexcept nogil:
        cdef Py_ssize_t stage, i, ring_bytes = self.ring_bytes
        cdef char* posterior = <char*>self.posterior
        cdef const int* mirrors = &self.mirrors[0]
        if self.previous != self.posterior:
            self.begin_flooding(continuing)
        for stage in range(self.stages.shape[0]):
            if self.stages[stage, 0] != MIRROR:
                self.update_check_nodes(&self.stages[stage, 0], continuing)
                continue
            for i in range(self.stages[stage, 1], self.stages[stage, 2]):
                store_at(posterior + mirrors[i] + ring_bytes, load_at(posterior + mirrors[i]))

    @cython.final
    cdef void begin_flooding(self, vf continuing) noexcept nogil:
        """Move the posteriors to `previous`, and start the new ones from the channel's LLRs."""
        cdef int bit
        for bit in range(self.vectors):
            self.previous[bit] = choose(bits_of(continuing), self.posterior[bit], self.channel[bit])
            self.posterior[bit] = self.channel[bit]


cdef inline void update_posterior(
    EdgeCursor cursor, Py_ssize_t edge, vf incoming, vf message, bint layered, bint narrow
) noexcept nogil:
    """Store a check-to-variable message, and add it to its variable node's posterior.

    `incoming` is the variable-to-check message of the same edge.
    """
    if not layered:
        incoming = load_at(cursor.posterior + cursor.sources[edge])
    cursor.messages[edge] = message
    store_at(cursor.posterior + cursor.targets[edge], add(incoming, message, narrow))


cdef class _NonSaturatingDecoder(_BinaryDecoder):
    """A binary decoder that is not bit-true fixed point: its posteriors never saturate.

    Flooding sums the posteriors anew in each iteration.
    """

    cdef bint layered
    # Check-to-variable messages saturate here, if it is not 0.
    cdef float clip

    def __init__(self, tables, int width, float clip):
        _BinaryDecoder.__init__(self, tables, width, 0, not tables.layered)
        self.layered, self.clip = tables.layered, clip
