// Dead ends: following the reasons back to a clause that would have avoided one.
//
// Reasons are worked out only here, and for the weakest bound that is needed.
#pragma once
#include <algorithm>
#include <vector>

#include "clauses.h"
#include "edges.h"

namespace search {

template <class T>
class Learning {
  public:
    using Lit = Literal<T>;
    using Event = typename Trail<T>::Event;

    // The results of `analyse`. The clause's first literal is the one that it asserts.
    std::vector<Lit> clause;
    Basis basis;
    int failed_level = 0, asserting_level = 0, glue = 0;
    std::vector<int> involved;  // events

    Learning(Trail<T>& trail, const Edges<T>& edges, Clauses<T>& clauses, Grounds& grounds)
        : trail(trail), edges(edges), clauses(clauses), grounds(grounds) {}

    // Learns from the trail's failure. False if that needs no decision, and `basis` is a core.
    bool analyse() {
        start();
        if (!failed_level) return false;
        int position = trail.size();
        while (true) {
            while (!marks[--position].is_needed) {
            }
            if (!--open) break;
            reasons.clear();
            explain(trail.events[position], position, marks[position].value, reasons, basis);
            for (const Lit& literal : reasons) need(literal);
        }
        shorten(position);
        write_clause(position);
        return true;
    }

    // Call at level 0 before lessons are forgotten, as they may be reasons there.
    void settle_roots() {
        for (; settled < trail.size(); ++settled) {
            Reason reason = trail.events[settled].reason;
            if (reason.kind == Reason::CLAUSE && clauses.is_learnt(reason.index))
                root_basis(settled);
        }
    }

  private:
    struct Mark {
        bool is_needed = false, is_implied = false, is_not_implied = false;
        T value = 0;  // that is needed, or implied
    };

    Trail<T>& trail;
    const Edges<T>& edges;
    Clauses<T>& clauses;
    Grounds& grounds;
    std::vector<Mark> marks;  // by event
    std::vector<int> examined, earlier;
    std::vector<int> kept;  // for each view, the event on it that is in the clause
    std::vector<char> has_level;
    std::vector<Lit> reasons;
    int open = 0, settled = 0;
    std::vector<int> root_places;  // in `root_bases`, of each event at level 0
    std::vector<Basis> root_bases;

    // Adds literals that held before `position` and imply that the event's view reaches `value`.
    void explain(const Event& event, int position, T value, std::vector<Lit>& out,
                 Basis& rests_on) {
        int index = event.reason.index;
        ++trail.work.steps;
        switch (event.reason.kind) {
            case Reason::DECIDED:
                break;
            case Reason::GIVEN:
                return grounds.merge(index, rests_on);
            case Reason::CLAUSE:
                for (const Lit *l = clauses.literals(index), *end = l + clauses.size(index);
                     l != end; ++l)
                    if (l->view != event.view) out.push_back(~*l);
                return clauses.use(index, grounds, rests_on);
            case Reason::FORWARD:
            case Reason::BACKWARD: {
                const Edge<T>& edge = edges[index];
                int view = event.reason.kind == Reason::FORWARD ? edge.from : edge.to ^ 1;
                out.push_back({view, value - edge.gap});
                out.push_back(trail.taking(index));
                return grounds.merge(edge.ground, rests_on);
            }
            case Reason::BLOCKED: {
                const Edge<T>& edge = edges[index];
                int older = edge.from, newer = edge.to ^ 1;
                int old_event = trail.last_before(older, position);
                int new_event = trail.last_before(newer, position);
                if (old_event > new_event) std::swap(older, newer), old_event = new_event;
                T bound =
                    old_event == NONE ? T(0) : trail.events[old_event].value;  // or the origin
                out.push_back({older, bound});
                out.push_back({newer, T(1) - edge.gap - bound});
                return grounds.merge(edge.ground, rests_on);
            }
            case Reason::NOTED: {
                const auto& note = trail.notes[index];
                for (int i = note.begin; i < note.end; ++i) {
                    out.push_back(trail.noted[i]);
                    if (i < note.begin + note.sliding)
                        out.back().value = out.back().value - (event.value - value);
                    else if (note.is_of_edges)
                        grounds.merge(edges[out.back().view].ground, rests_on);
                }
                return grounds.merge(note.ground, rests_on);
            }
        }
    }

