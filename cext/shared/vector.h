/* Vector primitives. The compiler's flags choose the width; arithmetic uses plain operators.
 *
 * A `vf` holds floats or, where a primitive is told `narrow`, twice as many 16-bit integers.
 * `narrow` is always a constant, so only one branch is compiled. */
#ifndef CATALOG_VECTOR_H
#define CATALOG_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#define X86(name) _mm512_##name
#define X86_INTEGERS __m512i
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define X86(name) _mm256_##name
#define X86_INTEGERS __m256i
#elif defined(__SSE2__)
#define VECTOR_BYTES 16
#define X86(name) _mm_##name
#define X86_INTEGERS __m128i
#else
#define VECTOR_BYTES 16
#endif
#ifdef X86
#include <immintrin.h>
#elif defined(__aarch64__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)
#include <arm_neon.h>
/* An instruction on two vectors, whose lanes are taken as this type. */
#define NEON(name, type, a, b) ((vf)name((type##_t)(a), (type##_t)(b)))
#endif

#define LANES (VECTOR_BYTES / 4)
#define PRIMITIVE static inline __attribute__((always_inline, unused))
#define VECTOR_OF(type, name, bytes) \
    typedef type name __attribute__((vector_size(bytes), may_alias))

VECTOR_OF(float, vf, VECTOR_BYTES);
VECTOR_OF(int32_t, vi, VECTOR_BYTES);
VECTOR_OF(uint32_t, vu, VECTOR_BYTES);
VECTOR_OF(int16_t, vs, VECTOR_BYTES);
VECTOR_OF(int16_t, half_vs, VECTOR_BYTES / 2);

/* A vector with this value in every lane. */
PRIMITIVE vf splat(float value) { return value - (vf){0}; }
PRIMITIVE vi splat_int(int32_t value) { return value + (vi){0}; }
PRIMITIVE vi bits_of(vf a) { return (vi)a; }
PRIMITIVE vf from_bits(vi a) { return (vf)a; }
PRIMITIVE vi as_signed(vu a) { return (vi)a; }
PRIMITIVE vf to_float(vi a) { return __builtin_convertvector(a, vf); }
/* `yes` where the mask, such as a comparison gives, is all ones, and `no` where it is zero. */
PRIMITIVE vi choose_int(vi mask, vi yes, vi no) { return (mask & yes) | (~mask & no); }
PRIMITIVE vf choose(vi mask, vf yes, vf no) { return (vf)choose_int(mask, (vi)yes, (vi)no); }
PRIMITIVE vi less(vf a, vf b) { return a < b; }
PRIMITIVE vi less_int(vi a, vi b) { return a < b; }
PRIMITIVE vf bit_and(vf a, vf b) { return (vf)((vi)a & (vi)b); }
PRIMITIVE vf bit_xor(vf a, vf b) { return (vf)((vi)a ^ (vi)b); }
PRIMITIVE vf bit_or(vf a, vf b) { return (vf)((vi)a | (vi)b); }

#if VECTOR_BYTES > 16
PRIMITIVE vi min_int(vi a, vi b) { return (vi)X86(min_epi32)((X86_INTEGERS)a, (X86_INTEGERS)b); }
PRIMITIVE vi max_int(vi a, vi b) { return (vi)X86(max_epi32)((X86_INTEGERS)a, (X86_INTEGERS)b); }
#elif defined(NEON)
PRIMITIVE vi min_int(vi a, vi b) { return (vi)NEON(vminq_s32, int32x4, a, b); }
PRIMITIVE vi max_int(vi a, vi b) { return (vi)NEON(vmaxq_s32, int32x4, a, b); }
#else
PRIMITIVE vi min_int(vi a, vi b) { return choose_int(a < b, a, b); }
PRIMITIVE vi max_int(vi a, vi b) { return choose_int(a < b, b, a); }
#endif

