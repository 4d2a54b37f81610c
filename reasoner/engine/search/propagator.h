// All that the search and conflict analysis know of a constraint.
#pragma once
#include <vector>

#include "trail.h"

namespace search {

// Takes the literals and the facts that together imply a bound.
template <class T>
struct Explanation {
    std::vector<Literal<T>>& literals;
    Dependencies& dependencies;
    Premises& premises;

    void add(const Literal<T>& literal) { literals.push_back(literal); }
    void rest_on(int premise) { premises.merge(premise, dependencies); }
};

template <class T>
class Propagator {
  public:
    Propagator() = default;
    Propagator(const Propagator&) = delete;  // reasons on the trail point to it
    virtual ~Propagator() = default;

    // Whether it has work to do. It is asked only while all propagators before it have none.
    virtual bool wake() = 0;

    // Sets bounds on the trail, with itself in their reasons. False on a conflict.
    virtual bool propagate() = 0;

    // Explains why the view of one of its own events is at least `value`, which may be less than
    // the event's. Each literal must have held before `position`, the event's place on the trail.
    // For the conflict, that is the trail's size.
    virtual void explain(const Event<T>& event, int position, T value, Explanation<T>& out) = 0;

    // Called before the trail shrinks to `size` events.
    virtual void backtrack(int size) = 0;

    // The Boolean literal that enabled one of its inferences, or NONE. It gains activity when the
    // bound is in a learnt clause.
    virtual int enabler(const Reason<T>&) const { return NONE; }
};

}  // namespace search
