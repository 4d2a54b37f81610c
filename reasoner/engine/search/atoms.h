// Between the facts' lags and the search's Boolean variables. Equal lags share a variable.
//
// An interval of fixed length is one variable: its end is read as its start plus that length.
#pragma once
#include <algorithm>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "edges.h"

namespace search {

template <class T>
class Atoms {
  public:
    // The length of an interval, and the facts that keep it from being shorter and longer
    struct Rigid {
        T length = 0;
        int facts[2] = {NONE, NONE};

        bool exists() const { return facts[0] != NONE; }
    };

    std::vector<Rigid> rigid;  // by node; only ends can be

    Atoms(Trail<T>& trail, Edges<T>& edges)
        : rigid(trail.node_views / 2), trail(trail), edges(edges) {}

    int view_of(int node) const { return 2 * (node - rigid[node].exists()); }

    void add_length_facts(int node, std::vector<int>& facts) const {
        if (rigid[node].exists())
            facts.insert(facts.end(), rigid[node].facts, rigid[node].facts + 2);
    }

    Edge<T> edge_of(const Lag& lag) const {
        T gap = narrowed<T>(lag.gap) + rigid[lag.earlier].length - rigid[lag.later].length;
        return {view_of(lag.earlier), view_of(lag.later), checked(gap)};
    }

    int find(const Edge<T>& edge) const {
        bool is_negated = edge.from > edge.to;
        int lit = slots.empty() ? NONE : slots[slot_of(is_negated ? edge.negated() : edge)];
        return lit == NONE ? NONE : lit ^ is_negated;
    }

    // The literal that stands for an edge, made if there is none
    int lit_for(const Edge<T>& edge) {
        if (edge.from > edge.to) return lit_for(edge.negated()) ^ 1;
        if (2 * lits.size() >= slots.size()) grow();
        int& found = slots[slot_of(edge)];
        if (found == NONE) {
            lits.push_back(found = edges.add_boolean(edge, edge.negated()));
            meanings.resize(found / 2 + 1);
            meanings[found / 2] = edge;
        }
        return found;
    }

    int selector_lit(const Lag& lag) {
        auto [entry, is_new] = selectors.try_emplace(lag.later);
        if (is_new) selector_numbers[entry->second = edges.add_boolean()] = lag.later;
        return entry->second ^ (lag.earlier == Lag::OFF);
    }

    // Pairs of literals on the same two nodes, of which the first implies the second
    std::vector<std::pair<int, int>> implications() const {
        std::vector<std::tuple<int, int, T, int>> order;
        for (int lit : lits) {
            const Edge<T>& edge = meanings[lit / 2];
            if (edge.from) order.emplace_back(edge.from, edge.to, edge.gap, lit);
        }
        std::sort(order.begin(), order.end());
        std::vector<std::pair<int, int>> pairs;
        for (size_t i = 1; i < order.size(); ++i) {
            auto [from, to, gap, lit] = order[i];
            if (from == std::get<0>(order[i - 1]) && to == std::get<1>(order[i - 1]))
                pairs.push_back({lit, std::get<3>(order[i - 1])});
        }
        return pairs;
    }

    // A literal in terms that do not depend on this search
    Lag lag_of(const Literal<T>& literal) const {
        int view = literal.view, first = view & ~1;
        if (!trail.is_boolean(view))
            return view & 1 ? Lag{view / 2, 0, literal.value} : Lag{0, view / 2, literal.value};
        if (!edges[view].exists())
            return {view & 1 ? Lag::OFF : Lag::ON, selector_numbers.at(first), 0};
        bool is_listed = first / 2 < int(meanings.size()) && meanings[first / 2].exists();
        Edge<T> edge = is_listed ? meanings[first / 2] : edges[first];
        if (view & 1) edge = edge.negated();
        return {edge.from / 2, edge.to / 2, edge.gap};
    }

    // The Boolean literal for a lag that `lag_of` gave, or NONE
    int lit_of(const Lag& lag) const {
        if (!lag.is_selector())
            return fits<T>(lag.gap) ? find({2 * lag.earlier, 2 * lag.later, narrowed<T>(lag.gap)})
                                    : NONE;
        auto entry = selectors.find(lag.later);
        return entry == selectors.end() ? NONE : entry->second ^ (lag.earlier == Lag::OFF);
    }

  private:
    Trail<T>& trail;
    Edges<T>& edges;
    std::vector<Edge<T>> meanings;  // by variable
    std::vector<int> lits, slots;   // `slots` is a hash table of `lits`
    std::unordered_map<int, int> selectors, selector_numbers;

    size_t slot_of(const Edge<T>& edge) const {
        constexpr uint64_t MIX = 0x9E3779B97F4A7C15;
        uint64_t hash = ((edge.from * MIX + edge.to) * MIX + Wide(edge.gap).words[0]) * MIX;
        for (size_t slot = size_t(hash >> 32);; ++slot) {
            slot &= slots.size() - 1;
            if (slots[slot] == NONE || meanings[slots[slot] / 2] == edge) return slot;
        }
    }

    void grow() {
        slots.assign(std::max<size_t>(64, 4 * slots.size()), NONE);
        for (int lit : lits) slots[slot_of(meanings[lit / 2])] = lit;
    }
};

}  // namespace search
