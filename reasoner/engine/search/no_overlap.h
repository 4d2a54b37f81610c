// What follows from the work that a resource has to do, which no clause on pairs can count:
// overload checking, edge finding and precedence energy (Carlier and Pinson; Vilím, 2004).
//
// Each rule runs forwards and backwards in time. Detectable precedences need no rule of their
// own: the bounds settle those pairs, and the energy of a task's predecessors then pushes it.
#pragma once
#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

#include "explanations.h"
#include "resource.h"
#include "state.h"

namespace search {

template <class T>
class NoOverlap final : public Global<T> {
  public:
    NoOverlap(State<T>& state, Resource<T> resource)
        : trail(state.trail),
          edges(state.edges),
          premises(state.premises),
          differences(state.differences),
          resource(std::move(resource)) {}

    // The rules run less and less often while they find nothing.
    bool wake() override {
        return !trail.level() || (++turns > idleness && trail.work.steps >= not_before);
    }

    bool propagate() override {
        long long before = trail.work.steps;
        turns = 0;
        if (!apply_rules()) return idleness /= 2, false;
        idleness += tuning::IDLE_GROWTH;
        if (!resource.is_paired()) not_before = 2 * trail.work.steps - before;
        return true;
    }

    void explain(const Event<T>& event, int, T value, Explanation<T>& out) override {
        explanations.explain(event, value, out);
    }

    void backtrack(int size) override { explanations.backtrack(size); }

    std::vector<int> nodes() const override { return nodes_of(resource.tasks); }

    bool is_violated() override {
        plan = resource.plan(trail, differences);
        trail.work.steps += tuning::STEPS_A_TASK * resource.size();
        return !plan.empty();
    }

    int next_repair() override {
        while (!plan.empty()) {
            auto [first, second] = plan.back();
            plan.pop_back();
            int lit = resource.lit_for(first, second, edges, premises);
            if (trail.is_unassigned(lit)) return lit;
        }
        return NONE;
    }

  private:
    struct Window {
        T release, deadline, length;
        int task;
    };

    Trail<T>& trail;
    Edges<T>& edges;
    Premises& premises;
    const Differences<T>& differences;
    Resource<T> resource;
    StoredExplanations<T> explanations{trail};
    std::vector<std::pair<int, int>> plan;  // pairs of tasks to put in order, from the back
    double idleness = 0, turns = 0;         // wake-ups to sit out, and those since the last run
    long long not_before = 0;  // in steps: a large resource waits as long as its last run took
    int direction = 0;
    std::vector<Window> windows;  // of the tasks that have a release time, sorted by it
    std::vector<T> work_from;

    static T never() { return -Range<T>::unbounded(); }
    const Point<T>& start(int task) const { return resource.tasks[task].points[direction]; }
    const Point<T>& end(int task) const { return resource.tasks[task].points[!direction]; }

    int before(int first, int second) const {
        if (direction) std::swap(first, second);
        return resource.lits[first * resource.size() + second];
    }

    Reason<T> reason(int lifted = 0) {
        return {this, explanations.store(resource.premise, lifted)};
    }

    bool apply_rules() {
        for (int way : {0, 1}) {
            direction = way;
            read_windows();
            if (!resource.is_paired()) return check_overload();
            if (!find_edges() || !push_by_predecessors()) return false;
        }
        return true;
    }

    void read_windows() {
        windows.clear();
        for (int task = 0; task < resource.size(); ++task) {
            const Point<T>&from = start(task), &to = end(task);
            if (!trail.is_bounded(from.view)) continue;
            T deadline = trail.is_bounded(to.view) ? -trail.bounds[to.view] - to.offset : never();
            windows.push_back({trail.bounds[from.view] + from.offset, deadline,
                               resource.tasks[task].length, task});
        }
        std::sort(windows.begin(), windows.end(), [](const Window& a, const Window& b) {
            return a.release != b.release ? a.release < b.release : a.task < b.task;
        });
        trail.work.steps +=
            windows.size() * (resource.is_paired() ? windows.size() : tuning::STEPS_A_TASK);
    }

    void add_release(int task, T time) {
        explanations.add({start(task).view, time - start(task).offset});
    }

    // Adds to the explanation that the tasks from `first` on that are due by `deadline` lie between
    // two times.
    void add_within(int first, T deadline, T from, T to) {
        for (size_t i = first; i < windows.size(); ++i) {
            if (windows[i].deadline > deadline) continue;
            int task = windows[i].task;
            add_release(task, from);
            explanations.add({end(task).view, -to - end(task).offset});
            explanations.add(resource.tasks[task].lasts);
        }
    }

