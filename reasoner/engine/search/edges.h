// The difference constraint that each Boolean literal stands for, and the graph of those in force.
#pragma once
#include <vector>

#include "trail.h"

namespace search {

// `to >= from + gap`, on views. Its mirror, `-from >= -to + gap`, says the same.
template <class T>
struct Edge {
    int from = NONE, to = NONE;
    T gap = 0;
    int premise = 0;  // if the edge is stronger than the literal's atom, the facts that allow it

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
        int to, lit;
        T gap;
    };

    std::vector<std::vector<Arc>> in_force, possible;

    explicit Edges(Trail<T>& trail)
        : in_force(trail.node_views), possible(trail.node_views), trail(trail) {}

    const Edge<T>& operator[](int lit) const { return by_lit[lit - trail.node_views]; }

    // Adds a Boolean variable and returns its positive literal, which enforces `first`. The
    // negative literal enforces `second`. A selector variable has no edges.
    int add_boolean(const Edge<T>& first = {}, const Edge<T>& second = {}) {
        by_lit.insert(by_lit.end(), {first, second});
        return trail.add_boolean();
    }

    void strengthen(int lit, const Edge<T>& edge) { by_lit[lit - trail.node_views] = edge; }

    // From now on, the bounds can make the literal false.
    void offer(int lit) { link(possible, lit); }

    void enforce(int lit, int event) {
        link(in_force, lit);
        enforced.push_back({lit, event});
    }

    void backtrack(int size) {
        for (; !enforced.empty() && enforced.back().event >= size; enforced.pop_back()) {
            const Edge<T>& edge = (*this)[enforced.back().lit];
            in_force[edge.from].pop_back();
            in_force[edge.to ^ 1].pop_back();
        }
    }

  private:
    struct Enforced {
        int lit, event;
    };

    Trail<T>& trail;
    std::vector<Edge<T>> by_lit;
    std::vector<Enforced> enforced;

    void link(std::vector<std::vector<Arc>>& graph, int lit) {
        const Edge<T>& edge = (*this)[lit];
        graph[edge.from].push_back({edge.to, lit, edge.gap});
        graph[edge.to ^ 1].push_back({edge.from ^ 1, lit, edge.gap});
    }
};

}  // namespace search
