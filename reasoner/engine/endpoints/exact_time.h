// A time is `whole + tiny * epsilon`, with epsilon smaller than any positive number: strict bounds
// are then exact. `whole` is a machine integer while it fits and a Python integer beyond, value by
// value, so nothing overflows. The GIL must be held.
#pragma once
#include <Python.h>
#include <cstdint>
#include <utility>

class Time {
    static constexpr long long LIMIT = 1LL << 61;  // two values below it add without overflow
    static constexpr long long BOXED = 1LL << 62;
    long long small = 0;  // the value; or BOXED plus an eighth of the address of a Python integer

    bool is_large() const { return small >= BOXED; }
    PyObject* large() const { return reinterpret_cast<PyObject*>(uintptr_t(small - BOXED) << 3); }
    static bool fits(long long value) { return -LIMIT < value && value < LIMIT; }

    static PyObject* checked(PyObject* result) {
        if (!result) Py_FatalError("no memory left for an integer");
        return result;
    }

    Py_NO_INLINE Time slowly(binaryfunc operation, const Time& other, long long tiny) const {
        PyObject *first = whole(), *second = other.whole();
        PyObject* result = checked(operation(first, second));
        Time time(result, tiny);
        Py_DECREF(first);
        Py_DECREF(second);
        Py_DECREF(result);
        return time;
    }

    Py_NO_INLINE bool slowly_less(const Time& other) const {
        PyObject *first = whole(), *second = other.whole();
        bool equal = PyObject_RichCompareBool(first, second, Py_EQ);
        bool less = equal ? tiny < other.tiny : PyObject_RichCompareBool(first, second, Py_LT);
        Py_DECREF(first);
        Py_DECREF(second);
        return less;
    }

  public:
    long long tiny = 0;

    Time() = default;
    Time(long long value, long long tiny) : small(value), tiny(tiny) {}
    Time(PyObject* value, long long tiny) : tiny(tiny) {
        int overflow;
        small = PyLong_AsLongLongAndOverflow(value, &overflow);
        if (overflow || !fits(small))
            small = BOXED + (reinterpret_cast<uintptr_t>(Py_NewRef(value)) >> 3);
    }
    Time(const Time& other) : small(other.small), tiny(other.tiny) {
        if (is_large()) Py_INCREF(large());
    }
    Time(Time&& other) noexcept : small(std::exchange(other.small, 0)), tiny(other.tiny) {}
    ~Time() {
        if (is_large()) Py_DECREF(large());
    }

    Time& operator=(Time other) noexcept {
        std::swap(small, other.small);
        tiny = other.tiny;
        return *this;
    }

    PyObject* whole() const {
        return is_large() ? Py_NewRef(large()) : checked(PyLong_FromLongLong(small));
    }

    Py_ALWAYS_INLINE Time operator+(const Time& other) const {
        if (is_large() || other.is_large() || !fits(small + other.small))
            return slowly(PyNumber_Add, other, tiny + other.tiny);
        return Time(small + other.small, tiny + other.tiny);
    }

    Py_ALWAYS_INLINE Time operator-(const Time& other) const {
        if (is_large() || other.is_large() || !fits(small - other.small))
            return slowly(PyNumber_Subtract, other, tiny - other.tiny);
        return Time(small - other.small, tiny - other.tiny);
    }

    Time operator-() const { return Time() - *this; }

    bool operator<(const Time& other) const {
        if (is_large() || other.is_large()) return slowly_less(other);
        return small != other.small ? small < other.small : tiny < other.tiny;
    }

    // Grows by one as a length doubles: first through the infinitesimals, then through the wholes.
    int magnitude() const {
        int bits = small ? 64 : 0;
        for (long long rest = small ? small : tiny; rest > 0; rest >>= 1) bits++;
        return is_large() ? 128 : bits;
    }

    bool negative() const { return *this < Time(); }
};

static inline Time make_time(PyObject* whole, long long tiny) { return Time(whole, tiny); }
static inline Time tiny_time(long long tiny) { return Time(0LL, tiny); }
