// A time for each node that satisfies the edges in force, apart from those at the origin.
//
// It finds every cycle at once, however wide the windows are (Cotton and Maler, 2006). Taking an
// edge back leaves it valid, so it also remembers where the search has been.
#pragma once
#include <algorithm>
#include <vector>

#include "edges.h"
#include "tuning.h"

namespace search {

template <class T>
class Potential {
  public:
    std::vector<T> times;      // by view
    std::vector<int> moved;    // nodes, until the caller clears it
    std::vector<int> weights;  // of each node: how many clauses moving it may break
    std::vector<int> cycle;    // the literals of its edges, once `make_room` has returned false

    Potential(Trail<T>& trail, const Edges<T>& edges)
        : times(trail.node_views),
          weights(trail.node_views / 2),
          trail(trail),
          edges(edges),
          push(trail.node_views),
          parent(trail.node_views),
          is_moved(trail.node_views / 2) {}

    void place(int view, T time) { times[view] = time, times[view ^ 1] = -time; }

    void clear_moved() {
        for (int node : moved) is_moved[node] = false;
        moved.clear();
    }

    // Moves whichever end of a literal's edge is cheaper to move. False if it closes a cycle.
    bool make_room(int lit) {
        const Edge<T>& edge = edges[lit];
        T lack = times[edge.from] + edge.gap - times[edge.to];
        if (lack <= 0 || edge.touches_origin()) return true;
        bool mirrored = cost(edge.from ^ 1) < cost(edge.to);
        for (long long budget = tuning::FIRST_PUSH_BUDGET;;
             budget += budget / 2, mirrored = !mirrored) {
            int first = mirrored ? edge.from ^ 1 : edge.to,
                last = mirrored ? edge.to ^ 1 : edge.from;
            Outcome outcome = explore(first, last, lack, budget);
            if (outcome == CYCLE) list_cycle(lit, first, last);
            for (int view : reached) {
                if (outcome == ROOM) move(view);
                push[view] = 0;
            }
            if (outcome != TOO_FAR) return outcome == ROOM;
        }
    }

    void check_invariants() const {
        for (int view = 2; view < trail.node_views; ++view)
            for (const auto& arc : edges.in_force[view])
                require(arc.to < 2 || times[arc.to] >= times[view] + arc.gap,
                        "the potential satisfies each edge in force");
    }

  private:
    enum Outcome { ROOM, CYCLE, TOO_FAR };
    struct Step {
        int from, lit;
    };

    Trail<T>& trail;
    const Edges<T>& edges;
    std::vector<T> push;  // how far each reached view has to move
    std::vector<Step> parent;
    std::vector<char> is_moved;
    std::vector<int> reached;
    std::vector<std::pair<T, int>> heap;

    int cost(int view) const { return 1 + weights[view >> 1] + int(edges.in_force[view].size()); }

    Outcome explore(int first, int last, T lack, long long budget) {
        reached.assign(1, first);
        heap.assign(1, {push[first] = lack, first});
        while (!heap.empty()) {
            std::pop_heap(heap.begin(), heap.end());
            auto [distance, view] = heap.back();
            heap.pop_back();
            if (distance < push[view]) continue;
            if ((budget -= cost(view)) < 0) return TOO_FAR;
            trail.work.steps += 1 + edges.in_force[view].size();
            for (const auto& arc : edges.in_force[view]) {
                T needed = times[view] + distance + arc.gap - times[arc.to];
                if (needed <= push[arc.to] || arc.to < 2) continue;
                parent[arc.to] = {view, arc.lit};
                if (arc.to == last) return CYCLE;
                if (push[arc.to] == 0) reached.push_back(arc.to);
                heap.push_back({push[arc.to] = needed, arc.to});
                std::push_heap(heap.begin(), heap.end());
            }
        }
        return ROOM;
    }

    void move(int view) {
        place(view, checked(times[view] + push[view]));
        if (!is_moved[view >> 1]) is_moved[view >> 1] = true, moved.push_back(view >> 1);
    }

    void list_cycle(int lit, int first, int last) {
        cycle.assign(1, lit);
        for (int view = last; view != first; view = parent[view].from)
            cycle.push_back(parent[view].lit);
    }
};

}  // namespace search
