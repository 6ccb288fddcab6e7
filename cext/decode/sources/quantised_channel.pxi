# Quantised channel LLRs for a fixed-point decoder, drawn directly as the integers (levels) that it
# receives. Walker's alias method takes two random bytes for each. It can only give probabilities in
# units of 2^-15, so the residual of each, the far tails above all, is drawn from 64 more bits,
# about once in 500 values.

cdef enum:
    # Level l is entry l + ZERO_ENTRY of the tables. Entry 0 stands for the residual.
    ALIAS_ENTRIES = 128
    ZERO_ENTRY = 64
    # A frame has 16 streams of 4 bytes, whatever the vectors' width.
    STREAM_BYTES = 64

# What SplitMix64 adds to its state at each draw, so that a stream can be entered anywhere.
cdef uint64_t SPLITMIX_STEP = 0x9E3779B97F4A7C15ULL


cdef inline vf look_up(const uint8_t* table, const uint8_t* changes, vf index) noexcept nogil:
    """Return `table[index]` in each byte.

    `changes` has each piece of `table` xor the piece before.
    """
    cdef vf found = splat(0)
    cdef int i
    if PIECES == 1:
        return looked_up(table, index)
    for i in range(ALIAS_ENTRIES // PIECE):
        found = bit_xor(found, shuffled(load_pieces(<const char*>changes + i * PIECE, 0), index))
        index = minus(index, repeated(PIECE, 1), 1)
    return found


@cython.final
cdef class Levels(_SeededSource):
    """Frames of quantised LLRs, drawn by the alias method.

    A uniform entry stays if a random byte is under its threshold, and else becomes its alias. The
    residual takes the first entry whose bound is over a random word. Bits that `heard` does not
    mark get 0. catalog/link/levels.py makes these tables.
    """

    cdef const uint8_t[:, ::1] tables, changes
    cdef const uint64_t[::1] bounds
    cdef const uint8_t[::1] heard

    def __init__(self, tables, changes, bounds, heard, key, numbers, sent=None):
        _SeededSource.__init__(self, len(heard) - STREAM_BYTES, key, numbers, sent)
        self.tables, self.changes, self.bounds, self.heard = tables, changes, bounds, heard
        self.by_row = True

    cdef int8_t draw_residual(self, uint64_t seed) noexcept nogil:
        """Return a level drawn from the residual distribution."""
        cdef uint64_t value = draw(&seed)
        cdef int entry = 0, half = ALIAS_ENTRIES // 2
        while half:
            entry += half * (self.bounds[entry + half - 1] <= value)
            half //= 2
        return entry - ZERO_ENTRY

    cdef void draw_part(self, char* row, uint64_t seed, int part) noexcept nogil:
        """Draw the all-zero word's levels for vector number `part` of every STREAM_BYTES bits."""
        cdef const uint8_t* tables = &self.tables[0, 0]
        cdef const uint8_t* changes = &self.changes[0, 0]
        cdef const char* heard = <const char*>&self.heard[0]
        cdef uint64_t[LANES] seeds
        cdef uint64_t rare
        cdef Py_ssize_t lane, bit = part * VECTOR_BYTES, bits = self.bits, place
        cdef vf entry, margin, level
        for lane in range(LANES):
            seeds[lane] = seed + 2 * (part * LANES + lane) * SPLITMIX_STEP
        cdef Xoshiro state = seeded(seeds)
        while bit < bits:
            entry = bit_and(
                from_bits(as_signed(random_bits(&state))), repeated(ALIAS_ENTRIES - 1, 1)
            )
            margin = from_bits(as_signed(random_bits(&state)))
            margin = unsigned_minus(look_up(tables, changes, entry), margin, 1)
            level = look_up(tables + ALIAS_ENTRIES, changes + ALIAS_ENTRIES, entry)
            entry = where_same(margin, splat(0), level, entry, 1)
            level = minus(entry, repeated(ZERO_ENTRY, 1), 1)
            store_at(row + bit, bit_and(level, load_at(heard + bit)))
            rare = negative_lanes(minus(entry, repeated(1, 1), 1), 1)
            while rare:
                place = bit + lowest_bit(rare)
                row[place] = self.draw_residual(seed + (32 + place) * SPLITMIX_STEP) & heard[place]
                rare &= rare - 1
            bit += STREAM_BYTES

    cdef void fill_row(self, char* row, int64_t frame, LlrFormat form) noexcept nogil:
        cdef int8_t* levels = <int8_t*>row
        cdef const uint8_t* sent
        cdef Py_ssize_t part, bit, bits = self.bits
        cdef short wide
        for part in range(STREAM_BYTES // VECTOR_BYTES):
            self.draw_part(row, substream(self.key, self.numbers[frame]), part)
        if self.sent is not None:
            sent = &self.sent[frame, 0]
            for bit in range(bits):
                levels[bit] = (levels[bit] ^ -sent[bit]) + sent[bit]
        for bit in range(bits - 1 if form.width == 2 else -1, -1, -1):
            wide = levels[bit]
            memcpy(row + 2 * bit, &wide, 2)
