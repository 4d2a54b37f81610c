// A vector for the arrays that grow with the base. It grows with realloc, which remaps a large
// block where std::vector would copy it: no step pauses, and the peak is not doubled.
// Its items must survive being moved byte by byte, as plain structures and `Time` do.
#pragma once
#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

template <class Item>
class Array {
    Item* items = nullptr;
    size_t count = 0, capacity = 0;

    void reserve(size_t wanted) {
        if (wanted <= capacity) return;
        wanted = std::max(wanted, 2 * capacity);
        void* grown = std::realloc(static_cast<void*>(items), wanted * sizeof(Item));
        if (!grown) throw std::bad_alloc();
        items = static_cast<Item*>(grown);
        capacity = wanted;
    }

  public:
    Array() = default;
    Array(const Array& other) { *this = other; }
    ~Array() {
        std::destroy_n(items, count);
        std::free(items);
    }

    Array& operator=(const Array& other) {
        if (this == &other) return *this;
        resize(0);
        reserve(other.capacity);  // a copy is made to be added to
        std::uninitialized_copy_n(other.items, other.count, items);
        count = other.count;
        return *this;
    }

    size_t size() const { return count; }
    Item* data() { return items; }

    Item& operator[](size_t index) {
#ifdef _GLIBCXX_ASSERTIONS
        if (index >= count) std::abort();
#endif
        return items[index];
    }

    void resize(size_t wanted, Item filler = Item()) {
        reserve(wanted);
        if (wanted < count) std::destroy(items + wanted, items + count);
        else std::uninitialized_fill(items + count, items + wanted, filler);
        count = wanted;
    }

    void push_back(Item item) { resize(count + 1, item); }
};
