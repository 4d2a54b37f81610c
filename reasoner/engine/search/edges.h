// The difference that each side of a choice stands for, and the graph of those in force.
#pragma once
#include <vector>

#include "trail.h"

namespace search {

// `to >= from + gap`, on views. Its mirror, `-from >= -to + gap`, says the same.
template <class T>
struct Edge {
    int from = NONE, to = NONE;
    T gap = 0;
    int ground = 0;  // if the side says more than its bare meaning, why it may

    bool exists() const { return from != NONE; }
    bool touches_origin() const { return !from || !to; }
    Edge negated() const { return {to, from, T(1) - gap}; }
    bool operator==(const Edge& other) const {
        return from == other.from && to == other.to && gap == other.gap;
    }
};

template <class T>
class Edges {
  public:
    // An edge or its mirror, seen from the view that it leaves
    struct Arc {
        int to, side;
        T gap;
    };

    std::vector<std::vector<Arc>> in_force, possible;

    explicit Edges(Trail<T>& trail)
        : in_force(trail.node_views), possible(trail.node_views), trail(trail) {}

    const Edge<T>& operator[](int side) const { return by_side[side - trail.node_views]; }

    // A new choice, whose first side is returned. That side means its edge, and the second side
    // means that the first does not hold. A switch has no edges.
    int add_choice(const Edge<T>& first = {}, const Edge<T>& second = {}) {
        by_side.insert(by_side.end(), {first, second});
        return trail.add_choice();
    }

    void strengthen(int side, const Edge<T>& edge) { by_side[side - trail.node_views] = edge; }

    // From now on, the bounds can rule the side out.
    void offer(int side) { link(possible, side); }

    void enforce(int side, int event) {
        link(in_force, side);
        enforced.push_back({side, event});
    }

    void backtrack(int size) {
        for (; !enforced.empty() && enforced.back().event >= size; enforced.pop_back()) {
            const Edge<T>& edge = (*this)[enforced.back().side];
            in_force[edge.from].pop_back();
            in_force[edge.to ^ 1].pop_back();
        }
    }

  private:
    struct Enforced {
        int side, event;
    };

    Trail<T>& trail;
    std::vector<Edge<T>> by_side;
    std::vector<Enforced> enforced;

    void link(std::vector<std::vector<Arc>>& graph, int side) {
        const Edge<T>& edge = (*this)[side];
        graph[edge.from].push_back({edge.to, side, edge.gap});
        graph[edge.to ^ 1].push_back({edge.from ^ 1, side, edge.gap});
    }
};

}  // namespace search
