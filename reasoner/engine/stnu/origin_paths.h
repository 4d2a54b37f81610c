// Shortest paths from the origin along BACKWARD edges, or to it along FORWARD ones, kept up to date
// as edges come and go (Ramalingam and Reps). They give a node's latest and earliest time.
#pragma once
#include "graph.h"

namespace stnu {

class OriginPaths {
    struct Label {
        Time distance;
        int edge = NONE;  // the one that joins it to the tree
        bool is_queued = false;
    };
    Way way;
    End near, far;  // of an edge, as seen from the origin
    std::vector<Label> labels;
    std::vector<int> new_edges, orphans;

  public:
    explicit OriginPaths(Way way)
        : way(way), near(way == BACKWARD ? TAIL : HEAD), far(way == BACKWARD ? HEAD : TAIL) {}

    bool reaches(int node) const { return node == ORIGIN || labels[node].edge != NONE; }
    const Time& distance(int node) const { return labels[node].distance; }
    void resize(size_t nodes) { labels.resize(nodes); }
    void note_added(int index) { new_edges.push_back(index); }

    void note_removed(const Graph& graph, int index) {
        int node = graph.edges[index].ends[far];
        if (labels[node].edge != index) return;
        labels[node].edge = NONE;
        orphans.push_back(node);
    }

    void rescale(PyObject* factor) {
        for (Label& label : labels) label.distance = multiplied(label.distance, factor);
    }

    // The edges between a node and the origin, from the node on.
    std::vector<int> path(const Graph& graph, int node) const {
        std::vector<int> edges;
        for (; node != ORIGIN; node = graph.edges[edges.back()].ends[near]) edges.push_back(labels[node].edge);
        return edges;
    }

    // Nodes are passed in the order of `rank`, and those with a new distance are added to `moved`.
    template <class Rank>
    void update(Graph& graph, Rank rank, std::vector<int>& moved) {
        Queue queue;
        auto relax = [&](int index) {
            const Edge& edge = graph.edges[index];
            ++graph.steps;
            if (!edge.is_bound() || edge.way != way || !reaches(edge.ends[near])) return;
            int node = edge.ends[far];
            Time through = distance(edge.ends[near]) + edge.weight;
            if (reaches(node) && !(through < distance(node))) return;
            labels[node] = {through, index, true};
            queue.push({rank(node), node});
        };
        for (size_t i = 0; i < orphans.size(); ++i)
            for (int index : graph.nodes[orphans[i]].edges[near][way]) note_removed(graph, index);
        for (int node : orphans)
            for (int index : graph.nodes[node].edges[far][way]) relax(index);
        for (int index : new_edges) relax(index);
        orphans.clear();
        new_edges.clear();
        while (!queue.empty()) {
            int node = queue.top().node;
            queue.pop();
            if (!std::exchange(labels[node].is_queued, false)) continue;
            moved.push_back(node);
            for (int index : graph.nodes[node].edges[near][way]) relax(index);
        }
    }
};

}  // namespace stnu
