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
class Differences final : public Propagator<T> {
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

    // The slack of an edge at best, if the windows are closed; else at the present times
    T leeway(const Edge<T>& edge) const {
        if (needs_potential || !trail.is_bounded(edge.to ^ 1)) return slack(edge);
        return -trail.bounds[edge.to ^ 1] - trail.bounds[edge.from] - edge.gap;
    }

    bool follows(int view) const { return needs_potential || trail.is_bounded(view); }
    bool has_potential() const { return needs_potential; }

    // Puts the first edges in force together, which spares the bounds a pass for each.
    bool start() {
        for (; edge_head < trail.size(); ++edge_head) {
            int lit = trail.events[edge_head].view;
            if (!edges[lit].exists()) continue;
            if (!potential.make_room(lit)) return fail_on(potential.cycle);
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

    bool wake() override { return edge_head < trail.size(); }

    // Brings the bounds to rest and puts the next edge in force.
    bool propagate() override {
        for (; bound_head < trail.size(); ++bound_head) {
            const auto& event = trail.events[bound_head];
            int view = event.view;
            if (trail.is_boolean(view) || event.value < trail.bounds[view]) continue;
            if (!is_along_edge(event.reason) && !spread(view, NONE)) return false;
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

    void explain(const Event<T>& event, int position, T value, Explanation<T>& out) override {
        if (event.reason.rule == CYCLE) {
            for (int lit : cycle) out.add(trail.literal_of(lit)), out.rest_on(edges[lit].premise);
            return;
        }
        const Edge<T>& edge = edges[event.reason.index];
        if (event.reason.rule == BLOCKED) {
            explain_blocking(edge, position, out);
        } else {
            out.add({source(event.reason), value - edge.gap});
            out.add(trail.literal_of(event.reason.index));
        }
        out.rest_on(edge.premise);
    }

    int enabler(const Reason<T>& reason) const override {
        return is_along_edge(reason) ? reason.index : NONE;
    }

    bool is_along_edge(const Reason<T>& reason) const {
        return reason.propagator == this && reason.rule <= BACKWARD;
    }

    // The view from which a bound came along an edge
    int source(const Reason<T>& reason) const {
        return reason.rule == FORWARD ? edges[reason.index].from : edges[reason.index].to ^ 1;
    }

    void backtrack(int size) override {
        bound_head = std::min(bound_head, size), edge_head = std::min(edge_head, size);
        edges.backtrack(size);
    }

    void check_invariants() const {
        if (needs_potential) potential.check_invariants();
        distances.check_invariants();
        for (int view = 0; edge_head == trail.size() && view < trail.node_views; ++view)
            for (const auto& arc : edges.in_force[view])
                require(
                    !trail.is_bounded(view) || trail.holds({arc.to, trail.bounds[view] + arc.gap}),
                    "bounds at rest satisfy each edge in force");
    }

  private:
    // But for CYCLE, a reason's index is the literal of an edge.
    enum Rule {
        FORWARD,   // a lower bound has followed the edge
        BACKWARD,  // an upper bound has followed its mirror
        BLOCKED,   // the bounds leave no room for the edge
        CYCLE,     // the edges of `cycle` cannot all hold
    };

    struct Rise {
        T priority, value;
        int view, lit;
        Rule rule;

        bool operator<(const Rise& other) const { return priority < other.priority; }
    };

    Trail<T>& trail;
    Edges<T>& edges;
    int bound_head = 0, edge_head = 0;
    bool needs_potential = true;
    std::vector<Rise> heap;
    std::vector<int> cycle;  // the literals of the last conflict's edges

    // The older of the two bounds is given in full, so that the newer can be the weakest.
    void explain_blocking(const Edge<T>& edge, int position, Explanation<T>& out) const {
        int older = edge.from, newer = edge.to ^ 1;
        int old_event = trail.last_before(older, position);
        int new_event = trail.last_before(newer, position);
        if (old_event > new_event) std::swap(older, newer), old_event = new_event;
        T bound = old_event == NONE ? T(0) : trail.events[old_event].value;  // NONE at the origin
        out.add({older, bound});
        out.add({newer, T(1) - edge.gap - bound});
    }

    void block(int lit) { trail.set(trail.literal_of(lit ^ 1), {this, lit, BLOCKED}); }

    void rule_out(int view) {
        T bound = trail.bounds[view];
        trail.work.steps += edges.possible[view].size() / 2;
        for (const auto& arc : edges.possible[view])
            if ((bound + arc.gap + trail.bounds[arc.to ^ 1] > 0) & trail.is_unassigned(arc.lit))
                block(arc.lit);
    }

    bool enforce(int lit) {
        if (needs_potential && !potential.make_room(lit)) return fail_on(potential.cycle);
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
        heap.push_back({priority, value, arc.to, arc.lit, view & 1 ? BACKWARD : FORWARD});
        std::push_heap(heap.begin(), heap.end());
    }

    bool drain(int tail) {
        while (!heap.empty()) {
            std::pop_heap(heap.begin(), heap.end());
            Rise rise = heap.back();
            heap.pop_back();
            if (rise.value <= trail.bounds[rise.view]) continue;
            Reason<T> reason{this, rise.lit, rise.rule};
            if (rise.view == tail) return fail_on(trace_cycle(tail, reason));
            if (!trail.set({rise.view, rise.value}, reason)) return false;
            trail.work.steps += 1 + edges.in_force[rise.view].size() / 2;
            for (const auto& arc : edges.in_force[rise.view]) follow(rise.view, arc);
        }
        return true;
    }

    // The literals of the edges by which a rise has come round from `tail`
    std::vector<int> trace_cycle(int tail, Reason<T> reason) const {
        std::vector<int> lits{reason.index};
        while (source(reason) != tail) {
            reason = trail.events[trail.last_before(source(reason), trail.size())].reason;
            lits.push_back(reason.index);
        }
        return lits;
    }

    bool fail_on(const std::vector<int>& lits) {
        cycle = lits;
        return trail.fail({this, 0, CYCLE});
    }
};

}  // namespace search
