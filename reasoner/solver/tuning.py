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
SMALLEST_LEAP = 1000  # variables, from which all times may be moved in one pass
LEAPS = 5  # in a row, while sides are left out
STEPS_BEFORE_A_LEAP = 15  # of the engine, for each variable and constraint
STEPS_OF_SOLVING = 500  # what a constraint of a part counts for in those
SPARE_SCALE = 1 << 24  # the factor of denominators no longer in use at which it is built anew
LISTED_CLAUSES = 30  # of a compound; if it has more, each is added when the witness violates it
CLAUSES_AT_ONCE = 20  # of those
REACH_A_NEIGHBOUR = 300  # for each so much reach, a part takes one more neighbour on a resource
REACH_A_MEMBER = 8  # constraints more in a part, for each member of a large compound in the trouble

# Optimising
DEAD_ENDS_A_PROBE = 100  # of the learning search, on a bound that is better than it need be

# Solving a part
MATRIX_LIMIT = 4000  # intervals; the search holds about 21 bytes for each pair
SMALL_MATRIX = 300  # intervals, up to which relations go to the matrix however few they are
DENSE = 3.5  # hard relations for each interval, from which a hard part suits the matrix
NEARLY_RIGHT = 0.01  # the share of relations that the witness may break, for a search to follow it
LEAD = 10  # hard relations for each other constraint, from which they are first solved alone
FEWEST_LEADING = 300  # and how many there must be, unless they are DENSE
DENSEST_PLACING = 12  # relations for each interval, up to which they are first placed one by one
SMALL_BLOCK = 30  # constraints; smaller blocks are solved together
SEARCHES_KEPT = 4  # hard parts whose lessons are kept
LISTED_HOLES = (
    200  # of one stepped range; if it has more, each is ruled out when a time falls in it
)
ROUNDS_OF_HOLES = 100  # of that, before Z3 takes over
DEAD_ENDS_BEFORE_UNDATING = 500  # of the learning search, before it tries the part without dates
HINT_PATIENCE = 200  # backtracks spent on completing a partial solution
PASSES_AHEAD_OF_SEARCH = 20  # of arc consistency, where that does not decide

# All pairs, with numbers
HARVEST_LIMIT = 200  # variables up to which each solution is read whole, to spare later trials

# Reads. An island is a set of connected variables, and a terminal a variable of a disjunction.
SMALL_ISLAND = 200  # variables up to which a question with disjunctions takes in the whole island
TERMINAL_BUDGET = 4_000_000  # terminals times variables; each such pair takes about 230 bytes
FEWEST_TERMINALS, MOST_TERMINALS = 4, 48  # that a projection may have, whatever that budget says
SMALLEST_VICINITY, LARGEST_VICINITY = 5, 120  # variables near a question that are solved apart
VICINITIES = 5  # that must fit in the island
TIES_OF_A_HUB = 50  # constraints on a variable, from which it is in no vicinity
FRUITLESS_VICINITIES = 2  # more than fruitful ones, after which `times` takes on the whole island
SHARED_VICINITY = 30  # variables, from which it reads the times of them all
MOST_CELLS = 128  # that `times` goes through in a large island, before it tries vicinities
DENIALS_OF_CELLS = 150_000  # lags tried out on the way, as each cell denies all those before it
FEW_CANDIDATES = 48  # that `find` asks about pair by pair; for more it sweeps
LARGEST_FOOTPRINT = 5000  # keys; a watch that rests on more is asked again at every commit
WORST_CYCLE_REACH = 2000  # constraints among which the worst cycle is sought
REACH_A_LAG = 200  # and more for each lag of the first one found
