// Lists of numbers, one after the other in one array.
#pragma once
#include <vector>

namespace search {

class Lists {
    std::vector<int> items, ends{0};

  public:
    struct List {
        const int *first, *last;

        const int* begin() const { return first; }
        const int* end() const { return last; }
        int size() const { return int(last - first); }
    };

    int size() const { return int(ends.size()) - 1; }
    List operator[](int list) const {
        return {items.data() + ends[list], items.data() + ends[list + 1]};
    }

    void add(const std::vector<int>& list) {
        items.insert(items.end(), list.begin(), list.end());
        ends.push_back(int(items.size()));
    }

    // For each number below `count`, the lists that have it
    Lists inverse(int count) const {
        Lists result;
        result.ends.assign(count + 2, 0);
        result.items.resize(items.size());
        for (int item : items) ++result.ends[item + 2];
        for (int i = 2; i < count + 2; ++i) result.ends[i] += result.ends[i - 1];
        for (int list = 0; list < size(); ++list)
            for (int item : (*this)[list]) result.items[result.ends[item + 1]++] = list;
        result.ends.pop_back();
        return result;
    }
};

}  // namespace search
