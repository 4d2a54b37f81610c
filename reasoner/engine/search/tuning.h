// The numbers that steer this engine. None of them can change an answer.
#pragma once

namespace search::tuning {

// How much work lies between two looks at Ctrl-C and the deadline
constexpr long long STEPS_BETWEEN_POLLS = 100000;
constexpr int FACTS_BETWEEN_POLLS = 10000;  // while they are loaded; fewer need no look

// Branching
constexpr double ACTIVITY_DECAY = 0.95;
constexpr double COLD = 1e-9;   // under this share of a fresh bump, a choice waits to be violated
constexpr int GUIDE_CYCLE = 4;  // one run in so many does not follow the last solution

// Restarts
constexpr double FIRST_RESTART = 100;  // conflicts
constexpr double RESTART_GROWTH = 1.001;

// Learnt clauses
constexpr int MINIMISING_DEPTH = 3;
constexpr int FIRST_LEARNT_LIMIT = 2000;
constexpr int LEARNT_LIMIT_STEP = 100;
constexpr int LASTING_GLUE = 3;  // a clause on so few levels is never forgotten
constexpr double CLAUSE_DECAY = 0.999;

// The potential: the steps that one end of an edge may take before the other has its turn
constexpr int FIRST_PUSH_BUDGET = 16;

// The paths between all nodes are kept in a search that is small and has proved hard.
constexpr int NODES_WITH_DISTANCES = 150;
constexpr int CONFLICTS_BEFORE_DISTANCES = 100;

// Resources
constexpr int PAIRED_TASKS = 64;      // up to so many, each pair has its choice from the start
constexpr int RUNS_A_LEVEL = 4;       // of one resource's rules, which could push on for ever
constexpr double IDLE_GROWTH = 0.05;  // turns that each run without a conflict adds to the wait
constexpr double LONGEST_IDLE = 30;

// Placing intervals
constexpr int MOVES_A_NEWCOMER = 3000;  // after which the links still broken are abandoned
constexpr int DEGREE_A_WEIGHT = 4;      // neighbours of an interval that may move for a link
constexpr int WIDEST_MOVE = 100;        // and at most

}  // namespace search::tuning
