// The search counts in integers, of the narrowest type that holds its values.
#pragma once
#include <array>
#include <cstdint>
#include <stdexcept>

namespace search {

// A signed integer of 256 bits, with the few operations that difference logic needs.
struct Wide {
    static constexpr int WORDS = 4;
    std::array<uint64_t, WORDS> words{};  // the least significant first

    Wide() = default;
    Wide(int64_t value) {
        words.fill(value < 0 ? ~uint64_t(0) : 0);
        words[0] = uint64_t(value);
    }

    static Wide power_of_two(int exponent) {
        Wide power;
        power.words[exponent / 64] = uint64_t(1) << exponent % 64;
        return power;
    }

    friend Wide operator+(Wide sum, const Wide& other) {
        bool carry = false;
        for (int i = 0; i < WORDS; ++i) {
            sum.words[i] += other.words[i] + carry;
            carry = sum.words[i] < other.words[i] || (carry && sum.words[i] == other.words[i]);
        }
        return sum;
    }
    friend Wide operator-(Wide value) {
        for (uint64_t& word : value.words) word = ~word;
        return value + 1;
    }
    friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }

    friend bool operator<(const Wide& a, const Wide& b) {
        int i = WORDS - 1;
        if (a.words[i] != b.words[i]) return int64_t(a.words[i]) < int64_t(b.words[i]);
        while (i && a.words[i] == b.words[i]) --i;
        return a.words[i] < b.words[i];
    }
    friend bool operator>(const Wide& a, const Wide& b) { return b < a; }
    friend bool operator<=(const Wide& a, const Wide& b) { return !(b < a); }
    friend bool operator>=(const Wide& a, const Wide& b) { return !(a < b); }
    friend bool operator==(const Wide& a, const Wide& b) { return a.words == b.words; }
    friend bool operator!=(const Wide& a, const Wide& b) { return a.words != b.words; }
};

// Thrown when a value outgrows its type. The search then starts again with a wider one.
struct Overflow : std::overflow_error {
    Overflow() : std::overflow_error("a value has outgrown its type") {}
};

// Values stay within `limit`, so that a sum of a few of them and `unbounded` cannot wrap round.
template <class T>
struct Range {
    static T limit() { return T(1) << (8 * sizeof(T) - 6); }
    static T unbounded() { return -(T(1) << (8 * sizeof(T) - 3)); }
    static T from(const Wide& value) { return T(int64_t(value.words[0])); }
};

template <>
struct Range<Wide> {
    static Wide limit() { return Wide::power_of_two(250); }
    static Wide unbounded() { return -Wide::power_of_two(253); }
    static Wide from(const Wide& value) { return value; }
};

template <class T>
bool fits(const Wide& value) {
    return Wide(-Range<T>::limit()) < value && value < Wide(Range<T>::limit());
}

template <class T>
T narrowed(const Wide& value) {
    if (!fits<T>(value)) throw Overflow();
    return Range<T>::from(value);
}

template <class T>
T checked(T value) {
    if (value >= Range<T>::limit() || value <= -Range<T>::limit()) throw Overflow();
    return value;
}

}  // namespace search
