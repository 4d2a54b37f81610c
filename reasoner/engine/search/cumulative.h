// Tasks that share a capacity. Time-tabling narrows their windows and their work is counted, but
// time is dense and windows may be open. So an overload is repaired by an ordering: of a forbidden
// set, some two are apart.
#pragma once
#include <algorithm>
#include <functional>
#include <type_traits>
#include <vector>

#include "energy.h"
#include "state.h"
#include "timetable.h"

namespace search {

template <class T>
class Cumulative final : public Global<T> {
  public:
    Cumulative(State<T>& state, std::vector<Task<T>> by_falling_demand, Amount capacity,
               int premise)
        : state(state),
          trail(state.trail),
          tasks(std::move(by_falling_demand)),
          capacity(capacity),
          premise(premise) {}

    int runs_a_level() const override { return tuning::TIMETABLE_RUNS_A_LEVEL; }

    // A large resource waits as long as its last run took.
    bool wake() override { return !trail.level() || trail.work.steps >= not_before; }

    bool propagate() override {
        long long before = trail.work.steps;
        if (!timetable.propagate() || !check_energy()) return false;
        if (int(tasks.size()) > tuning::EAGER_TASKS) not_before = 2 * trail.work.steps - before;
        return true;
    }

    void explain(const Event<T>& event, int position, T value, Explanation<T>& out) override {
        out.rest_on(premise);
        if (event.reason.rule == TIMETABLE) return timetable.explain(event, position, value, out);
        if (event.reason.rule == ENERGY) return explanations.explain(event, value, out);
        for (int lit : orderings) out.add(trail.literal_of(lit ^ 1));
        for (int task : forbidden.back()) out.add(tasks[task].lasts);
    }

    void backtrack(int size) override { timetable.backtrack(size), explanations.backtrack(size); }

    std::vector<int> nodes() const override { return nodes_of(tasks); }

    bool is_violated() override {
        trail.work.steps += tuning::STEPS_A_TASK * tasks.size();
        std::vector<std::pair<T, int>> starts, running;
        for (int task = 0; task < int(tasks.size()); ++task) starts.push_back({start(task), task});
        std::sort(starts.begin(), starts.end());
        forbidden.clear();
        Amount load = 0;
        for (auto [time, task] : starts) {
            for (; !running.empty() && running[0].first <= time; running.pop_back()) {
                load -= tasks[running[0].second].demand;
                std::pop_heap(running.begin(), running.end(), std::greater<>());
            }
            if (load + tasks[task].demand > capacity) {
                forbidden.push_back(fewest(running, task));
                continue;
            }
            load += tasks[task].demand;
            running.push_back({end(task), task});
            std::push_heap(running.begin(), running.end(), std::greater<>());
        }
        std::reverse(forbidden.begin(), forbidden.end());
        return !forbidden.empty();
    }

    int next_repair() override {
        while (!forbidden.empty() && !share_a_time(forbidden.back())) forbidden.pop_back();
        if (forbidden.empty()) return NONE;
        const std::vector<int>& set = forbidden.back();
        trail.work.steps += set.size() * set.size();
        orderings.clear();
        Edge<T> best, reverse;
        std::pair<bool, T> best_merit;
        for (int first : set)
            for (int second : set) {
                if (first == second) continue;
                Edge<T> edge = precedence(tasks[first], tasks[second]);
                std::pair<bool, T> merit{state.guide.has(edge), state.differences.leeway(edge)};
                if (best.exists() && merit <= best_merit) continue;
                int lit = find(edge, precedence(tasks[second], tasks[first]));
                if (lit != NONE && !trail.is_unassigned(lit))
                    orderings.push_back(lit);  // it is false, or the two would be apart
                else
                    best = edge, best_merit = merit,
                    reverse = precedence(tasks[second], tasks[first]);
            }
        if (!best.exists()) return trail.fail({this, 0, FORBIDDEN_SET}), CONFLICT;
        int lit = find(best, reverse);
        if (lit == NONE)
            state.edges.offer(lit = state.atoms.lit_for(best)), state.edges.offer(lit ^ 1);
        return lit;
    }

  private:
    enum Rule { TIMETABLE, ENERGY, FORBIDDEN_SET };

    State<T>& state;
    Trail<T>& trail;
    std::vector<Task<T>> tasks;  // by falling demand
    const Amount capacity;
    const int premise;
    Timetable<T> timetable{trail, tasks, capacity, this};
    long long not_before = 0;  // in steps
    std::vector<std::vector<int>>
        forbidden;               // sets that overlap at the times checked, from the back
    std::vector<int> orderings;  // the false literals of the set that has failed
    StoredExplanations<T> explanations{trail};
    double idleness = 0, turns = 0;  // runs for which the energy check sits out, and those so far

    // It runs less and less often while it finds nothing, and never on wide integers.
    bool check_energy() {
        if constexpr (std::is_same_v<T, int64_t>) {
            if (trail.level() && ++turns <= idleness) return true;
            turns = 0, idleness += tuning::ENERGY_IDLE_GROWTH;
            if (!EnergyCheck(tasks, capacity).finds_overload(trail, explanations)) return true;
            idleness /= 2;
            return trail.fail({this, explanations.store(0), ENERGY});
        }
        return true;
    }

    T start(int task) const { return start_of(tasks[task], state.differences); }
    T end(int task) const { return end_of(tasks[task], state.differences); }

    // The literal that enforces an edge, if there is one. It may be the negation of the reverse's.
    int find(const Edge<T>& edge, const Edge<T>& reverse) const {
        int lit = state.atoms.find(reverse);
        return lit != NONE && state.edges[lit ^ 1] == edge ? lit ^ 1 : state.atoms.find(edge);
    }

    std::vector<int> fewest(const std::vector<std::pair<T, int>>& running, int newcomer) const {
        std::vector<int> set{newcomer};
        for (auto [end, task] : running) set.push_back(task);
        std::sort(set.begin(), set.end());
        size_t count = 0;
        for (Amount load = 0; load <= capacity;) load += tasks[set[count++]].demand;
        set.resize(count);
        return set;
    }

    bool share_a_time(const std::vector<int>& set) const {
        T last_start = start(set[0]), first_end = end(set[0]);
        for (int task : set)
            last_start = std::max(last_start, start(task)),
            first_end = std::min(first_end, end(task));
        return last_start < first_end;
    }
};

}  // namespace search
