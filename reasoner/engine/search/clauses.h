// Clauses, given and learnt, propagated by two watched literals.
#pragma once
#include <algorithm>
#include <vector>

#include "propagator.h"
#include "tuning.h"

namespace search {

template <class T>
class Clauses final : public Propagator<T> {
  public:
    struct Learnt {
        int clause, glue;
        double activity;
        Dependencies dependencies;
    };

    std::vector<Learnt> learnts;

    explicit Clauses(Trail<T>& trail) : trail(trail) {}

    int size(int clause) const { return store[clause - 1].view; }
    const Literal<T>* literals(int clause) const { return &store[clause]; }
    bool is_learnt(const Reason<T>& reason) const {
        return reason.propagator == this && origin(reason.index) < 0;
    }

    // The first two literals are watched, so they must be the last to have failed, if any has.
    int add_given(const std::vector<Literal<T>>& literals, int premise) {
        require(learnts.empty(), "given clauses come first");
        int clause = add(literals.data(), int(literals.size()), premise);
        given_end = int(store.size());
        return clause;
    }

    int add_learnt(const std::vector<Literal<T>>& literals, int glue,
                   const Dependencies& dependencies) {
        int clause = add(literals.data(), int(literals.size()), ~int(learnts.size()));
        learnts.push_back({clause, glue, bump, dependencies});
        bump /= tuning::CLAUSE_DECAY;
        if (bump > 1e100) {
            for (Learnt& each : learnts) each.activity /= bump;
            bump = 1;
        }
        return clause;
    }

    bool wake() override { return head < trail.size(); }

    bool propagate() override {
        watches.resize(trail.bounds.size());
        for (; head < trail.size(); ++head)
            if (!visit(trail.events[head].view, trail.events[head].old, trail.events[head].value))
                return false;
        return true;
    }

    // Only conflict analysis asks, so this also bumps a learnt clause.
    void explain(const Event<T>& event, int, T, Explanation<T>& out) override {
        int clause = event.reason.index;
        for (const Literal<T>*l = literals(clause), *end = l + size(clause); l != end; ++l)
            if (l->view != event.view) out.add(~*l);
        if (origin(clause) >= 0) return out.rest_on(origin(clause));
        Learnt& learnt = learnts[~origin(clause)];
        learnt.activity += bump;
        out.dependencies |= learnt.dependencies;
    }

    void backtrack(int size) override { head = std::min(head, size); }

    // Forgets the less active half of the learnt clauses. No event may need its clause any more.
    void reduce_learnts() {
        std::vector<Learnt> old = std::move(learnts);
        std::stable_sort(old.begin(), old.end(),
                         [](const Learnt& a, const Learnt& b) { return a.activity > b.activity; });
        std::vector<Literal<T>> old_store(store.begin() + given_end, store.end());
        store.resize(given_end);
        learnts.clear();
        for (auto& list : watches)
            list.erase(
                std::remove_if(list.begin(), list.end(),
                               [&](const Watcher& watch) { return watch.clause > given_end; }),
                list.end());
        for (size_t rank = 0; rank < old.size(); ++rank) {
            const Literal<T>* first = &old_store[old[rank].clause - given_end];
            int size = first[-1].view;
            if (2 * rank > old.size() && old[rank].glue > tuning::LASTING_GLUE) continue;
            if (size > 1 &&
                std::any_of(first, first + size, [&](Literal<T> l) { return trail.holds(l); }))
                continue;
            old[rank].clause = add(first, size, ~int(learnts.size()));
            learnts.push_back(old[rank]);
        }
    }

    void check_invariants() const {
        size_t watched = 0, expected = 0;
        for (int view = 0; view < int(watches.size()); ++view)
            for (const Watcher& watch : watches[view]) {
                const Literal<T>* first = literals(watch.clause);
                require(first[0].view == (view ^ 1) || first[1].view == (view ^ 1),
                        "a clause is watched at its first two literals");
                ++watched;
            }
        for (int at = HEADER; at < int(store.size()); at += size(at) + HEADER)
            expected += size(at) > 1 ? 2 : 0;
        require(watched == expected, "each clause has two watches");
    }

  private:
    // The clause needs a look once the view reaches `trigger`, unless `blocker` holds.
    struct Watcher {
        T trigger;
        int clause;
        Literal<T> blocker;
    };

    static constexpr int HEADER = 2;  // entries before the literals: the origin, and their number
    Trail<T>& trail;
    std::vector<Literal<T>> store;
    std::vector<std::vector<Watcher>> watches;
    int head = 0, given_end = 0;
    double bump = 1;

    // The premises of a given clause, or the complement of a learnt one's place in `learnts`
    int origin(int clause) const { return store[clause - 2].view; }

    int add(const Literal<T>* first, int size, int origin) {
        store.insert(store.end(), {Literal<T>{origin, T(0)}, Literal<T>{size, T(0)}});
        int clause = int(store.size());
        store.insert(store.end(), first, first + size);
        watches.resize(trail.bounds.size());
        if (size > 1) watch(clause, first[0], first[1]), watch(clause, first[1], first[0]);
        return clause;
    }

    void watch(int clause, const Literal<T>& literal, const Literal<T>& blocker) {
        watches[literal.view ^ 1].push_back({(~literal).value, clause, blocker});
    }

    // A clause has one literal on a view at most, so no watch moves to the list being read.
    bool visit(int view, T old, T value) {
        std::vector<Watcher>& list = watches[view];
        trail.work.steps += 1 + list.size() / 4;
        for (size_t i = 0; i < list.size();) {
            Watcher& here = list[i++];
            if ((here.trigger > value) | (here.trigger <= old) | trail.holds(here.blocker))
                continue;
            Literal<T>* first = &store[here.clause];
            if (first[0].view == (view ^ 1)) std::swap(first[0], first[1]);
            here.blocker = first[0];
            if (trail.holds(first[0])) continue;
            Literal<T>*other = first + 2, *end = first + size(here.clause);
            while (other != end && trail.fails(*other)) ++other;
            if (other != end) {
                std::swap(first[1], *other);
                watch(here.clause, first[1], first[0]);
                list[--i] = list.back();
                list.pop_back();
            } else if (!trail.set(first[0], {this, here.clause})) {
                return false;
            }
        }
        return true;
    }
};

}  // namespace search
