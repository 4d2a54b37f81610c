// One clause-learning search over bounds and optional differences (after Bit-Monnot, 2023).
#pragma once
#include <optional>
#include <utility>
#include <vector>

#include "branching.h"
#include "learning.h"
#include "loader.h"
#include "no_overlap.h"

namespace search {

enum Verdict { UNDECIDED, LOADING, SOLVED, REFUTED, TOO_WIDE };

// A search, whatever type it counts in
class AnySearch {
  public:
    virtual ~AnySearch() = default;

    // Goes on for about so many steps. It throws `Overflow` if its type is too narrow.
    virtual Verdict run(long long steps) = 0;

    virtual Wide time(int node) const = 0;            // once solved
    virtual bool is_blamed(int fact) const = 0;       // once refuted
    virtual void remember(Memory& memory) const = 0;  // for the next search
    virtual Work work() const = 0;
    virtual void check_invariants() const = 0;
};

template <class T>
class Search final : public AnySearch {
  public:
    Search(const Problem& problem, int seed)
        : problem(problem), state(problem), branching(state, seed) {}

    Verdict run(long long steps) override {
        while (loader) {
            load();
            if (int(problem.facts.size()) > tuning::FACTS_AT_A_TIME) return LOADING;
        }
        for (steps += trail.work.steps; verdict == UNDECIDED && trail.work.steps < steps;) {
            if (!propagate())
                learn();
            else if (is_time_for_distances())
                start_distances();
            else if (is_time_to_restart())
                restart();
            else
                decide();
        }
        return verdict;
    }

    Wide time(int node) const override {
        return state.differences.time(state.atoms.view_of(node)) + state.atoms.rigid[node].length;
    }

    bool is_blamed(int fact) const override {
        return state.grounds.marks[fact] != NONE && learning.basis[state.grounds.marks[fact]];
    }

    void remember(Memory& memory) const override {
        if (!has_started) return;
        memory.marks = state.grounds.marks, memory.next_mark = state.grounds.next_mark;
        memory.lessons.clear(), memory.activities.clear();
        for (const auto& learnt : state.clauses.learnt) {
            Lesson& lesson = memory.lessons.emplace_back(Lesson{{}, learnt.basis, learnt.glue});
            lesson.clause.reserve(state.clauses.size(learnt.clause));
            for (int i = 0; i < state.clauses.size(learnt.clause); ++i)
                lesson.clause.push_back(
                    state.atoms.lag_of(state.clauses.literals(learnt.clause)[i]));
        }
        for (int side = trail.node_views; side < int(trail.bounds.size()); side += 2)
            if (double score = branching.activity.of(side / 2);
                score > tuning::COLD && state.edges[side].exists())
                memory.activities.push_back({state.atoms.lag_of(trail.taking(side)), score});
        if (verdict != SOLVED) return;
        for (int node = 0; node < int(memory.times.size()); ++node) memory.times[node] = time(node);
        memory.has_solved = true;
    }

    Work work() const override { return trail.work; }

    void check_invariants() const override {
        trail.check_invariants();
        state.clauses.check_invariants();
        if (verdict == SOLVED) state.differences.check_invariants();
    }

  private:
    // A resource's rules run less and less often while they find nothing.
    struct Schedule {
        bool is_due = true;
        int runs = 0;
        double idleness = 0, turns = 0;
        long long not_before = 0;  // in steps
    };

    const Problem& problem;
    State<T> state;
    Trail<T>& trail = state.trail;
    Learning<T> learning{trail, state.edges, state.clauses, state.grounds};
    Branching<T> branching;
    Verdict verdict = UNDECIDED;
    std::optional<Loader<T>> loader{std::in_place, problem, state};  // until it has finished
    bool has_started = false, has_tried_distances = false;

    std::vector<NoOverlap<T>> rules;
    std::vector<Schedule> schedules;
    Lists resources_at;  // each node
    std::vector<int> due, ran;
    int resource_head = 0;

    double restart_interval = tuning::FIRST_RESTART;
    long long last_restart = 0;
    size_t lesson_limit = tuning::FIRST_LESSON_LIMIT;

