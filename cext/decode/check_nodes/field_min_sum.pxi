# Extended min-sum over GF(2^p) (Declercq and Fossorier, 2007), in bytes. A message is q costs, the
# least of them 0. A check node first shifts each input so that its likeliest value is 0, and then
# takes the inputs in one by one. Only a short list of an input's values may combine with those
# before. The list is not sorted by cost, which would differ from lane to lane: it has the values
# within a few bits of the likeliest. Any other value counts only where all the inputs before are
# likeliest.

cdef enum:
    # Two costs must add up within a byte.
    MAX_COST = 127
    # So many values fit the registers. Loops step by a literal 8, since Cython needs one.
    # GF(4) gets a third bit that is known to be 0.
    BLOCK = 8


cdef inline void swap_stages(
    vf* costs, Py_ssize_t size, Py_ssize_t span, vf shift, int stages
) noexcept nogil:
    """Do the part of `shift_values` for `stages` bits of the shift, from that of `span` upwards."""
    cdef vf[BLOCK] held
    cdef vf[3] bit
    cdef vf low
    cdef Py_ssize_t block = 0, radix = 1 << stages, i, j, stage, other
    for stage in range(stages):
        bit[stage] = bit_and(shift, repeated(span << stage, 1))
    while block < size:
        for i in range(block, block + span):
            for j in range(radix):
                held[j] = costs[i + j * span]
            for stage in range(stages):
                for j in range(radix):
                    other = j ^ 1 << stage
                    if j < other:
                        low = held[j]
                        held[j] = where_same(bit[stage], splat(0), low, held[other], 1)
                        held[other] = where_same(bit[stage], splat(0), held[other], low, 1)
            for j in range(radix):
                costs[i + j * span] = held[j]
        block += radix * span


cdef void shift_values(vf* costs, Py_ssize_t size, vf shift) noexcept nogil:
    """Permute the costs, so that in each lane value x takes the cost of x plus that lane's
    `shift`."""
    cdef Py_ssize_t span = 64 if size >= 64 else 8
    swap_stages(costs, size, 1, shift, 3)
    if size >= 64:
        swap_stages(costs, size, 8, shift, 3)
    while span < size:
        swap_stages(costs, size, span, shift, 1)
        span *= 2


cdef inline void combine_value(vf* best, const vf* own, const vf* others, int value) noexcept nogil:
    """Lower `best` by the sums of one of `own`'s values with each of `others`."""
    cdef int i
    for i in range(BLOCK):
        best[i ^ value] = unsigned_min(best[i ^ value], plus(own[value], others[i], 1), 1)


cdef inline void combine_blocks(
    vf* best, const vf* own, const vf* others, int flips
) noexcept nogil:
    """Combine a block of `others` with those values of `own` that have up to `flips` bits set.

    Constants keep `best` in registers.
    """
    combine_value(best, own, others, 0)
    if flips >= 1:
        combine_value(best, own, others, 1)
        combine_value(best, own, others, 2)
        combine_value(best, own, others, 4)
    if flips >= 2:
        combine_value(best, own, others, 3)
        combine_value(best, own, others, 5)
        combine_value(best, own, others, 6)
    if flips >= 3:
        combine_value(best, own, others, 7)


