# Bit-true min-sum, as docs/methods/fixed-point.md specifies it. A check node remembers only the
# part of its message that the posterior had room for, so a posterior is always exactly its channel
# value plus the messages remembered, and taking one away again cannot corrupt it.

# A decoder with more state than this prefetches it.
cdef Py_ssize_t PREFETCH_ABOVE_BYTES = 800_000

ctypedef fused integer_t:
    int8_t
    short


cdef struct UpdateRule:
    Sixteenths factor
    vf top, bottom, offset, continuing
    # The greatest input that still matters.
    vf reach
    bint has_fresh, prefetches


cdef struct EdgeInput:
    vf posterior, old, value, size
    # The least magnitude among the edges before this one.
    vf before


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
    cursor.messages[edge] = plus(old, minus(after, posterior, width), width)
    store_at(cursor.posterior + cursor.targets[edge], after)


cdef inline vf corrected(vf size, const UpdateRule* rule, int width, bint scales) noexcept nogil:
    """Return a magnitude after normalisation if `scales`, or else after the offset."""
    if scales:
        return fraction_of(size, &rule.factor, width)
    return unsigned_minus(size, rule.offset, width)


cdef inline void prepare_messages(
    EdgeCursor cursor, Py_ssize_t degree, const UpdateRule* rule
) noexcept nogil:
    """Zero a step's old messages in the lanes of new frames, and prefetch later edges."""
    cdef Py_ssize_t i
    if rule.has_fresh:
        for i in range(degree):
            cursor.messages[i] = bit_and(cursor.messages[i], rule.continuing)
    if rule.prefetches:
        for i in range(degree):
            prefetch(cursor.posterior + cursor.reads[i + FETCH_AHEAD])
            prefetch(cursor.messages + i + 2 * FETCH_AHEAD)


cdef inline void update_check_node(
    EdgeCursor cursor, Py_ssize_t degree, Py_ssize_t deferred, const uint64_t* present,
    EdgeInput* inputs, vf* pending, const UpdateRule* rule, int width, bint scales, bint is_full,
) noexcept nogil:
    """Run the min-sum check node update of one step.

    The messages of the last `deferred` edges go to `pending`, for a later APPLY stage; the others
    update their posteriors at once. A lane that lacks an edge, by `present`, sends it no message.
    """
    cdef vf signs = splat(0), least = rule.reach, value
    cdef Py_ssize_t i
    for i in range(degree):
        inputs[i].posterior, inputs[i].old = (
            load_at(cursor.posterior + cursor.reads[i]), cursor.messages[i]
        )
        value = minus_saturated(inputs[i].posterior, inputs[i].old, width)
        if present:
            value = choose(bits_of(lane_mask(present[i], width)), value, rule.top)
        inputs[i].value, inputs[i].size, inputs[i].before = value, absolute(value, width), least
        signs, least = bit_xor(signs, value), unsigned_min(least, inputs[i].size, width)
    for i in range(degree - 1, -1, -1):
        if i == degree - 1:
            value, least = inputs[i].before, inputs[i].size
        else:
            value = unsigned_min(inputs[i].before, least, width)
            least = unsigned_min(least, inputs[i].size, width)
        value = corrected(value, rule, width, scales)
        value = negated_where(value, bit_xor(signs, inputs[i].value), width)
        if present:
            value = bit_and(value, lane_mask(present[i], width))
        if i >= degree - deferred:
            pending[i] = value
        else:
            replace_message(
                cursor, i, inputs[i].posterior, inputs[i].old, value, rule, width, is_full
            )


cdef void update_any_degree(
    FixedMinSum decoder, int first, int end, int deferred, UpdateRule rule, integer_t _arithmetic
) noexcept nogil:
    """Run the steps from `first` to `end`, whatever their degrees."""
    cdef const int* start = &decoder.step_start[0]
    cdef EdgeCursor cursor = decoder.cursor_at(start[first])
    cdef const uint64_t* present = NULL
    cdef EdgeInput* inputs = decoder.inputs
    cdef vf* pending = decoder.pending - decoder.pending_from
    cdef Py_ssize_t step, degree
    cdef bint scales = decoder.scales, lacks_edges = decoder.lacks_edges
    for step in range(first, end):
        degree = start[step + 1] - start[step]
        present = &decoder.present[start[step]] if lacks_edges and degree else NULL
        prepare_messages(cursor, degree, &rule)
        update_check_node(
            cursor, degree, deferred, present, inputs, pending + start[step], &rule,
            sizeof(integer_t), scales, False,
        )
        advance(&cursor, degree)


