# Bit-true min-sum, as docs/methods/fixed-point.md specifies it. A check node remembers only the
# part of its message that the posterior had room for, so a posterior is always exactly its channel
# value plus the messages remembered, and taking one away again cannot corrupt it.
# engines/binary_schedule.pxi says what steps and stages are.

ctypedef fused integer_t:
    int8_t
    short


cdef struct UpdateRule:
    Sixteenths factor
    vf top, bottom, offset
    # Zero in the lanes of new frames, whose old messages count as zero.
    vf continuing
    # The greatest input that still matters.
    vf reach
    # Whether the correction is the factor, and not the offset.
    bint scales
    bint prefetches


cdef struct CheckNode:
    # The two least magnitudes among its inputs, and the xor of the inputs.
    vf min1, min2, signs


cdef inline void replace_message(
    EdgeCursor cursor, Py_ssize_t edge, vf posterior, vf old, vf message, const UpdateRule* rule,
    int width, bint is_full,
) noexcept nogil:
    """Replace an edge's `old` message by the new one in its variable node's posterior, with
    saturation.

    `is_full` says that the posteriors use their lanes' whole range, so that the addition itself
    saturates at the top.
    """
    cdef vf after = plus_saturated(posterior, minus(message, old, width), width)
    after = signed_max(after if is_full else signed_min(after, rule.top, width), rule.bottom, width)
    cursor.messages[edge] = plus(minus(old, posterior, width), after, width)
    store_at(cursor.posterior + cursor.targets[edge], after)


cdef inline vf corrected(vf size, vf signs, const UpdateRule* rule, int width) noexcept nogil:
    """Return a magnitude after normalisation or the offset, with the sign of `signs`."""
    if rule.scales:
        return negated_where(fraction_of(size, &rule.factor, width), signs, width)
    return negated_where(unsigned_minus(size, rule.offset, width), signs, width)


cdef inline vf read_input(
    EdgeCursor cursor, Py_ssize_t edge, const uint64_t* present, const UpdateRule* rule, int width
) noexcept nogil:
    """Return an edge's variable-to-check message. A lane that lacks the edge gets the greatest."""
    cdef vf old = bit_and(cursor.messages[edge], rule.continuing)
    cdef vf value = minus_saturated(load_at(cursor.posterior + cursor.reads[edge]), old, width)
    if present:
        return choose(bits_of(lane_mask(present[edge], width)), value, rule.top)
    return value


cdef inline CheckNode read_inputs(
    EdgeCursor cursor, Py_ssize_t degree, const uint64_t* present, vf* inputs,
    const UpdateRule* rule, int width, bint in_pairs,
) noexcept nogil:
    """Fill `inputs` with a step's inputs, and return their summary.

    Taking them `in_pairs` halves the chain of operations that wait for each other.
    """
    cdef vf min1 = rule.reach, min2 = rule.reach, signs = splat(0), one, other, low, high
    cdef Py_ssize_t i, paired = degree & ~1 if in_pairs else 0
    for i in range(0, paired, 2):
        one = inputs[i] = read_input(cursor, i, present, rule, width)
        other = inputs[i + 1] = read_input(cursor, i + 1, present, rule, width)
        signs = bit_xor(signs, bit_xor(one, other))
        one, other = absolute(one, width), absolute(other, width)
        low, high = unsigned_min(one, other, width), unsigned_max(one, other, width)
        min2 = unsigned_min(unsigned_min(min2, high, width), unsigned_max(min1, low, width), width)
        min1 = unsigned_min(min1, low, width)
    for i in range(paired, degree):
        one = inputs[i] = read_input(cursor, i, present, rule, width)
        signs, one = bit_xor(signs, one), absolute(one, width)
        min2 = unsigned_min(min2, unsigned_max(min1, one, width), width)
        min1 = unsigned_min(min1, one, width)
    return CheckNode(min1, min2, signs)


