// Conflict analysis: resolving a conflict back to its first unique implication point.
//
// Explanations are asked for only here, and for the weakest bound that is needed.
#pragma once
#include <algorithm>
#include <vector>

#include "propagator.h"
#include "tuning.h"

namespace search {

template <class T>
class Analysis {
  public:
    // The results of `analyze`
    std::vector<Literal<T>> clause;
    Dependencies dependencies;
    int conflict_level = 0, backjump_level = 0, glue = 0;
    std::vector<int> involved;

    Analysis(Trail<T>& trail, Premises& premises) : trail(trail), premises(premises) {}

    // Derives a learnt clause from the trail's conflict.
    //
    // Preconditions: `trail.conflict` is set, and nothing has been undone since.
    // Results, if the conflict rests on no decision: false, and `dependencies` is a core.
    // Results otherwise:
    //   * `clause` is false on the trail, and follows from the facts in `dependencies`.
    //   * `clause[0]` is its only literal of `conflict_level`. It is unit at `backjump_level`.
    //   * If there is a `clause[1]`, it has the highest level of the rest, so it can be watched.
    //   * `glue` counts its levels, and `involved` lists the events resolved on or kept.
    // The trail is left as it was.
    bool analyze() {
        start();
        if (!conflict_level) return false;
        int position = trail.size();
        while (true) {
            while (!seen[--position].is_needed) {
            }
            if (!--open) break;
            reasons.clear();
            explain(trail.events[position], position, seen[position].value, reasons, dependencies);
            for (const Literal<T>& literal : reasons) need(literal);
        }
        minimize(position);
        write_clause(position);
        return true;
    }

    // As much of an involved event as the conflict needed
    Literal<T> needed_of(int event) const { return {trail.events[event].view, seen[event].value}; }

    // Works out what an event of level 0 rests on, so that its reason is never needed again.
    void settle_root(int event) { root_dependencies(event); }

  private:
    struct Seen {
        bool is_needed = false, is_implied = false, is_not_implied = false;
        T value = 0;  // the bound that is needed, or implied
    };

    Trail<T>& trail;
    Premises& premises;
    std::vector<Seen> seen;  // by event
    std::vector<int> examined, earlier;
    std::vector<int> kept;  // for each view, the event on it that is in the clause
    std::vector<char> has_level;
    std::vector<Literal<T>> reasons;
    int open = 0;  // needed events of the conflict's level that are yet to be resolved on
    std::vector<int> root_places;  // in `root_sets`, of each event at level 0
    std::vector<Dependencies> root_sets;

    // Adds literals that held before `position` and imply that the event's view reaches `value`.
    void explain(const Event<T>& event, int position, T value, std::vector<Literal<T>>& out,
                 Dependencies& rests_on) {
        ++trail.work.steps;
        Explanation<T> explanation{out, rests_on, premises};
        if (event.reason.propagator)
            event.reason.propagator->explain(event, position, value, explanation);
        else if (!event.reason.is_decision())
            explanation.rest_on(event.reason.index);
    }

    void start() {
        for (int event : involved) seen[event] = {};
        for (int event : examined) seen[event] = {};
        involved.clear(), examined.clear(), earlier.clear(), dependencies.reset();
        seen.resize(std::max(seen.size(), trail.events.size()));
        kept.resize(trail.bounds.size(), NONE);
        const Event<T>& conflict = trail.conflict;
        Literal<T> opposed{conflict.view ^ 1, trail.bounds[conflict.view ^ 1]};
        reasons.assign(1, opposed);
        explain(conflict, trail.size(), (~opposed).value, reasons, dependencies);
        conflict_level = open = 0;
        for (const Literal<T>& literal : reasons)
            if (int event = trail.cause(literal); event != NONE)
                conflict_level = std::max(conflict_level, trail.events[event].level);
        for (const Literal<T>& literal : reasons) need(literal);
    }

