"""The numbers by which `strategy` chooses. None of them can change an answer.

Those of an engine's inner loops are compiled in, and stand in the `tuning.py` of its folder.
"""

# Past this much fill, a triangulation costs more than it saves and the endpoint graph takes over.
FREE_EDGES = 50_000
EDGES_PER_ITEM = 6
WIDTH = 200
UPKEEP_PER_FACT = 40  # edges ever added; facts in random order can make the graph churn

# Repairing the witness
PATIENCE = 60  # backtracks spent on it before a part is solved from scratch
CONSTRAINTS_PER_BACKTRACK = 1000  # one more for each so many constraints
FIRST_REACH = 3000  # how many constraints around the trouble make up that part at first
SPARE_SCALE = 1 << 24  # the factor of denominators no longer in use at which it is built anew

# Solving a part
MATRIX_LIMIT = 4000  # intervals; the search holds about 12 bytes for each pair
HINT_PATIENCE = 200  # backtracks spent on completing a partial solution
PASSES_AHEAD_OF_SEARCH = 20  # of arc consistency, where that does not decide

# All pairs, with numbers
HARVEST_LIMIT = 200  # variables up to which each solution is read whole, to spare later trials
