# Transposition between rows, a frame in each, and vectors, a frame in each lane. A piece is 16
# bytes of a vector, and a tile is as many rows as a piece has lanes. Rows and vectors are padded,
# so tiles may run past their ends.

cdef enum:
    PIECE = 16
    PIECES = VECTOR_BYTES // PIECE

# The type of an LLR. A function with an argument of it is compiled once for each type.
ctypedef fused value_t:
    int8_t
    short
    float


cdef struct LlrFormat:
    # The bytes of a channel LLR and, for an integer, its greatest magnitude.
    int width
    int limit


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    """Round up to an odd multiple of 64, so that rows do not share cache sets."""
    return (count + 63) // 64 * 64 | 64


cdef char* address_of(array) except? NULL:
    """Return the address of a contiguous array that the caller keeps alive.

    A memoryview would take as long to make as a short frame takes to decode.
    """
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef char* address = <char*>view.buf
    PyBuffer_Release(&view)
    return address


cdef inline uint64_t first_lanes(int count) noexcept nogil:
    """Return a bit mask of the first `count` lanes."""
    return (<uint64_t>1 << count) - 1 if count < 64 else ~<uint64_t>0


cdef inline vf* transposed(vf* tile, vf* spare, value_t _arithmetic) noexcept nogil:
    """Transpose each piece of a tile by itself.

    Return `tile` or `spare`, whichever has the result.
    """
    cdef int width = sizeof(value_t), half = PIECE // 2 // sizeof(value_t), i, _stage
    for _stage in range(4 - width // 2):
        for i in range(half):
            spare[2 * i] = interleaved(tile[i], tile[half + i], False, width)
            spare[2 * i + 1] = interleaved(tile[i], tile[half + i], True, width)
        tile, spare = spare, tile
    return tile


cdef void insert_tile(
    vf* to, Py_ssize_t count, const char** rows, uint64_t lanes, value_t arithmetic
) noexcept nogil:
    """Do the work of `insert_rows` for one type of LLR."""
    cdef Py_ssize_t width = sizeof(value_t), side = PIECE // sizeof(value_t), first = 0, i, piece
    cdef Py_ssize_t lane, row, last = count_bits(lanes) - 1
    cdef vf[PIECE] tile, spare
    cdef const char* columns
    cdef int8_t[VECTOR_BYTES] places
    cdef vf index, others = lane_mask(~lanes, width), value
    memset(places, -1, VECTOR_BYTES)
    for row in range(last + 1):
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        for i in range(width):
            places[lane * width + i] = row * width + i
        for i in range(0 if HAS_SHUFFLE else count):
            memcpy(<char*>(to + i) + lane * width, rows[row] + i * width, width)
    index = load_at(<char*>places)
    while HAS_SHUFFLE and first < count:
        for i in range(side):
            tile[i] = load_at(rows[min(i, last)] + first * width)
        columns = <const char*>transposed(tile, spare, arithmetic)
        for piece in range(PIECES):
            for i in range(side):
                value = shuffled(load_pieces(columns + i * VECTOR_BYTES + piece * PIECE, 0), index)
                to[first + i] = bit_or(bit_and(to[first + i], others), value)
            first += side


cdef void insert_rows(
    vf* to, Py_ssize_t count, const char** rows, uint64_t lanes, int width
) noexcept nogil:
    """Copy up to a tile of rows into the given lanes of `count` vectors."""
    if width == 1:
        insert_tile(to, count, rows, lanes, <int8_t>0)
    elif width == 2:
        insert_tile(to, count, rows, lanes, <short>0)
    else:
        insert_tile(to, count, rows, lanes, <float>0)


cdef void extract_tile(
    char* rows, Py_ssize_t stride, const char* pieces, Py_ssize_t step, Py_ssize_t count,
    value_t arithmetic,
) noexcept nogil:
    """Do the work of `extract_rows` for one type of LLR."""
    cdef Py_ssize_t side = PIECE // sizeof(value_t), first = 0, i
    cdef vf[PIECE] tile, spare
    cdef const vf* tile_rows
    while first < count:
        for i in range(side):
            tile[i] = load_pieces(pieces + (first + i) * step, side * step)
        tile_rows = transposed(tile, spare, arithmetic)
        for i in range(side):
            store_at(rows + i * stride + first * sizeof(value_t), tile_rows[i])
        first += side * PIECES


cdef void extract_rows(
    char* rows, Py_ssize_t stride, const char* pieces, Py_ssize_t step, Py_ssize_t count, int width
) noexcept nogil:
    """Write a tile of rows, `stride` bytes apart, from `count` pieces `step` bytes apart."""
    if width == 1:
        extract_tile(rows, stride, pieces, step, count, <int8_t>0)
    elif width == 2:
        extract_tile(rows, stride, pieces, step, count, <short>0)
    else:
        extract_tile(rows, stride, pieces, step, count, <float>0)