#ifdef X86
PRIMITIVE vf square_root(vf a) { return X86(sqrt_ps)(a); }
PRIMITIVE vf minimum(vf a, vf b, int narrow) {
    return narrow ? (vf)X86(min_epi16)((X86_INTEGERS)a, (X86_INTEGERS)b) : (vf)X86(min_ps)(a, b);
}
PRIMITIVE vf maximum(vf a, vf b, int narrow) {
    return narrow ? (vf)X86(max_epi16)((X86_INTEGERS)a, (X86_INTEGERS)b) : (vf)X86(max_ps)(a, b);
}
/* Denormal numbers are a hundred times slower, and no decoder needs them. */
PRIMITIVE unsigned flush_denormals(void) {
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | 0x8040);
    return before;
}
PRIMITIVE void restore_denormals(unsigned before) { _mm_setcsr(before); }
#elif defined(NEON)
PRIMITIVE vf square_root(vf a) { return (vf)vsqrtq_f32((float32x4_t)a); }
/* As on x86, the result is b where a is not a number. */
PRIMITIVE vf minimum(vf a, vf b, int narrow) {
    return narrow ? NEON(vminq_s16, int16x8, a, b) : NEON(vminnmq_f32, float32x4, a, b);
}
PRIMITIVE vf maximum(vf a, vf b, int narrow) {
    return narrow ? NEON(vmaxq_s16, int16x8, a, b) : NEON(vmaxnmq_f32, float32x4, a, b);
}
PRIMITIVE void restore_denormals(unsigned before) {
    __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)before));
}
PRIMITIVE unsigned flush_denormals(void) {
    uint64_t before;
    __asm__ volatile("mrs %0, fpcr" : "=r"(before));
    restore_denormals(before | 1 << 24);
    return before;
}
#else
PRIMITIVE vf square_root(vf a) {
    for (int lane = 0; lane < LANES; lane++) a[lane] = sqrtf(a[lane]);
    return a;
}
PRIMITIVE vf minimum(vf a, vf b, int narrow) {
    return choose(narrow ? (vi)((vs)a < (vs)b) : (vi)(a < b), a, b);
}
PRIMITIVE vf maximum(vf a, vf b, int narrow) {
    return choose(narrow ? (vi)((vs)a > (vs)b) : (vi)(a > b), a, b);
}
PRIMITIVE unsigned flush_denormals(void) { return 0; }
PRIMITIVE void restore_denormals(unsigned before) { (void)before; }
#endif

PRIMITIVE vf constant(float value, int narrow) {
    return narrow ? (vf)((int16_t)value + (vs){0}) : splat(value);
}
PRIMITIVE vf add(vf a, vf b, int narrow) { return narrow ? (vf)((vs)a + (vs)b) : (vf)(a + b); }
PRIMITIVE vf subtract(vf a, vf b, int narrow) {
    return narrow ? (vf)((vs)a - (vs)b) : (vf)(a - b);
}

PRIMITIVE vf magnitude(vf a, int narrow) {
    if (!narrow) return (vf)((vi)a & 0x7FFFFFFF);
#if VECTOR_BYTES > 16
    return (vf)X86(abs_epi16)((X86_INTEGERS)a);
#elif defined(NEON)
    return (vf)vabsq_s16((int16x8_t)a);
#else
    return maximum(a, (vf)(-(vs)a), 1);
#endif
}

/* The magnitude `size`, negated in the lanes where `sign` has its top bit set. */
PRIMITIVE vf with_sign(vf size, vf sign, int narrow) {
    if (!narrow) return (vf)((vi)size ^ ((vi)sign & INT32_MIN));
#if VECTOR_BYTES == 32
    return (vf)_mm256_sign_epi16((__m256i)size, (__m256i)((vs)sign | 1));
#else
    vs negative = (vs)sign >> 15;
    return (vf)(((vs)size ^ negative) - negative);
#endif
}

/* A magnitude times a factor. A narrow factor is in units of 2^-15, and the product is rounded. */
PRIMITIVE vf scaled(vf size, vf factor, int narrow) {
    if (!narrow) return size * factor;
#if VECTOR_BYTES > 16
    return (vf)X86(mulhrs_epi16)((X86_INTEGERS)size, (X86_INTEGERS)factor);
#elif defined(NEON)
    return NEON(vqrdmulhq_s16, int16x8, size, factor);
#else
    vs a = (vs)size, b = (vs)factor;
    for (int lane = 0; lane < 2 * LANES; lane++) a[lane] = (a[lane] * b[lane] + 0x4000) >> 15;
    return (vf)a;
#endif
}

/* `yes` in the lanes where a equals b, and `no` in the others. */
PRIMITIVE vf where_equal(vf a, vf b, vf yes, vf no, int narrow) {
#if VECTOR_BYTES == 64
    if (narrow)
        return (vf)_mm512_mask_blend_epi16(
            _mm512_cmpeq_epi16_mask((__m512i)a, (__m512i)b), (__m512i)no, (__m512i)yes);
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ), no, yes);
#elif defined(NEON)
    vi same = narrow ? (vi)((vs)a == (vs)b) : (vi)(a == b);
    return (vf)vbslq_u8((uint8x16_t)same, (uint8x16_t)yes, (uint8x16_t)no);
