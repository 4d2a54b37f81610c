// Time-tabling: the parts of tasks that their windows fix make a profile of load, and no task can
// run where that leaves it too little. Explanations are pointwise where the task is long enough
// (Schutt, Feydy, Stuckey and Wallace, 2011), and are worked out only when they are asked for.
#pragma once
#include <algorithm>
#include <vector>

#include "task.h"

namespace search {

template <class T>
class Timetable {
  public:
    // `owner` is named in the reasons, and hands `explain` and `backtrack` on.
    Timetable(Trail<T>& trail, const std::vector<Task<T>>& tasks, Amount capacity,
              Propagator<T>* owner)
        : trail(trail), tasks(tasks), capacity(capacity), owner(owner) {}

    bool propagate() {
        if (!build_profile()) return false;
        // The tasks come by falling demand, so the rest fit anywhere.
        for (int task = 0; task < size() && tasks[task].demand + peak > capacity; ++task)
            if (!push(task, 0) || !push(task, 1)) return false;
        return true;
    }

    void explain(const Event<T>& event, int position, T value, Explanation<T>& out) const {
        const Inference& made = inferences[event.reason.index];
        T from = made.from, to = made.to;
        Amount room = capacity;
        if (made.task != NONE) {
            const Task<T>& task = tasks[made.task];
            to = std::max(value + task.points[made.direction].offset, made.step_start + 1);
            from = std::min(from, to - 1);
            out.add(ends_after(task, made.direction, from)), out.add(task.lasts);
            room -= task.demand;
        }
        for (int other = 0; room >= 0; ++other) {
            require(other < size(), "the profile is made of tasks");
            Literal<T> early = starts_by(tasks[other], made.direction, from);
            Literal<T> late = ends_after(tasks[other], made.direction, to - 1);
            if (other == made.task || !trail.holds(early) || !trail.holds(late) ||
                trail.cause(early) >= position || trail.cause(late) >= position)
                continue;
            out.add(early), out.add(late), out.add(tasks[other].lasts);
            room -= tasks[other].demand;
        }
    }

    void backtrack(int size) {
        while (!inferences.empty() && inferences.back().position >= size) inferences.pop_back();
    }

  private:
    // A stretch of constant load. Backwards, its times are negated.
    struct Step {
        T start, end;
        Amount load;
    };

    // From `from` to `to`, the others leave a task too little; with no task, they are too many.
    //
    //   the step     step_start [=================) to
    //   the task   [---------------------) its earliest end, just after `from`
    //
    // It ends after `from`, and may share no time from there to `to`. So it starts from `to` on.
    struct Inference {
        int task, direction, position;
        T step_start, from, to;
    };

    Trail<T>& trail;
    const std::vector<Task<T>>& tasks;
    const Amount capacity;
    Propagator<T>* const owner;
    std::vector<std::pair<T, Amount>> changes;
    std::vector<Step> profiles[2];    // forwards and backwards, without what is too low to matter
    std::vector<T> latest_starts[2];  // of each task, when the profile was built
    Amount peak = 0;
    std::vector<Inference> inferences;

    int size() const { return int(tasks.size()); }
    T earliest(const Point<T>& point) const { return trail.bounds[point.view] + point.offset; }
    T latest(const Point<T>& point) const { return point.offset - trail.bounds[point.view ^ 1]; }

    static Literal<T> ends_after(const Task<T>& task, int direction, T time) {
        const Point<T>& negated_end = task.points[!direction];
        return {negated_end.view ^ 1, time + 1 + negated_end.offset};
    }

    static Literal<T> starts_by(const Task<T>& task, int direction, T time) {
        const Point<T>& start = task.points[direction];
        return {start.view ^ 1, start.offset - time};
    }

    Reason<T> reason(int task, int direction, T step_start, T from, T to) {
        inferences.push_back({task, direction, trail.size(), step_start, from, to});
        return {owner, int(inferences.size()) - 1};
    }

    bool build_profile() {
        changes.clear(), peak = 0;
        for (int way : {0, 1}) profiles[way].clear(), latest_starts[way].resize(size());
        for (int task = 0; task < size(); ++task) {
            T start = latest_starts[0][task] = latest(tasks[task].points[0]);
            T end = -(latest_starts[1][task] = latest(tasks[task].points[1]));
            if (start >= end) continue;
            changes.push_back({start, tasks[task].demand});
            changes.push_back({end, -tasks[task].demand});
        }
        trail.work.steps += size() / 4 + 2 * changes.size();
        std::sort(changes.begin(), changes.end(),
                  [](const auto& a, const auto& b) { return a.first < b.first; });
        Amount load = 0;
        for (size_t i = 0; i + 1 < changes.size(); ++i) {
            T start = changes[i].first, end = changes[i + 1].first;
            load += changes[i].second;
            if (start == end || load + tasks[0].demand <= capacity) continue;
            if (load > capacity) return trail.fail(reason(NONE, 0, start, start, start + 1));
            profiles[0].push_back({start, end, load});
            peak = std::max(peak, load);
        }
        for (auto step = profiles[0].rbegin(); step != profiles[0].rend(); ++step)
            profiles[1].push_back({-step->end, -step->start, step->load});
        return true;
    }

    // Moves a task's start past each step that it would run into.
    bool push(int index, int direction) {
        const Task<T>& task = tasks[index];
        const Point<T>&start = task.points[direction], &negated_end = task.points[!direction];
        T first = earliest(start), last = latest_starts[direction][index];
        if (first >= last) return true;
        const std::vector<Step>& profile = profiles[direction];
        auto step = std::partition_point(profile.begin(), profile.end(),
                                         [&](const Step& each) { return each.end <= first; });
        // From its latest start on, the profile may hold the task itself.
        for (; step != profile.end() && step->start < last; ++step) {
            T end = -latest(negated_end);
            if (step->start >= end) break;
            if (step->load + task.demand <= capacity) continue;
            Reason<T> why =
                reason(index, direction, step->start, std::min(end, step->end) - 1, step->end);
            if (!trail.set({start.view, step->end - start.offset}, why)) return false;
        }
        return true;
    }
};

}  // namespace search
