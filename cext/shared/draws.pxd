# The SplitMix64 random number generator. Stored seeds must rebuild their matrices in every release,
# so this never changes.

from libc.stdint cimport uint64_t


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """Return SplitMix64's hash of a word."""
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef inline uint64_t draw(uint64_t* state) noexcept nogil:
    """Advance the state, and return 64 random bits."""
    state[0] += 0x9E3779B97F4A7C15ULL
    return scramble(state[0])


cdef inline uint64_t substream(uint64_t key, uint64_t index) noexcept nogil:
    """Return the first state of stream number `index` under `key`."""
    return scramble(key ^ scramble(index + 0x9E3779B97F4A7C15ULL))


cdef inline int draw_below(uint64_t* state, int bound) noexcept nogil:
    """Return a uniform integer in [0, bound)."""
    # The top of a 96-bit product: no division, and a bias under 2^-32.
    cdef uint64_t value = draw(state)
    cdef uint64_t low = ((value & 0xFFFFFFFFULL) * <uint64_t>bound) >> 32
    return <int>(((value >> 32) * <uint64_t>bound + low) >> 32)


cdef inline int draw_into_place(uint64_t* state, int* items, int place, int count) noexcept nogil:
    """Swap a random item from `place` onwards into `place`, and return it."""
    # One step of a Fisher-Yates shuffle.
    cdef int other = place + draw_below(state, count - place)
    items[place], items[other] = items[other], items[place]
    return items[place]
