# Elementary functions over a vector, to about float precision.

cdef inline vf exp_negative(vf x) noexcept nogil:
    """Return exp(-x) for 0 <= x < 87; exactly 1 at 0."""
    cdef vf power = x * splat(-1.44269504)
    # Adding 1.5 * 2^23 rounds to an integer and leaves it in the low bits.
    cdef vf whole = power + splat(12582912.0)
    cdef vf rest = power - (whole - splat(12582912.0))
    cdef vf series = splat(1.3400432e-3) * rest + splat(9.6760365e-3)
    series = series * rest + splat(5.5503272e-2)
    series = series * rest + splat(2.4022107e-1)
    series = series * rest + splat(6.9314718e-1)
    series = series * rest + splat(1.0)
    return from_bits(bits_of(series) + (bits_of(whole) << 23))


cdef inline vf log_ratio(vf above, vf below) noexcept nogil:
    """Return log(above / below) for positive normal numbers; exactly 0 where they are equal."""
    cdef vi exponent = (bits_of(above) - bits_of(below) + 0x400000) >> 23
    below = from_bits(bits_of(below) + (exponent << 23))
    cdef vf ratio = (above - below) / (above + below)
    cdef vf square = ratio * ratio
    cdef vf series = splat(0.2986) * square + splat(0.39977)
    series = series * square + splat(0.6666676)
    series = series * square + splat(2.0)
    return series * ratio + to_float(exponent) * splat(0.69314718)
