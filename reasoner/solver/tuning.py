"""The numbers that steer the solver's methods. None of them can change an answer.

Those of an engine's inner loops are compiled in, and stand in the tuning file of its folder.
"""

# The chordal network. Past these limits the STN costs less.
WIDTH = 200  # the most later neighbours of a vertex in the elimination order
FREE_EDGES = 50_000  # edges that any triangulation may have
EDGES_PER_ITEM = 6  # further edges for each variable and each constrained pair
EDGES_ADDED_PER_FACT = 40  # edges ever added, as facts in random order make the graph churn

# Repairing the witness
BACKTRACKS = 60  # backtracks after which a local search gives up
CONSTRAINTS_PER_BACKTRACK = 1000  # the local search gets one more backtrack for so many constraints
FIRST_SUBPROBLEM = 3000  # constraints around a failed repair that are solved first
SMALL_PART = 30  # components with fewer relations are solved together
CONSTRAINTS_PER_RIVAL = 300  # a subproblem takes one more neighbour on a resource for so many
CONSTRAINTS_PER_TASK = 8  # constraints that a subproblem adds for each clashing task of a resource
LARGE_PLAN = 1000  # variables from which a greedy schedule is tried
GREEDY_PASSES = 5  # greedy schedules in a row, while each leaves clauses violated
GREEDY_STEPS_PER_ITEM = 15  # engine steps that a greedy schedule costs per variable and constraint
STEPS_PER_CONSTRAINT = 500  # engine steps that solving a subproblem costs per constraint
SPARE_SCALE = 1 << 24  # the STN is rebuilt once its unit is this much finer than it needs
LISTED_CLAUSES = 30  # the most clauses of one constraint that are expanded at once
MOVES_ON_A_CAPACITY = 40  # members that a local search may move, and lags that its clauses may have

# Searches on relations
SMALL_MATRIX = 300  # intervals up to which a network goes to the matrix, however sparse
LARGEST_MATRIX = 4000  # intervals that the matrix takes at most, at about 21 bytes a pair
DENSE = 3.5  # disjunctive relations per interval from which a network suits the matrix
NEARLY_SOLVED = 0.01  # the share of relations that the witness may break and still guide a search
DENSEST_PLACEMENT = 12  # relations per interval up to which placement is tried
RELATIONS_PER_OTHER = 10  # relations per other constraint from which they are solved alone first
SPACING = 1024  # the gap between guessed times, so that one can move without pushing many others

# CDCL, and what runs ahead of it
SEARCHES_KEPT = 4  # hard subproblems whose learnt clauses are kept
CONFLICTS_OF_A_PROBE = 100  # conflicts spent on a guess: a far better bound, or a smaller core
CONFLICTS_OF_A_LONG_PROBE = 500  # conflicts spent on a relaxation, or on the proved bound itself
LARGE_SCHEDULE = 500  # variables from which a search starts with whole schedules, and not probes
STEPS_A_CONSTRAINT = 1000  # engine steps in the first turn of neighbourhood search, and of proof
LONGEST_TURN = 8_000_000  # the engine steps to which those turns grow
FIRST_STREAK = 8  # turns in a row that neighbourhood search gets at first, if each gains
TURNS_OF_A_LONG_PROOF = 3  # turns of proof in a row, once half the time has passed with no gain
STEPS_BETWEEN_POLLS = 100_000  # steps of neighbourhood search between two looks at the deadline
LISTED_HOLES = 200  # a stepped range with more holes does not get a clause for each
ROUNDS_OF_HOLES = 100  # rounds of ruling out the holes of stepped gaps before Z3 takes over
MOVES_OF_A_SWEEP = 50_000  # times that a sweep over the common period of some steps may move
PASSES_OVER_HOLES = 20  # passes that move times out of holes before another way is taken
TERMS_TO_DECIDE = 20_000  # the largest sum of two ranges that reduction works out to decide
TERMS_OF_AN_ANSWER = 20_000_000  # the largest sum of two ranges that it works out for their values

# Questions beside disjunctions. A terminal is a variable of a disjunction.
SMALL_COMPONENT = 200  # variables up to which a question takes in its whole component
MOST_TERMINALS = 48  # terminals that a projection may have
TERMINALS_TIMES_VARIABLES = 4_000_000  # the size of a projection's trees, at 230 bytes each
MOST_IMPLICANTS = 128  # implicants that `times` lists before it asks node by node
SMALLEST_NEIGHBOURHOOD = 5  # variables in the first neighbourhood of a question
LARGEST_NEIGHBOURHOOD = 120  # variables in the last neighbourhood of a question
NEIGHBOURHOODS_PER_COMPONENT = 5  # neighbourhoods that must fit in a component
FEWEST_BOOKINGS = 30  # fixed members of exclusions from which they are turned into holes
HOLES_A_BOOKING = 30  # holes that this may make in all, for each of them
HUB_DEGREE = 60  # neighbours from which a variable is a hub, too costly to look all around
FEW_CANDIDATES = 48  # variables that `find` asks about pair by pair; for more it sweeps
LARGEST_FOOTPRINT = 5000  # a watch that rests on more variables is asked again at every commit
PASSES_OF_DELAYS = 50  # passes that delay tasks, from an old solution, past what they violate

# Explanations and repairs
WORST_CYCLE_REACH = 200  # constraints per lag of a cycle among which a worse one is sought
LONG_CORE = 30  # members from which a core is not shrunk one member at a time
FEW_SETS = 30  # conflicts up to which all hitting sets are tried
MAXSAT_PROPAGATIONS = 100_000  # propagations of the SAT solver in the first round of MaxSAT
LP_RESTARTS = 12  # restarts of the gradient method that solves the linear relaxation
LP_STEPS = 100  # gradient steps between two restarts
LP_GRAINS = 256  # parts of the median weight in a dual share; finer ones each need a core