    void need(const Literal<T>& literal) {
        int event = trail.cause(literal);
        if (event == NONE) return;
        int level = trail.events[event].level;
        Seen& state = seen[event];
        if (!level) {
            dependencies |= root_dependencies(event);
        } else if (state.is_needed) {
            state.value = std::max(state.value, literal.value);
        } else {
            state.is_needed = true, state.value = literal.value;
            involved.push_back(event);
            if (level == conflict_level)
                ++open;
            else
                earlier.push_back(event);
        }
    }

    // Builds the clause without each event of `earlier` that the clause's other literals imply.
    void minimize(int last) {
        std::sort(earlier.begin(), earlier.end());
        has_level.resize(std::max<size_t>(has_level.size(), conflict_level + 1));
        for (int event : earlier) {
            kept[trail.events[event].view] = event;
            has_level[trail.events[event].level] = true;
        }
        kept[trail.events[last].view] = last;
        clause.assign(1, ~Literal<T>{trail.events[last].view, seen[last].value});
        backjump_level = 0, glue = 1;
        reasons.clear();
        for (int event : earlier) {
            const Event<T>& here = trail.events[event];
            if (kept[here.view] != event || follows(event, seen[event].value, event, 0)) continue;
            clause.push_back(~Literal<T>{here.view, seen[event].value});
            glue += here.level != backjump_level;
            backjump_level = here.level;
        }
    }

    void write_clause(int last) {
        std::reverse(clause.begin() + 1, clause.end());
        kept[trail.events[last].view] = NONE;
        for (int event : earlier) {
            kept[trail.events[event].view] = NONE;
            has_level[trail.events[event].level] = false;
        }
    }

    // Whether the literals of the clause that came before `limit` imply the event, up to `value`.
    bool follows(int event, T value, int limit, int depth) {
        if (trail.events[event].reason.is_decision() || depth > tuning::MINIMISING_DEPTH)
            return false;
        size_t begin = reasons.size();
        explain(trail.events[event], event, value, reasons, dependencies);
        bool all_follow = true;
        for (size_t i = begin; all_follow && i < reasons.size(); ++i)
            all_follow = is_implied(reasons[i], limit, depth);
        reasons.resize(begin);
        return all_follow;
    }

    bool is_implied(Literal<T> literal, int limit, int depth) {
        int stronger = kept[literal.view];
        if (stronger != NONE && stronger < limit && seen[stronger].value >= literal.value)
            return true;
        int event = trail.cause(literal);
        if (event == NONE) return true;
        int level = trail.events[event].level;
        if (!level) return dependencies |= root_dependencies(event), true;
        Seen& state = seen[event];
        if (state.is_implied && state.value >= literal.value) return true;
        if (state.is_not_implied || !has_level[level]) return false;
        examined.push_back(event);
        if (!follows(event, literal.value, limit, depth + 1))
            return state.is_not_implied = true, false;
        if (event != stronger) state.is_implied = true, state.value = literal.value;
        return true;
    }

    // What an event at level 0 rests on. It is worked out once, and only if it is needed.
    const Dependencies& root_dependencies(int wanted) {
        if (wanted >= int(root_places.size())) root_places.resize(wanted + 1, NONE);
        if (root_places[wanted] == NONE) trace_root(wanted);
        return root_sets[root_places[wanted]];
    }

    void trace_root(int wanted) {
        std::vector<Literal<T>> literals;
        for (std::vector<int> due{wanted}; !due.empty();) {
            int event = due.back();
            size_t waiting = due.size();
            if (root_places[event] == NONE) {
                Dependencies found;
                literals.clear();
                explain(trail.events[event], event, trail.events[event].value, literals, found);
                for (const Literal<T>& literal : literals) {
                    int cause = trail.cause(literal);
                    if (cause == NONE) continue;
                    if (root_places[cause] == NONE)
                        due.push_back(cause);
                    else
                        found |= root_sets[root_places[cause]];
                }
                if (due.size() > waiting) continue;
                root_places[event] = int(root_sets.size());
                root_sets.push_back(found);
            }
            due.pop_back();
        }
    }
};

}  // namespace search
