// Between the facts' lags and the search's choices. Lags that say the same share a choice.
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

    void add_reasons(int node, std::vector<int>& facts) const {
        if (rigid[node].exists())
            facts.insert(facts.end(), rigid[node].facts, rigid[node].facts + 2);
    }

    Edge<T> edge_of(const Lag& lag) const {
        T gap = narrowed<T>(lag.gap) + rigid[lag.earlier].length - rigid[lag.later].length;
        return {view_of(lag.earlier), view_of(lag.later), checked(gap)};
    }

    int find(const Edge<T>& edge) const {
        bool is_negated = edge.from > edge.to;
        int side = slots.empty() ? NONE : slots[slot_of(is_negated ? edge.negated() : edge)];
        return side == NONE ? NONE : side ^ is_negated;
    }

    // The side that means an edge
    int side(const Edge<T>& edge) {
        if (edge.from > edge.to) return side(edge.negated()) ^ 1;
        if (2 * sides.size() >= slots.size()) grow();
        int& found = slots[slot_of(edge)];
        if (found == NONE) {
            sides.push_back(found = edges.add_choice(edge, edge.negated()));
            meanings.resize(found / 2 + 1);
            meanings[found / 2] = edge;
        }
        return found;
    }

    int switch_side(const Lag& lag) {
        auto [entry, is_new] = switches.try_emplace(lag.later);
        if (is_new) switch_numbers[entry->second = edges.add_choice()] = lag.later;
        return entry->second ^ (lag.earlier == Lag::OFF);
    }

    // Pairs of sides on the same two nodes, of which the first implies the second
    std::vector<std::pair<int, int>> implications() const {
        std::vector<std::tuple<int, int, T, int>> order;
        for (int side : sides) {
            const Edge<T>& edge = meanings[side / 2];
            if (edge.from) order.emplace_back(edge.from, edge.to, edge.gap, side);
        }
        std::sort(order.begin(), order.end());
        std::vector<std::pair<int, int>> pairs;
        for (size_t i = 1; i < order.size(); ++i) {
            auto [from, to, gap, side] = order[i];
            if (from == std::get<0>(order[i - 1]) && to == std::get<1>(order[i - 1]))
                pairs.push_back({side, std::get<3>(order[i - 1])});
        }
        return pairs;
    }

    // A literal in terms that do not depend on this search
    Lag lag_of(const Literal<T>& literal) const {
        int view = literal.view, first = view & ~1;
        if (!trail.is_choice(view))
            return view & 1 ? Lag{view / 2, 0, literal.value} : Lag{0, view / 2, literal.value};
        if (!edges[view].exists())
            return {view & 1 ? Lag::OFF : Lag::ON, switch_numbers.at(first), 0};
        bool is_listed = first / 2 < int(meanings.size()) && meanings[first / 2].exists();
        Edge<T> edge = is_listed ? meanings[first / 2] : edges[first];
        if (view & 1) edge = edge.negated();
        return {edge.from / 2, edge.to / 2, edge.gap};
    }

    // The choice that such a lag stands for, or NONE
    int side_of(const Lag& lag) const {
        if (!lag.is_switch())
            return fits<T>(lag.gap) ? find({2 * lag.earlier, 2 * lag.later, narrowed<T>(lag.gap)})
                                    : NONE;
        auto entry = switches.find(lag.later);
        return entry == switches.end() ? NONE : entry->second ^ (lag.earlier == Lag::OFF);
    }

  private:
    Trail<T>& trail;
    Edges<T>& edges;
    std::vector<Edge<T>> meanings;  // by variable
    std::vector<int> sides, slots;  // the second is a hash table of the first
    std::unordered_map<int, int> switches, switch_numbers;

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
        for (int side : sides) slots[slot_of(meanings[side / 2])] = side;
    }
};

}  // namespace search
