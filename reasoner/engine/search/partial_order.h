// A partial-order schedule: arcs under which every fact holds, and how far they let times move.
#pragma once
#include <algorithm>
#include <functional>
#include <vector>

#include "plan.h"

namespace search {

enum Direction { EARLIER, LATER };

// The arcs by which each node holds others back from moving in one direction
class Adjacency {
  public:
    Adjacency(int nodes, const std::vector<Arc>& given, Direction direction) : ends(nodes + 2) {
        auto holder = [&](const Arc& arc) { return direction == EARLIER ? arc.from : arc.to; };
        for (const Arc& arc : given) ++ends[holder(arc) + 2];
        for (int i = 2; i < nodes + 2; ++i) ends[i] += ends[i - 1];
        arcs.resize(given.size());
        for (const Arc& arc : given) arcs[ends[holder(arc) + 1]++] = arc;
    }

    struct Span {
        const Arc *first, *last;

        const Arc* begin() const { return first; }
        const Arc* end() const { return last; }
    };

    Span operator[](int node) const {
        return {arcs.data() + ends[node], arcs.data() + ends[node + 1]};
    }

  private:
    std::vector<int> ends;
    std::vector<Arc> arcs;
};

// How far each node can move from a solution while the pinned ones stay; NEVER if without end.
// All can move so far at once. It is Dijkstra's algorithm on the slack of the arcs.
template <class IsPinned>
Times room_to_move(const std::vector<Arc>& arcs, const Times& times, Direction direction,
                   IsPinned is_pinned) {
    int nodes = int(times.size());
    Adjacency adjacency(nodes, arcs, direction);
    Times room(nodes, NEVER);
    std::vector<std::pair<Time, int>> heap;
    std::vector<int> settled;  // as far as the nearest in the heap, and so with no need of it
    for (int node = 0; node < nodes; ++node)
        if (node < 2 || is_pinned(node)) room[node] = 0, settled.push_back(node);
    while (!settled.empty() || !heap.empty()) {
        if (settled.empty()) {
            std::pop_heap(heap.begin(), heap.end(), std::greater<>());
            if (heap.back().first == room[heap.back().second])
                settled.push_back(heap.back().second);
            heap.pop_back();
            continue;
        }
        int node = settled.back();
        settled.pop_back();
        for (const Arc& arc : adjacency[node]) {
            int other = direction == EARLIER ? arc.to : arc.from;
            Time slack = arc.slack(times);
            if (room[node] + slack >= room[other]) continue;
            room[other] = checked(room[node] + slack);
            if (!slack) {
                settled.push_back(other);
                continue;
            }
            heap.push_back({room[other], other});
            std::push_heap(heap.begin(), heap.end(), std::greater<>());
        }
    }
    return room;
}

}  // namespace search
