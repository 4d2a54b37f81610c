// Dynamic controllability with instant reaction, after Morris (2014), made incremental.
//
// Each node is the source of one back-propagation, which rests on those of the nodes that it passes.
// The network is controllable unless these rest on each other in a cycle, or some node's latest time
// is before its earliest. A change makes stale only the searches that passed it, and a search that
// derives the same edges again goes no further. The derived edges make the network dispatchable.
//
// No search passes the origin: absolute time does not wait for anything that is seen.
#pragma once
#include <algorithm>
#include <climits>

#include "blame.h"
#include "origin_paths.h"

namespace stnu {

enum Verdict { UNDECIDED, CONTROLLABLE, UNCONTROLLABLE };

class Network {
    static constexpr long long SPACING = 1024;  // between levels, so that raising one seldom raises more

    struct Source {
        long long settled_in = -1;  // the last round in which its search ran to the end
        bool is_stale = false;
        bool is_waiting = false;  // on the stack, for the sources above it
        bool has_derived = false;
    };
    std::vector<Source> sources;
    Queue stale;  // by level
    long long lowest_stale = 0;
    long long round = 0;  // a new one begins with each change
    std::vector<int> stack;
    std::vector<int> moved;  // nodes whose earliest and latest times have to be compared
    std::unordered_multimap<long long, int> edges_of_facts;
    BackPropagation search;
    std::vector<char> is_kept;  // by tail, while a source's derived edges are replaced

  public:
    Graph graph;
    OriginPaths latest{BACKWARD}, earliest{FORWARD};
    Blame blame;  // after UNCONTROLLABLE

    Network() { node(0); }

    int node(long long key) {
        int node = graph.node(key);
        if (node == int(sources.size())) {
            sources.emplace_back();
            level(node) = -SPACING * node;  // what is named later tends to happen later
            latest.resize(node + 1);
            earliest.resize(node + 1);
        }
        return node;
    }

    // `head - tail <= weight`
    void add_bound(long long fact, long long tail, long long head, const Time& weight) {
        if (!tail && !head) tail = head = ~0LL;  // the origin is no source, so another node stands in
        state(fact, tail, head, weight, Kind::ORDINARY);
    }

    // In normal form: the node `~contingent`, the link's *onset*, is the first time at which it can end.
    void add_link(long long fact, long long activation, long long contingent, const Time& least, const Time& most) {
        long long onset = ~contingent;
        state(fact, activation, onset, least, Kind::ORDINARY);
        state(fact, onset, activation, -least, Kind::ORDINARY);
        state(fact, onset, contingent, most - least, Kind::ORDINARY);
        state(fact, contingent, onset, Time(), Kind::ORDINARY);
        if (!(least < most)) return;
        state(fact, onset, contingent, Time(), Kind::LOWER_CASE);
        state(fact, contingent, onset, least - most, Kind::UPPER_CASE);
    }

    void drop(long long fact) {
        begin_round();
        auto [first, last] = edges_of_facts.equal_range(fact);
        for (auto entry = first; entry != last; ++entry) remove(entry->second);
        edges_of_facts.erase(first, last);
    }

    void rescale(PyObject* factor) {
        for (Edge& edge : graph.edges) edge.weight = multiplied(edge.weight, factor);
        latest.rescale(factor);
        earliest.rescale(factor);
    }

    // Stops with UNDECIDED after about so many steps. The next call goes on from there.
    Verdict check(long long steps) {
        for (long long limit = graph.steps + steps; graph.steps < limit; ++graph.steps) {
            if (!stack.empty()) {
                if (!settle_top()) return UNCONTROLLABLE;
            } else if (stale.empty()) {
                return compare_times() ? CONTROLLABLE : UNCONTROLLABLE;
            } else if (!sources[stale.top().node].is_stale) {
                stale.pop();
            } else {
                lowest_stale = stale.top().rank.tiny;
                stack.push_back(stale.top().node);
            }
        }
        return UNDECIDED;
    }

  private:
    // Unless it is stale, a source lies on a higher level than all that it rests on.
    long long& level(int node) { return graph.nodes[node].level; }

    // Changes

    void begin_round() {
        for (int node : stack) sources[node].is_waiting = false;
        stack.clear();
        ++round;
    }

    void state(long long fact, long long tail, long long head, const Time& weight, Kind kind) {
        begin_round();
        int from = node(tail), to = node(head);
        edges_of_facts.emplace(fact, add(from, to, weight, kind, fact));
    }

    int add(int tail, int head, const Time& weight, Kind kind, long long fact) {
        int index = graph.add(tail, head, weight, kind, fact);
        paths_with(index).note_added(index);
        outdate_users(graph.edges[index]);
        return index;
    }

    void remove(int index) {
        paths_with(index).note_removed(graph, index);
        outdate_users(graph.edges[index]);
        graph.remove(index);
    }

    OriginPaths& paths_with(int index) { return graph.edges[index].way == BACKWARD ? latest : earliest; }

