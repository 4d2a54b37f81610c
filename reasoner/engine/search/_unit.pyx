# Python's way into `engine.h`.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.utility cimport pair
from libcpp.vector cimport vector

cdef extern from "engine.h" namespace "search" nogil:
    cdef enum Verdict:
        UNDECIDED, LOADING, SOLVED, REFUTED, TOO_WIDE

    const long long STEPS_BETWEEN_POLLS "search::tuning::STEPS_BETWEEN_POLLS"

    cdef cppclass Wide:
        Wide()
        Wide(int64_t)
        uint64_t words[4]

    cdef struct Work:
        long long steps, decisions, conflicts

    const int64_t NEVER

    cdef cppclass NeighbourhoodSearch:
        long long steps
        int64_t best_time()
        void run(long long, int64_t) except +

    cdef cppclass Ranks:
        vector[pair[int64_t, int64_t]] ranges

    cdef cppclass Enumeration:
        vector[Ranks] found
        size_t done
        bint run(long long) except +

    cdef cppclass Engine:
        void copy_from(Engine&) except +
        void begin_fact(long long) except +
        void add_lag(int, int, Wide) except +
        void add_selector(int, bint) except +
        void end_clause() except +
        void add_exclusion(vector[int], bint) except +
        void add_capacity(vector[int], vector[int64_t], int64_t) except +
        void add_pattern(int, int, int64_t, vector[pair[int64_t, int64_t]]) except +
        void drop(vector[long long]) except +
        void prefer(int) except +
        void suggest(int, Wide) except +
        void prepare(int) except +
        Verdict run(int, long long) except +
        Wide time(int) except +
        vector[long long] explain() except +
        Work work_of(int)
        bint schedule() except +
        bint delay(vector[int]) except +
        NeighbourhoodSearch* new_neighbourhood_search(int, bint, vector[long long]) except +
        bint exchange(NeighbourhoodSearch&) except +
        Enumeration* new_enumeration(vector[int], int64_t, bint) except +
        void end_enumeration(Enumeration&) except +
        Work work()
        int count_learnts() except +
        void check_invariants() except +

cdef extern from "placing.h" namespace "search" nogil:
    cdef cppclass Placing:
        void link(int, int, unsigned, unsigned) except +
        bint run(long long) except +
        int64_t rank(int)
        bint fits_all()

cdef object WORD = 2 ** <object>64


cdef Wide wide(value) except *:
    cdef Wide result
    if value.bit_length() < 63:
        return Wide(<int64_t>value)
    if value.bit_length() > 250:
        raise OverflowError("the search counts in 250 bits")
    for word in range(4):
        value, result.words[word] = divmod(value, WORD)
    return result


cdef object integer(Wide value):
    result = <object><int64_t>value.words[3]
    for word in (2, 1, 0):
        result = result * WORD + value.words[word]
    return result


cdef object finite(int64_t rank):
    return rank if -NEVER < rank < NEVER else None


def place(links, poll):
    """A rank for both ends of each interval, and whether all links hold. See `placing.h`."""
    cdef Placing placing
    cdef bint is_done = False
    cdef int size = 0
    for first, second, of_first, of_second in links:
        placing.link(first, second, of_first, of_second)
        size = max(size, first + 1, second + 1)
    while not is_done:
        with nogil:
            is_done = placing.run(STEPS_BETWEEN_POLLS)
        PyErr_CheckSignals()
        poll()
    return [placing.rank(node) for node in range(2 * size)], placing.fits_all()