    void start() {
        for (int event : involved) marks[event] = {};
        for (int event : examined) marks[event] = {};
        involved.clear(), examined.clear(), earlier.clear(), basis.reset();
        marks.resize(std::max(marks.size(), trail.events.size()));
        kept.resize(trail.bounds.size(), NONE);
        const Event& failure = trail.failure;
        Lit opposed{failure.view ^ 1, trail.bounds[failure.view ^ 1]};
        reasons.assign(1, opposed);
        explain(failure, trail.size(), (~opposed).value, reasons, basis);
        failed_level = open = 0;
        for (const Lit& literal : reasons)
            if (int event = trail.cause(literal); event != NONE)
                failed_level = std::max(failed_level, trail.events[event].level);
        for (const Lit& literal : reasons) need(literal);
    }

    void need(const Lit& literal) {
        int event = trail.cause(literal);
        if (event == NONE) return;
        int level = trail.events[event].level;
        Mark& mark = marks[event];
        if (!level) {
            basis |= root_basis(event);
        } else if (mark.is_needed) {
            mark.value = std::max(mark.value, literal.value);
        } else {
            mark.is_needed = true, mark.value = literal.value;
            involved.push_back(event);
            if (level == failed_level)
                ++open;
            else
                earlier.push_back(event);
        }
    }

    // Leaves out each of `earlier` that a later one on its view, or those before it, imply.
    void shorten(int last) {
        std::sort(earlier.begin(), earlier.end());
        has_level.resize(std::max<size_t>(has_level.size(), failed_level + 1));
        for (int event : earlier) {
            kept[trail.events[event].view] = event;
            has_level[trail.events[event].level] = true;
        }
        kept[trail.events[last].view] = last;
        clause.assign(1, ~Lit{trail.events[last].view, marks[last].value});
        asserting_level = 0, glue = 1;
        reasons.clear();
        for (int event : earlier) {
            const Event& here = trail.events[event];
            if (kept[here.view] != event || follows(event, marks[event].value, event, 0)) continue;
            clause.push_back(~Lit{here.view, marks[event].value});
            glue += here.level != asserting_level;
            asserting_level = here.level;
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
        if (trail.events[event].reason.kind == Reason::DECIDED || depth > tuning::MINIMISING_DEPTH)
            return false;
        size_t begin = reasons.size();
        explain(trail.events[event], event, value, reasons, basis);
        bool all_follow = true;
        for (size_t i = begin; all_follow && i < reasons.size(); ++i)
            all_follow = is_implied(reasons[i], limit, depth);
        reasons.resize(begin);
        return all_follow;
    }

    bool is_implied(Lit literal, int limit, int depth) {
        int stronger = kept[literal.view];
        if (stronger != NONE && stronger < limit && marks[stronger].value >= literal.value)
            return true;
        int event = trail.cause(literal);
        if (event == NONE) return true;
        int level = trail.events[event].level;
        if (!level) return basis |= root_basis(event), true;
        Mark& mark = marks[event];
        if (mark.is_implied && mark.value >= literal.value) return true;
        if (mark.is_not_implied || !has_level[level]) return false;
        examined.push_back(event);
        if (!follows(event, literal.value, limit, depth + 1))
            return mark.is_not_implied = true, false;
        if (event != stronger) mark.is_implied = true, mark.value = literal.value;
        return true;
    }

    // What an event at level 0 rests on. It is worked out once, and only if it is needed.
    const Basis& root_basis(int wanted) {
        if (wanted >= int(root_places.size())) root_places.resize(wanted + 1, NONE);
        if (root_places[wanted] == NONE) work_out_basis(wanted);
        return root_bases[root_places[wanted]];
    }

    void work_out_basis(int wanted) {
        std::vector<Lit> literals;
        for (std::vector<int> due{wanted}; !due.empty();) {
            int event = due.back();
            size_t waiting = due.size();
            if (root_places[event] == NONE) {
                Basis found;
                literals.clear();
                explain(trail.events[event], event, trail.events[event].value, literals, found);
                for (const Lit& literal : literals) {
                    int cause = trail.cause(literal);
                    if (cause == NONE) continue;
                    if (root_places[cause] == NONE)
                        due.push_back(cause);
                    else
                        found |= root_bases[root_places[cause]];
                }
                if (due.size() > waiting) continue;
                root_places[event] = int(root_bases.size());
                root_bases.push_back(found);
            }
            due.pop_back();
        }
    }
};

}  // namespace search
