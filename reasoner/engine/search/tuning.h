// The numbers that steer this engine. None of them can change an answer.
#pragma once

namespace search::tuning {

// Steps of search between two looks at Ctrl-C and the deadline
constexpr long long STEPS_BETWEEN_POLLS = 100000;
// Facts loaded between two looks at Ctrl-C and the deadline
constexpr int FACTS_BETWEEN_POLLS = 10000;

// The factor by which each conflict fades the activity of all Boolean variables
constexpr double ACTIVITY_DECAY = 0.95;
// Conflicts before the first restart. A search that gets so far counts as hard, and each reduction
// of the learnt clauses raises their limit by as many.
constexpr int FIRST_RESTART = 100;
// The factor by which each restart lengthens the interval to the next
constexpr double RESTART_GROWTH = 1.001;
// After one restart in so many, the search does not follow the last solution.
constexpr int GUIDE_CYCLE = 4;

// How many reasons deep the minimisation of a learnt clause looks
constexpr int MINIMISING_DEPTH = 3;
// Learnt clauses kept before the first reduction
constexpr int FIRST_LEARNT_LIMIT = 2000;
// A learnt clause with at most this glue survives every reduction.
constexpr int LASTING_GLUE = 3;
// The factor by which each conflict fades the activity of all learnt clauses
constexpr double CLAUSE_DECAY = 0.999;
// Bits in the set of facts that a learnt clause rests on. Beyond so many, facts share bits.
constexpr int DEPENDENCY_BITS = 512;

// Steps that the potential spends on moving one end of a new edge, before it tries the other
constexpr int FIRST_PUSH_BUDGET = 16;
// The most nodes for which a hard search keeps all-pairs distances
constexpr int NODES_WITH_DISTANCES = 150;

// The bounds that may follow from one decision beside steps, before the search gives up
constexpr int LONGEST_CREEP = 500000;
// The same for the decisions that bring a time onto a step
constexpr int REPAIRS_OF_STEPS = 20000;

// How often a global constraint may run on one level, as its rules could push bounds for ever
constexpr int RUNS_A_LEVEL = 4;
// The same for time-tabling, which is cheap and moves a task only up to the next one
constexpr int TIMETABLE_RUNS_A_LEVEL = 50;
// The most tasks for which a capacity is propagated after every change
constexpr int EAGER_TASKS = 300;
// Into how many parts the bounds that the search decides cut a typical task
constexpr int PARTS_OF_A_TASK = 16;
// The most tasks for which a resource makes a variable for each pair at once, and runs all rules
constexpr int PAIRED_TASKS = 64;
// Each run of a resource's rules without a conflict adds this to the wake-ups that it sits out.
constexpr double IDLE_GROWTH = 0.05;
// The same for the check of a capacity's energy, which finds less
constexpr double ENERGY_IDLE_GROWTH = 2;
// The steps counted for each task when a resource sorts its tasks
constexpr int STEPS_A_TASK = 16;

// Passes of a serial schedule, while each violates maximum lags or choices
constexpr int SERIAL_PASSES = 12;

// The most tasks that neighbourhood search shifts at once, and by how many tasks' lengths at most
constexpr int MOST_SHIFTS = 4, LENGTHS_A_SHIFT = 8;
// The variables in its first window and in its largest, and the factor from one size to the next
constexpr double FIRST_WINDOW = 20, LARGEST_WINDOW = 300, WINDOW_GROWTH = 1.05;
// The steps that it spends on a window
constexpr int WINDOW_STEPS = 500000;
// One in so many of its serial schedules may be worse, by a task's length divided by as much.
constexpr int TOLERANCE = 8;
// The steps of a neighbourhood's turn, for each arc and task; and how a turn fades its past gains
constexpr int STEPS_OF_A_TURN = 200;
constexpr double GAIN_DECAY = 0.6;

// Moves that placing spends on fitting a new interval, before it abandons the broken links
constexpr int MOVES_A_NEWCOMER = 3000;
// Placing moves an interval only if it has at most so many neighbours for each unit of the broken
// link's weight.
constexpr int DEGREE_A_WEIGHT = 4;
// Placing never moves an interval with more neighbours than this: the cost is their square.
constexpr int WIDEST_MOVE = 100;

}  // namespace search::tuning
