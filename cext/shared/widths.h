/* Primitives on lanes of `width` bytes: integers of 1 or 2 and, where it says so, floats of 4.
 * `width` is always a constant, so only one branch is compiled. */
#ifndef CATALOG_WIDTHS_H
#define CATALOG_WIDTHS_H

#include "vector.h"

VECTOR_OF(int8_t, vb, VECTOR_BYTES);
VECTOR_OF(uint8_t, vub, VECTOR_BYTES);
VECTOR_OF(uint16_t, vus, VECTOR_BYTES);
VECTOR_OF(uint64_t, vul, VECTOR_BYTES);
VECTOR_OF(int8_t, quarter_vb, VECTOR_BYTES / 4);
typedef float unaligned_vf __attribute__((vector_size(VECTOR_BYTES), may_alias, aligned(1)));

#define CALL(name, a, b) ((vf)X86(name)((X86_INTEGERS)(a), (X86_INTEGERS)(b)))
#define BY_WIDTH(name, a, b) (width == 1 ? CALL(name##8, a, b) : CALL(name##16, a, b))
#define NEON_SIGNED(name, a, b) \
    (width == 1 ? NEON(name##_s8, int8x16, a, b) : NEON(name##_s16, int16x8, a, b))
#define NEON_UNSIGNED(name, a, b) \
    (width == 1 ? NEON(name##_u8, uint8x16, a, b) : NEON(name##_u16, uint16x8, a, b))
#define SIGNED(a, sign, b) (width == 1 ? (vf)((vb)(a) sign(vb)(b)) : (vf)((vs)(a) sign(vs)(b)))
#define UNSIGNED(a, sign, b) \
    (width == 1 ? (vf)((vub)(a) sign(vub)(b)) : (vf)((vus)(a) sign(vus)(b)))

/* Whether `shuffled` is an instruction or two. */
#if VECTOR_BYTES > 16 || defined(NEON)
#define HAS_SHUFFLE 1
#else
#define HAS_SHUFFLE 0
#endif

PRIMITIVE vf load_at(const char *from) { return *(const unaligned_vf *)from; }
PRIMITIVE void store_at(char *to, vf a) { *(unaligned_vf *)to = a; }
/* A vector with this value in every lane. */
PRIMITIVE vf repeated(int value, int width) {
    return width == 1 ? (vf)((int8_t)value + (vb){0}) : (vf)((int16_t)value + (vs){0});
}
/* These two wrap round. */
PRIMITIVE vf plus(vf a, vf b, int width) { return UNSIGNED(a, +, b); }
PRIMITIVE vf minus(vf a, vf b, int width) { return UNSIGNED(a, -, b); }
PRIMITIVE vf below_zero(vf a, int width) { return SIGNED(a, <, splat(0)); }

#ifdef X86
PRIMITIVE vf plus_saturated(vf a, vf b, int width) { return BY_WIDTH(adds_epi, a, b); }
PRIMITIVE vf minus_saturated(vf a, vf b, int width) { return BY_WIDTH(subs_epi, a, b); }
/* The unsigned sum and difference saturate too. */
PRIMITIVE vf unsigned_plus(vf a, vf b, int width) { return BY_WIDTH(adds_epu, a, b); }
PRIMITIVE vf unsigned_minus(vf a, vf b, int width) { return BY_WIDTH(subs_epu, a, b); }
#elif defined(NEON)
PRIMITIVE vf plus_saturated(vf a, vf b, int width) { return NEON_SIGNED(vqaddq, a, b); }
PRIMITIVE vf minus_saturated(vf a, vf b, int width) { return NEON_SIGNED(vqsubq, a, b); }
PRIMITIVE vf unsigned_plus(vf a, vf b, int width) { return NEON_UNSIGNED(vqaddq, a, b); }
PRIMITIVE vf unsigned_minus(vf a, vf b, int width) { return NEON_UNSIGNED(vqsubq, a, b); }
#else
PRIMITIVE vf unless_overflow(vf result, vf overflow, vf a, int width) {
    vf end = bit_xor(below_zero(a, width), repeated(width == 1 ? INT8_MAX : INT16_MAX, width));
    return choose((vi)below_zero(overflow, width), end, result);
}
PRIMITIVE vf plus_saturated(vf a, vf b, int width) {
    vf sum = plus(a, b, width);
    return unless_overflow(sum, bit_and(bit_xor(sum, a), bit_xor(sum, b)), a, width);
}
PRIMITIVE vf minus_saturated(vf a, vf b, int width) {
    vf rest = minus(a, b, width);
    return unless_overflow(rest, bit_and(bit_xor(rest, a), bit_xor(a, b)), a, width);
}
PRIMITIVE vf unsigned_plus(vf a, vf b, int width) {
    return bit_or(plus(a, b, width), UNSIGNED(plus(a, b, width), <, a));
}
PRIMITIVE vf unsigned_minus(vf a, vf b, int width) {
    return bit_and(minus(a, b, width), UNSIGNED(a, >, b));
}
#endif

#if VECTOR_BYTES > 16
PRIMITIVE vf signed_min(vf a, vf b, int width) { return BY_WIDTH(min_epi, a, b); }
PRIMITIVE vf signed_max(vf a, vf b, int width) { return BY_WIDTH(max_epi, a, b); }
PRIMITIVE vf unsigned_min(vf a, vf b, int width) { return BY_WIDTH(min_epu, a, b); }
PRIMITIVE vf unsigned_max(vf a, vf b, int width) { return BY_WIDTH(max_epu, a, b); }
PRIMITIVE vf absolute(vf a, int width) {
    return width == 1 ? (vf)X86(abs_epi8)((X86_INTEGERS)a) : (vf)X86(abs_epi16)((X86_INTEGERS)a);
}
#elif defined(NEON)
PRIMITIVE vf signed_min(vf a, vf b, int width) { return NEON_SIGNED(vminq, a, b); }
PRIMITIVE vf signed_max(vf a, vf b, int width) { return NEON_SIGNED(vmaxq, a, b); }
PRIMITIVE vf unsigned_min(vf a, vf b, int width) { return NEON_UNSIGNED(vminq, a, b); }
PRIMITIVE vf unsigned_max(vf a, vf b, int width) { return NEON_UNSIGNED(vmaxq, a, b); }
PRIMITIVE vf absolute(vf a, int width) {
    return width == 1 ? (vf)vabsq_s8((int8x16_t)a) : magnitude(a, 1);
}
#else
PRIMITIVE vf signed_min(vf a, vf b, int width) {
    return width == 1 ? choose((vi)SIGNED(a, <, b), a, b) : minimum(a, b, 1);
}
PRIMITIVE vf signed_max(vf a, vf b, int width) {
    return width == 1 ? choose((vi)SIGNED(a, >, b), a, b) : maximum(a, b, 1);
}
PRIMITIVE vf unsigned_min(vf a, vf b, int width) {
#ifdef X86
    return width == 1 ? CALL(min_epu8, a, b) : minus(a, unsigned_minus(a, b, 2), 2);
#else
    return choose((vi)UNSIGNED(a, <, b), a, b);
#endif
}
PRIMITIVE vf unsigned_max(vf a, vf b, int width) {
#ifdef X86
    if (width == 1) return CALL(max_epu8, a, b);
#endif
    return plus(b, unsigned_minus(a, b, width), width);
}
PRIMITIVE vf absolute(vf a, int width) {
    vf negated = minus(splat(0), a, width);
    return width == 1 ? unsigned_min(a, negated, 1) : maximum(a, negated, 1);
}
#endif

/* `yes` in the lanes where a equals b, and `no` in the others. */
PRIMITIVE vf where_same(vf a, vf b, vf yes, vf no, int width) {
#if VECTOR_BYTES == 64
    if (width == 1)
        return (vf)_mm512_mask_blend_epi8(
            _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b), (__m512i)no, (__m512i)yes);
#elif VECTOR_BYTES == 32
    return (vf)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, (__m256i)SIGNED(a, ==, b));
#elif defined(NEON)
    return (vf)vbslq_u8((uint8x16_t)SIGNED(a, ==, b), (uint8x16_t)yes, (uint8x16_t)no);
#endif
    return width == 1 ? choose((vi)((vb)a == (vb)b), yes, no) : where_equal(a, b, yes, no, 1);
}

/* a, negated in the lanes where `sign` is negative. */
PRIMITIVE vf negated_where(vf a, vf sign, int width) {
#if VECTOR_BYTES == 64
    __m512i zero = _mm512_setzero_si512(), value = (__m512i)a;
    if (width == 1)
        return (vf)_mm512_mask_sub_epi8(
            value, _mm512_cmpgt_epi8_mask(zero, (__m512i)sign), zero, value);
    return (vf)_mm512_mask_sub_epi16(
        value, _mm512_cmpgt_epi16_mask(zero, (__m512i)sign), zero, value);
#elif VECTOR_BYTES == 32
    /* The instruction would give 0 where `sign` is 0. */
    return BY_WIDTH(sign_epi, a, bit_or(sign, repeated(1, width)));
#elif defined(NEON)
    return NEON_SIGNED(vmulq, a, bit_or(below_zero(sign, width), repeated(1, width)));
#else
    return minus(bit_xor(a, below_zero(sign, width)), below_zero(sign, width), width);
#endif
}

/* A factor of k sixteenths, for k up to 16, by which `fraction_of` multiplies a magnitude. Only
 * the product of the last four bits needs rounding, and a tie there goes to the odd side. Bytes,
 * which must be under 128, look both parts up. */
typedef struct {
    vf k, low, high;
} Sixteenths;

PRIMITIVE vus times_sixteenths(vus size, vus k) {
    vus low = (size & 15) * k;
    return (size >> 4) * k + ((low + 8 - (low >> 4 & 1)) >> 4);
}
PRIMITIVE Sixteenths sixteenths(int k) {
    vub low = {0}, high = {0};
    for (int byte = 0; byte < VECTOR_BYTES; byte++) {
        int product = byte % 16 * k;
        low[byte] = (product + 8 - (product >> 4 & 1)) >> 4, high[byte] = product;
    }
    return (Sixteenths){repeated(k, 2), (vf)low, (vf)high};
}
PRIMITIVE vf shuffled(vf pieces, vf index);
PRIMITIVE vf fraction_of(vf size, const Sixteenths *factor, int width) {
    vus value = (vus)size, k = (vus)factor->k;
    if (width == 2) return (vf)times_sixteenths(value, k);
#if HAS_SHUFFLE
    vf high = shuffled(factor->high, (vf)((vub)size >> 4));
    return plus(shuffled(factor->low, size), high, 1);
#else
    return (vf)(times_sixteenths(value & 255, k) | times_sixteenths(value >> 8, k) << 8);
#endif
}

/* A mask with one bit for each lane: its top bit. Also for floats. */
PRIMITIVE uint64_t negative_lanes(vf a, int width) {
    if (width == 4) return sign_bits(a, 0);
#if VECTOR_BYTES == 64
    return width == 1 ? _mm512_movepi8_mask((__m512i)a) : sign_bits(a, 1);
#elif defined(X86)
    if (width == 1) return (uint32_t)X86(movemask_epi8)((X86_INTEGERS)a);
    uint32_t twice = X86(movemask_epi8)((X86_INTEGERS)CALL(packs_epi16, a, a));
    return (twice & 0xFF) | (twice >> 8 & 0xFF00);
#elif defined(NEON)
    if (width == 2) return sign_bits(a, 1);
    uint8x16_t bits = (uint8x16_t)((vul)below_zero(a, 1) & 0x8040201008040201);
    return vaddvq_u16((uint16x8_t)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
#else
    if (width == 2) return sign_bits(a, 1);
    vul gathered = ((vul)a & 0x8080808080808080) * 0x0002040810204081 >> 56;
    return gathered[0] | gathered[1] << 8;
#endif
}

/* All ones in the lanes named by `bits`. Also for floats. */
PRIMITIVE vf lane_mask(uint64_t bits, int width) {
#if VECTOR_BYTES == 64
    if (width == 4) return (vf)_mm512_movm_epi32(bits);
    return width == 1 ? (vf)_mm512_movm_epi8(bits) : (vf)_mm512_movm_epi16(bits);
#else
    vul copies = {0}, own = {0};
    uint64_t ones = width == 1 ? 0x0101010101010101 : 0x0001000100010001;
    own += width == 1 ? 0x8040201008040201 : width == 2 ? 0x0008000400020001 : 0x0002000200010001;
    for (int word = 0; word < VECTOR_BYTES / 8; word++)
        copies[word] = (bits >> word * 8 / width & 255) * ones;
    return width == 1 ? (vf)((vb)(copies & own) == (vb)own) : (vf)((vs)(copies & own) == (vs)own);
#endif
}

/* The nearest integers, ties to even, of floats under 2^22 in magnitude. */
PRIMITIVE vi rounded(vf a) { return (vi)(a + 12582912.0f) - 0x4B400000; }
/* Store LANES integers, which must fit, in `width` bytes each. */
PRIMITIVE void store_narrowed(char *to, vi values, int width) {
    half_vs shorts = __builtin_convertvector(values, half_vs);
#if VECTOR_BYTES == 64
    quarter_vb bytes = __builtin_convertvector(values, quarter_vb);
#else
    quarter_vb bytes = __builtin_convertvector(shorts, quarter_vb);
#endif
    if (width == 1) memcpy(to, &bytes, LANES);
    else memcpy(to, &shorts, 2 * LANES);
}

/* Each byte's entry in a table of 128. Only NEON has instructions for it. */
PRIMITIVE vf looked_up(const uint8_t *table, vf index) {
#ifdef NEON
    uint8x16_t low = vqtbl4q_u8(vld1q_u8_x4(table), (uint8x16_t)index);
    return (vf)vqtbx4q_u8(low, vld1q_u8_x4(table + 64), (uint8x16_t)((vub)index - 64));
#else
    vub entries = (vub)index;
    for (int byte = 0; byte < VECTOR_BYTES; byte++) entries[byte] = table[entries[byte]];
    return (vf)entries;
#endif
}

/* The rest work within each piece of 16 bytes, as the instructions do. Also for floats. */

/* The lanes of the lower or upper halves of a and b, in turn. */
PRIMITIVE vf interleaved(vf a, vf b, int upper, int width) {
#ifdef X86
    if (width == 4) return upper ? CALL(unpackhi_epi32, a, b) : CALL(unpacklo_epi32, a, b);
    return upper ? BY_WIDTH(unpackhi_epi, a, b) : BY_WIDTH(unpacklo_epi, a, b);
#elif defined(NEON)
    if (width == 4) return upper ? NEON(vzip2q_u32, uint32x4, a, b) : NEON(vzip1q_u32, uint32x4, a, b);
    return upper ? NEON_UNSIGNED(vzip2q, a, b) : NEON_UNSIGNED(vzip1q, a, b);
#else
    vb mixed = {0};
    for (int byte = 0; byte < 16; byte++)
        mixed[byte] = ((vb)(byte / width & 1 ? b : a))[8 * upper + byte / width / 2 * width + byte % width];
    return (vf)mixed;
#endif
}

/* Pieces that lie `stride` bytes apart; with a stride of 0, one piece everywhere. */
PRIMITIVE vf load_pieces(const char *from, size_t stride) {
#if VECTOR_BYTES > 16
#define PIECE(number) _mm_loadu_si128((const __m128i *)(from + number * stride))
#if VECTOR_BYTES == 64
    __m512i all = _mm512_broadcast_i32x4(PIECE(0));
    if (!stride) return (vf)all;
    all = _mm512_mask_broadcast_i32x4(all, 0x00F0, PIECE(1));
    all = _mm512_mask_broadcast_i32x4(all, 0x0F00, PIECE(2));
    return (vf)_mm512_mask_broadcast_i32x4(all, 0xF000, PIECE(3));
#else
    __m256i all = _mm256_broadcastsi128_si256(PIECE(0));
    return (vf)(stride ? _mm256_inserti128_si256(all, PIECE(1), 1) : all);
#endif
#else
    (void)stride;
    return load_at(from);
#endif
}

/* Byte `index & 15` of the piece, or 0 where the index is negative. */
PRIMITIVE vf shuffled(vf pieces, vf index) {
#if VECTOR_BYTES > 16
    return CALL(shuffle_epi8, pieces, index);
#elif defined(NEON)
    return NEON(vqtbl1q_u8, uint8x16, pieces, (vub)index & 0x8F);
#else
    vb taken = {0}, places = (vb)index;
    for (int byte = 0; byte < 16; byte++) taken[byte] = ((vb)pieces)[places[byte] & 15];
    return (vf)(taken & (places >= 0));
#endif
}

#endif
