"""The numbers that steer this engine. None of them can change an answer."""

import cython

# Triangulation
MIN_FILL_LIMIT = cython.declare(cython.int, 400)  # larger graphs go by degree, which is cheaper
FIRST_FILL_ALLOWANCE = cython.declare(cython.double, 2)  # edges for each vertex and asserted pair
FIRST_WIDTH_ALLOWANCE = cython.declare(cython.int, 48)
BULK_SHARE = cython.declare(cython.int, 3)  # a load of over a third of the graph starts afresh

# Closure
# The orderings of endpoints are closed when the queue has grown by this factor and this many pairs.
BACKLOG_GROWTH = cython.declare(cython.double, 1.5)
BACKLOG_A_ROW = cython.declare(cython.int, 10)
PAIRS_AT_A_TIME = cython.declare(cython.int, 16)  # between looks at the backlog, or at the nogoods

# Search
FIRST_RESTART = cython.declare(cython.double, 200)  # conflicts
RESTART_GROWTH = cython.declare(cython.double, 1.2)
FIRST_NOGOOD_ALLOWANCE = cython.declare(cython.double, 600)
BUMP_GROWTH = cython.declare(cython.double, 1.007)
FIRST_WEIGHT = cython.declare(cython.double, 3)  # in conflicts, of an edge among average intervals
CANDIDATES = cython.declare(cython.size_t, 63)  # heavy edges among which a tight label counts too
LOOSENESS_OFFSET = cython.declare(cython.int, 300)  # so that activity counts for more than size
LONGEST_JUMP = cython.declare(cython.int, 20)  # in levels; beyond it a nogood is applied late
LAYER_DEPTH = cython.declare(cython.int, 3)  # in edges, of what a sparse search takes on at once
FIRST_PUSH_BUDGET = cython.declare(cython.int, 16)  # arcs, before the other end has its turn
WALKS = cython.declare(cython.int, 6)  # how often each endpoint moves, for each solution found

# How much work lies between two looks at Ctrl-C and the deadline
TRIANGLES_BETWEEN_PAUSES = cython.declare(cython.longlong, 500_000)
EDGES_BETWEEN_PAUSES = cython.declare(cython.longlong, 100_000)
STEPS_BETWEEN_POLLS = cython.declare(cython.longlong, 20_000_000)
STEPS_A_PLACE = cython.declare(cython.int, 200)  # what a walk spends on an interval, in literals
STEPS_A_CHOICE = cython.declare(cython.int, 1000)
STEPS_AN_ARC = cython.declare(cython.int, 100)
