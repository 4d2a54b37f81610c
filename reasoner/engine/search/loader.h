// Turning the facts, and the learnt clauses of earlier searches, into the state of a search.
#pragma once
#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "cumulative.h"
#include "no_overlap.h"
#include "state.h"

namespace search {

template <class T>
class Loader {
  public:
    Loader(const Problem& problem, State<T>& state)
        : problem(problem),
          state(state),
          trail(state.trail),
          atoms(state.atoms),
          edges(state.edges),
          shortest(problem.nodes),
          longest(problem.nodes) {}

    bool is_done() const { return stage == DONE; }

    // Does the next piece of work. False on a conflict, which the trail then holds.
    bool advance() {
        int end = std::min<int>(next_fact + tuning::FACTS_BETWEEN_POLLS, problem.facts.size());
        for (; stage <= CLAUSES && next_fact < end; ++next_fact)
            if (!take_in(next_fact)) return false;
        if (stage <= CLAUSES && next_fact < int(problem.facts.size())) return true;
        next_fact = 0;
        return finish(Stage(stage++));
    }

  private:
    struct Clause {
        const Lag *first, *last;

        const Lag* begin() const { return first; }
        const Lag* end() const { return last; }
        size_t size() const { return last - first; }
    };

    struct Length {
        T value = 0;
        int fact = NONE;
    };

    // Each stage up to CLAUSES goes through all the facts.
    enum Stage { LENGTHS, BOUNDS, RESOURCES, CLAUSES, LEARNTS, DONE };

    int stage = LENGTHS, next_fact = 0;
    const Problem& problem;
    State<T>& state;
    Trail<T>& trail;
    Atoms<T>& atoms;
    Edges<T>& edges;
    std::vector<Length> shortest, longest;  // of the interval that ends at each node
    bool are_tasks_bounded = true;
    std::vector<T> shared_lengths;  // of the tasks that share a capacity
    std::vector<int> facts, lits;
    std::vector<Edge<T>> options;
    std::vector<Literal<T>> literals;

    bool take_in(int fact) {
        if (stage == RESOURCES) {
            for (const auto& exclusion : problem.facts[fact].exclusions)
                add_exclusion(fact, exclusion);
            for (const auto& capacity : problem.facts[fact].capacities)
                add_capacity(fact, capacity);
            for (const auto& pattern : problem.facts[fact].patterns) add_pattern(fact, pattern);
            return true;
        }
        const Lag *lags = problem.facts[fact].lags.data(), *first = lags;
        for (int end : problem.facts[fact].clause_ends) {
            Clause clause{std::exchange(first, lags + end), lags + end};
            if (stage == LENGTHS && clause.size() == 1) record_length(fact, *clause.first);
            if (stage == (clause.size() > 1 ? CLAUSES : BOUNDS) && !add_clause(fact, clause))
                return false;
        }
        return true;
    }

    bool finish(Stage finished) {
        if (finished == LENGTHS) find_rigid_intervals(), recall_times();
        if (finished == BOUNDS) return state.differences.start();
        if (finished == CLAUSES) {
            for (auto [first, second] : atoms.implications())
                state.clauses.add_given({trail.literal_of(first ^ 1), trail.literal_of(second)}, 0);
        }
        if (finished != LEARNTS) return true;
        for (int selector : problem.preferred)
            state.preferred.push_back(atoms.selector_lit({Lag::ON, selector, 0}));
        register_propagators();
        for (int node : problem.asked) are_tasks_bounded &= trail.is_bounded(atoms.view_of(node));
        const auto& learnts = problem.memory.learnts;
        if (!shared_lengths.empty()) prepare_for_capacities();
        state.differences.offer_edges(are_tasks_bounded);
        return std::all_of(learnts.begin(), learnts.end(),
                           [&](const LearntClause& l) { return recall(l); });
    }

    // Resources have rules of their own, which do more for less than the distances would.
    void register_propagators() {
        state.globals.start();
        state.propagators = {&state.clauses, &state.differences};
        if (!state.steps.is_empty()) state.propagators.push_back(&state.steps);
        if (state.globals.size())
            state.propagators.push_back(&state.globals);
        else
            state.propagators.push_back(&state.differences.distances);
    }

    void record_length(int fact, const Lag& lag) {
        if (lag.is_selector() || (lag.earlier ^ 1) != lag.later) return;
        bool is_least = lag.later & 1;
        Length& known = (is_least ? shortest : longest)[lag.later | 1];
        T gap = narrowed<T>(lag.gap);
        if (known.fact == NONE || gap > known.value) known = {gap, fact};
    }

    void find_rigid_intervals() {
        for (int end = 3; end < problem.nodes; end += 2) {
            const Length &least = shortest[end], &most = longest[end];
            if (least.fact != NONE && most.fact != NONE && least.value == -most.value)
                atoms.rigid[end] = {least.value, {least.fact, most.fact}};
        }
    }

    void recall_times() {
        for (int node = 2; node < problem.nodes; ++node)
            if (const Wide& time = problem.memory.times[node]; fits<T>(time))
                state.differences.potential.place(2 * node, narrowed<T>(time));
    }

