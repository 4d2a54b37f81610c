// Difference logic: bounds follow the edges in force, and rule out those that cannot fit.
//
// Edges come into force one at a time, each when the bounds are at rest. Where every node has a
// lower bound, a new cycle then shows as the edge raising its own tail, at the first round.
// Elsewhere the potential finds it. So no bound ever creeps round a cycle.
#pragma once
#include <algorithm>
#include <vector>

#include "distances.h"
#include "potential.h"

namespace search {

template <class T>
class Differences {
  public:
    Potential<T> potential;
    Distances<T> distances;

    Differences(Trail<T>& trail, Edges<T>& edges)
        : potential(trail, edges), distances(trail, edges), trail(trail), edges(edges) {}

    // The node's time in a solution of the edges in force and the bounds, once these are at rest.
    T time(int view) const {
        if (!needs_potential && trail.is_bounded(view)) return trail.bounds[view];
        return std::max(trail.bounds[view],
                        std::min(potential.times[view], -trail.bounds[view ^ 1]));
    }

    T slack(const Edge<T>& edge) const { return time(edge.to) - time(edge.from) - edge.gap; }
    bool follows(int view) const { return needs_potential || trail.is_bounded(view); }
    bool has_potential() const { return needs_potential; }
    bool is_done() const { return edge_head == trail.size(); }

    // Puts the first edges in force together, which spares the bounds a pass for each.
    bool start() {
        for (; edge_head < trail.size(); ++edge_head) {
            int lit = trail.events[edge_head].view;
            if (!edges[lit].exists()) continue;
            if (!potential.make_room(lit)) return false;
            edges.enforce(lit, edge_head);
        }
        return spread(0, NONE) && spread(1, NONE);
    }

    // Call at level 0. `all_bounded` speaks for the nodes of edges that will be added later.
    void offer_edges(bool all_bounded) {
        for (int lit = trail.node_views; lit < int(trail.bounds.size()); ++lit) {
            const Edge<T>& edge = edges[lit];
            if (!edge.exists()) continue;
            all_bounded &= trail.is_bounded(edge.from) && trail.is_bounded(edge.to);
            if (!trail.is_unassigned(lit)) continue;
            edges.offer(lit);
            if (trail.bounds[edge.from] + edge.gap + trail.bounds[edge.to ^ 1] > 0) block(lit);
        }
        needs_potential = !all_bounded;
    }

    // Brings the bounds to rest and puts the next edge in force.
    bool propagate() {
        for (; bound_head < trail.size(); ++bound_head) {
            const auto& event = trail.events[bound_head];
            int view = event.view;
            if (trail.is_boolean(view) || event.value < trail.bounds[view]) continue;
            if (!event.reason.is_edge() && !spread(view, NONE)) return false;
            rule_out(view);
        }
        while (edge_head < trail.size()) {
            int lit = trail.events[edge_head++].view;
            if (!trail.is_boolean(lit) || !edges[lit].exists() || distances.implies(lit)) continue;
            int size = trail.size();
            if (!enforce(lit)) return false;
            if (trail.size() > size) break;
        }
        return true;
    }

    void backtrack(int size) {
        bound_head = std::min(bound_head, size), edge_head = std::min(edge_head, size);
        edges.backtrack(size), distances.backtrack(size);
    }

    void check_invariants() const {
        if (needs_potential) potential.check_invariants();
        distances.check_invariants();
        for (int view = 0; is_done() && view < trail.node_views; ++view)
            for (const auto& arc : edges.in_force[view])
                require(
                    !trail.is_bounded(view) || trail.holds({arc.to, trail.bounds[view] + arc.gap}),
                    "bounds at rest satisfy each edge in force");
    }

  private:
    struct Rise {
        T priority, value;
        int view;
        Reason reason;

        bool operator<(const Rise& other) const { return priority < other.priority; }
    };

    Trail<T>& trail;
    Edges<T>& edges;
    int bound_head = 0, edge_head = 0;
    bool needs_potential = true;
    std::vector<Rise> heap;

    void block(int lit) { trail.set(trail.literal_of(lit ^ 1), {Reason::BLOCKED, lit}); }

    void rule_out(int view) {
        T bound = trail.bounds[view];
        trail.work.steps += edges.possible[view].size() / 2;
        for (const auto& arc : edges.possible[view])
            if ((bound + arc.gap + trail.bounds[arc.to ^ 1] > 0) & trail.is_unassigned(arc.lit))
                block(arc.lit);
    }

    bool enforce(int lit) {
        if (needs_potential && !potential.make_room(lit)) return false;
        edges.enforce(lit, edge_head - 1);
        for (int view : {edges[lit].from, edges[lit].to ^ 1}) {
            if (!trail.is_bounded(view)) continue;
            heap.clear();
            follow(view, edges.in_force[view].back());
            if (!drain(view)) return false;
        }
        if (distances.is_kept()) distances.add(lit, edge_head - 1);
        return true;
    }

    bool spread(int view, int tail) {
        heap.clear();
        for (const auto& arc : edges.in_force[view]) follow(view, arc);
        return drain(tail);
    }

    // The greatest rise comes first, so that a view rises once.
    void follow(int view, const typename Edges<T>::Arc& arc) {
        T value = trail.bounds[view] + arc.gap;
        if (value <= trail.bounds[arc.to]) return;
        bool by_potential = needs_potential || !trail.is_bounded(arc.to);
        T priority = value - (by_potential ? potential.times[arc.to] : trail.bounds[arc.to]);
        heap.push_back(
            {priority, value, arc.to, {view & 1 ? Reason::BACKWARD : Reason::FORWARD, arc.lit}});
        std::push_heap(heap.begin(), heap.end());
    }

    bool drain(int tail) {
        while (!heap.empty()) {
            std::pop_heap(heap.begin(), heap.end());
            Rise rise = heap.back();
            heap.pop_back();
            if (rise.value <= trail.bounds[rise.view]) continue;
            if (rise.view == tail) return fail_on_cycle(tail, rise.reason);
            if (!trail.set({rise.view, rise.value}, rise.reason)) return false;
            trail.work.steps += 1 + edges.in_force[rise.view].size() / 2;
            for (const auto& arc : edges.in_force[rise.view]) follow(rise.view, arc);
        }
        return true;
    }

    bool fail_on_cycle(int tail, Reason reason) {
        while (true) {
            trail.noted.push_back(trail.literal_of(reason.index));
            const Edge<T>& edge = edges[reason.index];
            int view = reason.kind == Reason::FORWARD ? edge.from : edge.to ^ 1;
            if (view == tail) return trail.fail(trail.note_edges());
            reason = trail.events[trail.last_before(view, trail.size())].reason;
        }
    }
};

}  // namespace search
