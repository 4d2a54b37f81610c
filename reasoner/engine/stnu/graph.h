// The labelled distance graph of an STNU. An edge says `head - tail <= weight`.
#pragma once
#include <queue>
#include <unordered_map>
#include <vector>

#include "endpoints/exact_time.h"

namespace stnu {

constexpr int NONE = -1;
constexpr int ORIGIN = 0;

enum End { TAIL, HEAD };
// A SUPPORT edge is no bound. It says that what its head has derived rests on its tail.
enum class Kind : char { UNUSED, SUPPORT, ORDINARY, LOWER_CASE, UPPER_CASE, DERIVED };

// An edge is BACKWARD if its head must come before its tail, that is, if it is negative. Edges at
// the origin are the exception: deadlines are BACKWARD and release times FORWARD, at any weight.
enum Way { FORWARD, BACKWARD };

struct Edge {
    Time weight;
    long long fact;
    int ends[2];
    int places[2];  // in the lists of its ends
    Kind kind;
    Way way;

    bool is_bound() const { return kind != Kind::UNUSED && kind != Kind::SUPPORT; }
    bool is_stated() const { return is_bound() && kind != Kind::DERIVED; }
};

struct Node {
    long long key;
    long long level;               // see `Network`
    std::vector<int> edges[2][2];  // by the end that this node is, and by way
};

struct Ranked {
    Time rank;
    int node;
    bool operator<(const Ranked& other) const { return other.rank < rank; }
};
using Queue = std::priority_queue<Ranked>;  // the lowest rank first

inline bool same(const Time& a, const Time& b) { return !(a < b) && !(b < a); }

inline Time multiplied(const Time& time, PyObject* factor) {
    PyObject* whole = time.whole();
    PyObject* product = PyNumber_Multiply(whole, factor);
    if (!product) Py_FatalError("no memory left for an integer");
    Time result(product, time.tiny);
    Py_DECREF(whole);
    Py_DECREF(product);
    return result;
}

// Nodes are numbered as they are first named by their keys. Key 0 is the origin.
class Graph {
    std::unordered_map<long long, int> numbers;
    std::vector<int> unused;

  public:
    std::vector<Node> nodes;
    std::vector<Edge> edges;
    long long steps = 0;

    Graph() { node(0); }

    int node(long long key) {
        auto [entry, is_new] = numbers.try_emplace(key, int(nodes.size()));
        if (is_new) nodes.push_back({key, 0, {}});
        return entry->second;
    }

    const std::vector<int>& leaving(int node, Way way) const { return nodes[node].edges[TAIL][way]; }
    const std::vector<int>& entering(int node, Way way) const { return nodes[node].edges[HEAD][way]; }

    int add(int tail, int head, const Time& weight, Kind kind, long long fact) {
        Way way = tail == ORIGIN || (head != ORIGIN && weight.negative()) ? BACKWARD : FORWARD;
        if (unused.empty()) {
            unused.push_back(int(edges.size()));
            edges.emplace_back();
        }
        int index = unused.back();
        unused.pop_back();
        Edge& edge = edges[index] = {weight, fact, {tail, head}, {}, kind, way};
        for (End end : {TAIL, HEAD}) {
            auto& list = nodes[edge.ends[end]].edges[end][way];
            edge.places[end] = int(list.size());
            list.push_back(index);
        }
        return index;
    }

    void remove(int index) {
        Edge& edge = edges[index];
        for (End end : {TAIL, HEAD}) {
            auto& list = nodes[edge.ends[end]].edges[end][edge.way];
            edges[list.back()].places[end] = edge.places[end];
            list[edge.places[end]] = list.back();
            list.pop_back();
        }
        edge.kind = Kind::UNUSED;
        unused.push_back(index);
    }
};

}  // namespace stnu
