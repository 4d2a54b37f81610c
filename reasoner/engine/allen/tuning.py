"""The numbers that steer this engine. None of them can change an answer."""

import cython

# The most vertices that are eliminated by min-fill. Larger graphs go by degree, which is cheaper.
MIN_FILL_LIMIT = cython.declare(cython.int, 400)
# Edges allowed for each vertex and asserted pair, before the graph is first triangulated afresh
FIRST_FILL_BUDGET = cython.declare(cython.double, 2)
# Later neighbours that a vertex may have, before its subtree is first reordered
FIRST_WIDTH_BUDGET = cython.declare(cython.int, 48)
# The graph is triangulated afresh when it gets more than one new edge for so many vertices at once.
BULK_SHARE = cython.declare(cython.int, 3)

# A closure closes the orderings of endpoints each time that its queue has grown by this factor.
BACKLOG_GROWTH = cython.declare(cython.double, 1.5)
# Pairs that the matrix revises between two looks at the queue's length, or at the nogoods
PAIRS_AT_A_TIME = cython.declare(cython.int, 16)

# Conflicts before the first restart, and nogoods kept before the first reduction
FIRST_INTERVAL = cython.declare(cython.double, 200)
# The factor by which the interval between restarts grows, and the limit on nogoods too
INTERVAL_GROWTH = cython.declare(cython.double, 1.2)
# The factor by which each conflict adds more to an edge's activity than the conflict before
BUMP_GROWTH = cython.declare(cython.double, 1.007)
# How many of the most active edges are compared by the tightness of their labels too
CANDIDATES = cython.declare(cython.size_t, 63)
# Added to a candidate edge's looseness, which divides its activity, so that activity counts more
LOOSENESS_OFFSET = cython.declare(cython.int, 300)
# The most levels that a backjump undoes. Beyond that, the search backtracks chronologically.
LONGEST_JUMP = cython.declare(cython.int, 20)
# Intervals through which a sparse search tracks reachability. A word has bits for the ends of 32.
HUBS = cython.declare(cython.int, 32)
# How often each endpoint moves in the random walk from each solution of a minimal network
WALKS = cython.declare(cython.int, 6)

# Triangles that the chordal network revises between two looks at Ctrl-C and the deadline
TRIANGLES_BETWEEN_POLLS = cython.declare(cython.longlong, 500_000)
# Edges added, or other steps taken, between two looks at Ctrl-C and the deadline
EDGES_BETWEEN_POLLS = cython.declare(cython.longlong, 100_000)
# Triangles that the matrix revises in the time of one other step, such as following an arc
TRIANGLES_A_STEP = cython.declare(cython.int, 200)
