// What outlasts a search: the facts as they were given, and what was learnt from them.
#pragma once
#include <bitset>
#include <stdexcept>
#include <string>
#include <vector>

#include "numbers.h"

namespace search {

constexpr int NONE = -1;

inline void require(bool holds, const char* invariant) {
    if (!holds) throw std::logic_error(std::string("broken invariant: ") + invariant);
}

// `later - earlier >= gap`. Node 0 is the origin, and an interval has the nodes 2k and 2k + 1.
// With ON or OFF for `earlier`, it says that of the switch numbered `later`.
struct Lag {
    static constexpr int ON = -1, OFF = -2;
    int earlier, later;
    Wide gap;

    bool is_switch() const { return earlier < 0; }
};

// The facts that something rests on. A fact gets its mark when a dead end first involves it. Once
// the marks run out, facts share them, and a basis then names more facts than it needs.
constexpr int MARKS = 512;
using Basis = std::bitset<MARKS>;

struct Fact {
    struct Exclusion {
        std::vector<int> starts;
        bool may_meet;
    };

    long long id;
    std::vector<Lag> lags;  // the clauses, one after the other
    std::vector<int> clause_ends;
    std::vector<Exclusion> exclusions;
};

struct Lesson {
    std::vector<Lag> clause;
    Basis basis;
    int glue;
};

struct Memory {
    std::vector<int> marks;  // of each fact, or NONE
    int next_mark = 0;
    std::vector<Lesson> lessons;
    std::vector<std::pair<Lag, double>> activities;
    std::vector<Wide> times;  // of each node: the last solution, or a guess
    bool has_solved = false;
};

struct Problem {
    int nodes = 2;
    std::vector<Fact> facts;
    Memory memory;
};

struct Work {
    long long steps = 0, choices = 0, dead_ends = 0;
};

// Short lists of facts, on which the given clauses and edges rest. Ground 0 is the empty one.
class Grounds {
    std::vector<int> lists{0};  // each is its length and then its facts

  public:
    std::vector<int> marks;
    int next_mark;

    explicit Grounds(const Memory& memory) : marks(memory.marks), next_mark(memory.next_mark) {}

    int add(const std::vector<int>& facts) {
        int ground = int(lists.size());
        lists.push_back(int(facts.size()));
        lists.insert(lists.end(), facts.begin(), facts.end());
        return ground;
    }

    int join(int first, int second) {
        std::vector<int> facts;
        for (int ground : {first, second})
            facts.insert(facts.end(), &lists[ground] + 1, &lists[ground] + 1 + lists[ground]);
        return add(facts);
    }

    void merge(int ground, Basis& basis) {
        for (int i = 1; i <= lists[ground]; ++i) {
            int& mark = marks[lists[ground + i]];
            if (mark == NONE) mark = next_mark++ % MARKS;
            basis[mark] = true;
        }
    }
};

}  // namespace search
