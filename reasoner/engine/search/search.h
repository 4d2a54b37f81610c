// The learning search: CDCL with difference logic, on bound literals (after Bit-Monnot, 2023).
#pragma once
#include <algorithm>
#include <optional>
#include <vector>

#include "analysis.h"
#include "branching.h"
#include "loader.h"

namespace search {

// EXCLUDED: no solution meets the assumptions.
enum Verdict { UNDECIDED, LOADING, SOLVED, REFUTED, EXCLUDED, TOO_WIDE };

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
            else if (is_time_to_restart())
                restart();
            else
                decide();
        }
        return verdict;
    }

    Wide time(int node) const override { return state.time(node); }

    bool is_in_core(int fact) const override {
        return state.premises.fact_bits[fact] != NONE &&
               analysis.dependencies[state.premises.fact_bits[fact]];
    }

    void remember(Memory& memory) const override {
        if (!has_started) return;
        memory.fact_bits = state.premises.fact_bits, memory.next_bit = state.premises.next_bit;
        memory.learnts.clear();
        for (const auto& learnt : state.clauses.learnts) {
            LearntClause& kept =
                memory.learnts.emplace_back(LearntClause{{}, learnt.dependencies, learnt.glue});
            kept.clause.reserve(state.clauses.size(learnt.clause));
            for (int i = 0; i < state.clauses.size(learnt.clause); ++i)
                kept.clause.push_back(state.atoms.lag_of(state.clauses.literals(learnt.clause)[i]));
        }
        branching.remember(memory);
        if (verdict != SOLVED) return;
        for (int node = 0; node < int(memory.times.size()); ++node) memory.times[node] = time(node);
        memory.has_solved = true;
    }

    Work work() const override { return trail.work; }

    void check_invariants() const override { state.check_invariants(verdict == SOLVED); }

    // Questions to a search that has loaded. Each keeps what has been learnt.

    std::vector<T> times() const {
        std::vector<T> all(problem.nodes);
        for (int node = 0; node < problem.nodes; ++node) all[node] = state.time(node);
        return all;
    }

    Literal<T> at_least(int node, T time) const {
        return {state.atoms.view_of(node), time - state.atoms.rigid[node].length};
    }

    // Looks for a solution in which some literals hold.
    void assume(std::vector<Literal<T>> literals) {
        if (verdict == SOLVED) branching.follow(times());
        if (verdict == REFUTED) return;
        backtrack(0);
        branching.expect_ease();
        assumptions = std::move(literals), verdict = UNDECIDED;
    }

    // Requires a literal for good. What is learnt from then on must not be remembered.
    void require_also(const Literal<T>& literal) {
        assume({});
        if (!trail.set(literal, Reason<T>::given(0))) verdict = REFUTED;
    }

  private:
    const Problem& problem;
    State<T> state;
    Trail<T>& trail = state.trail;
    Analysis<T> analysis{trail, state.premises};
    Branching<T> branching;
    Verdict verdict = UNDECIDED;
    std::optional<Loader<T>> loader{std::in_place, problem, state};  // until it has finished
    bool has_started = false;
    std::vector<Literal<T>> assumptions;

    int settled = 0;  // events of level 0 that no longer need a learnt clause as their reason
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
        learnt_limit += state.clauses.learnts.size() / 2;
    }

    // Runs the first propagator that has work, until none has. False on a conflict.
    bool propagate() {
        for (size_t next = 0; next < state.propagators.size();) {
            Propagator<T>& propagator = *state.propagators[next++];
            if (!propagator.wake()) continue;
            if (!propagator.propagate()) return false;
            next = 0;
        }
        return true;
    }

    void decide() {
        auto open = std::find_if(assumptions.begin(), assumptions.end(),
                                 [&](const Literal<T>& literal) { return !trail.holds(literal); });
        Literal<T> literal = open == assumptions.end() ? branching.next() : *open;
        if (literal.view == NONE) literal = state.steps.next_repair();
        if (literal.view == CONFLICT) {
            resolve_conflict();
        } else if (literal.view == NONE) {
            verdict = SOLVED;
        } else if (trail.fails(literal)) {
            verdict = EXCLUDED;
        } else {
            ++trail.work.decisions, ++trail.work.steps;
            trail.decide(literal);
        }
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
        trail.set(analysis.clause[0], {&state.clauses, clause});
    }

    // A bound in the learnt clause counts for the Boolean variable that enabled it.
    void bump_activities() {
        for (int event : analysis.involved) branching.bump(analysis.needed_of(event));
        for (const auto& literal : analysis.clause) {
            const Reason<T>& reason = trail.events[trail.cause(~literal)].reason;
            int lit = reason.propagator ? reason.propagator->enabler(reason) : NONE;
            if (lit != NONE) branching.bump(trail.literal_of(lit));
        }
        branching.decay();
    }

    void backtrack(int level) {
        if (level == trail.level()) return;
        int size = trail.size_at(level);
        branching.backtrack(level);
        for (Propagator<T>* propagator : state.propagators) propagator->backtrack(size);
        trail.backtrack(level);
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
        for (; settled < trail.size(); ++settled)
            if (state.clauses.is_learnt(trail.events[settled].reason))
                analysis.settle_root(settled);
        state.clauses.reduce_learnts();
        learnt_limit += tuning::FIRST_RESTART;
    }
};

}  // namespace search
