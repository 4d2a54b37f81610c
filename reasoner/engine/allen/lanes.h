// The vector kernel. Only this function is compiled for AVX2, and it is called only where the
// processor has it, so that one build runs on every processor of its architecture.
#pragma once
#include <cstdint>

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

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

static inline bool has_lanes() { return __builtin_cpu_supports("avx2"); }

// Lists each column in which `target` holds more than one fixed relation composed with `source`.
// Composition distributes over union, so it is looked up a nibble of `source` at a time:
// `table` has 16 low bytes for each of the four nibbles, then 16 high bytes for each.
// `width` is a multiple of 32.
__attribute__((target("avx2"))) static int narrow_lanes(
    const uint8_t* table, const uint16_t* source, const uint16_t* target, int width, int* found) {
    __m256i lookup[8];
    for (int part = 0; part < 8; part++)
        lookup[part] = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i*)table + part));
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
#else
static inline bool has_lanes() { return false; }
// Never called: `has_lanes` sends these builds down the portable path in dense.py.
static int narrow_lanes(const uint8_t*, const uint16_t*, const uint16_t*, int, int*) { abort(); }
#endif