#else
    return choose(narrow ? (vi)((vs)a == (vs)b) : (vi)(a == b), yes, no);
#endif
}

/* A mask with one bit for each lane: its top bit. */
PRIMITIVE uint32_t sign_bits(vf a, int narrow) {
#if VECTOR_BYTES == 64
    return narrow ? _mm512_movepi16_mask((__m512i)a) : _mm512_movepi32_mask((__m512i)a);
#elif defined(NEON)
    if (narrow) return vaddvq_u16((uint16x8_t)(((vs)a < 0) & (vs){1, 2, 4, 8, 16, 32, 64, 128}));
    return vaddvq_u32((uint32x4_t)(((vi)a < 0) & (vi){1, 2, 4, 8}));
#else
#ifdef X86
    if (!narrow) return X86(movemask_ps)(a);
#endif
    uint32_t bits = 0;
    for (int lane = 0; lane < LANES << narrow; lane++)
        bits |= (uint32_t)(narrow ? ((vs)a)[lane] < 0 : ((vi)a)[lane] < 0) << lane;
    return bits;
#endif
}

/* A mask with one bit for each lane: whether it is above zero. */
PRIMITIVE uint32_t positive_bits(vf a, int narrow) {
    return sign_bits(narrow ? (vf)((vs)a > 0) : (vf)(a > 0), narrow);
}

PRIMITIVE float lane_value(const vf *a, int lane, int narrow) {
    return narrow ? (*(const vs *)a)[lane] : (*a)[lane];
}

/* Round floats, which must fit, into one half of a narrow vector. */
PRIMITIVE void store_half(vf *to, int half, vf values) {
    vi rounded = (vi)(values + 12582912.0f) - 0x4B400000;
    ((half_vs *)to)[half] = __builtin_convertvector(rounded, half_vs);
}

/* In each of `count` vectors, fill the lanes named by `lanes` with consecutive lanes of `from`. */
PRIMITIVE void move_lanes(vf *to, const vf *from, int count, uint32_t lanes, int first, int narrow) {
#if VECTOR_BYTES == 64
    vs short_source = {0};
    vi source = {0};
    for (uint32_t left = lanes; left; left &= left - 1) {
        if (narrow) short_source[__builtin_ctz(left)] = first++;
        else source[__builtin_ctz(left)] = first++;
    }
    for (int i = 0; i < count; i++)
        to[i] = narrow ? (vf)_mm512_mask_permutexvar_epi16(
                             (__m512i)to[i], lanes, (__m512i)short_source, (__m512i)from[i])
                       : (vf)_mm512_mask_permutexvar_ps(to[i], lanes, (__m512i)source, from[i]);
#else
    int size = narrow ? 2 : 4;
    for (int block = 0; block < count; block += 128) { /* blocks stay in the nearest cache */
        int end = block + 128 < count ? block + 128 : count, source = first;
        for (uint32_t left = lanes; left; left &= left - 1, source++)
            for (int i = block, lane = __builtin_ctz(left); i < end; i++)
                memcpy((char *)(to + i) + size * lane, (const char *)(from + i) + size * source, size);
    }
#endif
}

/* The vector first, first + 1, and so on. */
PRIMITIVE vi counting_from(int first) {
    vi lanes;
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    return first + lanes;
}

/* All ones in the lanes whose byte is not zero. */
PRIMITIVE vi marked_lanes(const uint8_t *marks) {
#if VECTOR_BYTES == 64
    return (vi)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)marks)) > 0;
#else
    vi lanes;
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = marks[lane];
    return lanes > 0;
#endif
}

/* Append the values of the set lanes; may write a whole vector. Returns how many. */
PRIMITIVE int append_lanes(int32_t *to, vi mask, vi values) {
    uint32_t bits = sign_bits((vf)mask, 0);
#if VECTOR_BYTES == 64
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(bits, (__m512i)values));
    return __builtin_popcount(bits);
#else
    int count = 0;
    if (bits)
        for (int lane = 0; lane < LANES; lane++) {
            to[count] = values[lane];
            count += bits >> lane & 1;
        }
    return count;
#endif
}

PRIMITIVE int largest_lane(vi a) {
    int largest = a[0];
    for (int lane = 1; lane < LANES; lane++) largest = a[lane] > largest ? a[lane] : largest;
    return largest;
}

#endif
