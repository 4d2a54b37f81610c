// The vector kernels. Each alone is compiled for its instruction set, and is called only where the
// processor has it, so that one build runs on every processor of its architecture.
#pragma once
#include <cstdint>
#include <cstdlib>

static inline bool has_bounds_checks() {
#ifdef _GLIBCXX_ASSERTIONS
    return true;
#else
    return false;
#endif
}

static inline int count_bits(unsigned long long word) {
    word -= word >> 1 & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL);
    return (int)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fULL) * 0x0101010101010101ULL >> 56);
}

#if defined(__GNUC__)
static inline int lowest_bit(unsigned long long word) { return __builtin_ctzll(word); }
#else
static inline int lowest_bit(unsigned long long word) { return count_bits(~word & (word - 1)); }
#endif

// A kernel lists each column in which `target` holds more than `first` composed with `source`.
// `width` is a multiple of 32. Composition distributes over union, so it is looked up a few bits
// of `source` at a time, in the union of the tables for the two halves of `first` (tables.py).
struct alignas(64) LaneTables {
    uint16_t by_five_bits[3][32];
    uint8_t by_nibble[2][4][16];  // the low bytes, then the high ones
};
static LaneTables lane_tables[192];

// `by_basic` holds one half composed with each basic relation.
static void fill_lane_tables(int half, const uint16_t* by_basic) {
    auto composed = [by_basic](int second) {
        int result = second >> 13 ? 0x3fff : 0x2000;  // see ABSENT in dense.py
        for (int basic = 0; basic < 13; basic++)
            result |= second >> basic & 1 ? by_basic[basic] : 0;
        return result;
    };
    LaneTables& tables = lane_tables[half];
    for (int entry = 0; entry < 96; entry++)
        tables.by_five_bits[entry / 32][entry % 32] = composed(entry % 32 << entry / 32 * 5);
    for (int entry = 0; entry < 64; entry++) {
        int result = composed(entry % 16 << entry / 16 * 4);
        tables.by_nibble[0][entry / 16][entry % 16] = result & 255;
        tables.by_nibble[1][entry / 16][entry % 16] = result >> 8;
    }
}

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

static inline int widest_lanes() {
    return __builtin_cpu_supports("avx512bw") ? 512 : __builtin_cpu_supports("avx2") ? 256 : 0;
}

__attribute__((target("avx512bw"))) static int narrow_512(
    const LaneTables& one, const LaneTables& other, const uint16_t* source, const uint16_t* target,
    int width, int* found) {
    __m512i lookup[3];
#pragma GCC unroll 3
    for (int part = 0; part < 3; part++)
        lookup[part] = _mm512_load_si512(one.by_five_bits[part]) |
                       _mm512_load_si512(other.by_five_bits[part]);
    int count = 0;
    for (int column = 0; column < width; column += 32) {
        __m512i from = _mm512_loadu_si512(source + column),
                to = _mm512_loadu_si512(target + column);
        __m512i allowed = _mm512_permutexvar_epi16(from, lookup[0]) |
                          _mm512_permutexvar_epi16(_mm512_srli_epi16(from, 5), lookup[1]) |
                          _mm512_permutexvar_epi16(_mm512_srli_epi16(from, 10), lookup[2]);
        uint32_t columns = _mm512_test_epi16_mask(to, ~allowed);
        for (; columns; columns &= columns - 1) found[count++] = column + __builtin_ctz(columns);
    }
    return count;
}

__attribute__((target("avx2"))) static int narrow_256(
    const LaneTables& one, const LaneTables& other, const uint16_t* source, const uint16_t* target,
    int width, int* found) {
    __m256i lookup[8];
#pragma GCC unroll 8
    for (int part = 0; part < 8; part++)
        lookup[part] = _mm256_broadcastsi128_si256(((const __m128i*)one.by_nibble)[part]) |
                       _mm256_broadcastsi128_si256(((const __m128i*)other.by_nibble)[part]);
    const __m256i nibble = _mm256_set1_epi8(15), byte = _mm256_set1_epi16(255);
    int count = 0;
    for (int column = 0; column < width; column += 32) {
        const __m256i* from = (const __m256i*)(source + column);
        const __m256i* to = (const __m256i*)(target + column);
        __m256i a = _mm256_loadu_si256(from), b = _mm256_loadu_si256(from + 1);
        __m256i low = _mm256_packus_epi16(a & byte, b & byte);
        __m256i high = _mm256_packus_epi16(_mm256_srli_epi16(a, 8), _mm256_srli_epi16(b, 8));
        __m256i nibbles[4] = {low & nibble, _mm256_srli_epi16(low, 4) & nibble,
                              high & nibble, _mm256_srli_epi16(high, 4) & nibble};
        low = high = _mm256_setzero_si256();
#pragma GCC unroll 4
        for (int part = 0; part < 4; part++) {
            low |= _mm256_shuffle_epi8(lookup[part], nibbles[part]);
            high |= _mm256_shuffle_epi8(lookup[4 + part], nibbles[part]);
        }
        a = _mm256_andnot_si256(_mm256_unpacklo_epi8(low, high), _mm256_loadu_si256(to));
        b = _mm256_andnot_si256(_mm256_unpackhi_epi8(low, high), _mm256_loadu_si256(to + 1));
        __m256i lost = _mm256_permute4x64_epi64(_mm256_packus_epi16(a, b), 0xd8);
        uint32_t columns = ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(lost, _mm256_setzero_si256()));
        for (; columns; columns &= columns - 1) found[count++] = column + __builtin_ctz(columns);
    }
    return count;
}

static inline int narrow_lanes(
    int bits, int first, const uint16_t* source, const uint16_t* target, int width, int* found) {
    const LaneTables &one = lane_tables[first & 127], &other = lane_tables[128 + (first >> 7)];
    return bits == 512 ? narrow_512(one, other, source, target, width, found)
                       : narrow_256(one, other, source, target, width, found);
}
#else
static inline int widest_lanes() { return 0; }
// Never called: `widest_lanes` sends these builds down the portable path in dense.py.
static int narrow_lanes(int, int, const uint16_t*, const uint16_t*, int, int*) { abort(); }
#endif
