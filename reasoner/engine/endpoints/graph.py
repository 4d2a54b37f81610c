"""The endpoint graph: a simple temporal network (STN) on the endpoints, with clauses of its bounds.

The last solution is kept as a witness.
"""

from collections.abc import Iterable

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import FIRM, FRESH, HOLES, LITERAL, NONE, PENDING, Bounds
    from reasoner.engine.endpoints.fact_index import FactIndex
    from reasoner.engine.endpoints.invariants import check_bounds, check_clauses
    from reasoner.engine.endpoints.records import Time, make_time, tiny_time
    from reasoner.engine.endpoints.reorder import Reorder
    from reasoner.engine.endpoints.sweep import DONE, TOO_FAR, Sweep
    from reasoner.engine.endpoints.tuning import FAR, FIRST_BUDGET, SPACING


@cython.final
@cython.cclass
class EndpointGraph:
    """Variable `v` has nodes `2v` and `2v + 1`, and node 0 is the origin of absolute time.

    A time is a pair `(whole, tiny)`: an integer, and a count of infinitesimals.
    """

    graph: Bounds
    sweep: Sweep
    reorder: Reorder
    is_ordinal: cython.bint  # no bound has ever had a whole part
    has_lazy_clauses = cython.declare(cython.bint, visibility="public")  # see `Holes.add_violated`
    places_newcomers: cython.bint
    by_fact: FactIndex
    holes: dict[int, object]
    pending: vector[cython.int]
    fresh: vector[cython.int]
    new_clauses: vector[cython.int]  # since the last solution
    blamed: set[int]

    def __init__(self, places_newcomers: cython.bint = False) -> None:
        self.places_newcomers = places_newcomers
        self.graph = Bounds()
        self.by_fact = FactIndex(self.graph)
        self.sweep, self.reorder = Sweep(self.graph), Reorder(self.graph)
        self.is_ordinal, self.holes, self.blamed = True, {}, set()
        self.graph.reserve(0)

    def copy(self) -> "EndpointGraph":
        twin = EndpointGraph(self.places_newcomers)
        twin.graph.copy_from(self.graph)
        twin.is_ordinal, twin.holes = self.is_ordinal, dict(self.holes)
        twin.by_fact.chains, twin.new_clauses = self.by_fact.chains, self.new_clauses
        twin.has_lazy_clauses = self.has_lazy_clauses
        twin.by_fact.round_size = self.by_fact.round_size
        twin.pending, twin.fresh = self.pending, self.fresh
        return twin

    # The problem

    def declare(self, variable: cython.int, node_count: cython.int, fact: cython.longlong) -> None:
        """Make a variable a point (1), an interval (2) whose length is a fact, or nothing (0)."""
        graph = self.graph
        graph.reserve(2 * variable)
        if variable >= cython.cast(cython.int, graph.node_counts.size()):
            graph.node_counts.resize(variable + 1)
        graph.node_counts[variable] = node_count
        graph.moved_for_good.add_owner(2 * variable)
        graph.rewindowed.add_owner(2 * variable)
        self.drop(fact)
        if node_count == 2:
            length = self.attach(fact, 2 * variable, 2 * variable + 1, tiny_time(1), PENDING)
            self.pending.push_back(length)

    def add_bound(
        self,
        fact: cython.longlong,
        earlier: cython.int,
        later: cython.int,
        gap: int,
        strict: cython.bint,
    ) -> None:
        """Require `later - earlier >= gap`, or `>` if strict."""
        if gap:
            self.is_ordinal = False
        self.pending.push_back(self.attach(fact, earlier, later, make_time(gap, strict), PENDING))

    def add_clauses(
        self,
        fact: cython.longlong,
        first: cython.int,
        second: cython.int,
        clauses: tuple[tuple[tuple[int, int, bool], ...], ...],
    ) -> None:
        """Require clauses on the slots of two variables; see `reasoner.algebra.endpoints`."""
        x: cython.int
        y: cython.int
        strict: cython.bint
        for clause in clauses:
            role = PENDING if len(clause) == 1 else LITERAL
            index = NONE
            for x, y, strict in clause:
                earlier: cython.int = 2 * (second if x & 2 else first) + (x & 1)
                later: cython.int = 2 * (second if y & 2 else first) + (y & 1)
                index = self.attach(fact, earlier, later, tiny_time(strict), role)
            if role == PENDING:
                self.pending.push_back(index)
            else:
                self.link_clause(index, len(clause))

    def add_clause(self, fact: cython.longlong, lags: list[tuple[int, int, int, bool]]) -> None:
        """Require one of some bounds, each given as to `add_bound`."""
        role = PENDING if len(lags) == 1 else LITERAL
        index = NONE
        for earlier, later, gap, strict in lags:
            if gap:
                self.is_ordinal = False
            index = self.attach(fact, earlier, later, make_time(gap, strict), role)
        if role == PENDING:
            self.pending.push_back(index)
        else:
            self.link_clause(index, len(lags))

    def add_holes(
        self, fact: cython.longlong, earlier: cython.int, later: cython.int, ranges: object
    ) -> None:
        """Keep `later - earlier` out of the holes of `ranges`, which a search asks about."""
        self.is_ordinal = False
        index = self.attach(fact, earlier, later, tiny_time(0), HOLES)
        self.holes[index] = ranges
        self.link_clause(index, 1)

    def expect_gaps(self) -> None:
        """Say that clauses with numbers may be added in the middle of a search."""
        self.is_ordinal = False

    @cython.ccall
    def drop(self, fact: cython.longlong) -> None:
        """Forget a fact. The times satisfy the rest as they are."""
        index: cython.int = self.by_fact.pop(fact)
        while index != NONE:
            if self.graph.bounds[index].role == HOLES:
                del self.holes[index]
            self.graph.log_event(index, False)
            self.graph.destroy(index)
            index = self.by_fact.pop(fact)

    def rescale(self, factor: int) -> None:
        """Multiply every time and gap."""
        graph = self.graph
        for index in range(graph.bounds.size()):
            graph.bounds[index].gap = scaled(graph.bounds[index].gap, factor)
        for index in range(graph.time.size()):
            graph.time[index] = scaled(graph.time[index], factor)
        for index in range(graph.old_time.size()):
            graph.old_time[index] = scaled(graph.old_time[index], factor)
        for index in range(graph.traced_times.size()):
            graph.traced_times[index] = scaled(graph.traced_times[index], factor)
        graph.start_over()

    # Solving

    @cython.ccall
    def propagate(self) -> cython.bint:
        """Put the pending bounds in force. False if they close a cycle, which is then blamed."""
        done: cython.size_t = 0
        try:
            while done < self.pending.size():
                index = self.pending[done]
                if self.graph.bounds[index].role == PENDING:
                    self.graph.poll()
                    if not self.enforce(index):
                        self.blamed = {self.graph.bounds[bound].fact for bound in self.graph.cycle}
                        return False
                    self.graph.bounds[index].role = FRESH
                    self.fresh.push_back(index)
                done += 1
        finally:
            self.pending.erase(self.pending.begin(), self.pending.begin() + done)
        return True

    def adopt(self, ranks: list[tuple[int, int]]) -> None:
        """Move each node to its rank. All bounds must still hold, so take whole components."""
        rank: cython.longlong
        for node, rank in ranks:
            self.graph.move(node, tiny_time(SPACING * rank))

    def abandon_moves(self) -> None:
        """Go back to the last solution, after bounds were put in force without a search."""
        self.end_attempt(False)

    # Following

    def take_touched(self) -> tuple[set[int] | None, set[int] | None]:
        """The variables with other paths or levels since the last call, and those that moved.

        None stands for all.
        """
        graph = self.graph
        graph.touched.has_all |= not graph.touched.is_kept
        graph.touched.is_kept = graph.displaced.is_kept = True
        return graph.touched.take(), graph.displaced.take()

    def start_trace(self) -> None:
        """Record what is read and moved from now on. The times must be a solution."""
        self.graph.trace.is_kept = True

    def has_traced_moves(self) -> bool:
        """Whether `end_trace` has times to put back."""
        return not self.graph.traced_nodes.empty()

    def end_trace(self) -> set[int] | None:
        """Put the times back, and return the variables that were recorded; None for all."""
        graph = self.graph
        self.end_attempt(False)
        while not graph.traced_nodes.empty():
            graph.time[graph.traced_nodes.back()] = graph.traced_times.back()
            graph.traced_nodes.pop_back()
            graph.traced_times.pop_back()
        graph.trace.is_kept = False
        return graph.trace.take()

    # State

    def time(self, node: cython.int) -> tuple[int, int]:
        """The node's time in the witness, counted from the origin."""
        self.graph.reserve(node)
        time: Time = self.graph.time[node] - self.graph.time[0]
        return time.whole(), time.tiny

    def count_suspects(self) -> int:
        """How many clauses the times may violate."""
        return self.graph.suspects.size()

    def position(self, node: cython.int) -> tuple[int, int]:
        """The node's time, counted so that it changes only when this node moves."""
        return self.graph.time[node].whole(), self.graph.time[node].tiny

    def least_gap(
        self, earlier: cython.int, later: cython.int, direction: cython.int
    ) -> tuple[int, int] | None:
        """The least `later - earlier` that the bounds in force allow, if they limit it.

        The paths are sought from `earlier` in direction 0, and from `later` in direction 1.
        """
        self.graph.reserve(max(earlier, later))
        target = earlier if direction else later
        self.sweep.reset()
        self.sweep.offer(later if direction else earlier, tiny_time(0), NONE)
        self.sweep.explore(direction, target)
        if not self.sweep.state[target]:
            return None
        gap: Time = self.graph.time[later] - self.graph.time[earlier] - self.sweep.slack[target]
        return gap.whole(), gap.tiny

    def least_times(
        self, floors: dict[int, tuple[int, int]], direction: cython.int
    ) -> dict[int, tuple[int, int]]:
        """The least time of each node that some floors hold up. Direction 1 negates all times."""
        node: cython.int
        time: Time
        self.graph.reserve(max(floors))
        self.sweep.reset()
        for node, (whole, tiny) in floors.items():
            time = -self.graph.time[node] if direction else self.graph.time[node]
            self.sweep.offer(node, time - make_time(whole, tiny), NONE)
        self.sweep.explore(direction, NONE)
        times = {}
        for node in self.sweep.reached:
            time = -self.graph.time[node] if direction else self.graph.time[node]
            time = time - self.sweep.slack[node]
            times[node] = time.whole(), time.tiny
        return times

    def cycle(self) -> list[tuple[int, int, int, int, bool]]:
        """Fact, earlier node, later node, gap and strictness of the bounds in the last cycle."""
        bounds = []
        for index in self.graph.cycle:
            bound = self.graph.bounds[index]
            gap = bound.gap.whole()
            bounds.append((bound.fact, bound.ends[0], bound.ends[1], gap, bound.gap.tiny != 0))
        return bounds

    def explain(self) -> set[int]:
        """The facts behind the last conflict."""
        return self.blamed

    def work(self) -> dict[str, int]:
        return {"bounds_visited": self.graph.steps}

    def check_invariants(self) -> None:
        """Raise `AssertionError` unless the structure is sound, as far as its work has come."""
        check_bounds(self.graph, cython.address(self.pending))
        check_clauses(self.graph, self.by_fact)

    def facts_on(self, variable: cython.int, limit: cython.longlong) -> set[int]:
        """The facts that mention a variable, or `limit` of them."""
        facts: set[int] = set()
        self.graph.reserve(2 * variable)
        for chain in range(8 * variable, 8 * variable + 8):
            index = self.graph.heads[chain]
            while index != NONE and len(facts) < limit:
                facts.add(self.graph.bounds[index].fact)
                index = self.graph.bounds[index].next[chain & 1]
        return facts

    def facts_around(self, variables: Iterable[int], limit: cython.longlong) -> set[int]:
        """About `limit` facts nearest to some variables. Paths through the origin do not count."""
        variable: cython.int
        due = [variable for variable in variables if variable]
        seen = {0, *due}
        facts: set[int] = set()
        for variable in due:
            self.graph.reserve(2 * variable)
            for chain in range(8 * variable, 8 * variable + 8):
                index = self.graph.heads[chain]
                while index != NONE and len(facts) < limit:
                    fact = self.graph.bounds[index].fact
                    sibling = NONE if fact in facts else self.by_fact.newest(fact)
                    facts.add(fact)
                    while sibling != NONE:  # a fact ties together all that it mentions
                        for direction in range(2):
                            other = self.graph.bounds[sibling].ends[direction] >> 1
                            if other not in seen:
                                seen.add(other)
                                due.append(other)
                        sibling = self.by_fact.older(sibling)
                    index = self.graph.bounds[index].next[chain & 1]
        return facts

    @cython.cfunc
    def attach(
        self,
        fact: cython.longlong,
        earlier: cython.int,
        later: cython.int,
        gap: Time,
        role: cython.int,
    ) -> cython.int:
        index = self.graph.create(fact, earlier, later, gap, role)
        self.by_fact.add(index)
        self.graph.log_event(index, True)
        return index

    @cython.cfunc
    def link_clause(self, clause: cython.int, length: cython.int) -> cython.void:
        index = clause
        for _ in range(length):
            self.graph.bounds[index].owner = clause
            self.graph.link(index)
            index = self.by_fact.older(index)
        self.graph.suspect(clause)
        self.new_clauses.push_back(clause)

    @cython.cfunc
    def enforce(self, index: cython.int) -> cython.bint:
        """Move the times to satisfy a bound, and link it. Whichever end is cheaper moves."""
        graph = self.graph
        graph.steps += 1
        if self.is_ordinal and self.places_newcomers:
            self.place_newcomer(index)
        if graph.slack(index).negative():
            graph.cycle.assign(1, index)
            if graph.bounds[index].ends[0] == graph.bounds[index].ends[1]:
                return False
            budget: cython.longlong = FIRST_BUDGET
            # Lifting a node far would stretch its interval over many; a newcomer comes down.
            is_far = self.places_newcomers and self.is_ordinal and graph.slack(index).tiny < -FAR
            is_newer = graph.bounds[index].ends[0] > graph.bounds[index].ends[1]
            direction: cython.int = is_far and is_newer
            outcome = TOO_FAR
            while outcome == TOO_FAR:
                if self.is_ordinal:
                    outcome = self.reorder.make_room(index, direction, graph.steps + budget)
                else:
                    outcome = self.sweep.make_room(index, direction, graph.steps + budget)
                    if outcome == TOO_FAR and self.sweep.state[0] == 2:  # it was held up there
                        outcome = self.sweep.make_room_around_origin(index, graph.steps + budget)
                budget <<= 2 * direction
                direction ^= 1
            if outcome != DONE:
                return False
        assert not graph.slack(index).negative(), "room has been made"
        graph.link(index)
        return True

    @cython.cfunc
    def place_newcomer(self, index: cython.int) -> cython.void:
        """Put a variable that this bound is the first to tie down after all others.

        Facts tend to come in order of time, and the solution then has short intervals that overlap
        few others, which is what makes an index of it selective.
        """
        graph = self.graph
        tail, head = graph.bounds[index].ends[0] >> 1, graph.bounds[index].ends[1] >> 1
        for turn in range(2):
            variable: cython.int = max(tail, head) if turn else min(tail, head)
            if variable and tail != head and graph.is_loose(variable):
                for node in range(2 * variable, 2 * variable + 2):
                    graph.move(node, tiny_time(graph.top + SPACING))

    @cython.cfunc
    def end_attempt(self, solved: cython.bint) -> cython.void:
        """Keep the times as the witness, or go back to the old one and its bounds."""
        self.graph.end_moves(solved)
        for index in self.fresh:
            if self.graph.bounds[index].role == FRESH:
                self.graph.bounds[index].role = FIRM if solved else PENDING
                if not solved:
                    self.graph.unlink(index)
                    self.pending.push_back(index)
        self.fresh.clear()
        for clause in self.new_clauses:
            bound = cython.address(self.graph.bounds[clause])
            if not solved and bound[0].role >= LITERAL:
                self.graph.suspect(bound[0].owner)
        self.new_clauses = self.graph.suspects


@cython.cfunc
def scaled(time: Time, factor: int) -> Time:
    return make_time(time.whole() * factor, time.tiny)
