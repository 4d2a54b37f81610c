// The learning search: CDCL with difference logic, on bound literals (after Bit-Monnot, 2023).
#pragma once
#include <optional>
#include <utility>
#include <vector>

#include "analysis.h"
#include "branching.h"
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
    virtual bool is_in_core(int fact) const = 0;      // once refuted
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
            if (int(problem.facts.size()) > tuning::FACTS_BETWEEN_POLLS) return LOADING;
        }
        for (steps += trail.work.steps; verdict == UNDECIDED && trail.work.steps < steps;) {
            if (!propagate())
                resolve_conflict();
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

    bool is_in_core(int fact) const override {
        return state.premises.fact_bits[fact] != NONE &&
               analysis.dependencies[state.premises.fact_bits[fact]];
    }

    void remember(Memory& memory) const override {
        if (!has_started) return;
        memory.fact_bits = state.premises.fact_bits, memory.next_bit = state.premises.next_bit;
        memory.learnts.clear(), memory.activities.clear();
        for (const auto& learnt : state.clauses.learnts) {
            LearntClause& kept =
                memory.learnts.emplace_back(LearntClause{{}, learnt.dependencies, learnt.glue});
            kept.clause.reserve(state.clauses.size(learnt.clause));
            for (int i = 0; i < state.clauses.size(learnt.clause); ++i)
                kept.clause.push_back(state.atoms.lag_of(state.clauses.literals(learnt.clause)[i]));
        }
        for (int lit = trail.node_views; lit < int(trail.bounds.size()); lit += 2)
            if (double score = branching.activity.of(lit / 2);
                score > tuning::COLD && state.edges[lit].exists())
                memory.activities.push_back({state.atoms.lag_of(trail.literal_of(lit)), score});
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
    Analysis<T> analysis{trail, state.edges, state.clauses, state.premises};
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
    size_t learnt_limit = tuning::FIRST_LEARNT_LIMIT;

    void load() {
        bool fits = loader->advance();
        if (fits && !loader->is_done()) return;
        loader.reset();
        if (!fits) return resolve_conflict();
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
        learnt_limit += state.clauses.learnts.size() / 2;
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
            if (trail.is_boolean(view)) continue;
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
        int lit = branching.next();
        if (lit == NONE) {
            verdict = SOLVED;
            return;
        }
        ++trail.work.decisions, ++trail.work.steps;
        start_level();
        trail.decide(trail.literal_of(lit));
    }

    void resolve_conflict() {
        ++trail.work.conflicts;
        if (!analysis.analyze()) {
            verdict = REFUTED;
            return;
        }
        bump_activities();
        backtrack(analysis.backjump_level);
        int clause =
            state.clauses.add_learnt(analysis.clause, analysis.glue, analysis.dependencies);
        trail.set(analysis.clause[0], {Reason::CLAUSE, clause});
    }

    // A bound in the learnt clause counts for the Boolean variable whose edge brought it.
    void bump_activities() {
        for (int event : analysis.involved)
            if (int view = trail.events[event].view; trail.is_boolean(view))
                branching.activity.bump(view / 2);
        for (const auto& literal : analysis.clause)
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
               trail.work.conflicts >= tuning::CONFLICTS_BEFORE_DISTANCES;
    }

    void start_distances() {
        has_tried_distances = true;
        state.differences.distances.start(tuning::NODES_WITH_DISTANCES);
    }

    // A restart has to pay for the levels that it undoes.
    bool is_time_to_restart() const {
        return trail.work.conflicts - last_restart >=
               std::max<double>(restart_interval, trail.level());
    }

    void restart() {
        backtrack(0);
        branching.restart();
        last_restart = trail.work.conflicts;
        restart_interval *= tuning::RESTART_GROWTH;
        if (state.clauses.learnts.size() < learnt_limit) return;
        analysis.settle_roots();
        state.clauses.reduce_learnts();
        learnt_limit += tuning::LEARNT_LIMIT_STEP;
    }
};

}  // namespace search