cdef class LearningSearch:
    """Node 0 is the origin, and variable `v` has the nodes `2v` and `2v + 1`. Times are integers.

    `OverflowError` says that they have outgrown 250 bits, or that steps meet too seldom.
    """

    cdef Engine engine

    def copy(self):
        """An independent copy, learnt clauses included."""
        cdef LearningSearch twin = LearningSearch()
        twin.engine.copy_from(self.engine)
        return twin

    # The problem

    def add(self, long long fact):
        """Begin a fact, or more of one. The clauses and resources that follow belong to it."""
        self.engine.begin_fact(fact)

    def add_clause(self, lags, selectors=()):
        """Require some `later - earlier >= gap`, or some selector `s` to be true, or `~s` false."""
        for earlier, later, gap in lags:
            self.engine.add_lag(earlier, later, wide(gap))
        for selector in selectors:
            self.engine.add_selector(max(selector, ~selector), selector >= 0)
        self.engine.end_clause()

    def add_clauses(self, int first, int second, tuple clauses):
        """Require clauses on the slots of two variables. A strict order is a gap of one."""
        cdef int x, y
        cdef int64_t strict
        for clause in clauses:
            for x, y, strict in <tuple>clause:
                x = 2 * (second if x & 2 else first) + (x & 1)
                y = 2 * (second if y & 2 else first) + (y & 1)
                self.engine.add_lag(x, y, Wide(strict))
            self.engine.end_clause()

    def add_exclusion(self, starts, bint may_meet):
        """Keep intervals from overlapping. Some clause must give each a positive length."""
        self.engine.add_exclusion(starts, may_meet)

    def add_capacity(self, starts, demands, capacity):
        """Keep the demands of such intervals within a capacity, which none passes alone."""
        if (sum(demands) + capacity).bit_length() > 62:
            raise OverflowError("the search counts amounts in 62 bits")
        self.engine.add_capacity(starts, demands, capacity)

    def add_pattern(self, int node, int selector, period, pieces):
        """While a selector is true, keep a node's remainder within some closed, ordered ranges."""
        if period.bit_length() > 57:
            raise OverflowError("the search counts steps in 57 bits")
        self.engine.add_pattern(node, selector, period, pieces)

    def drop(self, facts):
        """Forget some facts, and the learnt clauses that may rest on them."""
        self.engine.drop(facts)

    def prefer(self, int selector):
        """Have a selector true in solutions, unless those preferred before it rule that out."""
        self.engine.prefer(selector)

    def suggest(self, int node, time):
        """Say where to look for a node first."""
        self.engine.suggest(node, wide(time))

    # Solving

    def prepare(self, int runners):
        """Allow so many differently seeded calls of `solve`, which may run at the same time."""
        self.engine.prepare(runners)

    def solve(self, int runner, conflicts, poll, most_steps=None):
        """Whether there is a solution; None once the conflicts or the steps given are spent.

        The GIL is released, except for calls of `poll`. If that raises, the next call goes on.
        """
        cdef long long steps = STEPS_BETWEEN_POLLS
        if conflicts == 0:  # propagation alone
            steps = 1
        cdef Work before = self.engine.work_of(runner), after
        cdef Verdict verdict
        while True:
            with nogil:
                verdict = self.engine.run(runner, steps)
            if verdict == TOO_WIDE:
                raise OverflowError("the search counts in 250 bits")
            if verdict in (SOLVED, REFUTED):
                return verdict == SOLVED
            PyErr_CheckSignals()
            poll()
            if verdict == LOADING:
                continue
            after = self.engine.work_of(runner)
            if conflicts is not None and after.conflicts - before.conflicts >= conflicts:
                return None
            if most_steps is not None and after.steps - before.steps >= most_steps:
                return None

    # Methods on whole schedules. For these, `OverflowError` comes at 58 bits.

    def schedule(self):
        """Whether a serial schedule is a solution. If so, `time` gives it."""
        return self.engine.schedule()

    def delay(self, nodes):
        """The same in the order of some nodes' suggested times, with none of them earlier."""
        return self.engine.delay(nodes)

    def enumerate(self, nodes, int64_t half_unit, bint is_hull, poll):
        """The ranges of ranks that each node can have, with None for no bound: `enumeration.h`.

        `poll` is told how many nodes are done.
        """
        cdef unique_ptr[Enumeration] enumeration
        cdef bint is_done = False
        enumeration.reset(self.engine.new_enumeration(nodes, half_unit, is_hull))
        try:
            while not is_done:
                with nogil:
                    is_done = enumeration.get().run(STEPS_BETWEEN_POLLS)
                PyErr_CheckSignals()
                poll(enumeration.get().done)
        finally:
            self.engine.end_enumeration(enumeration.get()[0])
        return [
            [(finite(ends.first), finite(ends.second)) for ends in ranks.ranges]
            for ranks in enumeration.get().found
        ]

    # State

    def time(self, int node):
        """The node's time in the solution just found."""
        return integer(self.engine.time(node))

    def explain(self):
        """An unsatisfiable core of the facts, after a refutation."""
        return self.engine.explain()

    def count_learnts(self):
        return self.engine.count_learnts()

    def work(self):
        cdef Work work = self.engine.work()
        return {
            "bounds_visited": work.steps, "choices": work.decisions, "backtracks": work.conflicts
        }

    def check_invariants(self):
        """Raise `AssertionError` unless the structure is sound, and a solution is one."""
        try:
            self.engine.check_invariants()
        except RuntimeError as error:
            raise AssertionError(*error.args) from None


cdef class ScheduleImprover:
    """Large neighbourhood search for an early, or a late, time of a node.

    It copies the facts of a learning search, but for those `ignored`.
    """

    cdef unique_ptr[NeighbourhoodSearch] search

    def __init__(self, LearningSearch owner, int node, bint is_later, ignored):
        self.search.reset(owner.engine.new_neighbourhood_search(node, is_later, ignored))

    def run(self, long long steps, int64_t bound):
        """Search for a while, or until the time, negated if it is to be late, is at `bound`."""
        with nogil:
            self.search.get().run(self.search.get().steps + steps, bound)

    def exchange(self, LearningSearch owner):
        """Share the better solution. True if the owner has taken one, which its `time` gives."""
        return owner.engine.exchange(self.search.get()[0])