cdef inline void send_messages(
    EdgeCursor cursor, Py_ssize_t degree, Py_ssize_t deferred, const uint64_t* present,
    const vf* inputs, CheckNode node, vf* pending, const UpdateRule* rule, int width,
    bint is_full,
) noexcept nogil:
    """Compute a step's check-to-variable messages from its inputs, and deliver or defer each."""
    cdef vf to_others = corrected(node.min1, node.signs, rule, width)
    cdef vf to_weakest = corrected(node.min2, node.signs, rule, width)
    cdef vf message, old, posterior
    cdef Py_ssize_t i
    for i in range(degree):
        message = where_same(absolute(inputs[i], width), node.min1, to_weakest, to_others, width)
        message = negated_where(message, inputs[i], width)
        if present:
            message = bit_and(message, lane_mask(present[i], width))
        # Loading these again is cheaper than keeping them, for which the registers are too few.
        old = bit_and(cursor.messages[i], rule.continuing)
        if i >= degree - deferred:
            cursor.messages[i], pending[i] = old, message
        else:
            posterior = load_at(cursor.posterior + cursor.reads[i])
            replace_message(cursor, i, posterior, old, message, rule, width, is_full)


cdef inline void update_check_node(
    EdgeCursor cursor, Py_ssize_t degree, Py_ssize_t deferred, const uint64_t* present,
    vf* inputs, vf* pending, const UpdateRule* rule, int width, bint is_full, bint in_pairs,
) noexcept nogil:
    """Run the min-sum check node update of one step.

    The messages of the last `deferred` edges go to `pending`, for a later APPLY stage; the others
    update their posteriors at once. A lane that lacks an edge, by `present`, sends it no message.
    """
    if rule.prefetches:
        prefetch_after(cursor, degree)
    cdef CheckNode node = read_inputs(cursor, degree, present, inputs, rule, width, in_pairs)
    # The usual case is compiled apart, so that its loop has no branch.
    if deferred or present:
        send_messages(
            cursor, degree, deferred, present, inputs, node, pending, rule, width, is_full
        )
    else:
        send_messages(cursor, degree, 0, NULL, inputs, node, NULL, rule, width, is_full)


cdef void update_any_steps(
    FixedMinSum decoder, int first, int end, int deferred, UpdateRule rule, integer_t _arithmetic
) noexcept nogil:
    """Run the steps from `first` to `end`, in any arithmetic and with any edges missing."""
    cdef const int* start = &decoder.step_start[0]
    cdef EdgeCursor cursor = decoder.cursor_at(start[first])
    cdef const uint64_t* present = NULL
    cdef vf* inputs = decoder.inputs
    cdef vf* pending = decoder.pending - decoder.pending_from
    cdef Py_ssize_t step, degree
    cdef bint lacks_edges = decoder.lacks_edges
    for step in range(first, end):
        degree = start[step + 1] - start[step]
        present = &decoder.present[start[step]] if lacks_edges and degree else NULL
        update_check_node(
            cursor, degree, deferred, present, inputs, pending + start[step], &rule,
            sizeof(integer_t), False, True,
        )
        advance(&cursor, degree)


# With a constant degree, the loops unroll and the inputs stay in registers. Each of these types
# stands for the degree that is its size, except that a size of 1 stands for any degree.
ctypedef struct AnyDegree:
    char[1] edges
ctypedef struct Degree3:
    char[3] edges
ctypedef struct Degree4:
    char[4] edges
ctypedef struct Degree5:
    char[5] edges
ctypedef struct Degree6:
    char[6] edges
ctypedef struct Degree7:
    char[7] edges
ctypedef struct Degree8:
    char[8] edges

ctypedef fused degree_t:
    AnyDegree
    Degree3
    Degree4
    Degree5
    Degree6
    Degree7
    Degree8


cdef int update_equal_steps(
    FixedMinSum decoder, int step, int end, int deferred, UpdateRule rule, const degree_t* _degree
) noexcept nogil:
    """Run steps for as long as their degree is that of the first, and return the next step."""
    cdef const int* start = &decoder.step_start[0]
    cdef EdgeCursor cursor = decoder.cursor_at(start[step])
    cdef vf* pending = decoder.pending - decoder.pending_from
    cdef vf[8] in_registers
    cdef bint is_any = degree_t is AnyDegree
    cdef vf* inputs = decoder.inputs if is_any else &in_registers[0]
    cdef Py_ssize_t degree = start[step + 1] - start[step] if is_any else <int>sizeof(degree_t)
    while step < end and start[step + 1] - start[step] == degree:
        # The mask tells the compiler that only the last 3 edges can be deferred.
        update_check_node(
            cursor, degree, deferred & 3, NULL, inputs, pending + start[step], &rule, 1, True,
            is_any,
        )
        advance(&cursor, degree)
        step += 1
    return step