    // Sums the work that is due by a deadline, from each release on. False if some cannot fit.
    bool sum_work(T deadline, T& completion) {
        work_from.resize(windows.size());
        T work = 0;
        for (int i = int(windows.size()) - 1; i >= 0; --i) {
            if (windows[i].deadline <= deadline) {
                work = work + windows[i].length;
                completion = std::max(completion, windows[i].release + work);
                if (completion > deadline) {
                    add_within(i, deadline, windows[i].release, completion - 1);
                    return trail.fail(reason());
                }
            }
            work_from[i] = work;
        }
        return true;
    }

    // If tasks could be interrupted, doing the most urgent first would meet all deadlines.
    bool check_overload() {
        std::priority_queue<std::pair<T, int>> waiting;
        std::vector<T> left;
        T now = Range<T>::unbounded();
        for (size_t next = 0; next <= windows.size(); ++next) {
            T release = next < windows.size() ? windows[next].release : never();
            while (!waiting.empty() && now < release) {
                int urgent = waiting.top().second;
                T done = std::min(left[urgent], release - now), completion = Range<T>::unbounded();
                now = now + done, left[urgent] = left[urgent] - done;
                if (now > windows[urgent].deadline)
                    return sum_work(windows[urgent].deadline, completion);
                if (left[urgent] == 0) waiting.pop();
            }
            if (next == windows.size()) break;
            now = release;
            waiting.push({-windows[next].deadline, int(next)});
            left.push_back(windows[next].length);
        }
        return true;
    }

    // A task that cannot fit among those due by some deadline comes after them all.
    bool find_edges() {
        for (const Window& due : windows) {
            T deadline = due.deadline, completion = Range<T>::unbounded();
            if (deadline == never()) continue;
            if (!sum_work(deadline, completion)) return false;
            int first = NONE;  // of the set that ends latest, among those released so far
            T reach = Range<T>::unbounded();
            for (int i = 0; i < int(windows.size()) && windows[i].release < completion; ++i) {
                const Window& here = windows[i];
                T own_reach = here.release + work_from[i];
                if (here.deadline <= deadline) {
                    if (own_reach > reach) reach = own_reach, first = i;
                } else if (std::max(reach, own_reach) + here.length > deadline) {
                    if (!put_last(here, own_reach >= reach ? i : first, deadline)) return false;
                }
            }
        }
        return true;
    }

    bool put_last(const Window& last, int first, T deadline) {
        Reason<T> shared;
        for (size_t i = first; i < windows.size(); ++i) {
            if (windows[i].deadline > deadline) continue;
            int lit = before(windows[i].task, last.task);
            if (trail.is_true(lit)) continue;
            if (!shared.propagator) {
                T from = windows[first].release;
                add_within(first, deadline, from, from + work_from[first] + last.length - 1);
                add_release(last.task, from);
                explanations.add(resource.tasks[last.task].lasts);
                shared = reason();
            }
            if (!trail.set(trail.literal_of(lit), shared)) return false;
        }
        return true;
    }

    // A task starts no earlier than its known predecessors can all be done.
    bool push_by_predecessors() {
        for (const Window& last : windows) {
            T completion = Range<T>::unbounded();
            int first = NONE, count = 0;
            for (int i = 0; i < int(windows.size()); ++i) {
                if (!precedes(windows[i], last)) continue;
                if (windows[i].release >= completion)
                    completion = windows[i].release, first = i, count = 0;
                completion = completion + windows[i].length, ++count;
            }
            if (count < 2 || completion <= last.release) continue;
            for (size_t i = first; i < windows.size(); ++i)
                if (precedes(windows[i], last))
                    add_release(windows[i].task, windows[first].release);
            for (size_t i = first; i < windows.size(); ++i) {
                if (!precedes(windows[i], last)) continue;
                explanations.add(trail.literal_of(before(windows[i].task, last.task)));
                explanations.add(resource.tasks[windows[i].task].lasts);
            }
            explanations.add(resource.tasks[last.task].lasts);
            const Point<T>& point = start(last.task);
            if (!trail.set({point.view, completion - point.offset}, reason(count))) return false;
        }
        return true;
    }

    bool precedes(const Window& first, const Window& second) const {
        return first.task != second.task && trail.is_true(before(first.task, second.task));
    }
};

}  // namespace search
