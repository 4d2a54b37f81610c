"""The numbers that steer this engine. None of them can change an answer."""

import cython

# Making room: the steps that one end may take before the other has its turn.
FIRST_BUDGET = cython.declare(cython.longlong, 256)
FIRST_ORDINAL_BUDGET = cython.declare(cython.longlong, 64)
# Each step widens ordinal times by SPACING at most, so 64 bits last for 2**51 steps.
SPACING = cython.declare(cython.longlong, 4096)
FAR = cython.declare(cython.longlong, 200 * 4096)  # in ordinal time: about a hundred intervals

# Searches for a longest path. Once long ones have taken so many steps for each node of the graph,
# a landmark is made; the oldest then goes.
LONG_SEARCH = cython.declare(cython.longlong, 3000)
STEPS_A_LANDMARK = cython.declare(cython.longlong, 2)
LANDMARKS = cython.declare(cython.int, 3)
RECENT_BOUNDS = cython.declare(cython.size_t, 8)  # whose dropping puts a tree back as it was
SPARE_EVENTS = cython.declare(cython.size_t, 1024)  # kept for a tree that lags, beyond one a bound

# Stepped windows can push each other along without ever backtracking, so those choices are counted.
HOLE_BUDGET = cython.declare(cython.longlong, 200)
HOLE_BUDGET_A_FACT = cython.declare(cython.longlong, 20)
MOVES_A_HOLE = cython.declare(cython.longlong, 50)  # showing moves to a watcher counts too

GREEDY_STEPS_A_BOUND = cython.declare(cython.longlong, 30)  # for each bound, at most

# How much work lies between two looks at Ctrl-C and the deadline
STEPS_BETWEEN_POLLS = cython.declare(cython.longlong, 100_000)
STEPS_A_CALLBACK = cython.declare(cython.longlong, 50)