cdef void update_full_bytes(
    FixedMinSum decoder, int step, int end, int deferred, UpdateRule rule
) noexcept nogil:
    """Run the steps from `step` to `end`, where the posteriors use a byte's whole range.

    No edge may be missing, and at most 3 may be deferred.
    """
    cdef int degree
    while step < end:
        degree = decoder.step_start[step + 1] - decoder.step_start[step]
        if degree == 3:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree3*>NULL)
        elif degree == 4:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree4*>NULL)
        elif degree == 5:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree5*>NULL)
        elif degree == 6:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree6*>NULL)
        elif degree == 7:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree7*>NULL)
        elif degree == 8:
            step = update_equal_steps(decoder, step, end, deferred, rule, <Degree8*>NULL)
        else:
            step = update_equal_steps(decoder, step, end, deferred, rule, <AnyDegree*>NULL)


cdef void run_fixed_stage(
    FixedMinSum decoder, const int* stage, vf continuing, integer_t arithmetic
) noexcept nogil:
    """Run one stage: apply pending messages, or update check nodes by the fastest code that
    fits."""
    cdef int width = sizeof(integer_t), first = stage[1], end = stage[2], deferred = stage[3]
    cdef UpdateRule rule = decoder.rule[0]
    cdef EdgeCursor cursor = decoder.cursor_at(0)
    cdef const vf* pending = decoder.pending - decoder.pending_from
    cdef const int* order = &decoder.order[0]
    cdef Py_ssize_t i, edge
    cdef vf before
    if stage[0] == APPLY:
        for i in range(first, end):
            edge = order[i]
            prefetch(cursor.posterior + cursor.sources[edge + FETCH_AHEAD])
            before = load_at(cursor.posterior + cursor.sources[edge])
            replace_message(
                cursor, edge, before, cursor.messages[edge], pending[edge], &rule, width, False
            )
        return
    rule.continuing = continuing
    decoder.pending_from, decoder.lacks_edges = decoder.step_start[first], stage[0] == PATCHY
    if integer_t is short or decoder.top < 127 or deferred > 3 or decoder.lacks_edges:
        update_any_steps(decoder, first, end, deferred, rule, arithmetic)
    else:
        update_full_bytes(decoder, first, end, deferred, rule)


@cython.final
cdef class FixedMinSum(_BinaryDecoder):
    """The bit-true fixed-point min-sum decoder.

    `top` is the greatest posterior, and `reach` the greatest input that a check node takes as it
    is.

    Two messages' difference must fit in `width` bytes.

    `factor` is in sixteenths; where it is 16, `offset` applies.
    """

    cdef int top
    cdef UpdateRule* rule
    cdef const int[::1] order
    cdef const uint64_t[::1] present
    cdef vf* inputs
    cdef vf* pending
    # The first edge of the latest stage of steps, and whether some of its lanes lack edges.
    cdef int pending_from
    cdef bint lacks_edges

    def __init__(self, tables, width, channel_limit, reach, top, factor, offset):
        _BinaryDecoder.__init__(self, tables, width, channel_limit, False)
        self.top, self.order, self.present = top, tables.order, tables.present
        self.inputs = self.new_vectors(self.max_degree)
        self.pending = self.new_vectors(tables.most_proposed)
        self.rule = <UpdateRule*>aligned_zeros(self.memory, sizeof(UpdateRule))
        self.rule.top, self.rule.bottom = repeated(top, width), repeated(-top, width)
        self.rule.factor, self.rule.offset = sixteenths(factor), repeated(min(offset, top), width)
        self.rule.reach, self.rule.scales = repeated(reach, width), factor < 16
        self.rule.prefetches = self.prefetches

    cdef void update_check_nodes(self, const int* stage, vf continuing) noexcept nogil:
        if self.width == 1:
            run_fixed_stage(self, stage, continuing, <int8_t>0)
        else:
            run_fixed_stage(self, stage, continuing, <short>0)
