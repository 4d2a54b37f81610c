// What to decide next: a variable that recent conflicts involved, or else a literal that repairs a
// constraint which the present times violate. When they violate nothing they are a solution,
// however many variables are still unassigned.
#pragma once
#include <climits>
#include <queue>
#include <vector>

#include "activity.h"
#include "state.h"

namespace search {

template <class T>
class Branching {
  public:
    Branching(State<T>& state, int seed) : state(state), trail(state.trail), seed(seed) {}

    // Call once the state is loaded.
    void start(const Memory& memory) {
        Lists variables;  // of each global constraint, and then of each given clause
        std::vector<int> list;
        for (int i = 0; i < state.globals.size(); ++i) variables.add(state.globals[i].nodes());
        for (int clause = 0; clause < state.given_clauses.size(); ++clause) {
            list.clear();
            for (int lit : state.given_clauses[clause]) {
                const Edge<T>& edge = state.edges[lit];
                if (edge.exists())
                    list.insert(list.end(), {edge.from / 2, edge.to / 2});
                else
                    list.push_back(lit / 2);
            }
            variables.add(list);
        }
        dependants = variables.inverse(int(trail.bounds.size()) / 2);
        is_changed.resize(dependants.size());
        is_suspect.resize(variables.size());
        // Hubs are dear to move, so what ties them together is settled first.
        std::vector<int>& weights = state.differences.potential.weights;
        for (size_t node = 0; node < weights.size(); ++node)
            weights[node] = dependants[node & ~1].size() + dependants[node | 1].size();
        for (int i = 0; i < variables.size(); ++i) {
            int least = INT_MAX;
            for (int variable : variables[i])
                if (variable < int(weights.size())) least = std::min(least, weights[variable]);
            urgencies.push_back(least);
            suspect(i);
        }
        recall(memory);
    }

    // The literal to decide. Its view is NONE if the times are a solution, or CONFLICT.
    Literal<T> next() {
        for (; granted < state.preferred.size(); ++granted)
            if (int lit = state.preferred[granted]; trail.is_unassigned(lit))
                return trail.literal_of(lit);
        while (trail.work.conflicts > easy_until && !activity.is_empty()) {
            int top = activity.pop();
            if (!(top & 1)) {
                if (trail.is_unassigned(top)) return trail.literal_of(preferred(top));
            } else if (const Literal<T>& later = state.bound_atoms[top / 2];
                       trail.holds(later) || trail.fails(later)) {
                state.bound_atoms.set_aside(top / 2, trail);
            } else {
                activity.offer(top);  // it is set aside once it is seen to be settled
                return state.guide.has({0, later.view, later.value}) ? later : ~later;
            }
        }
        return trail.literal_of(next_repair());
    }

    void bump(const Literal<T>& literal, double amount = 1) {
        if (trail.is_boolean(literal.view)) return activity.bump(literal.view & ~1, amount);
        if (!state.bound_atoms.step || !has_window(literal.view)) return;
        int known = state.bound_atoms.size(), atom = state.bound_atoms.atom_for(literal);
        if (atom == NONE) return;
        activity.bump(2 * atom + 1, amount);
        if (atom == known) activity.offer(2 * atom + 1);
    }

    void decay() { activity.decay(); }

    // The activities, for the next search
    void remember(Memory& memory) const {
        memory.activities.clear();
        for (int lit = trail.node_views; lit < int(trail.bounds.size()); lit += 2)
            if (double score = activity.of(lit); score > 0 && state.edges[lit].exists())
                memory.activities.push_back({state.atoms.lag_of(trail.literal_of(lit)), score});
        for (int atom = 0; atom < state.bound_atoms.size(); ++atom)
            memory.activities.push_back(
                {state.atoms.lag_of(state.bound_atoms[atom]), activity.of(2 * atom + 1)});
    }

    // Takes the side of a solution from now on.
    void follow(std::vector<T> times) {
        state.guide.times = std::move(times);
        state.guide.is_on = has_guide = !state.differences.has_potential();
    }

    // Until the next conflict, it only repairs: most of a series of questions need no more.
    void expect_ease() { easy_until = trail.work.conflicts; }

    // The last solution is usually near the next, but may be a trap. So some runs do without it.
    void restart() {
        state.guide.is_on = has_guide && ++restarts % tuning::GUIDE_CYCLE != 1;
        if (has_guide && !state.guide.is_on) std::fill(phases.begin(), phases.end(), NONE);
    }

    // Call before the trail goes back to a level.
    void backtrack(int level) {
        int size = trail.size_at(level);
        state.bound_atoms.release_above(level, [&](int atom) { activity.offer(2 * atom + 1); });
        repairing = nullptr, granted = 0;
        phases.resize(trail.bounds.size() / 2, NONE);
        for (int event = size; event < trail.size(); ++event) {
            int view = trail.events[event].view;
            if (event < seen) record_change(view / 2);
            if (!trail.is_boolean(view)) continue;
            activity.offer(view & ~1);
            phases[view / 2] = view;
        }
        seen = std::min(seen, size);
    }

