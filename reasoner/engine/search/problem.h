// What outlasts a search: the facts as they were given, and what was learnt from them.
#pragma once
#include <bitset>
#include <stdexcept>
#include <string>
#include <vector>

#include "numbers.h"
#include "tuning.h"

namespace search {

constexpr int NONE = -1;

using Amount = int64_t;  // of a resource

inline void require(bool holds, const char* invariant) {
    if (!holds) throw std::logic_error(std::string("broken invariant: ") + invariant);
}

// `later - earlier >= gap`. Node 0 is the origin, and an interval has the nodes 2k and 2k + 1.
// If `earlier` is ON or OFF, the lag is a literal of the selector variable numbered `later`.
struct Lag {
    static constexpr int ON = -1, OFF = -2;
    int earlier, later;
    Wide gap;

    bool is_selector() const { return earlier < 0; }
};

// The facts that an inference rests on. A fact gets its bit when a conflict first involves it. Once
// the bits run out, facts share them, and the set then names more facts than it needs.
using Dependencies = std::bitset<tuning::DEPENDENCY_BITS>;

struct Fact {
    struct Exclusion {
        std::vector<int> starts;
        bool may_meet;
    };

    struct Capacity {
        std::vector<int> starts;
        std::vector<Amount> demands;
        Amount capacity;
    };

    // While the selector is true, the node's remainder by the period lies in one of the pieces.
    struct Pattern {
        int node, selector;
        int64_t period;
        std::vector<std::pair<int64_t, int64_t>> pieces;  // in order, with both ends
    };

    long long id;
    std::vector<Lag> lags;  // the clauses, one after the other
    std::vector<int> clause_ends;
    std::vector<Exclusion> exclusions;
    std::vector<Capacity> capacities;
    std::vector<Pattern> patterns = {};
};

struct LearntClause {
    std::vector<Lag> clause;
    Dependencies dependencies;
    int glue;
};

struct Memory {
    std::vector<int> fact_bits;  // each fact's bit in `Dependencies`, or NONE
    int next_bit = 0;
    std::vector<LearntClause> learnts;
    std::vector<std::pair<Lag, double>> activities;
    std::vector<Wide> times;  // of each node: the last solution, or a guess
    bool has_solved = false;
};

struct Problem {
    int nodes = 2;
    std::vector<Fact> facts;
    Memory memory;
    std::vector<int> asked;      // nodes whose bounds will be assumed
    std::vector<int> preferred;  // selectors, each to be true if those before it allow
};

struct Work {
    long long steps = 0, decisions = 0, conflicts = 0;

    void operator+=(const Work& more) {
        steps += more.steps, decisions += more.decisions, conflicts += more.conflicts;
    }
};

// The short lists of facts that the given clauses and edges come from. Number 0 is the empty list.
class Premises {
    std::vector<int> lists{0};  // each list is its length and then its facts

  public:
    std::vector<int> fact_bits;
    int next_bit;

    explicit Premises(const Memory& memory)
        : fact_bits(memory.fact_bits), next_bit(memory.next_bit) {}

    int add(const std::vector<int>& facts) {
        int premise = int(lists.size());
        lists.push_back(int(facts.size()));
        lists.insert(lists.end(), facts.begin(), facts.end());
        return premise;
    }

    int join(int first, int second) {
        std::vector<int> facts;
        for (int premise : {first, second})
            facts.insert(facts.end(), &lists[premise] + 1, &lists[premise] + 1 + lists[premise]);
        return add(facts);
    }

    void merge(int premise, Dependencies& dependencies) {
        for (int i = 1; i <= lists[premise]; ++i) {
            int& bit = fact_bits[lists[premise + i]];
            if (bit == NONE) bit = next_bit++ % tuning::DEPENDENCY_BITS;
            dependencies[bit] = true;
        }
    }
};

}  // namespace search