# With a constant degree, the loops unroll and the inputs stay in registers. Each of these types
# stands for the degree that is its size.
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
    Degree3
    Degree4
    Degree5
    Degree6
    Degree7
    Degree8

# Selects the correction at compile time: float for a factor, and int for an offset.
ctypedef fused correction_t:
    float
    int


cdef int update_unrolled(
    FixedMinSum decoder, int step, int end, int deferred, UpdateRule rule, const degree_t* _degree,
    correction_t _factor_or_offset,
) noexcept nogil:
    """Run steps for as long as their degree is that of `degree_t`, and return the next step.

    The posteriors must use a byte's whole range, and at most 3 edges may be deferred.
    """
    cdef const int* start = &decoder.step_start[0]
    cdef EdgeCursor cursor = decoder.cursor_at(start[step])
    cdef vf* pending = decoder.pending - decoder.pending_from
    cdef EdgeInput[8] inputs
    cdef int degree = sizeof(degree_t)
    while step < end and start[step + 1] - start[step] == degree:
        prepare_messages(cursor, degree, &rule)
        update_check_node(
            cursor, degree, deferred & 3, NULL, inputs, pending + start[step], &rule, 1,
            correction_t is float, True,
        )
        advance(&cursor, degree)
        step += 1
    return step


cdef void update_bytes(
    FixedMinSum decoder, int step, int end, int deferred, UpdateRule rule, correction_t correction
) noexcept nogil:
    """Run the steps from `step` to `end` in bytes, unrolled where the degree is 3 to 8."""
    cdef int degree
    while step < end:
        degree = decoder.step_start[step + 1] - decoder.step_start[step]
        if degree == 3:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree3*>NULL, correction)
        elif degree == 4:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree4*>NULL, correction)
        elif degree == 5:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree5*>NULL, correction)
        elif degree == 6:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree6*>NULL, correction)
        elif degree == 7:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree7*>NULL, correction)
        elif degree == 8:
            step = update_unrolled(decoder, step, end, deferred, rule, <Degree8*>NULL, correction)
        else:
            update_any_degree(decoder, step, step + 1, deferred, rule, <int8_t>0)
            step += 1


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
    rule.has_fresh = negative_lanes(continuing, 1) != first_lanes(VECTOR_BYTES)
    decoder.pending_from, decoder.lacks_edges = decoder.step_start[first], stage[0] == PATCHY
    if integer_t is short or decoder.top < 127 or deferred > 3 or decoder.lacks_edges:
        update_any_degree(decoder, first, end, deferred, rule, arithmetic)
    elif decoder.scales:
        update_bytes(decoder, first, end, deferred, rule, <float>0)
    else:
        update_bytes(decoder, first, end, deferred, rule, <int>0)


@cython.final
cdef class FixedMinSum(_BinaryDecoder):
    """The bit-true fixed-point min-sum decoder.

    `top` is the greatest posterior, and `reach` the greatest input that a check node takes as it
    is.

    Two messages' difference must fit in `width` bytes.

    `factor` is in sixteenths; where it is 16, `offset` applies.
    """

    cdef int top
    cdef bint scales
    cdef UpdateRule* rule
    cdef const int[::1] order
    cdef const uint64_t[::1] present
    cdef EdgeInput* inputs
    cdef vf* pending
    # The first edge of the latest stage of steps, and whether some of its lanes lack edges.
    cdef int pending_from
    cdef bint lacks_edges

    def __init__(self, tables, width, channel_limit, reach, top, factor, offset):
        _BinaryDecoder.__init__(self, tables, width, channel_limit, False)
        self.top, self.scales = top, factor < 16
        self.order, self.present = tables.order, tables.present
        self.inputs = <EdgeInput*>aligned_zeros(self.memory, self.max_degree * sizeof(EdgeInput))
        self.pending = self.new_vectors(tables.most_proposed)
        self.rule = <UpdateRule*>aligned_zeros(self.memory, sizeof(UpdateRule))
        self.rule.top, self.rule.bottom = repeated(top, width), repeated(-top, width)
        self.rule.factor, self.rule.offset = sixteenths(factor), repeated(min(offset, top), width)
        self.rule.reach = repeated(reach, width)
        self.rule.prefetches = (tables.vectors + tables.edges) * VECTOR_BYTES > PREFETCH_ABOVE_BYTES

    cdef void update_check_nodes(self, const int* stage, vf continuing) noexcept nogil:
        if self.width == 1:
            run_fixed_stage(self, stage, continuing, <int8_t>0)
        else:
            run_fixed_stage(self, stage, continuing, <short>0)
