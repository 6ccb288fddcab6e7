# Bit-true min-sum, as docs/fixed-point.md specifies it. A check remembers only the part of its
# message that the posterior had room for, so a posterior is always exactly its channel value plus
# the messages remembered, and taking one away again cannot corrupt it.

# More state than this is fetched ahead.
cdef Py_ssize_t NEAR_BYTES = 800_000

ctypedef fused integer_t:
    int8_t
    short


cdef struct Rule:
    Sixteenths factor
    vf top, bottom, offset, keep
    # The greatest input that still matters.
    vf reach
    bint has_fresh, fetches


cdef struct Input:
    vf posterior, old, value, size
    # The least size among the edges before this one.
    vf before


cdef inline void absorb(
    Way way, Py_ssize_t edge, vf posterior, vf old, vf message, const Rule* rule, int width,
    bint is_full,
) noexcept nogil:
    """If the posteriors fill their lanes, the addition itself stops at the top."""
    cdef vf after = plus_saturated(posterior, minus(message, old, width), width)
    after = greater(after if is_full else lesser(after, rule.top, width), rule.bottom, width)
    way.messages[edge] = plus(old, minus(after, posterior, width), width)
    store_at(way.posterior + way.targets[edge], after)


cdef inline vf corrected(vf size, const Rule* rule, int width, bint scales) noexcept nogil:
    if scales:
        return fraction_of(size, &rule.factor, width)
    return size_minus(size, rule.offset, width)


cdef inline void prepare(Way way, Py_ssize_t degree, const Rule* rule) noexcept nogil:
    cdef Py_ssize_t i
    if rule.has_fresh:
        for i in range(degree):
            way.messages[i] = bit_and(way.messages[i], rule.keep)
    if rule.fetches:
        for i in range(degree):
            prefetch(way.posterior + way.reads[i + FETCH_AHEAD])
            prefetch(way.messages + i + 2 * FETCH_AHEAD)


cdef inline void update_step(
    Way way, Py_ssize_t degree, Py_ssize_t deferred, const uint64_t* present, Input* held,
    vf* proposals, const Rule* rule, int width, bint scales, bint is_full,
) noexcept nogil:
    """The last edges' messages are only proposed. A lane that lacks an edge sends it none."""
    cdef vf signs = splat(0), least = rule.reach, value
    cdef Py_ssize_t i
    for i in range(degree):
        held[i].posterior, held[i].old = load_at(way.posterior + way.reads[i]), way.messages[i]
        value = minus_saturated(held[i].posterior, held[i].old, width)
        if present:
            value = choose(bits_of(lanes_named(present[i], width)), value, rule.top)
        held[i].value, held[i].size, held[i].before = value, size_of(value, width), least
        signs, least = bit_xor(signs, value), lesser_size(least, held[i].size, width)
    for i in range(degree - 1, -1, -1):
        if i == degree - 1:
            value, least = held[i].before, held[i].size
        else:
            value = lesser_size(held[i].before, least, width)
            least = lesser_size(least, held[i].size, width)
        value = corrected(value, rule, width, scales)
        value = negated_where(value, bit_xor(signs, held[i].value), width)
        if present:
            value = bit_and(value, lanes_named(present[i], width))
        if i >= degree - deferred:
            proposals[i] = value
        else:
            absorb(way, i, held[i].posterior, held[i].old, value, rule, width, is_full)


cdef void update_any(
    FixedMinSum decoder, int first, int end, int deferred, Rule rule, integer_t _arithmetic
) noexcept nogil:
    cdef const int* start = &decoder.step_start[0]
    cdef Way way = decoder.way_from(start[first])
    cdef const uint64_t* present = NULL
    cdef Input* held = decoder.held
    cdef vf* proposals = decoder.proposals - decoder.proposed_from
    cdef Py_ssize_t step, degree
    cdef bint scales = decoder.scales, has_holes = decoder.has_holes
    for step in range(first, end):
        degree = start[step + 1] - start[step]
        present = &decoder.present[start[step]] if has_holes and degree else NULL
        prepare(way, degree, &rule)
        update_step(
            way, degree, deferred, present, held, proposals + start[step], &rule,
            sizeof(integer_t), scales, False,
        )
        advance(&way, degree)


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

ctypedef fused correction_t:
    float
    int


