# Python's way into `network.h`.

from cpython.exc cimport PyErr_CheckSignals
from libcpp.utility cimport pair
from libcpp.vector cimport vector

cdef extern from "endpoints/exact_time.h":
    cdef cppclass Time:
        long long tiny
        object whole()

    Time make_time(object, long long)

cdef extern from "network.h" namespace "stnu":
    cdef enum Verdict:
        UNDECIDED, CONTROLLABLE, UNCONTROLLABLE

    cdef enum Way:
        FORWARD, BACKWARD

    cdef enum End:
        TAIL, HEAD

    cdef enum class Kind(char):
        LOWER_CASE, DERIVED

    cdef cppclass Edge:
        Time weight
        int ends[2]
        Kind kind

    cdef cppclass Node:
        long long key

    cdef cppclass Graph:
        vector[Node] nodes
        vector[Edge] edges
        long long steps
        vector[int] leaving(int, Way)
        vector[int] entering(int, Way)

    cdef cppclass OriginPaths:
        bint reaches(int)
        Time distance(int)

    cdef cppclass Blame:
        vector[long long] facts, longest
        vector[pair[long long, long long]] shortest

    cdef cppclass Network:
        Graph graph
        OriginPaths latest, earliest
        Blame blame
        int node(long long) except +
        void add_bound(long long, long long, long long, Time) except +
        void add_link(long long, long long, long long, Time, Time) except +
        void drop(long long) except +
        void rescale(object) except +
        Verdict check(long long) except +

cdef long long STEPS_BETWEEN_POLLS = 100_000


cdef tuple moment(Time time):
    return time.whole(), time.tiny


cdef class UncertainNetwork:
    """Node 0 is the origin, and `~node` the onset of the link that ends at a node.

    A weight is a pair: an integer, and a count of infinitesimals.
    """

    cdef Network network

    def copy(self):
        """An independent copy, derived edges included."""
        cdef UncertainNetwork twin = UncertainNetwork()
        twin.network = self.network
        twin.network.graph.steps = 0
        return twin

    # The problem

    def add_bound(self, long long fact, long long earlier, long long later, gap, bint strict):
        """Require `later - earlier >= gap`, or `>` if strict."""
        self.network.add_bound(fact, later, earlier, make_time(-gap, -<int>strict))

    def add_whole_range(self, long long fact, tuple difference):
        """Require `later - earlier` to lie between two cuts. False, and nothing, for a fraction."""
        earlier, later, allowed = difference
        (low, is_low_strict), (high, is_high_weak), _ = allowed[0]
        if type(low) not in (int, float) or type(high) not in (int, float):
            return False
        if type(low) is int:  # a float is no bound
            self.network.add_bound(fact, later, earlier, make_time(-low, -<int>is_low_strict))
        if type(high) is int:
            self.network.add_bound(fact, earlier, later, make_time(high, <int>is_high_weak - 1))
        return True

    def add_link(self, long long fact, long long activation, long long contingent, least, most):
        """Let the world pick `contingent - activation`. No other link may end at that node."""
        self.network.add_link(fact, activation, contingent, make_time(least, 0), make_time(most, 0))

    def drop(self, long long fact):
        """Forget a fact."""
        self.network.drop(fact)

    def rescale(self, factor):
        """Multiply every weight."""
        self.network.rescale(factor)

    # Checking

    def check(self, poll):
        """Whether it is dynamically controllable. If `poll` raises, the next call goes on."""
        cdef Verdict verdict = self.network.check(STEPS_BETWEEN_POLLS)
        while verdict == UNDECIDED:
            PyErr_CheckSignals()
            poll()
            verdict = self.network.check(STEPS_BETWEEN_POLLS)
        return verdict == CONTROLLABLE

    def explain(self):
        """The fields of `Blame`, after a check that failed."""
        return self.network.blame.facts, self.network.blame.longest, self.network.blame.shortest

    def work(self):
        return {"bounds_visited": self.network.graph.steps}

    # The dispatchable form, after a check that passed

    def origin_distances(self, long long key):
        """The weights of the node's paths to the origin and from it; None where there is none."""
        cdef int node = self.network.node(key)
        to_origin = from_origin = None
        if self.network.earliest.reaches(node):
            to_origin = moment(self.network.earliest.distance(node))
        if self.network.latest.reaches(node):
            from_origin = moment(self.network.latest.distance(node))
        return to_origin, from_origin

    def count_predecessors(self, long long key):
        """How many nodes have this one among their `successors`."""
        cdef int index, count = 0
        cdef vector[int] edges = self.network.graph.leaving(self.network.node(key), BACKWARD)
        for index in edges:
            count += self.network.graph.edges[index].kind == Kind.DERIVED
        return count

    def successors(self, long long key):
        """The tails and weights of the negative edges into a node. At an onset, these are waits."""
        cdef int index
        cdef vector[int] edges = self.network.graph.entering(self.network.node(key), BACKWARD)
        return [
            self.end_of(index, TAIL)
            for index in edges
            if self.network.graph.edges[index].kind == Kind.DERIVED
        ]

    def deadlines(self, long long key):
        """The heads and weights of the other edges that leave a node."""
        cdef int index
        cdef vector[int] edges = self.network.graph.leaving(self.network.node(key), FORWARD)
        return [
            self.end_of(index, HEAD)
            for index in edges
            if self.network.graph.edges[index].kind != Kind.LOWER_CASE
        ]

    cdef tuple end_of(self, int index, End end):
        cdef Edge* edge = &self.network.graph.edges[index]
        return self.network.graph.nodes[edge.ends[<int>end]].key, edge.weight.whole(), edge.weight.tiny
