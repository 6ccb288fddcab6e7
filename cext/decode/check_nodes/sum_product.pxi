# Binary sum-product.

# Messages stop here, where the square of exp(-LLR) is still a normal float.
cdef float SUM_PRODUCT_LIMIT = 43
cdef float SUM_PRODUCT_FLOOR = exp(-43)
# Past this LLR, a check node's rule is the log of a sum of exp(-LLR) to within rounding.
cdef float LARGE_LLR = 25

cdef enum:
    # The fractions at most double with each edge; they are rescaled this often.
    RESCALE_EVERY = 32
    # A run of check nodes ends once it has this many edges.
    RUN_EDGES = 48


@cython.final
cdef class SumProduct(_NonSaturatingDecoder):
    """The sum-product decoder, with the exact check node update.

    It works on the odds e = exp(-|LLR|), where the box-plus of two inputs is
    (e1 + e2) / (1 + e1 e2). Numerator and denominator are kept apart, so nothing cancels and
    nothing saturates as tanh does.
    """

    # Check nodes are updated in runs, stage by stage, so that the long chains of exp and log
    # overlap.
    cdef int[::1] run_end
    cdef EdgeState* edges

    def __init__(self, tables, float clip=0):
        _NonSaturatingDecoder.__init__(self, tables, 4, clip)
        self.edges = <EdgeState*>self.new_vectors(4 * (RUN_EDGES + self.max_degree))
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

    cdef void update_check_nodes(self, const int* stage, vf continuing) noexcept nogil:
        cdef int check = stage[1]
        while check < stage[2]:
            if self.step_start[check] < self.step_start[self.run_end[check]]:
                self.update_run(check, self.run_end[check], continuing)
            check = self.run_end[check]

    cdef inline void update_run(self, int first_check, int end_check, vf continuing) noexcept nogil:
        """Update a run of check nodes, none of which reads what another writes."""
        cdef const int* start = &self.step_start[0]
        cdef Py_ssize_t first = start[first_check], edges = start[end_check] - first, check, i
        cdef EdgeCursor cursor = self.cursor_at(first)
        cdef Py_ssize_t left = self.reads.shape[0] - 1 - first
        cdef EdgeState* work = self.edges
        cdef vf value
        cdef bint layered = self.layered
        for i in range(edges):
            prefetch(cursor.posterior + cursor.targets[i])
            value = (
                load_at(cursor.previous + cursor.reads[i]) - bit_and(cursor.messages[i], continuing)
            )
            work[i].incoming = value
            work[i].odds = minimum(magnitude(value, False), splat(SUM_PRODUCT_LIMIT), False)
        # The next run's inputs arrive while the arithmetic is busy.
        for i in range(edges):
            prefetch(cursor.previous + cursor.reads[min(edges + i, left)])
            prefetch(cursor.messages + edges + i)
            work[i].odds = exp_negative(work[i].odds)
        for check in range(first_check, end_check):
            box_plus_others_unrolled(work + start[check] - first, start[check + 1] - start[check])
        if self.clip:
            for i in range(edges):
                work[i].numerator = log_ratio(work[i].denominator, work[i].numerator)
            if self.clip > SUM_PRODUCT_LIMIT:
                for check in range(first_check, end_check):
                    recompute_large_llrs(
                        work + start[check] - first, start[check + 1] - start[check]
                    )
            for i in range(edges):
                value = minimum(work[i].numerator, splat(self.clip), False)
                value = with_sign(value, work[i].odds, False)
                update_posterior(cursor, i, work[i].incoming, value, layered, False)
            return
        for i in range(edges):
            value = with_sign(
                log_ratio(work[i].denominator, work[i].numerator), work[i].odds, False
            )
            update_posterior(cursor, i, work[i].incoming, value, layered, False)


cdef struct EdgeState:
    vf incoming, odds, numerator, denominator


cdef inline void box_plus_others(EdgeState* edges, Py_ssize_t degree) noexcept nogil:
    """Leave in each edge the box-plus of all the other inputs, as a fraction.

    Its sign goes into `odds`. This is the forward-backward algorithm.
    """
    cdef vf signs = splat(0), numerator = splat(0), denominator = splat(1), above, below
    cdef Py_ssize_t i
    # At either end, one side is 0 / 1, and multiplying by that is left out.
    for i in range(degree):
        signs = bit_xor(signs, edges[i].incoming)
        edges[i].numerator = numerator
        edges[i].denominator = denominator
        if i == 0:
            numerator = edges[i].odds
        elif i < degree - 1:
            box_plus(&numerator, &denominator, edges[i].odds, i)
    for i in range(degree - 1, -1, -1):
        if i == degree - 1:
            above, below = edges[i].numerator, edges[i].denominator
            numerator, denominator = edges[i].odds, splat(1)
        elif i == 0:
            above, below = numerator, denominator
        else:
            above = edges[i].numerator * denominator + edges[i].denominator * numerator
            below = edges[i].denominator * denominator + edges[i].numerator * numerator
            box_plus(&numerator, &denominator, edges[i].odds, i)
        edges[i].numerator = maximum(above, below * splat(SUM_PRODUCT_FLOOR), False)
        edges[i].denominator = below
        edges[i].odds = bit_xor(signs, edges[i].incoming)


cdef inline void box_plus_others_unrolled(EdgeState* edges, Py_ssize_t degree) noexcept nogil:
    """Call `box_plus_others`, with a constant for degrees 6 and 7 so that its loops unroll."""
    if degree == 6:
        box_plus_others(edges, 6)
    elif degree == 7:
        box_plus_others(edges, 7)
    else:
        box_plus_others(edges, degree)


cdef inline void recompute_large_llrs(EdgeState* edges, Py_ssize_t degree) noexcept nogil:
    """Recompute, with no upper limit, the messages whose other inputs are all large.

    `numerator` holds a message's magnitude by now. Exponentials are taken relative to the second
    smallest input, so that none underflows.
    """
    cdef vf min1 = splat(1e30), min2 = splat(1e30), others = splat(0), size, gap, total, exact
    cdef Py_ssize_t i
    for i in range(degree):
        size = magnitude(edges[i].incoming, False)
        min2 = minimum(min2, maximum(min1, size, False), False)
        min1 = minimum(min1, size, False)
    if not positive_bits(min2 - splat(LARGE_LLR), False):
        return
    for i in range(degree):
        size = maximum(magnitude(edges[i].incoming, False) - min2, splat(0), False)
        edges[i].denominator = exp_negative(minimum(size, splat(60), False))
        others += edges[i].denominator
    # The least input's term came out as 1.
    others = maximum(others - splat(1), splat(1), False)
    gap = exp_negative(minimum(min2 - min1, splat(60), False))
    for i in range(degree):
        size = magnitude(edges[i].incoming, False)
        total = where_equal(
            size, min1, others, splat(1) + gap * (others - edges[i].denominator), False
        )
        size = where_equal(size, min1, min2, min1, False)
        exact = size - log_ratio(total, splat(1))
        edges[i].numerator = choose(less(splat(LARGE_LLR), size), exact, edges[i].numerator)


cdef inline void box_plus(vf* numerator, vf* denominator, vf odds, size_t step) noexcept nogil:
    """Combine one more input's odds into the fraction."""
    cdef vf old_numerator = numerator[0]
    numerator[0] = old_numerator + odds * denominator[0]
    denominator[0] = denominator[0] + odds * old_numerator
    if step % RESCALE_EVERY == RESCALE_EVERY - 1:
        numerator[0] = numerator[0] / denominator[0]
        denominator[0] = splat(1)
