// The facts behind a semi-reducible negative cycle. Written out, such a cycle can be exponentially
// long, so each derived edge is expanded once.
#pragma once
#include <algorithm>
#include <map>
#include <unordered_set>

#include "back_propagation.h"

namespace stnu {

struct Blame {
    std::vector<long long> facts;    // roughly in the order of the cycle, and with repeats
    std::vector<long long> longest;  // links that the world makes as long as it can
    // Links that it makes as short as it can, each with a node that cannot wait to see that
    std::vector<std::pair<long long, long long>> shortest;
};

class Blaming {
    using Tails = std::vector<std::pair<int, Time>>;  // each with the most that its path may weigh
    Graph& graph;
    BackPropagation& search;
    std::map<std::pair<long long, int>, Tails> tails;  // of the edges to expand, by their source

  public:
    Blame blame;

    Blaming(Graph& graph, BackPropagation& search) : graph(graph), search(search) {}

    // `goal` is the node that the path with this edge leads to.
    void add_edge(int index, int goal) {
        const Edge& edge = graph.edges[index];
        if (edge.kind == Kind::DERIVED) {
            int source = edge.ends[HEAD];
            tails[{-graph.nodes[source].level, source}].push_back({edge.ends[TAIL], edge.weight});
            return;
        }
        blame.facts.push_back(edge.fact);
        if (edge.kind == Kind::UPPER_CASE) blame.longest.push_back(edge.fact);
        if (edge.kind == Kind::LOWER_CASE) blame.shortest.push_back({edge.fact, graph.nodes[goal].key});
    }

    // Paths are not kept, so they are sought again. By now a chain may hide one.
    template <class IsSettled>
    void add_paths(const Tails& starts, int source, IsSettled is_settled) {
        auto is_found = [&](const auto& start) {
            return search.has_reached(start.first) && !(start.second < search.distance(start.first));
        };
        search.run(graph, source, is_settled);
        if (!std::all_of(starts.begin(), starts.end(), is_found)) search.run(graph, source, is_settled, false);
        std::unordered_set<int> passed;
        for (auto [node, weight] : starts) {
            while (passed.insert(node).second) {
                add_edge(search.first_edge(node), source);
                node = graph.edges[search.first_edge(node)].ends[HEAD];
                if (node == source) break;
            }
        }
    }

    // A source uses only the derived edges of lower levels, so each is searched from once.
    void expand() {
        while (!tails.empty()) {
            auto entry = tails.extract(tails.begin());
            add_paths(entry.mapped(), entry.key().second, [](int) { return true; });
        }
    }
};

}  // namespace stnu