cdef int update_alike(
    FixedMinSum decoder, int step, int end, int deferred, Rule rule, const degree_t* _degree,
    correction_t _factor_or_offset,
) noexcept nogil:
    """In full bytes with up to 3 edges deferred, while the degree lasts. Returns the next step."""
    cdef const int* start = &decoder.step_start[0]
    cdef Way way = decoder.way_from(start[step])
    cdef vf* proposals = decoder.proposals - decoder.proposed_from
    cdef Input[8] held
    cdef int degree = sizeof(degree_t)
    while step < end and start[step + 1] - start[step] == degree:
        prepare(way, degree, &rule)
        update_step(
            way, degree, deferred & 3, NULL, held, proposals + start[step], &rule, 1,
            correction_t is float, True,
        )
        advance(&way, degree)
        step += 1
    return step


cdef void update_bytes(
    FixedMinSum decoder, int step, int end, int deferred, Rule rule, correction_t correction
) noexcept nogil:
    cdef int degree
    while step < end:
        degree = decoder.step_start[step + 1] - decoder.step_start[step]
        if degree == 3:
            step = update_alike(decoder, step, end, deferred, rule, <Degree3*>NULL, correction)
        elif degree == 4:
            step = update_alike(decoder, step, end, deferred, rule, <Degree4*>NULL, correction)
        elif degree == 5:
            step = update_alike(decoder, step, end, deferred, rule, <Degree5*>NULL, correction)
        elif degree == 6:
            step = update_alike(decoder, step, end, deferred, rule, <Degree6*>NULL, correction)
        elif degree == 7:
            step = update_alike(decoder, step, end, deferred, rule, <Degree7*>NULL, correction)
        elif degree == 8:
            step = update_alike(decoder, step, end, deferred, rule, <Degree8*>NULL, correction)
        else:
            update_any(decoder, step, step + 1, deferred, rule, <int8_t>0)
            step += 1


cdef void fixed_stage(
    FixedMinSum decoder, const int* stage, vf keep, integer_t arithmetic
) noexcept nogil:
    cdef int width = sizeof(integer_t), first = stage[1], end = stage[2], deferred = stage[3]
    cdef Rule rule = decoder.rule[0]
    cdef Way way = decoder.way_from(0)
    cdef const vf* proposals = decoder.proposals - decoder.proposed_from
    cdef const int* order = &decoder.order[0]
    cdef Py_ssize_t i, edge
    cdef vf before
    if stage[0] == APPLY:
        for i in range(first, end):
            edge = order[i]
            prefetch(way.posterior + way.sources[edge + FETCH_AHEAD])
            before = load_at(way.posterior + way.sources[edge])
            absorb(way, edge, before, way.messages[edge], proposals[edge], &rule, width, False)
        return
    rule.keep, rule.has_fresh = keep, negative_lanes(keep, 1) != first_lanes(VECTOR_BYTES)
    decoder.proposed_from, decoder.has_holes = decoder.step_start[first], stage[0] == PATCHY
    if integer_t is short or decoder.top < 127 or deferred > 3 or decoder.has_holes:
        update_any(decoder, first, end, deferred, rule, arithmetic)
    elif decoder.scales:
        update_bytes(decoder, first, end, deferred, rule, <float>0)
    else:
        update_bytes(decoder, first, end, deferred, rule, <int>0)


@cython.final
cdef class FixedMinSum(_Binary):
    """`top` is the greatest posterior, and `reach` the greatest input that a check takes as it is.
    Two messages' difference must fit in `width` bytes.

    `factor` is in sixteenths; where it is 16, `offset` applies.
    """

    cdef int top
    cdef bint scales
    cdef Rule* rule
    cdef const int[::1] order
    cdef const uint64_t[::1] present
    cdef Input* held
    cdef vf* proposals
    # Of the latest stage of steps: its first edge, and whether lanes lack edges.
    cdef int proposed_from
    cdef bint has_holes

    def __init__(self, route, width, channel_limit, reach, top, factor, offset):
        _Binary.__init__(self, route, width, channel_limit, False)
        self.top, self.scales = top, factor < 16
        self.order, self.present = route.order, route.present
        self.held = <Input*>aligned_zeros(self.memory, self.widest * sizeof(Input))
        self.proposals = self.new_vectors(route.most_proposed)
        self.rule = <Rule*>aligned_zeros(self.memory, sizeof(Rule))
        self.rule.top, self.rule.bottom = repeated(top, width), repeated(-top, width)
        self.rule.factor, self.rule.offset = sixteenths(factor), repeated(min(offset, top), width)
        self.rule.reach = repeated(reach, width)
        self.rule.fetches = (route.vectors + route.edges) * VECTOR_BYTES > NEAR_BYTES

    cdef void update(self, const int* stage, vf keep) noexcept nogil:
        if self.width == 1:
            fixed_stage(self, stage, keep, <int8_t>0)
        else:
            fixed_stage(self, stage, keep, <short>0)
