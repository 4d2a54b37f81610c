"""Deciding a network of relations, by splitting labels into ORD-Horn pieces."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.agenda import Agenda
    from reasoner.engine.allen.clauses import Clauses
    from reasoner.engine.allen.learning import Learner
    from reasoner.engine.allen.network import CHOSEN, Network
    from reasoner.engine.allen.records import Cell, Edge, Entry
    from reasoner.engine.allen.tables import ALL, NONE, looseness, loosest_piece, need_horn_pieces
    from reasoner.engine.allen.tuning import (
        FIRST_NOGOOD_ALLOWANCE,
        FIRST_RESTART,
        FIRST_WEIGHT,
        RESTART_GROWTH,
        STEPS_A_CHOICE,
    )
    from reasoner.engine.common import Fallible


@cython.cclass
class Search:
    """Two-way branching on asserted edges, with learning and restarts, on any `Network`.

    When all are settled, the ORD-Horn hulls of the labels form a network that propagation decides
    (Chmeiss and Condotta, propositions 2 and 5).
    """

    network: Network
    learner: Learner
    agenda: Agenda
    clauses: Clauses
    edges: vector[Edge]  # as asserted; once `begin` has run, in the order of the agenda's entries
    loads: vector[cython.double]  # of each interval: how tight its labels are, against the mean
    nogood_allowance: cython.double
    is_refuted: cython.bint
    choices: cython.longlong
    backtracks: cython.longlong

    def __init__(self, size: cython.int, masks: dict[tuple[int, int], int]) -> None:
        self.nogood_allowance = FIRST_NOGOOD_ALLOWANCE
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
        cells: vector[Cell] = vector[Cell]()
        for clause in clauses:
            cells.clear()
            for ends, mask in clause:
                cells.push_back(self.cell(index_of[ends], mask))
            self.clauses.add(cells)
            self.network.spend(STEPS_A_CHOICE * cells.size())

    def solve(self) -> list[int] | set[tuple[int, int]]:
        """A position for each endpoint, or the pairs of edges that contradict. Call it once."""
        found: cython.bint
        with cython.nogil:
            found = self.search(Cell(NONE, 0))
            if not found:
                self.learner.trace_needs()
        if found:
            return self.positions()
        core: set[tuple[int, int]] = set()
        for index in range(self.edges.size()):
            entry, edge = self.agenda.entries[index], self.edges[index]
            if self.learner.needed[entry.key] & ~entry.given or not entry.given:
                core.add((edge.first, edge.second))
        return core

    def positions(self) -> list[int]:
        raise NotImplementedError

    def work(self) -> dict[str, int]:
        return {**self.network.work(), "choices": self.choices, "backtracks": self.backtracks}

    @cython.cfunc
    def cell(self, index: cython.int, mask: cython.int) -> Cell:
        """A mask on one of `edges`, as the network reads it."""
        return Cell(index, mask)

    @cython.final
    @cython.cfunc
    def begin(self, network: Network) -> cython.void:
        self.network, self.learner, self.agenda = network, Learner(network), Agenda(network)
        self.clauses = Clauses(self.learner.nogoods)

    @cython.final
    @cython.cfunc
    def require(self, index: cython.int, wave: cython.int, seed: cython.uint) -> cython.void:
        """Assert the next of `edges`. At first, those between loaded intervals weigh most."""
        edge = self.edges[index]
        cell = self.cell(index, edge.mask)
        need_horn_pieces(cell.mask)
        stir: cython.uint = seed * cython.cast(cython.uint, cell.key + 1) * 1597334677
        weight = FIRST_WEIGHT * self.loads[edge.first] * self.loads[edge.second]
        self.agenda.add(cell.key, cell.mask, weight * (1 + (stir >> 22) / 1024.0), wave)
        self.network.spend(STEPS_A_CHOICE)
        if not self.network.restrict(cell.key, cell.mask, CHOSEN):
            self.is_refuted = True

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def search(self, assumed: Cell) -> cython.bint:
        """Search from the root, with one label narrowed unless `assumed` has the key NONE.

        On success the labels are left settled. On failure the root has lost what was assumed, or
        `is_refuted` is set.
        """
        patience: cython.double = FIRST_RESTART
        next_restart: cython.double = self.backtracks + patience
        self.restart()
        while not self.is_refuted:
            if not self.learner.propagate():
                self.is_refuted = not self.learner.learn()
                self.backtracks += not self.is_refuted
                self.agenda.weigh(cython.address(self.learner.involved))
                self.agenda.go_back(self.learner.levels.size())
                self.clauses.satisfied = 0
            elif self.backtracks > next_restart + self.learner.levels.size():  # which it undoes
                patience *= RESTART_GROWTH
                next_restart = self.backtracks + patience
                self.restart()
            elif self.learner.levels.empty() and self.lessons() > self.nogood_allowance:
                self.learner.forget_half()
                self.nogood_allowance = max(1.05 * self.nogood_allowance, 1.5 * self.lessons())
            elif self.learner.levels.empty() and assumed.key != NONE:
                if not self.network.labels[assumed.key] & assumed.mask:
                    return False
                self.learner.choose(assumed)
            elif not self.choose():
                return True
        return False

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restart(self) -> Fallible:
        self.learner.go_back(0)
        self.agenda.start_again()
        self.clauses.satisfied = 0

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def lessons(self) -> cython.double:
        return self.learner.nogoods.nogoods.size() - self.clauses.clauses.size()

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def choose(self) -> cython.bint:
        """Make a choice, or take on more edges. False if there is nothing left to do."""
        self.network.spend(STEPS_A_CHOICE)
        cell = self.clauses.next_choice()
        if cell.key == NONE:
            index = self.agenda.heaviest(self.learner.levels.size())
            if index == NONE:
                cell = self.network.loose_end(self.agenda.taken_on)
            else:
                cell = self.best_piece(self.agenda.entries[index])
        if cell.key == NONE:
            return self.agenda.take_on_a_wave()
        self.choices += 1
        self.learner.choose(cell)
        return True

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def best_piece(self, entry: Entry) -> Cell:
        """The loosest, among those with the network's suggestion if there are any."""
        label: cython.int = self.network.labels[entry.key]
        suggestion: cython.int = self.network.suggestion(entry.key) & label
        return Cell(entry.key, loosest_piece(entry.given, label, suggestion))
