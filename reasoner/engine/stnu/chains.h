// Chains of negative edges that lead to the nodes that a search has passed. A node with such a chain
// needs no edge that is any weaker. Without this test, loose maximum lags link each node to all later ones.
#pragma once
#include "graph.h"

namespace stnu {

class Chains {
    struct Label {
        Time distance;    // to the source
        int next = NONE;  // in the chain; NONE if the search itself gave the distance
        bool is_found = false, is_queued = false, is_support = false;
    };
    std::vector<Label> labels;
    std::vector<int> found;
    // The highest level first, as levels rise along a chain
    std::priority_queue<std::pair<long long, int>> queue;

  public:
    long long steps = 0;

    void reset(size_t nodes) {
        labels.resize(nodes);
        for (int node : found) labels[node] = {};
        found.clear();
        queue = {};
        steps = 0;
    }

    Py_ALWAYS_INLINE void offer(const Graph& graph, int node, const Time& distance, int next = NONE) {
        Label& label = labels[node];
        if (!std::exchange(label.is_found, true)) found.push_back(node);
        else if (!(distance < label.distance)) return;
        label.distance = distance;
        label.next = next;
        if (!graph.entering(node, BACKWARD).empty() && !std::exchange(label.is_queued, true))
            queue.push({graph.nodes[node].level, node});
    }

    // Whether a chain from a node is no longer than a distance. It may miss one once `limit` steps are spent.
    bool dominate(const Graph& graph, int node, const Time& distance, long long limit) {
        while (labels[node].next == NONE || distance < labels[node].distance) {
            if (queue.empty() || steps > limit || queue.top().first <= graph.nodes[node].level) return false;
            extend_top(graph);
        }
        return true;
    }

    // Lists those nodes after one in its chain that are not yet listed.
    void list_supports(int node, std::vector<int>& supports) {
        for (node = labels[node].next; node != NONE && labels[node].next != NONE; node = labels[node].next) {
            if (std::exchange(labels[node].is_support, true)) return;
            supports.push_back(node);
        }
    }

  private:
    void extend_top(const Graph& graph) {
        int head = queue.top().second;
        queue.pop();
        labels[head].is_queued = false;
        steps += graph.entering(head, BACKWARD).size();
        bool are_waits = graph.nodes[head].key < 0;  // a wait ensures only that its onset has come
        const Time onward = labels[head].distance;
        for (int index : graph.entering(head, BACKWARD)) {
            const Edge& edge = graph.edges[index];
            if (edge.kind != Kind::DERIVED) continue;
            offer(graph, edge.ends[TAIL], are_waits ? onward : onward + edge.weight, head);
        }
    }
};

}  // namespace stnu
