# Binary message passing along a route, which catalog/link/routes.py lays out, and min-sum in
# floats or in 16 bits that never saturate. A step is a check of many frames, or many checks of one.

cdef enum:
    UPDATE, PATCHY, APPLY, MIRROR

cdef enum:
    # A long code's posteriors do not stay in the cache, so they are fetched this many edges early.
    FETCH_AHEAD = 16


cdef struct Way:
    # By edge. A check reads from `previous`. Its message goes from a source to a target.
    const int* reads
    const int* sources
    const int* targets
    vf* messages
    const char* previous
    char* posterior


cdef inline void advance(Way* way, Py_ssize_t edges) noexcept nogil:
    way.reads, way.sources = way.reads + edges, way.sources + edges
    way.targets, way.messages = way.targets + edges, way.messages + edges


cdef class _Binary(Lanes):
    cdef const int[:, ::1] stages
    cdef const int[::1] step_start, reads, sources, targets, mirrors
    cdef int widest, ring_bytes
    cdef vf* messages
    cdef vf* previous

    def __init__(self, route, int width, int limit, bint keeps_channel):
        Lanes.__init__(self, route.checks, width, limit, keeps_channel, route.vectors)
        self.stages, self.step_start, self.mirrors = route.stages, route.step_start, route.mirrors
        self.reads, self.sources, self.targets = route.reads, route.sources, route.targets
        self.widest, self.ring_bytes = route.widest, route.ring_bytes
        self.messages = self.new_vectors(route.edges)
        self.previous = self.new_vectors(self.vectors) if keeps_channel else self.posterior

    @cython.final
    cdef inline Way way_from(self, Py_ssize_t edge) noexcept nogil:
        return Way(
            &self.reads[edge], &self.sources[edge], &self.targets[edge], self.messages + edge,
            <char*>self.previous, <char*>self.posterior,
        )

    cdef void update(self, const int* stage, vf keep) noexcept nogil:
        pass

    cdef void iterate(self, vf keep) noexcept nogil:
        cdef Py_ssize_t stage, i, ring_bytes = self.ring_bytes
        cdef char* posterior = <char*>self.posterior
        cdef const int* mirrors = &self.mirrors[0]
        if self.previous != self.posterior:
            self.begin_flooding(keep)
        for stage in range(self.stages.shape[0]):
            if self.stages[stage, 0] != MIRROR:
                self.update(&self.stages[stage, 0], keep)
                continue
            for i in range(self.stages[stage, 1], self.stages[stage, 2]):
                store_at(posterior + mirrors[i] + ring_bytes, load_at(posterior + mirrors[i]))

    @cython.final
    cdef void begin_flooding(self, vf keep) noexcept nogil:
        cdef int bit
        for bit in range(self.vectors):
            self.previous[bit] = choose(bits_of(keep), self.posterior[bit], self.channel[bit])
            self.posterior[bit] = self.channel[bit]


cdef inline void deliver(
    Way way, Py_ssize_t edge, vf incoming, vf message, bint layered, bint narrow
) noexcept nogil:
    if not layered:
        incoming = load_at(way.posterior + way.sources[edge])
    way.messages[edge] = message
    store_at(way.posterior + way.targets[edge], add(incoming, message, narrow))


cdef class _Floating(_Binary):
    """Flooding sums the posteriors anew in each iteration."""

    cdef bint layered
    # Checks' messages saturate here, if it is not 0.
    cdef float clip

    def __init__(self, route, int width, float clip):
        _Binary.__init__(self, route, width, 0, not route.layered)
        self.layered, self.clip = route.layered, clip