  private:
    State<T>& state;
    Trail<T>& trail;
    Activity activity;        // of Boolean variable v as 2v, and of bound atom a as 2a + 1
    int seed;                 // if not zero, it perturbs the first activities
    std::vector<int> phases;  // the literal that each Boolean variable had last
    bool has_guide = false;
    int restarts = 0;
    long long easy_until = NONE;  // in conflicts
    size_t granted = 0;           // the preferred literals up to here are assigned
    Lists dependants;
    std::vector<int> changed;
    std::priority_queue<std::pair<int, int>> suspects;  // by urgency
    std::vector<int> urgencies;
    std::vector<char> is_changed, is_suspect;
    int seen = 0;                    // how many events `changed` accounts for
    Global<T>* repairing = nullptr;  // the global constraint checked last

    // Whether the facts bound a node both ways. To split an open window would add a deadline.
    bool has_window(int view) const {
        int root = trail.level() ? trail.size_at(0) : trail.size();
        return trail.last_before(view, root) != NONE && trail.last_before(view ^ 1, root) != NONE;
    }

    // A literal that repairs a violated constraint, NONE or CONFLICT
    int next_repair() {
        while (true) {
            if (int lit = repairing ? repairing->next_repair() : NONE; lit != NONE)
                return lit == CONFLICT || phase(lit) == NONE ? lit : phase(lit);
            gather_suspects();
            if (suspects.empty()) return NONE;
            int index = -suspects.top().second, globals = state.globals.size();
            if (index < globals) {
                repairing = &state.globals[index];
                if (repairing->is_violated()) continue;
            } else if (int lit = repairing_lit(index - globals); lit != NONE) {
                return lit;
            }
            is_suspect[index] = false;
            suspects.pop();
        }
    }

    void recall(const Memory& memory) {
        for (const auto& [lag, score] : memory.activities) {
            if (int lit = state.atoms.lit_of(lag); lit != NONE)
                bump(trail.literal_of(lit), score);
            else if (!lag.earlier && fits<T>(lag.gap) && !state.atoms.rigid[lag.later].exists())
                bump({2 * lag.later, narrowed<T>(lag.gap)}, score);
        }
        for (int lit = trail.node_views; lit < int(trail.bounds.size()); lit += 2) {
            uint64_t random =
                (uint64_t(lit) * 0x9E3779B97F4A7C15 + seed) * 0xD1342543DE82EF95 >> 40;
            if (seed && random % 64 == 0) activity.bump(lit, 1e-3 * (1 + random % 101));
            activity.offer(lit);
        }
        if (!memory.has_solved) return;
        std::vector<T> times;
        for (const Wide& time : memory.times)
            times.push_back(fits<T>(time) ? narrowed<T>(time) : T(0));
        follow(std::move(times));
    }

    // The literal of a variable that the guide has, or else that it had last; or NONE
    int phase(int lit) const {
        if (!state.guide.is_on) return lit / 2 < int(phases.size()) ? phases[lit / 2] : NONE;
        if (!state.edges[lit].exists()) return NONE;
        if (state.guide.has(state.edges[lit])) return lit;
        return state.guide.has(state.edges[lit ^ 1]) ? lit ^ 1 : NONE;
    }

    int preferred(int lit) const {
        if (!state.edges[lit].exists()) return phase(lit) == NONE ? lit ^ 1 : phase(lit);
        if (phase(lit) != NONE && !state.differences.has_potential()) return phase(lit);
        return leeway(lit) >= leeway(lit ^ 1) ? lit : lit ^ 1;
    }

    T room(int lit) const { return state.differences.slack(state.edges[lit]); }
    T leeway(int lit) const { return state.differences.leeway(state.edges[lit]); }

    // An unassigned literal of a given clause that the times violate, or NONE if they satisfy it
    int repairing_lit(int clause) {
        int best = NONE;
        ++trail.work.steps;
        for (int lit : state.given_clauses[clause]) {
            bool is_selector = !state.edges[lit].exists();
            bool is_off = is_selector && lit & 1;  // a selector is false by default
            if (trail.is_true(lit) ||
                (is_off ? trail.is_unassigned(lit) : !is_selector && room(lit) >= 0))
                return NONE;
            if (trail.is_unassigned(lit) && (best == NONE || is_better(lit, best))) best = lit;
        }
        require(best != NONE, "a violated clause has an unassigned literal");
        return best;
    }

    bool is_better(int lit, int other) const {
        if (!state.differences.has_potential() && (phase(lit) == lit) != (phase(other) == other))
            return phase(lit) == lit;
        return state.edges[lit].exists() && state.edges[other].exists() && room(lit) > room(other);
    }

    void record_change(int variable) {
        if (variable >= dependants.size() || is_changed[variable]) return;
        is_changed[variable] = true;
        changed.push_back(variable);
    }

    void suspect(int index) {
        if (!is_suspect[index]) is_suspect[index] = true, suspects.push({urgencies[index], -index});
    }

    // Suspects each constraint on a variable that has changed.
    void gather_suspects() {
        for (; seen < trail.size(); ++seen) record_change(trail.events[seen].view / 2);
        for (int node : state.differences.potential.moved) record_change(node);
        state.differences.potential.clear_moved();
        for (int variable : changed) {
            is_changed[variable] = false;
            for (int index : dependants[variable]) suspect(index);
        }
        changed.clear();
    }
};

}  // namespace search