    bool add_clause(int fact, Clause clause) {
        facts.assign(1, fact), lits.clear(), options.clear();
        for (const Lag& lag : clause) {
            if (lag.is_selector()) {
                lits.push_back(atoms.selector_lit(lag));
                continue;
            }
            Edge<T> edge = atoms.edge_of(lag);
            if (edge.from == edge.to && edge.gap <= 0) return true;
            if (edge.from != edge.to) options.push_back(edge);
            atoms.add_length_facts(lag.earlier, facts), atoms.add_length_facts(lag.later, facts);
        }
        int premise = state.premises.add(facts);
        if (lits.empty() && options.size() == 2) {
            const Edge<T>&a = options[0], &b = options[1];
            bool are_opposed = a.from == b.to && a.to == b.from && a.gap + b.gap > 0;
            if (are_opposed || is_alternative(a, b) || is_alternative(b, a)) {
                auto [first, second] = add_alternatives(a, b, premise);
                state.given_clauses.add({first, second});
                return true;
            }
        }
        for (const Edge<T>& edge : options) lits.push_back(atoms.lit_for(edge));
        return add_lits(premise);
    }

    bool add_lits(int premise) {
        std::sort(lits.begin(), lits.end());
        lits.erase(std::unique(lits.begin(), lits.end()), lits.end());
        if (lits.empty()) return trail.fail(Reason<T>::given(premise));
        if (lits.size() == 1)
            return trail.set(trail.literal_of(lits[0]), Reason<T>::given(premise));
        literals.clear();
        for (int lit : lits) literals.push_back(trail.literal_of(lit));
        state.clauses.add_given(literals, premise);
        state.given_clauses.add(lits);
        return true;
    }

    bool is_alternative(const Edge<T>& first, const Edge<T>& second) const {
        int lit = atoms.find(first);
        return lit != NONE && edges[lit ^ 1] == second;
    }

    // Literals for two edges of which exactly one holds: both of one variable, if possible.
    std::pair<int, int> add_alternatives(const Edge<T>& first, Edge<T> second, int premise) {
        if (is_alternative(second, first)) return {atoms.find(second) ^ 1, atoms.find(second)};
        int lit = atoms.lit_for(first);
        if (edges[lit ^ 1] == second) return {lit, lit ^ 1};
        if (trail.is_unassigned(lit) && !edges[lit].premise && !edges[lit ^ 1].premise) {
            second.premise = premise;
            edges.strengthen(lit ^ 1, second);
            return {lit, lit ^ 1};
        }
        int other = atoms.lit_for(second);
        state.clauses.add_given({trail.literal_of(lit), trail.literal_of(other)}, premise);
        return {lit, other};
    }

    void add_pattern(int fact, const Fact::Pattern& pattern) {
        facts.assign(1, fact);
        atoms.add_length_facts(pattern.node, facts);
        state.steps.add(atoms.view_of(pattern.node), atoms.rigid[pattern.node].length, pattern,
                        atoms.selector_lit({Lag::ON, pattern.selector, 0}), state.premises.add(facts));
    }

    Task<T> task_of(int fact, int start, bool may_meet) {
        int end = start + 1;
        require(shortest[end].fact != NONE && shortest[end].value > 0, "an interval has a length");
        facts.assign(1, shortest[end].fact);
        atoms.add_length_facts(end, facts);
        Literal<T> lasts = trail.literal_of(edges.add_boolean());
        trail.set(lasts, Reason<T>::given(state.premises.add(facts)));
        facts.push_back(fact);
        are_tasks_bounded &= trail.is_bounded(2 * start);
        T margin = may_meet ? 0 : 1;
        Point<T> finish{atoms.view_of(end) ^ 1, -atoms.rigid[end].length - margin};
        return {{{2 * start, T(0)}, finish},
                shortest[end].value + margin,
                lasts,
                state.premises.add(facts)};
    }

    // Tasks whose windows lie apart never compete, so each run of windows is a resource of its own.
    std::vector<std::vector<Task<T>>> runs_of(std::vector<Task<T>> tasks) const {
        auto bound = [&](const Task<T>& task, int way) {
            const Point<T>& point = task.points[way];
            return trail.bounds[point.view] + (trail.is_bounded(point.view) ? point.offset : T(0));
        };
        std::stable_sort(tasks.begin(), tasks.end(), [&](const Task<T>& a, const Task<T>& b) {
            return bound(a, 0) < bound(b, 0);
        });
        std::vector<std::vector<Task<T>>> runs;
        T reach = Range<T>::unbounded(), work = 0;
        for (const Task<T>& task : tasks) {
            if (runs.empty() || bound(task, 0) >= reach) runs.emplace_back();
            runs.back().push_back(task);
            reach = std::max(reach, -bound(task, 1));
            work = checked(work + task.length);
        }
        return runs;
    }

