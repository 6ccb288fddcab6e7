# Uniform and Gaussian random numbers, with an independent stream in each lane.

cdef struct Xoshiro:
    vu a, b, c, d


cdef inline Xoshiro seeded(uint64_t* seeds) noexcept nogil:
    """Return a generator seeded from a SplitMix64 state for each lane. Those states advance."""
    cdef Xoshiro state
    cdef uint32_t[4][LANES] words
    cdef uint64_t value
    cdef int lane, word
    for lane in range(LANES):
        for word in range(0, 4, 2):
            value = draw(seeds + lane)
            words[word][lane], words[word + 1][lane] = <uint32_t>value, value >> 32
    memcpy(&state, words, sizeof(state))
    return state


cdef inline vu random_bits(Xoshiro* state) noexcept nogil:
    """Return 32 bits in each lane, by xoshiro128++ (Blackman and Vigna)."""
    cdef vu total = state.a + state.d, shifted = state.b << 9
    cdef vu result = ((total << 7) | (total >> 25)) + state.a
    state.c ^= state.a
    state.d ^= state.b
    state.b ^= state.c
    state.a ^= state.d
    state.c ^= shifted
    state.d = (state.d << 11) | (state.d >> 21)
    return result


cdef inline vf next_uniform(Xoshiro* state) noexcept nogil:
    """Return uniform numbers in (0, 1].

    They use 62 bits, so that Gaussian tails are true out to 9 standard deviations.
    """
    cdef vf coarse = to_float(as_signed(random_bits(state) >> 1))
    cdef vf fine = to_float(as_signed(random_bits(state) >> 1)) + splat(0.5)
    return (coarse + fine * splat(1.0 / 2147483648.0)) * splat(1.0 / 2147483648.0)


cdef inline void next_gaussians(Xoshiro* state, vf* first, vf* second) noexcept nogil:
    """Draw two vectors of standard Gaussian numbers by the Box-Muller transform.

    Sine and cosine are taken from a half angle within pi / 4.
    """
    cdef vf radius = square_root(splat(2.0) * log_ratio(splat(1.0), next_uniform(state)))
    cdef vi bits = as_signed(random_bits(state))
    cdef vf angle = to_float(bits | 1) * splat(0.78539816 / 2147483648.0)
    cdef vf square = angle * angle
    cdef vf sine = splat(-1.9515296e-4) * square + splat(8.3321609e-3)
    sine = (sine * square + splat(-1.6666655e-1)) * square * angle + angle
    cdef vf cosine = splat(-1.3597823e-3) * square + splat(4.1656295e-2)
    cosine = (cosine * square + splat(-4.9999895e-1)) * square + splat(1.0)
    cdef vf twice = (sine + sine) * radius
    first[0] = twice * cosine
    second[0] = with_sign(radius - twice * sine, from_bits(bits << 31), False)
