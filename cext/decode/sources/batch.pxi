# Frames of LLRs that the caller supplies.

cdef inline void convert(
    char* to, const char* values, vf scale, LlrFormat form, bint is_float
) noexcept nogil:
    """Convert one vector of `values` to the decoder's format, with saturation."""
    cdef vf value = load_at(values), top = repeated(form.limit, form.width)
    if form.width == 4:
        store_at(to, clamped(value, CHANNEL_LIMIT))
    elif is_float:
        store_narrowed(to, rounded(clamped(value * scale, form.limit)), form.width)
    else:
        value = signed_max(value, repeated(-form.limit, form.width), form.width)
        store_at(to, signed_min(value, top, form.width))


cdef void convert_row(
    char* to, const char* values, Py_ssize_t size, float scale, int limit, bint is_float,
    value_t _arithmetic,
) noexcept nogil:
    """Convert `size` bytes of `values`. The last store may run past the row's end."""
    cdef LlrFormat form = LlrFormat(sizeof(value_t), limit)
    cdef Py_ssize_t step = LANES * sizeof(value_t) if is_float else VECTOR_BYTES, _vector
    cdef vf tail = splat(0)
    for _vector in range(size // VECTOR_BYTES):
        convert(to, values, splat(scale), form, is_float)
        to, values = to + step, values + VECTOR_BYTES
    if size % VECTOR_BYTES:
        memcpy(&tail, values, size % VECTOR_BYTES)
        convert(to, <char*>&tail, splat(scale), form, is_float)


cdef inline void convert_frame(
    char* row, const char* values, Py_ssize_t size, float scale, LlrFormat form, bint is_float
) noexcept nogil:
    """Convert a frame of `size` bytes to the given format."""
    if form.width == 1:
        convert_row(row, values, size, scale, form.limit, is_float, <int8_t>0)
    elif form.width == 2:
        convert_row(row, values, size, scale, form.limit, is_float, <short>0)
    else:
        convert_row(row, values, size, 1, 0, True, <float>0)


@cython.final
cdef class Batch(Source):
    """The caller's own frames, from an array with a contiguous row for each.

    The array holds floats, which an integer decoder takes times `scale`, or the decoder's own
    integers.
    """

    cdef object rows
    cdef const char* values
    cdef bint is_float
    cdef float scale

    def __init__(self, llrs, float scale=1):
        self.rows, self.values = llrs, address_of(llrs)
        self.is_float, self.scale = llrs.itemsize == 4, scale
        self.frames, self.bits = llrs.shape
        self.by_row, self.sent = True, None

    cdef void fill_row(self, char* row, int64_t frame, LlrFormat form) noexcept nogil:
        cdef Py_ssize_t size = <Py_ssize_t>self.bits * (4 if self.is_float else form.width)
        cdef const char* values = self.values + frame * size
        convert_frame(row, values, size, self.scale, form, self.is_float)
