// The search of Morris (2014): from the negative edges into a source, back along the other edges for
// as long as the distance stays negative. Each node reached gives a derived edge into the source.
#pragma once
#include "chains.h"

namespace stnu {

class BackPropagation {
    // Steps spent on chains: so many, and so many more for each step of the search and each pair of
    // nodes that it has reached. An edge that is kept for want of steps slows all later searches.
    static constexpr long long CHAIN_STEPS = 1024, CHAIN_EFFORT = 16;

    struct Label {
        Time distance;
        int edge = NONE;  // the first of the path to the source
        bool is_dominated = false;
    };
    std::vector<Label> labels;
    Queue queue;
    Chains chains;
    long long steps = 0;

  public:
    std::vector<int> reached;
    std::vector<int> awaited;   // nodes that the search could not pass, as they are not settled
    std::vector<int> supports;  // nodes inside the chains that dominate others

    bool has_reached(int node) const { return labels[node].edge != NONE; }
    bool needs_edge(int node) const { return has_reached(node) && !labels[node].is_dominated; }
    const Time& distance(int node) const { return labels[node].distance; }
    int first_edge(int node) const { return labels[node].edge; }

    // A settled node's derived edges stand in for the negative edges into it.
    template <class IsSettled>
    void run(Graph& graph, int source, IsSettled is_settled, bool prunes = true) {
        reset(graph.nodes.size());
        for (int index : graph.entering(source, BACKWARD)) {
            const Edge& edge = graph.edges[index];
            if (edge.is_stated() && edge.ends[TAIL] != ORIGIN) offer(graph, index, edge.weight);
        }
        while (!queue.empty()) {
            auto [distance, node] = queue.top();
            queue.pop();
            if (labels[node].distance < distance) continue;
            if (node == source || !is_settled(node)) awaited.push_back(node);
            else if (!prunes || !prune(graph, node)) pass(graph, node, source);
        }
        if (prunes && awaited.empty()) {
            for (int node : reached)
                if (node != source && !distance(node).negative()) prune(graph, node);
            for (int node : reached)
                if (labels[node].is_dominated) chains.list_supports(node, supports);
        }
        graph.steps += steps + chains.steps;
    }

  private:
    void reset(size_t nodes) {
        labels.resize(nodes);
        for (int node : reached) labels[node] = {};
        reached.clear();
        awaited.clear();
        supports.clear();
        chains.reset(nodes);
        steps = 0;
    }

    Py_ALWAYS_INLINE void offer(const Graph& graph, int index, const Time& distance) {
        int node = graph.edges[index].ends[TAIL];
        Label& label = labels[node];
        if (label.edge == NONE) reached.push_back(node);
        else if (!(distance < label.distance)) return;
        label = {distance, index};
        if (distance.negative()) queue.push({distance, node});
    }

    bool prune(const Graph& graph, int node) {
        long long width = reached.size(), limit = CHAIN_STEPS + CHAIN_EFFORT * (steps + width * width);
        return labels[node].is_dominated = chains.dominate(graph, node, distance(node), limit);
    }

    void pass(const Graph& graph, int node, int source) {
        chains.offer(graph, node, distance(node));
        steps += 1 + graph.entering(node, FORWARD).size();
        for (int index : graph.entering(node, FORWARD)) {
            const Edge& edge = graph.edges[index];
            // One duration cannot be both its longest and its shortest.
            if (edge.kind == Kind::LOWER_CASE && edge.ends[TAIL] == source) continue;
            offer(graph, index, distance(node) + edge.weight);
        }
    }
};

}  // namespace stnu
