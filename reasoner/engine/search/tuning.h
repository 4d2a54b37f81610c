// The numbers that steer this engine. None of them can change an answer.
#pragma once

#ifndef TUNED
#define TUNED(type, name, value) constexpr type name = value
#endif

namespace search::tuning {

// How much work lies between two looks at Ctrl-C and the deadline
TUNED(long long, STEPS_BETWEEN_PAUSES, 100000);

// Branching
TUNED(double, ACTIVITY_DECAY, 0.95);
TUNED(double, COLD, 1e-9);  // below this share of a fresh bump, a choice waits until it is violated

TUNED(int, BYDEG, 1);
TUNED(int, WAIT, 0);
// Restarts and backjumps
TUNED(double, FIRST_RESTART, 100);  // dead ends
TUNED(double, RESTART_GROWTH, 1.05);
TUNED(int, LONGEST_JUMP, 1000000000);  // levels; a longer one would undo much unrelated work

// Lessons
TUNED(int, MINIMISING_DEPTH, 20);
TUNED(int, FIRST_LESSON_LIMIT, 2000);
TUNED(int, LESSON_LIMIT_STEP, 100);
TUNED(int, LASTING_GLUE, 3);  // a lesson on so few levels is never forgotten
TUNED(double, LESSON_DECAY, 0.999);

// The potential: the steps that one side may take before the other side has its turn
TUNED(int, FIRST_ALLOWANCE, 16);

// Resources
TUNED(int, PAIRED_TASKS, 64);  // up to so many, each pair has its choice from the start
TUNED(int, RUNS_A_LEVEL, 4);   // of one resource's rules, which could push each other for ever
TUNED(double, IDLE_GROWTH, 0.05);  // each fruitless run adds so many turns to the wait for the next
TUNED(double, LONGEST_IDLE, 30);

}  // namespace search::tuning