@cython.final
cdef class FieldMinSum(_FieldDecoder):
    """The extended min-sum decoder over GF(2^p).

    Lists reach `flips` bits, 2 or 3.

    A check node's costs are scaled by `factor`, in sixteenths.
    """

    cdef int flips, degree
    cdef Sixteenths* factor
    # The check-to-variable messages that variable nodes read: in flooding, those of the iteration
    # before.
    cdef vf* incoming
    # By edge of a check node.
    cdef vf* inputs
    cdef vf* likeliest
    cdef vf* work
    cdef vf* partial
    # The lines to fetch next, while the arithmetic is busy.
    cdef const vf* upcoming

    def __init__(self, graph, bint layered, int factor, int flips):
        _FieldDecoder.__init__(self, graph, layered, 1, MAX_COST)
        self.factor, self.flips = <Sixteenths*>self.new_vectors(3), flips
        self.factor[0] = sixteenths(factor)
        self.messages = self.new_vectors(len(self.labels) * self.q)
        self.incoming = self.messages if layered else self.new_vectors(len(self.labels) * self.q)
        self.inputs = self.new_vectors(self.max_degree * (self.q + 1))
        self.likeliest, self.work = self.new_vectors(self.max_degree), self.new_vectors(self.q)
        self.partial = self.new_vectors((int(self.max_degree).bit_length() + 1) * self.q)

    cdef void iterate(self, vf continuing) noexcept nogil:
        self.incoming, self.messages = self.messages, self.incoming
        _FieldDecoder.iterate(self, continuing)

    cdef inline void costs_of_bits(
        self, vf* costs, int variable, int first, int end
    ) noexcept nogil:
        """Write the channel's cost of each value of a variable node's bits from `first` to
        `end`."""
        cdef vf llr, if_zero, if_one
        cdef Py_ssize_t bit, i
        costs[0] = splat(0)
        for bit in range(end - first):
            llr = repeated(MAX_COST, 1)
            if first + bit < self.p:
                llr = self.channel[variable * self.p + first + bit]
            if_one = signed_max(llr, splat(0), 1)
            if_zero = minus(if_one, llr, 1)
            for i in range(1 << bit):
                costs[(1 << bit) + i] = unsigned_plus(costs[i], if_one, 1)
                costs[i] = unsigned_plus(costs[i], if_zero, 1)

    cdef void sum_costs(
        self, vf* belief, vf* least_cost, int variable, int excluded, const vf* messages,
        vf continuing,
    ) noexcept nogil:
        """Write to `belief` the channel's costs plus the messages on all edges but `excluded`.

        `least_cost` gets the least.
        """
        cdef const int* edges = &self.column_edges[0]
        cdef vf[BLOCK] low, total
        cdef vf[32] high
        cdef vf valid, least = repeated(-1, 1)
        cdef Py_ssize_t first = self.column_start[variable], end = self.column_start[variable + 1]
        cdef Py_ssize_t block, entry, i, q = self.q
        cdef const vf* message
        cdef int newest = excluded if self.layered else 0
        self.costs_of_bits(low, variable, 0, 3)
        self.costs_of_bits(high, variable, 3, self.p)
        for block in range(q // BLOCK):
            for i in range(BLOCK):
                total[i] = unsigned_plus(low[i], high[block], 1)
            for entry in range(first, end):
                if edges[entry] != excluded:
                    valid = repeated(-1, 1) if edges[entry] < newest else continuing
                    message = messages + edges[entry] * q + block * BLOCK
                    for i in range(BLOCK):
                        total[i] = unsigned_plus(total[i], bit_and(message[i], valid), 1)
            for i in range(BLOCK):
                belief[block * BLOCK + i], least = total[i], unsigned_min(least, total[i], 1)
        least_cost[0] = least

    cdef void variable_to_check(
        self, int edge, vf* costs, vf* shift, vf continuing
    ) noexcept nogil:
        """Write an edge's variable-to-check costs, shifted so that the likeliest value is 0.

        `shift` gets that value times the label. Of several it is the last, so that ties never
        favour the all-zero word.
        """
        cdef vf least
        self.sum_costs(costs, &least, self.row_variables[edge], edge, self.incoming, continuing)
        cdef vf value = splat(0), likeliest = splat(0), labelled = splat(0), cost, term
        cdef Py_ssize_t block, i
        for block in range(0, self.q, 8):
            for i in range(BLOCK):
                cost = unsigned_min(minus(costs[block + i], least, 1), repeated(MAX_COST, 1), 1)
                likeliest = where_same(cost, splat(0), value, likeliest, 1)
                costs[block + i], value = cost, plus(value, repeated(1, 1), 1)
        likeliest = bit_and(likeliest, repeated((1 << self.p) - 1, 1))
        shift_values(costs, self.q, likeliest)
        for i in range(self.p):
            term = repeated(self.product[self.labels[edge], 1 << i], 1)
            value = bit_and(likeliest, repeated(1 << i, 1))
            labelled = where_same(value, splat(0), labelled, bit_xor(labelled, term), 1)
        shift[0] = labelled

    cdef void elementary_step(
        self, vf* out, const vf* before, const vf* own, int label
    ) noexcept nogil:
        """Combine one more input, `own`, with the partial result `before` into `out`.

        `out` and `before`, which may be the same or NULL, are by value times label.
        """
        cdef const uint8_t* times = &self.product[label, 0]
        cdef const vf* upcoming = self.upcoming
        cdef vf* others = self.work
        cdef vf[BLOCK] best
        cdef Py_ssize_t q = self.q, block, one, i
        cdef int left, flips = self.flips
        if not before:
            for block in range(0, q, 8):
                for i in range(BLOCK):
                    out[times[block + i]] = own[block + i]
            return
        for block in range(0, q, 8):
            for i in range(BLOCK):
                others[block + i] = before[times[block + i]]
        for block in range(0, q, 8):
            for i in range(BLOCK):
                best[i] = own[block + i]
                prefetch(upcoming + block + i)
            for one in range(0, q, 8):
                left = flips - count_bits(one)
                if left >= 0:
                    combine_blocks(best, own + one, others + (one ^ block), left)
            for i in range(BLOCK):
                out[times[block + i]] = best[i]

    cdef void check_to_variable(self, int edge, vf* costs, vf shift) noexcept nogil:
        """Store an edge's check-to-variable message: `costs`, shifted, divided by the label and
        scaled."""
        cdef const uint8_t* times = &self.product[self.labels[edge], 0]
        cdef vf* message = self.messages + edge * self.q
        cdef Sixteenths factor = self.factor[0]
        cdef Py_ssize_t block, i
        shift_values(costs, self.q, shift)
        for block in range(0, self.q, 8):
            for i in range(BLOCK):
                message[block + i] = fraction_of(costs[times[block + i]], &factor, 1)

    cdef void combine_all_but_one(
        self, int check_first, int first, int end, const vf* outside, vf* scratch,
        const vf* syndrome,
    ) noexcept nogil:
        """Send each of a check node's edges from `first` to `end` the combination of all the other
        inputs.

        `outside` has combined the edges outside that range. Each half takes in the other, so d
        edges need d log d steps.
        """
        cdef int[3] ends = [first, (first + end) // 2, end]
        cdef const vf* before
        cdef int half, j, label, coming
        for half in range(2):
            before = outside
            for j in range(ends[1 - half], ends[2 - half]):
                coming = check_first + j + self.degree
                self.upcoming = self.messages + coming * self.q
                if ends[2 - half] - ends[1 - half] == 1:
                    self.upcoming = self.incoming + self.sibling_edge(coming) * self.q
                label = self.labels[check_first + j]
                self.elementary_step(scratch, before, self.inputs + j * (self.q + 1), label)
                before = scratch
            j = ends[half]
            if ends[half + 1] - j > 1:
                self.combine_all_but_one(
                    check_first, j, ends[half + 1], scratch, scratch + self.q, syndrome
                )
            else:
                self.check_to_variable(
                    check_first + j, scratch, bit_xor(syndrome[0], self.likeliest[j])
                )

    cdef void update_check_node(self, int first, int end, vi continuing) noexcept nogil:
        cdef vf syndrome = splat(0)
        cdef int j
        self.degree = end - first
        for j in range(self.degree):
            self.variable_to_check(
                first + j, self.inputs + j * (self.q + 1), self.likeliest + j, from_bits(continuing)
            )
            syndrome = bit_xor(syndrome, self.likeliest[j])
        if self.degree > 1:
            self.combine_all_but_one(first, 0, self.degree, NULL, self.partial, &syndrome)
        for j in range(self.q if self.degree == 1 else 0):
            self.messages[first * self.q + j] = repeated(MAX_COST if j else 0, 1)

    cdef void update_variable_node(self, int variable) noexcept nogil:
        """Write each bit's LLR between the likeliest symbols with that bit 0 and 1."""
        cdef vf* belief = self.work
        cdef vf if_zero, if_one, least, top = repeated(MAX_COST, 1)
        cdef Py_ssize_t bit, i
        self.sum_costs(belief, &least, variable, -1, self.messages, repeated(-1, 1))
        for bit in range(self.p - 1, -1, -1):
            if_zero = if_one = repeated(-1, 1)
            for i in range(1 << bit):
                if_zero = unsigned_min(if_zero, belief[i], 1)
                if_one = unsigned_min(if_one, belief[i + (1 << bit)], 1)
                belief[i] = unsigned_min(belief[i], belief[i + (1 << bit)], 1)
            self.posterior[variable * self.p + bit] = minus(
                unsigned_min(unsigned_minus(if_one, if_zero, 1), top, 1),
                unsigned_min(unsigned_minus(if_zero, if_one, 1), top, 1),
                1,
            )
