// The parts of one search, which `Loader` fills and `Branching` and `Search` work on.
#pragma once
#include <vector>

#include "atoms.h"
#include "bound_atoms.h"
#include "clauses.h"
#include "differences.h"
#include "globals.h"
#include "guide.h"
#include "steps.h"

namespace search {

template <class T>
struct State {
    Trail<T> trail;
    Premises premises;
    Edges<T> edges{trail};
    Atoms<T> atoms{trail, edges};
    Clauses<T> clauses{trail};
    Differences<T> differences{trail, edges};
    Steps<T> steps{trail, edges, differences};
    Globals<T> globals{trail};
    BoundAtoms<T> bound_atoms;
    Guide<T> guide;
    std::vector<Propagator<T>*> propagators;  // the cheapest first
    std::vector<int> preferred;               // literals that are decided first, in this order
    Lists given_clauses;  // the Boolean literals of each clause that a solution must satisfy

    explicit State(const Problem& problem) : trail(problem.nodes), premises(problem.memory) {}

    // A node's time, once the search has found a solution
    T time(int node) const {
        return differences.time(atoms.view_of(node)) + atoms.rigid[node].length;
    }

    void check_invariants(bool is_solved) const {
        trail.check_invariants();
        clauses.check_invariants();
        if (is_solved) differences.check_invariants();
    }
};

}  // namespace search
