"""Deciding one block of a qualitative network, by splitting labels into ORD-Horn pieces."""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.dense import DenseNetwork
    from reasoner.engine.elimination import Elimination
    from reasoner.engine.nogoods import Nogoods
    from reasoner.engine.placement import Placement
    from reasoner.engine.records import Cell
    from reasoner.engine.tables import NONE, horn_hull, horn_masks, looseness, need_horn_tables

FIRST_RESTART = cython.declare(cython.double, 100)  # dead ends
RESTART_GROWTH = cython.declare(cython.double, 1.5)


@cython.final
@cython.cclass
class AllenSearch:
    """Two-way branching on asserted edges, with dom/wdeg, restarts and nogoods.

    An edge is settled once the ORD-Horn hull of its label lies within what was asserted. When all
    are, the hulls form a consistent network (Chmeiss and Condotta, propositions 2 and 5).
    """

    network: DenseNetwork
    nogoods: Nogoods
    placement: Placement
    row_of: vector[cython.int]  # for each of the caller's vertices
    given: vector[Cell]  # every asserted edge
    hard: vector[Cell]  # those that are not ORD-Horn
    pieces: vector[vector[cython.int]]  # for each hard edge, its maximal ORD-Horn subsets
    weight: vector[cython.float]  # for each pair, at its lower row: how often it met a dead end
    branch: vector[Cell]  # choices, and the refuted choices between them
    trail_marks: vector[cython.int]  # for each entry of `branch`; NONE if it is refuted
    is_refuted: cython.bint
    choices: cython.longlong
    backtracks: cython.longlong

    def __init__(
        self,
        size: cython.int,
        masks: dict[tuple[int, int], int],
        poll: Callable[[], None],
        *,
        complete: bool = False,
        seed: int = 0,
    ) -> None:
        """Search on a triangulation of the pairs in `masks`, or on every pair if `complete`."""
        need_horn_tables()
        self.network = DenseNetwork(size, poll, not complete)
        self.nogoods, self.placement = Nogoods(self.network), Placement(self.network, seed)
        self.weight.assign(self.network.labels.size(), 1)
        for vertex in range(size):
            self.row_of.push_back(vertex)
        if not complete:
            self.triangulate(masks)
        for (first, second), mask in masks.items():
            self.add(Cell(self.row_of[first], self.row_of[second], mask), seed != 0)

    def solve(self) -> list[int] | None:
        """The position of each endpoint in a solution, or None."""
        found: cython.bint
        with cython.nogil:
            found = self.prepare() and self.search()
        if not found:
            return None
        self.placement.read_labels()
        self.placement.shuffle()
        position = self.placement.position
        return [position[2 * row + end] for row in self.row_of for end in range(2)]

    def work(self) -> dict[str, int]:
        return {**self.network.work(), "choices": self.choices, "backtracks": self.backtracks}

    @cython.cfunc
    def triangulate(self, masks: dict[tuple[int, int], int]) -> cython.void:
        elimination = Elimination(self.network.size)
        for first, second in masks:
            elimination.join(first, second)
        elimination.run()
        # The last to be eliminated come first, so that the large clique fills few vectors.
        for step in range(self.network.size):
            self.row_of[elimination.order[step]] = self.network.size - 1 - step
        for index in range(elimination.edges.size()):
            elimination.edges[index] = self.row_of[elimination.edges[index]]
        self.network.connect(cython.address(elimination.edges))

    @cython.cfunc
    def add(self, cell: Cell, jitter: cython.bint) -> cython.void:
        pieces: vector[cython.int] = vector[cython.int]()
        self.given.push_back(cell)
        if not self.network.narrow(cell.row, cell.column, cell.mask):
            self.is_refuted = True
        if horn_hull[cell.mask] == cell.mask:
            return
        for horn in horn_masks:
            if not horn & ~cell.mask:
                for piece in pieces:
                    if not horn & ~piece:
                        break
                else:
                    pieces.push_back(horn)
        self.hard.push_back(cell)
        self.pieces.push_back(pieces)
        if jitter:
            self.weight[self.nogoods.key(cell)] += self.placement.random_below(1000) / 1000.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def prepare(self) -> cython.bint:
        """Propagate what was asserted. Nothing before this point is ever undone."""
        if self.is_refuted or not self.network.propagate():
            return False
        self.network.keeps_trail = True
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def search(self) -> cython.bint:
        """Search from the present labels. On success they are left settled."""
        root: cython.size_t = self.network.trail.size()
        patience: cython.double = FIRST_RESTART
        dead_ends: cython.longlong = 0
        self.branch.clear()
        self.trail_marks.clear()
        self.nogoods.clear()
        self.nogoods.seen = root
        while True:
            if not self.nogoods.propagate():
                self.blame(self.network.failure)
                dead_ends += 1
                if not self.backtrack():
                    return False
                if dead_ends > patience:
                    dead_ends = 0
                    patience *= RESTART_GROWTH
                    if not self.restart():
                        return False
            elif not self.choose():
                return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def choose(self) -> cython.bint:
        """Narrow the most promising unsettled edge to its loosest piece. False if none is left."""
        best = NONE
        best_score: cython.float = 0
        for index in range(self.hard.size()):
            cell = self.hard[index]
            label = self.network.label(cell.row, cell.column)
            if horn_hull[label] & ~cell.mask:
                score: cython.float = self.weight[self.nogoods.key(cell)] / looseness[label]
                if score > best_score or best == NONE:
                    best, best_score = index, score
        if best == NONE:
            return False
        cell = self.hard[best]
        label = self.network.label(cell.row, cell.column)
        cell.mask = 0
        for piece in self.pieces[best]:
            if looseness[piece & label] > looseness[cell.mask & label]:
                cell.mask = piece
        self.choices += 1
        self.branch.push_back(cell)
        self.trail_marks.push_back(self.network.trail.size())
        return self.network.narrow(cell.row, cell.column, cell.mask)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def blame(self, triangle: Cell) -> cython.void:
        """Weigh the sides of the triangle that failed, and the choice that led there."""
        self.weight[self.nogoods.key(triangle)] += 1
        self.weight[self.nogoods.key(Cell(triangle.row, triangle.mask, 0))] += 1
        self.weight[self.nogoods.key(Cell(triangle.column, triangle.mask, 0))] += 1
        if not self.branch.empty():
            self.weight[self.nogoods.key(self.branch.back())] += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def undo(self, trail_length: cython.size_t) -> cython.void:
        self.network.undo(trail_length)
        self.nogoods.seen = min(self.nogoods.seen, trail_length)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def backtrack(self) -> cython.bint:
        """Take the other side of the latest open choice. False if there is none."""
        while not self.branch.empty() and self.trail_marks.back() == NONE:
            self.branch.pop_back()
            self.trail_marks.pop_back()
        if self.branch.empty():
            return False
        self.backtracks += 1
        self.undo(self.trail_marks.back())
        self.trail_marks[self.trail_marks.size() - 1] = NONE
        cell = self.branch.back()
        return self.network.narrow(cell.row, cell.column, ~cell.mask)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restart(self) -> cython.bint:
        """Go back to the root. Each refuted choice, with the choices above it, is a nogood."""
        above: vector[Cell] = vector[Cell]()
        for mark in self.trail_marks:
            if mark != NONE:
                self.undo(mark)
                break
        for index in range(self.branch.size()):
            above.push_back(self.branch[index])
            if self.trail_marks[index] == NONE:
                if not self.nogoods.learn(above):
                    return False
                above.pop_back()
        self.branch.clear()
        self.trail_marks.clear()
        return True
