# The Walsh-Hadamard transform, three stages at a time in registers. Its first pass also gathers
# the input and its last scatters the output, since passes over memory cost more than arithmetic.

cdef inline void butterflies(vf* held, int radix) noexcept nogil:
    """Transform `radix` vectors in place. `radix` is a constant: 2, 4 or 8."""
    cdef vf low
    cdef int half, j
    for half in range(3):
        for j in range(radix):
            if 1 << half < radix and not (j >> half) & 1:
                low = held[j]
                held[j] = low + held[j + (1 << half)]
                held[j + (1 << half)] = low - held[j + (1 << half)]


cdef inline void transform_pass(
    vf* values, Py_ssize_t q, Py_ssize_t span, int radix
) noexcept nogil:
    """Run the stages of one radix over all q values, on values that lie `span` apart."""
    cdef vf[8] held
    cdef Py_ssize_t block = 0, i, j
    while block < q:
        for i in range(block, block + span):
            for j in range(radix):
                held[j] = values[i + j * span]
            butterflies(held, radix)
            for j in range(radix):
                values[i + j * span] = held[j]
        block += radix * span


cdef void transform_stages(
    vf* values, Py_ssize_t q, Py_ssize_t span, Py_ssize_t end
) noexcept nogil:
    """Run, in place, the stages whose spans are from `span` to under `end`."""
    while span < end:
        # Constant spans make constant addresses.
        if span == 8 and end >= 64:
            transform_pass(values, q, 8, 8)
            span = 64
        elif span == 1 and end >= 8:
            transform_pass(values, q, 1, 8)
            span = 8
        elif 4 * span <= end:
            transform_pass(values, q, span, 4)
            span *= 4
        else:
            transform_pass(values, q, span, 2)
            span *= 2


cdef void transform_from(
    vf* spectrum, const vf* values, const uint8_t* places, vf scale, vf least, Py_ssize_t q
) noexcept nogil:
    """Write to `spectrum` the transform of max(`scale` * the value at each of `places`,
    `least`)."""
    cdef vf[8] held
    cdef Py_ssize_t block, j
    for j in range(4 if q == 4 else 0):
        spectrum[j] = maximum(values[places[j]] * scale, least, False)
    for block in range(q // 8):
        for j in range(8):
            held[j] = maximum(values[places[8 * block + j]] * scale, least, False)
        butterflies(held, 8)
        for j in range(8):
            spectrum[8 * block + j] = held[j]
    transform_stages(spectrum, q, 1 if q == 4 else 8, q)


cdef void transform_into(
    vf* values, vf* spectrum, const uint8_t* places, vf least, Py_ssize_t q, const vf* upcoming
) noexcept nogil:
    """Write the transform of `spectrum` to `places` in `values`, raised to at least `least`.

    It overwrites `spectrum`, and meanwhile prefetches q vectors at `upcoming`.
    """
    cdef vf[8] held
    cdef Py_ssize_t span = q // 8, i, j
    transform_stages(spectrum, q, 1, span or q)
    for j in range(0 if span else 4):
        values[places[j]] = maximum(spectrum[j], least, False)
    for i in range(span):
        for j in range(8):
            held[j] = spectrum[i + j * span]
            prefetch(upcoming + 8 * i + j)
        butterflies(held, 8)
        for j in range(8):
            values[places[i + j * span]] = maximum(held[j], least, False)
