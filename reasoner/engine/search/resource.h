// Tasks of which no two overlap, and the order that each pair of them takes.
#pragma once
#include <algorithm>
#include <numeric>
#include <queue>
#include <unordered_map>
#include <vector>

#include "task.h"

namespace search {

template <class T>
class Resource {
  public:
    std::vector<Task<T>> tasks;
    int premise;
    std::vector<int> lits;  // for few tasks, the literal that puts each before each other, by rows

    Resource(std::vector<Task<T>> tasks, int premise) : tasks(std::move(tasks)), premise(premise) {}

    int size() const { return int(tasks.size()); }
    bool is_paired() const { return !lits.empty(); }

    Edge<T> precedence(int first, int second) const {
        return search::precedence(tasks[first], tasks[second]);
    }

    // The literal that puts one task before another. Among many tasks, it is made when first
    // needed.
    int lit_for(int first, int second, Edges<T>& edges, Premises& premises) {
        if (is_paired()) return lits[first * size() + second];
        if (first > second) return lit_for(second, first, edges, premises) ^ 1;
        auto [entry, is_new] = made.try_emplace((long long)first * size() + second);
        if (is_new) {
            Edge<T> otherwise = precedence(second, first);
            otherwise.premise = premises.join(tasks[first].premise, tasks[second].premise);
            entry->second = edges.add_boolean(precedence(first, second), otherwise);
            edges.offer(entry->second), edges.offer(entry->second ^ 1);
        }
        return entry->second;
    }

    // Pairs to put in order, the first of them last; none if no two tasks overlap at these times.
    std::vector<std::pair<int, int>> plan(const Trail<T>& trail,
                                          const Differences<T>& differences) {
        starts.clear(), ends.clear();
        for (const Task<T>& task : tasks) {
            starts.push_back(start_of(task, differences));
            ends.push_back(end_of(task, differences));
        }
        std::vector<int> order(size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](int a, int b) {
            return starts[a] != starts[b] ? starts[a] < starts[b] : a < b;
        });
        auto clash = std::adjacent_find(order.begin(), order.end(),
                                        [&](int a, int b) { return ends[a] > starts[b]; });
        if (clash == order.end()) return {};
        std::vector<std::pair<int, int>> chain = dispatch(trail, order);
        // These two overlap, so at least their literal is unassigned.
        std::vector<std::pair<int, int>> pairs{{clash[0], clash[1]}};
        // Linking short runs before long ones moves each task a logarithmic number of times.
        size_t stride = 1;
        while (2 * stride <= chain.size()) stride *= 2;
        for (; stride; stride /= 2)
            for (size_t i = stride - 1; i < chain.size(); i += 2 * stride)
                pairs.push_back(chain[i]);
        return pairs;
    }

  private:
    std::unordered_map<long long, int> made;
    std::vector<T> starts, ends;

    // Whenever the resource is free, the most urgent waiting task goes next. The result is each
    // task that had to wait, with the one before it.
    std::vector<std::pair<int, int>> dispatch(const Trail<T>& trail,
                                              const std::vector<int>& order) {
        std::priority_queue<std::pair<T, int>> waiting;
        std::vector<std::pair<int, int>> chain;
        T now = starts[order[0]];
        for (int next = 0, previous = NONE; next < size() || !waiting.empty();) {
            if (waiting.empty()) now = std::max(now, starts[order[next]]);
            for (; next < size() && starts[order[next]] <= now; ++next) {
                const Point<T>& end = tasks[order[next]].points[1];
                T offset = trail.is_bounded(end.view) ? end.offset : T(0);
                waiting.push({trail.bounds[end.view] + offset, -next});
            }
            int task = order[-waiting.top().second];
            waiting.pop();
            if (starts[task] < now) chain.push_back({previous, task});
            now = checked(now + ends[task] - starts[task]);
            previous = task;
        }
        return chain;
    }
};

}  // namespace search