    void add_exclusion(int fact, const Fact::Exclusion& exclusion) {
        std::vector<Task<T>> tasks;
        for (int start : exclusion.starts)
            tasks.push_back(task_of(fact, start, exclusion.may_meet));
        for (const auto& run : runs_of(tasks)) add_resource(fact, run);
    }

    void add_capacity(int fact, const Fact::Capacity& given) {
        std::vector<Task<T>> tasks;
        for (size_t i = 0; i < given.starts.size(); ++i) {
            tasks.push_back(task_of(fact, given.starts[i], true));
            tasks.back().demand = given.demands[i];
        }
        for (auto& run : runs_of(tasks)) add_cumulative(fact, std::move(run), given.capacity);
    }

    // Those of which no two fit together are an exclusion, and other such pairs get a variable.
    void add_cumulative(int fact, std::vector<Task<T>> tasks, Amount capacity) {
        std::stable_sort(tasks.begin(), tasks.end(),
                         [](const Task<T>& a, const Task<T>& b) { return a.demand > b.demand; });
        Amount total = 0, divisor = 0;
        for (const Task<T>& task : tasks)
            total += task.demand, divisor = std::gcd(divisor, task.demand);
        if (total <= capacity) return;
        capacity -= capacity % divisor;  // the rest is of no use
        auto clash = [&](size_t a, size_t b) {
            return tasks[a].demand + tasks[b].demand > capacity;
        };
        size_t large = 1;
        while (large < tasks.size() && clash(large - 1, large)) ++large;
        add_resource(fact, {tasks.begin(), tasks.begin() + large});
        if (large == tasks.size()) return;
        for (size_t b = large; b < tasks.size() && int(tasks.size()) <= tuning::EAGER_TASKS; ++b)
            for (size_t a = 0; a < b && clash(a, b); ++a) add_pair(tasks[a], tasks[b]);
        for (const Task<T>& task : tasks) shared_lengths.push_back(task.length);
        state.globals.add(std::make_unique<Cumulative<T>>(state, std::move(tasks), capacity,
                                                          state.premises.add({fact})));
    }

    // Bounds are decided, and the orderings that earlier searches made on their way are made again.
    void prepare_for_capacities() {
        auto median = shared_lengths.begin() + shared_lengths.size() / 2;
        std::nth_element(shared_lengths.begin(), median, shared_lengths.end());
        if (fits<int64_t>(*median))
            state.bound_atoms.step = 1 + narrowed<int64_t>(*median) / tuning::PARTS_OF_A_TASK;
        for (const LearntClause& learnt : problem.memory.learnts)
            for (const Lag& lag : learnt.clause)
                if (!lag.is_selector() && lag.earlier && lag.later && fits<T>(lag.gap) &&
                    !atoms.rigid[lag.earlier].exists() && !atoms.rigid[lag.later].exists())
                    atoms.lit_for({2 * lag.earlier, 2 * lag.later, narrowed<T>(lag.gap)});
    }

    void add_resource(int fact, const std::vector<Task<T>>& tasks) {
        int size = int(tasks.size());
        if (size < 2) return;
        Resource<T> resource(tasks, state.premises.add({fact}));
        if (size <= tuning::PAIRED_TASKS) add_pairs(resource);
        state.globals.add(std::make_unique<NoOverlap<T>>(state, std::move(resource)));
    }

    void add_pairs(Resource<T>& resource) {
        const std::vector<Task<T>>& tasks = resource.tasks;
        int size = resource.size();
        resource.lits.resize(size * size);
        for (int i = 0; i < size; ++i)
            for (int j = i + 1; j < size; ++j)
                std::tie(resource.lits[i * size + j], resource.lits[j * size + i]) =
                    add_pair(tasks[i], tasks[j]);
    }

    // The literals that put each of two tasks first
    std::pair<int, int> add_pair(const Task<T>& a, const Task<T>& b) {
        if (a.points[0].view > b.points[0].view) {  // so that each search has the same variables
            auto [b_first, a_first] = add_pair(b, a);
            return {a_first, b_first};
        }
        int premise = state.premises.join(a.premise, b.premise);
        return add_alternatives(precedence(a, b), precedence(b, a), premise);
    }

    // A learnt clause is left out if this search has no literal for one of its lags.
    bool recall(const LearntClause& learnt) {
        literals.clear();
        for (const Lag& lag : learnt.clause) {
            if (lag.is_selector() || (lag.earlier && lag.later)) {
                int lit = atoms.lit_of(lag);
                if (lit == NONE) return true;
                literals.push_back(trail.literal_of(lit));
            } else {
                int node = lag.earlier + lag.later;
                if (!fits<T>(lag.gap) || !state.differences.follows(2 * node)) return true;
                literals.push_back({2 * node + !lag.later, narrowed<T>(lag.gap)});
            }
            for (size_t i = 0; i + 1 < literals.size(); ++i)
                if (literals[i].view == literals.back().view) return true;
        }
        int clause = state.clauses.add_learnt(literals, learnt.glue, learnt.dependencies);
        return literals.size() > 1 || trail.set(literals[0], {&state.clauses, clause});
    }
};

}  // namespace search
