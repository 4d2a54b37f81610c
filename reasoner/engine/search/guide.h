// The last solution. The next is usually near it, so the search takes its side where it can.
#pragma once
#include <vector>

#include "edges.h"

namespace search {

template <class T>
struct Guide {
    std::vector<T> times;  // by node; empty if there is no solution to follow
    bool is_on = false;

    bool has(const Edge<T>& edge) const {
        return is_on && times[edge.to / 2] - times[edge.from / 2] >= edge.gap;
    }
};

}  // namespace search
