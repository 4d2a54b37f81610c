// The state of the search: a lower bound on each variable and on its negation, and how it came.
//
// Variable v has two views: 2v is v itself and 2v + 1 is -v, whose lower bound is v's upper bound.
// The nodes come first. The variables after them are Boolean, and lie between 0 and 1. A view of
// a Boolean variable is a Boolean literal, `lit` for short, and `lit ^ 1` is its negation.
#pragma once
#include <vector>

#include "problem.h"

namespace search {

// The bound literal `view >= value`
template <class T>
struct Literal {
    int view;
    T value;

    Literal operator~() const { return {view ^ 1, T(1) - value}; }
};

template <class T>
class Propagator;

// Why a bound holds. `index` and `rule` mean what the propagator likes: only it reads them.
// With no propagator, the bound is a decision, or was given by the premise `index`.
template <class T>
struct Reason {
    Propagator<T>* propagator = nullptr;
    int index = NONE, rule = 0;

    static Reason given(int premise) { return {nullptr, premise}; }
    bool is_decision() const { return !propagator && index == NONE; }
};

// A rise of a view's bound from `old` to `value`
template <class T>
struct Event {
    int view, previous, level;  // `previous` is the event before it on the same view
    Reason<T> reason;
    T value, old;
};

template <class T>
class Trail {
  public:
    std::vector<T> bounds;
    std::vector<Event<T>> events;
    Event<T> conflict{};  // the event that crossed two bounds, once `set` has returned false
    const int node_views;
    Work work;

    explicit Trail(int nodes)
        : bounds(2 * nodes, Range<T>::unbounded()), node_views(2 * nodes), latest(2 * nodes, NONE) {
        bounds[0] = bounds[1] = 0;
    }

    // Adds a Boolean variable, and returns its positive literal.
    int add_boolean() {
        bounds.insert(bounds.end(), {T(0), T(-1)});
        latest.insert(latest.end(), 2, NONE);
        return int(bounds.size()) - 2;
    }

    static Literal<T> literal_of(int lit) { return {lit, T(1 - (lit & 1))}; }
    bool is_boolean(int view) const { return view >= node_views; }
    bool is_true(int lit) const { return latest[lit] != NONE; }
    bool is_unassigned(int lit) const { return (latest[lit] & latest[lit ^ 1]) == NONE; }
    bool is_bounded(int view) const { return bounds[view] != Range<T>::unbounded(); }
    bool holds(const Literal<T>& literal) const { return bounds[literal.view] >= literal.value; }
    bool fails(const Literal<T>& literal) const {
        return bounds[literal.view ^ 1] + literal.value > 0;
    }
    int size() const { return int(events.size()); }
    int level() const { return int(levels.size()); }
    int size_at(int level) const { return levels[level]; }

    bool set(const Literal<T>& literal, Reason<T> reason) {
        if (holds(literal)) return true;
        int view = literal.view;
        Event<T> event{view, latest[view], level(), reason, checked(literal.value), bounds[view]};
        if (fails(literal)) {
            conflict = event;
            return false;
        }
        latest[view] = size();
        bounds[view] = literal.value;
        events.push_back(event);
        return true;
    }

    bool fail(Reason<T> reason) { return set({0, T(1)}, reason); }

    // The event that made a literal hold, or NONE if it always did.
    int cause(const Literal<T>& literal) const {
        int index = latest[literal.view];
        while (index != NONE && events[index].old >= literal.value) index = events[index].previous;
        return index;
    }

    int last_before(int view, int position) const {
        int index = latest[view];
        while (index >= position) index = events[index].previous;
        return index;
    }

    void decide(const Literal<T>& literal) {
        levels.push_back(size());
        set(literal, {});
    }

    void backtrack(int level) {
        for (; size() > levels[level]; events.pop_back()) {
            bounds[events.back().view] = events.back().old;
            latest[events.back().view] = events.back().previous;
        }
        levels.resize(level);
    }

    void check_invariants() const {
        for (int view = 0; view < int(bounds.size()); ++view) {
            require(bounds[view] + bounds[view ^ 1] <= 0, "no variable's bounds cross");
            require(latest[view] == NONE || events[latest[view]].value == bounds[view],
                    "a bound is that of its latest event");
        }
    }

  private:
    std::vector<int> latest;  // the last event on each view
    std::vector<int> levels;  // the trail's size before each decision
};

}  // namespace search
