"""The numbers that steer this engine. None of them can change an answer."""

import cython

# Steps that a search from one end of a bound or a path may take, before the other end has its turn
FIRST_BUDGET = cython.declare(cython.longlong, 64)
# The gap between ordinal times. A step widens them by no more, so 64 bits last for 2**51 steps.
SPACING = cython.declare(cython.longlong, 4096)
# An ordinal distance of about a hundred intervals, over which a new interval moves and not the old
FAR = cython.declare(cython.longlong, 200 * 4096)
# The gap between ordinal times that is enough, however many nodes are slipped into one place
AMPLE_SPACING = cython.declare(cython.longlong, 64)

# A search for a longest path that takes more steps than this counts towards making a landmark.
LONG_SEARCH = cython.declare(cython.longlong, 3000)
# The most ALT landmarks that are kept. A new one replaces the oldest.
LANDMARKS = cython.declare(cython.int, 3)
# The most new bounds for which a tree keeps an undo log, in case they are dropped again
RECENT_BOUNDS = cython.declare(cython.size_t, 8)

# Holes and lazy clauses that a local search may take on. They can push times without end.
HOLE_BUDGET = cython.declare(cython.longlong, 200)
# Further holes that a local search may take on for each fact that has holes
HOLE_BUDGET_A_FACT = cython.declare(cython.longlong, 20)
# The steps counted for asking Python about a hole. Showing it so many moved nodes costs as much.
STEPS_A_HOLE = cython.declare(cython.longlong, 50)

# Steps that a greedy schedule may spend for each bound, before it gives up
GREEDY_STEPS_A_BOUND = cython.declare(cython.longlong, 30)

# Steps between two looks at Ctrl-C and the deadline
STEPS_BETWEEN_POLLS = cython.declare(cython.longlong, 100_000)