    void outdate_users(const Edge& edge) {
        if (edge.ends[TAIL] == ORIGIN || edge.ends[HEAD] == ORIGIN || !edge.is_stated()) return;
        if (edge.way == BACKWARD) outdate(edge.ends[HEAD]);
        else outdate_dependents(edge.ends[HEAD], LLONG_MAX);
    }

    // Those of the sources whose searches passed a node that lie no higher than a level.
    void outdate_dependents(int node, long long ceiling) {
        for (int index : graph.leaving(node, BACKWARD)) {
            int source = graph.edges[index].ends[HEAD];
            if (level(source) <= ceiling) outdate(source);
        }
    }

    void outdate(int source) {
        if (!std::exchange(sources[source].is_stale, true)) stale.push({tiny_time(level(source)), source});
    }

    // Searches

    // Whether its derived edges are up to date. Above a stale source, that is known only by searching.
    bool is_settled(int node) {
        const Source& source = sources[node];
        if (source.is_stale || source.is_waiting) return false;
        return !source.has_derived || level(node) <= lowest_stale || source.settled_in == round;
    }

    // Settles the source on top of the stack, or stacks those that it waits for. False at a cycle.
    bool settle_top() {
        int source = stack.back();
        if (is_settled(source)) {
            stack.pop_back();
            return true;
        }
        sources[source].is_waiting = true;
        search.run(graph, source, [this](int node) { return is_settled(node); });
        for (int node : search.awaited) {
            if (!sources[node].is_waiting) continue;
            blame_stack(node);
            begin_round();
            return false;
        }
        stack.insert(stack.end(), search.awaited.begin(), search.awaited.end());
        if (search.awaited.empty()) keep_results(source);
        return true;
    }

    void keep_results(int source) {
        bool has_changed = replace_derived_edges(source);
        long long floor = LLONG_MIN;
        for (int node : search.reached)
            if (search.needs_edge(node) && search.distance(node).negative()) floor = std::max(floor, level(node));
        bool is_raised = level(source) <= floor;
        if (is_raised) level(source) = floor + (sources[source].has_derived ? 1 : SPACING);
        sources[source] = {round, false, false, !search.reached.empty()};
        if (has_changed || is_raised) outdate_dependents(source, has_changed ? LLONG_MAX : level(source));
    }

    // Whether that changed any of the edges that other sources rest on.
    bool replace_derived_edges(int source) {
        bool has_changed = false;
        is_kept.resize(graph.nodes.size());
        for (Way way : {FORWARD, BACKWARD}) {
            const auto& entering = graph.entering(source, way);
            for (size_t place = entering.size(); place--;) {
                const Edge& edge = graph.edges[entering[place]];
                int tail = edge.ends[TAIL];
                if (edge.is_stated()) continue;
                if (edge.is_bound() && search.needs_edge(tail) && same(search.distance(tail), edge.weight)) {
                    is_kept[tail] = true;
                } else {
                    has_changed |= edge.is_bound();
                    remove(entering[place]);
                }
            }
        }
        for (int node : search.reached) {
            if (std::exchange(is_kept[node], false) || node == source || !search.needs_edge(node)) continue;
            has_changed |= !search.distance(node).negative();
            add(node, source, search.distance(node), Kind::DERIVED, 0);
        }
        for (int node : search.supports) add(node, source, tiny_time(-1), Kind::SUPPORT, 0);
        return has_changed;
    }

    // Each waiting source was reached by the one below it, and the top one has reached `first`.
    void blame_stack(int first) {
        Blaming blaming(graph, search);
        int reached = first;
        for (auto source = stack.rbegin();; ++source) {
            if (!sources[*source].is_waiting) continue;
            blaming.add_paths({{reached, tiny_time(-1)}}, *source, [this](int node) { return is_settled(node); });
            sources[*source].is_waiting = false;  // it may be on the stack again, further down
            outdate(*source);
            if (*source == first) break;
            reached = *source;
        }
        blaming.expand();
        blame = std::move(blaming.blame);
    }

    // Absolute times

    // With the derived edges, a shortest cycle through the origin goes BACKWARD and then FORWARD.
    bool compare_times() {
        latest.update(graph, [this](int node) { return tiny_time(level(node)); }, moved);
        earliest.update(graph, [this](int node) { return earliest.distance(node); }, moved);
        for (; !moved.empty(); moved.pop_back()) {
            int node = moved.back();
            if (!latest.reaches(node) || !earliest.reaches(node)) continue;
            if (!(latest.distance(node) + earliest.distance(node)).negative()) continue;
            Blaming blaming(graph, search);
            for (int index : earliest.path(graph, node)) blaming.add_edge(index, ORIGIN);
            for (int index : latest.path(graph, node)) blaming.add_edge(index, ORIGIN);
            blaming.expand();
            blame = std::move(blaming.blame);
            return false;
        }
        return true;
    }
};

}  // namespace stnu
