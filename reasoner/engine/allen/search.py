"""Deciding a network of relations, by splitting labels into ORD-Horn pieces."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.analysis import Learner
    from reasoner.engine.allen.branching import Branching
    from reasoner.engine.allen.clauses import Clauses
    from reasoner.engine.allen.network import DECIDED, Network
    from reasoner.engine.allen.records import Edge, Entry, Literal
    from reasoner.engine.allen.tables import ALL, NONE, looseness, loosest_piece, need_horn_pieces
    from reasoner.engine.allen.tuning import FIRST_INTERVAL, INTERVAL_GROWTH, TRIANGLES_A_STEP
    from reasoner.engine.common import Fallible


@cython.cclass
class Search:
    """Two-way branching on asserted edges, with learning and restarts, on any `Network`.

    When all are settled, the ORD-Horn hulls of the labels form a network that propagation decides
    (Chmeiss and Condotta, propositions 2 and 5).
    """

    network: Network
    learner: Learner
    branching: Branching
    clauses: Clauses
    edges: vector[Edge]  # as asserted; once `begin` has run, in the order of `branching.entries`
    loads: vector[cython.double]  # of each interval: how tight its labels are, against the mean
    nogood_limit: cython.double
    is_refuted: cython.bint
    choices: cython.longlong
    backtracks: cython.longlong

    def __init__(self, size: cython.int, masks: dict[tuple[int, int], int]) -> None:
        self.nogood_limit = FIRST_INTERVAL
        self.loads.assign(size, 0)
        total: cython.double = 0
        for (first, second), mask in masks.items():
            edge = Edge(first, second, mask)
            self.edges.push_back(edge)
            tightness: cython.double = looseness[ALL] + 1 - looseness[edge.mask]
            self.loads[edge.first] += tightness
            self.loads[edge.second] += tightness
            total += 2 * tightness
        for interval in range(size if total else 0):
            self.loads[interval] *= size / total

    def add_clauses(self, clauses: list[list[tuple[tuple[int, int], int]]]) -> None:
        """Require, of each list, one convex mask on an edge. A core takes all these for granted."""
        count = self.edges.size() if clauses else 0
        index_of = {(self.edges[i].first, self.edges[i].second): i for i in range(count)}
        literals: vector[Literal] = vector[Literal]()
        for clause in clauses:
            literals.clear()
            for ends, mask in clause:
                literals.push_back(self.literal(index_of[ends], mask))
            self.clauses.add(literals)
            self.network.spend(TRIANGLES_A_STEP * literals.size())

    def solve(self) -> list[int] | set[tuple[int, int]]:
        """A position for each endpoint, or the pairs of edges that contradict. Call it once."""
        found: cython.bint
        with cython.nogil:
            found = self.search(Literal(NONE, 0))
            if not found:
                self.learner.trace_core()
        if found:
            return self.positions()
        core: set[tuple[int, int]] = set()
        for index in range(self.edges.size()):
            entry, edge = self.branching.entries[index], self.edges[index]
            if self.learner.needed[entry.key] & ~entry.given or not entry.given:
                core.add((edge.first, edge.second))
        return core

    def positions(self) -> list[int]:
        raise NotImplementedError

    def work(self) -> dict[str, int]:
        return {**self.network.work(), "choices": self.choices, "backtracks": self.backtracks}

    @cython.cfunc
    def literal(self, index: cython.int, mask: cython.int) -> Literal:
        """A mask on one of `edges`, as the network reads it."""
        return Literal(index, mask)

    @cython.final
    @cython.cfunc
    def begin(self, network: Network) -> cython.void:
        self.network, self.learner, self.branching = network, Learner(network), Branching(network)
        self.clauses = Clauses(self.learner.nogoods)

    @cython.final
    @cython.cfunc
    def require(self, index: cython.int, layer: cython.int, seed: cython.uint) -> cython.void:
        """Assert the next of `edges`. At first, those between loaded intervals are most active."""
        edge = self.edges[index]
        literal = self.literal(index, edge.mask)
        need_horn_pieces(literal.mask)
        stir: cython.uint = seed * cython.cast(cython.uint, literal.key + 1) * 1597334677
        activity = self.loads[edge.first] * self.loads[edge.second]
        self.branching.add(literal.key, literal.mask, activity * (1 + (stir >> 22) / 1024.0), layer)
        self.network.spend(TRIANGLES_A_STEP)
        if not self.network.restrict(literal.key, literal.mask, DECIDED):
            self.is_refuted = True

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def search(self, assumed: Literal) -> cython.bint:
        """Search from the root, with one label narrowed unless `assumed` has the key NONE.

        On success the labels are left settled. On failure the root has lost what was assumed, or
        `is_refuted` is set.
        """
        interval: cython.double = FIRST_INTERVAL
        next_restart: cython.double = self.backtracks + interval
        self.restart()
        while not self.is_refuted:
            if not self.learner.propagate():
                self.is_refuted = not self.learner.analyze()
                self.backtracks += not self.is_refuted
                self.branching.bump_activities(cython.address(self.learner.involved))
                self.branching.backtrack(self.learner.levels.size())
                self.clauses.satisfied = 0
            # A restart has to pay for the levels that it undoes.
            elif self.backtracks > next_restart + self.learner.levels.size():
                interval *= INTERVAL_GROWTH
                next_restart = self.backtracks + interval
                self.restart()
            elif self.learner.levels.empty() and self.count_learnts() > self.nogood_limit:
                self.learner.reduce_learnts()
                self.nogood_limit = INTERVAL_GROWTH * max(self.nogood_limit, self.count_learnts())
            elif self.learner.levels.empty() and assumed.key != NONE:
                if not self.network.labels[assumed.key] & assumed.mask:
                    return False
                self.learner.decide(assumed)
            elif not self.decide():
                return True
        return False

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restart(self) -> Fallible:
        self.learner.backtrack(0)
        self.branching.restart()
        self.clauses.satisfied = 0

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_learnts(self) -> cython.double:
        return self.learner.nogoods.nogoods.size() - self.clauses.clauses.size()

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def decide(self) -> cython.bint:
        """Make a decision, or admit more edges. False if there is nothing left to do."""
        self.network.spend(TRIANGLES_A_STEP)
        literal = self.clauses.next_decision()
        if literal.key == NONE:
            index = self.branching.most_active(self.learner.levels.size())
            if index == NONE:
                literal = self.network.loose_end(self.branching.admitted)
            else:
                literal = self.best_piece(self.branching.entries[index])
        if literal.key == NONE:
            return self.branching.admit_layer()
        self.choices += 1
        self.learner.decide(literal)
        return True

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def best_piece(self, entry: Entry) -> Literal:
        """The loosest ORD-Horn piece of a label, with the network's suggestion if it can."""
        label: cython.int = self.network.labels[entry.key]
        suggestion: cython.int = self.network.suggestion(entry.key) & label
        return Literal(entry.key, loosest_piece(entry.given, label, suggestion))