    void load() {
        bool fits = loader->advance();
        if (fits && !loader->is_done()) return;
        loader.reset();
        if (!fits) return learn();
        has_started = true;
        branching.start(problem.memory);
        Lists nodes;
        for (const Resource<T>& resource : state.resources) {
            std::vector<int> list;
            for (const Task<T>& task : resource.tasks)
                list.insert(list.end(), {task.points[0].view / 2, task.points[1].view / 2});
            nodes.add(list);
            due.push_back(int(rules.size()));
            rules.emplace_back(trail, resource);
        }
        schedules.resize(rules.size());
        resources_at = nodes.inverse(problem.nodes);
        lesson_limit += state.clauses.learnt.size() / 2;
    }

    bool propagate() {
        do {
            while (!state.clauses.is_done() || !state.differences.is_done())
                if (!state.clauses.propagate() || !state.differences.propagate()) return false;
            if (!rules.empty() && !propagate_resources()) return false;
        } while (!state.clauses.is_done());
        return true;
    }

    // Stops at the first resource that finds something, as the cheaper propagators come first.
    bool propagate_resources() {
        for (; resource_head < trail.size(); ++resource_head) {
            int view = trail.events[resource_head].view;
            if (trail.is_choice(view)) continue;
            for (int resource : resources_at[view / 2])
                if (!std::exchange(schedules[resource].is_due, true)) due.push_back(resource);
        }
        while (!due.empty() && resource_head == trail.size()) {
            int resource = due.back();
            due.pop_back();
            Schedule& schedule = schedules[resource];
            schedule.is_due = false;
            if (trail.level() &&
                (++schedule.turns <= schedule.idleness || trail.work.steps < schedule.not_before))
                continue;
            if (!schedule.runs++) ran.push_back(resource);
            if (schedule.runs > tuning::RUNS_A_LEVEL) continue;
            long long before = trail.work.steps;
            bool fits = rules[resource].propagate();
            schedule.turns = 0;
            if (!fits) return schedule.idleness /= 2, false;
            schedule.idleness =
                std::min(schedule.idleness + tuning::IDLE_GROWTH, tuning::LONGEST_IDLE);
            if (!state.resources[resource].is_paired())
                schedule.not_before = 2 * trail.work.steps - before;
        }
        return true;
    }

    void start_level() {
        for (int resource : ran) schedules[resource].runs = 0;
        ran.clear();
    }

    void decide() {
        int side = branching.next();
        if (side == NONE) {
            verdict = SOLVED;
            return;
        }
        ++trail.work.choices, ++trail.work.steps;
        start_level();
        trail.decide(trail.taking(side));
    }

    void learn() {
        ++trail.work.dead_ends;
        if (!learning.analyse()) {
            verdict = REFUTED;
            return;
        }
        bump_activities();
        backtrack(learning.asserting_level);
        int clause = state.clauses.add_learnt(learning.clause, learning.glue, learning.basis);
        trail.set(learning.clause[0], {Reason::CLAUSE, clause});
    }

    // A bound in the lesson counts for the choice whose edge brought it.
    void bump_activities() {
        for (int event : learning.involved)
            if (int view = trail.events[event].view; trail.is_choice(view))
                branching.activity.bump(view / 2);
        for (const auto& literal : learning.clause)
            if (Reason reason = trail.events[trail.cause(~literal)].reason; reason.is_edge())
                branching.activity.bump(reason.index / 2);
        branching.activity.decay();
    }

    void backtrack(int level) {
        if (level == trail.level()) return;
        int size = trail.size_at(level);
        branching.backtrack(size);
        state.clauses.backtrack(size);
        state.differences.backtrack(size);
        resource_head = std::min(resource_head, size);
        trail.backtrack(level);
        start_level();
    }

    // Resources have rules of their own, which do more for less.
    bool is_time_for_distances() const {
        return !has_tried_distances && !trail.level() && rules.empty() &&
               trail.work.dead_ends >= tuning::DEAD_ENDS_BEFORE_DISTANCES;
    }

    void start_distances() {
        has_tried_distances = true;
        state.differences.distances.start(tuning::NODES_WITH_DISTANCES);
    }

    // A restart has to pay for the levels that it undoes.
    bool is_time_to_restart() const {
        return trail.work.dead_ends - last_restart >=
               std::max<double>(restart_interval, trail.level());
    }

    void restart() {
        backtrack(0);
        branching.restart();
        last_restart = trail.work.dead_ends;
        restart_interval *= tuning::RESTART_GROWTH;
        if (state.clauses.learnt.size() < lesson_limit) return;
        learning.settle_roots();
        state.clauses.forget_half();
        lesson_limit += tuning::LESSON_LIMIT_STEP;
    }
};

}  // namespace search
