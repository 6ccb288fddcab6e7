# The primitives of vector.h. The vector types are declared as scalars, so that Cython passes
# operators through to C. A function that returns one cannot index a memoryview: with bounds checks,
# Cython would have it return the number 0 on an error.

from libc.stdint cimport uint8_t, uint32_t

cdef extern from "vector.h" nogil:
    ctypedef float vf
    ctypedef int vi
    ctypedef unsigned int vu

    enum:
        LANES
        VECTOR_BYTES

    vf splat(float value)
    vi splat_int(int value)
    vi bits_of(vf a)
    vf from_bits(vi a)
    vi as_signed(vu a)
    vf to_float(vi a)
    vi choose_int(vi mask, vi yes, vi no)
    vf choose(vi mask, vf yes, vf no)
    vi less(vf a, vf b)
    vi less_int(vi a, vi b)
    vf bit_and(vf a, vf b)
    vf bit_xor(vf a, vf b)
    vf bit_or(vf a, vf b)
    vi min_int(vi a, vi b)
    vi max_int(vi a, vi b)
    vf square_root(vf a)
    vf minimum(vf a, vf b, bint narrow)
    vf maximum(vf a, vf b, bint narrow)
    unsigned flush_denormals()
    void restore_denormals(unsigned before)
    vf constant(float value, bint narrow)
    vf add(vf a, vf b, bint narrow)
    vf subtract(vf a, vf b, bint narrow)
    vf magnitude(vf a, bint narrow)
    vf with_sign(vf size, vf sign, bint narrow)
    vf scaled(vf size, vf factor, bint narrow)
    vf where_equal(vf a, vf b, vf yes, vf no, bint narrow)
    uint32_t sign_bits(vf a, bint narrow)
    uint32_t positive_bits(vf a, bint narrow)
    float lane_value(const vf* a, int lane, bint narrow)
    void store_half(vf* to, int half, vf values)
    void move_lanes(vf* to, const vf* source, int count, uint32_t lanes, int first, bint narrow)
    vi counting_from(int first)
    vi marked_lanes(const uint8_t* marks)
    int append_lanes(int* to, vi mask, vi values)
    int largest_lane(vi a)

    int lowest_bit "__builtin_ctzll"(unsigned long long bits)
    int count_bits "__builtin_popcountll"(unsigned long long bits)
    void prefetch "__builtin_prefetch"(const void* address)


cdef inline void* aligned_zeros(list owner, size_t size) except NULL:
    # The memory is on a cache-line boundary, and lives as long as `owner`.
    cdef bytearray block = bytearray(size + 64)
    owner.append(block)
    return <void*>((<size_t><char*>block + 63) & ~<size_t>63)
