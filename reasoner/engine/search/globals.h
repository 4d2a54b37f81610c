// Global constraints, such as resources, and the queue that runs them.
//
// There may be thousands, so the search sees one propagator, which calls only those concerned. To
// add a kind, derive it from `Global` and have the loader pass it to `Globals::add`.
#pragma once
#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "lists.h"
#include "propagator.h"
#include "tuning.h"

namespace search {

constexpr int CONFLICT = -2;

// `wake` is called at the start and after a bound of its nodes has changed, and `backtrack` when
// one of its runs is undone. Runs may be skipped, so it is `is_violated` that keeps answers right.
template <class T>
class Global : public Propagator<T> {
  public:
    virtual std::vector<int> nodes() const = 0;
    virtual int runs_a_level() const { return tuning::RUNS_A_LEVEL; }

    // Whether the present times violate it. If so, `next_repair` must have something to give.
    virtual bool is_violated() = 0;

    // The next unassigned Boolean literal to decide against the violation last found, or NONE. If
    // no literal could repair it, this fails on the trail and returns CONFLICT.
    virtual int next_repair() = 0;
};

template <class T>
class Globals final : public Propagator<T> {
  public:
    explicit Globals(const Trail<T>& trail) : trail(trail) {}

    int size() const { return int(members.size()); }
    Global<T>& operator[](int index) { return *members[index].constraint; }

    void add(std::unique_ptr<Global<T>> constraint) {
        due.push_back(size());
        members.push_back({std::move(constraint)});
    }

    // Call after the last `add`.
    void start() {
        Lists nodes;
        for (const Member& member : members) nodes.add(member.constraint->nodes());
        members_at = nodes.inverse(trail.node_views / 2);
    }

    bool wake() override {
        for (; head < trail.size(); ++head) {
            int view = trail.events[head].view;
            if (trail.is_boolean(view)) continue;
            for (int index : members_at[view / 2])
                if (!std::exchange(members[index].is_due, true)) due.push_back(index);
        }
        return !due.empty();
    }

    // Stops at the first constraint that sets a bound, as the cheaper propagators come first.
    bool propagate() override {
        if (std::exchange(level, trail.level()) != trail.level()) ++round;
        while (!due.empty() && head == trail.size()) {
            Member& member = members[due.back()];
            due.pop_back();
            member.is_due = false;
            if (!member.constraint->wake()) continue;
            if (std::exchange(member.round, round) != round) member.runs = 0;
            if (++member.runs > member.constraint->runs_a_level()) continue;
            if (level) runs.push_back({member.constraint.get(), head});
            if (!member.constraint->propagate()) return false;
        }
        return true;
    }

    void explain(const Event<T>&, int, T, Explanation<T>&) override {
        require(false, "a reason points to the global constraint itself");
    }

    void backtrack(int size) override {
        for (; !runs.empty() && runs.back().position >= size; runs.pop_back())
            runs.back().constraint->backtrack(size);
        head = std::min(head, size), level = NONE;
    }

  private:
    struct Member {
        std::unique_ptr<Global<T>> constraint;
        bool is_due = true;
        long long round = 0, runs = 0;  // when it last ran, and how often it did in that round
    };

    struct Run {
        Global<T>* constraint;
        int position;  // the trail's size before it
    };

    const Trail<T>& trail;
    std::vector<Member> members;
    Lists members_at;  // each node
    std::vector<int> due;
    std::vector<Run> runs;  // above level 0
    int head = 0, level = 0;
    long long round = 0;  // each decision and each backtrack begins a new one
};

}  // namespace search
