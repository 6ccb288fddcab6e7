# Binary sum-product.

# Messages stop here, where the square of exp(-LLR) is still a normal float.
cdef float SUM_PRODUCT_LIMIT = 43
cdef float SUM_PRODUCT_FLOOR = exp(-43)
# Past this LLR, a check's rule is the log of a sum of exp(-LLR) to within rounding.
cdef float LARGE_LLR = 25

cdef enum:
    # The fractions at most double with each edge; they are rescaled this often.
    RESCALE_EVERY = 32
    RUN_EDGES = 48


@cython.final
cdef class SumProduct(_Floating):
    """The exact check rule, on e = exp(-|LLR|), where two inputs give (e1 + e2) / (1 + e1 e2).

    Numerator and denominator are kept apart, so nothing cancels and nothing saturates as tanh does.
    """

    # Checks are updated in runs, stage by stage, so that the long chains of exp and log overlap.
    cdef int[::1] run_end
    cdef Edge* edges

    def __init__(self, route, float clip=0):
        _Floating.__init__(self, route, 4, clip)
        self.edges = <Edge*>self.new_vectors(4 * (RUN_EDGES + self.widest))
        cdef int[::1] last_check = np.full(self.vectors, -1, np.intc)
        cdef int stage, check, edge, first, vector
        cdef bint depends
        self.run_end = np.zeros(self.step_start.shape[0] - 1, np.intc)
        for stage in range(self.stages.shape[0]):
            first = self.stages[stage, 1]
            for check in range(first, self.stages[stage, 2] * (self.stages[stage, 0] == UPDATE)):
                depends = False
                for edge in range(self.step_start[check], self.step_start[check + 1]):
                    depends |= last_check[self.reads[edge] // VECTOR_BYTES] >= first
                    vector = self.targets[edge] // VECTOR_BYTES
                    last_check[vector] = check if self.layered else -1
                if depends or self.step_start[check] - self.step_start[first] >= RUN_EDGES:
                    first = check
                self.run_end[first] = check + 1

    cdef void update(self, const int* stage, vf keep) noexcept nogil:
        cdef int check = stage[1]
        while check < stage[2]:
            if self.step_start[check] < self.step_start[self.run_end[check]]:
                self.update_run(check, self.run_end[check], keep)
            check = self.run_end[check]

    cdef inline void update_run(self, int first_check, int end_check, vf keep) noexcept nogil:
        cdef const int* start = &self.step_start[0]
        cdef Py_ssize_t first = start[first_check], edges = start[end_check] - first, check, i
        cdef Way way = self.way_from(first)
        cdef Py_ssize_t left = self.reads.shape[0] - 1 - first
        cdef Edge* work = self.edges
        cdef vf value
        cdef bint layered = self.layered
        for i in range(edges):
            prefetch(way.posterior + way.targets[i])
            value = load_at(way.previous + way.reads[i]) - bit_and(way.messages[i], keep)
            work[i].incoming = value
            work[i].odds = minimum(magnitude(value, False), splat(SUM_PRODUCT_LIMIT), False)
        # The next run's inputs arrive while the arithmetic is busy.
        for i in range(edges):
            prefetch(way.previous + way.reads[min(edges + i, left)])
            prefetch(way.messages + edges + i)
            work[i].odds = exp_negative(work[i].odds)
        for check in range(first_check, end_check):
            combine_unrolled(work + start[check] - first, start[check + 1] - start[check])
        if self.clip:
            for i in range(edges):
                work[i].top = log_ratio(work[i].bottom, work[i].top)
            if self.clip > SUM_PRODUCT_LIMIT:
                for check in range(first_check, end_check):
                    redo_large(work + start[check] - first, start[check + 1] - start[check])
            for i in range(edges):
                value = minimum(work[i].top, splat(self.clip), False)
                value = with_sign(value, work[i].odds, False)
                deliver(way, i, work[i].incoming, value, layered, False)
            return
        for i in range(edges):
            value = with_sign(log_ratio(work[i].bottom, work[i].top), work[i].odds, False)
            deliver(way, i, work[i].incoming, value, layered, False)


cdef struct Edge:
    vf incoming, odds, top, bottom


cdef inline void combine_others(Edge* edges, Py_ssize_t degree) noexcept nogil:
    """Leave in each edge the fraction of all the others, and in `odds` their sign."""
    cdef vf signs = splat(0), top = splat(0), bottom = splat(1), above, below
    cdef Py_ssize_t i
    # At either end, one side is 0 / 1, and multiplying by that is left out.
    for i in range(degree):
        signs = bit_xor(signs, edges[i].incoming)
        edges[i].top = top
        edges[i].bottom = bottom
        if i == 0:
            top = edges[i].odds
        elif i < degree - 1:
            combine(&top, &bottom, edges[i].odds, i)
    for i in range(degree - 1, -1, -1):
        if i == degree - 1:
            above, below, top, bottom = edges[i].top, edges[i].bottom, edges[i].odds, splat(1)
        elif i == 0:
            above, below = top, bottom
        else:
            above = edges[i].top * bottom + edges[i].bottom * top
            below = edges[i].bottom * bottom + edges[i].top * top
            combine(&top, &bottom, edges[i].odds, i)
        edges[i].top = maximum(above, below * splat(SUM_PRODUCT_FLOOR), False)
        edges[i].bottom = below
        edges[i].odds = bit_xor(signs, edges[i].incoming)


cdef inline void combine_unrolled(Edge* edges, Py_ssize_t degree) noexcept nogil:
    if degree == 6:
        combine_others(edges, 6)
    elif degree == 7:
        combine_others(edges, 7)
    else:
        combine_others(edges, degree)


cdef inline void redo_large(Edge* edges, Py_ssize_t degree) noexcept nogil:
    """Replace the size in `top` where all the other inputs are large, with no upper limit.

    Exponentials are taken relative to the second smallest input, so that none underflows.
    """
    cdef vf least = splat(1e30), second = splat(1e30), others = splat(0), size, gap, total, exact
    cdef Py_ssize_t i
    for i in range(degree):
        size = magnitude(edges[i].incoming, False)
        second = minimum(second, maximum(least, size, False), False)
        least = minimum(least, size, False)
    if not positive_bits(second - splat(LARGE_LLR), False):
        return
    for i in range(degree):
        size = maximum(magnitude(edges[i].incoming, False) - second, splat(0), False)
        edges[i].bottom = exp_negative(minimum(size, splat(60), False))
        others += edges[i].bottom
    # The least input's term came out as 1.
    others = maximum(others - splat(1), splat(1), False)
    gap = exp_negative(minimum(second - least, splat(60), False))
    for i in range(degree):
        size = magnitude(edges[i].incoming, False)
        total = where_equal(size, least, others, splat(1) + gap * (others - edges[i].bottom), False)
        size = where_equal(size, least, second, least, False)
        exact = size - log_ratio(total, splat(1))
        edges[i].top = choose(less(splat(LARGE_LLR), size), exact, edges[i].top)


cdef inline void combine(vf* top, vf* bottom, vf odds, size_t step) noexcept nogil:
    cdef vf old_top = top[0]
    top[0] = old_top + odds * bottom[0]
    bottom[0] = bottom[0] + odds * old_top
    if step % RESCALE_EVERY == RESCALE_EVERY - 1:
        top[0] = top[0] / bottom[0]
        bottom[0] = splat(1)
