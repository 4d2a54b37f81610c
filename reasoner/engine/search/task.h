// An interval as a resource sees it.
#pragma once
#include <vector>

#include "differences.h"

namespace search {

// `view + offset`: a task's start, or its end negated
template <class T>
struct Point {
    int view;
    T offset;
};

template <class T>
struct Task {
    Point<T> points[2];  // where it begins as time runs forwards, and backwards
    T length;            // the least
    Literal<T> lasts;    // holds from the start, and rests on the facts that give the length
    int premise;         // of its pairs
    Amount demand = 1;
};

template <class T>
Edge<T> precedence(const Task<T>& first, const Task<T>& second) {
    const Point<T>&end = first.points[1], &start = second.points[0];
    return {end.view ^ 1, start.view, checked(-end.offset - start.offset)};
}

template <class T>
T start_of(const Task<T>& task, const Differences<T>& differences) {
    return differences.time(task.points[0].view) + task.points[0].offset;
}

template <class T>
T end_of(const Task<T>& task, const Differences<T>& differences) {
    return differences.time(task.points[1].view ^ 1) - task.points[1].offset;
}

template <class T>
std::vector<int> nodes_of(const std::vector<Task<T>>& tasks) {
    std::vector<int> nodes;
    for (const Task<T>& task : tasks)
        nodes.insert(nodes.end(), {task.points[0].view / 2, task.points[1].view / 2});
    return nodes;
}

}  // namespace search
