"""Deciding one block of a qualitative network, by splitting labels into ORD-Horn pieces."""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.dense import CHOSEN, DenseNetwork
    from reasoner.engine.allen.elimination import Elimination
    from reasoner.engine.allen.learning import Learner
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.placement import Placement
    from reasoner.engine.allen.records import Cell
    from reasoner.engine.allen.tables import (
        ALL,
        NONE,
        horn_hull,
        horn_masks,
        looseness,
        need_horn_tables,
    )
    from reasoner.engine.allen.tuning import (
        BUMP_GROWTH,
        FIRST_NOGOOD_ALLOWANCE,
        FIRST_RESTART,
        FIRST_WEIGHT,
        LOOSENESS_OFFSET,
        RESTART_GROWTH,
    )


@cython.final
@cython.cclass
class AllenSearch:
    """Two-way branching on asserted edges, with fading dom/wdeg, learning and restarts.

    An edge is settled once the ORD-Horn hull of its label lies within what was asserted. When all
    are, the hulls form a consistent network (Chmeiss and Condotta, propositions 2 and 5).
    """

    network: DenseNetwork
    nogoods: Nogoods
    learner: Learner
    placement: Placement
    row_of: vector[cython.int]  # for each of the caller's vertices
    given: vector[Cell]  # every asserted edge
    hard: vector[Cell]  # those that are not ORD-Horn
    pieces: vector[vector[cython.int]]  # for each hard edge, its maximal ORD-Horn subsets
    weight: vector[cython.float]  # for each pair, at its lower row: its part in recent dead ends
    bump: cython.float
    nogood_allowance: cython.double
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
        self.learner = Learner(self.nogoods)
        self.weight.assign(self.network.labels.size(), 1)
        self.bump, self.nogood_allowance = 1, FIRST_NOGOOD_ALLOWANCE
        for vertex in range(size):
            self.row_of.push_back(vertex)
        if not complete:
            self.triangulate(masks)
        for (first, second), mask in masks.items():
            self.network.spend(horn_masks.size())
            self.add(Cell(self.row_of[first], self.row_of[second], mask), seed != 0)
        self.weigh_by_degree()

    def solve(self) -> list[int] | None:
        """The position of each endpoint in a solution, or None."""
        found: cython.bint
        with cython.nogil:
            found = self.search(Cell(0, 0, NONE))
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
        elimination.run(self.network.poll)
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
        if not self.network.narrow(cell.row, cell.column, cell.mask, CHOSEN):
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
            self.weight[self.network.key(cell.row, cell.column)] += (
                self.placement.random_below(1000) / 1000.0
            )

    @cython.cfunc
    def weigh_by_degree(self) -> cython.void:
        """Until dead ends say more, favour edges between intervals with many tight labels."""
        degree: vector[cython.double] = vector[cython.double](self.network.size)
        mean: cython.double = 0
        for cell in self.given:
            tightness: cython.double = looseness[ALL] + 1 - looseness[cell.mask]
            degree[cell.row] += tightness
            degree[cell.column] += tightness
            mean += 2 * tightness / self.network.size
        for cell in self.hard:
            share: cython.double = degree[cell.row] * degree[cell.column] / (mean * mean)
            self.weight[self.network.key(cell.row, cell.column)] *= FIRST_WEIGHT * share

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def search(self, assumed: Cell) -> cython.bint:
        """Search from the root, with one label narrowed unless `assumed` has the mask NONE.

        On success the labels are left settled. On failure the root has lost what was assumed, or
        `is_refuted` is set.
        """
        patience: cython.double = FIRST_RESTART
        next_restart: cython.double = self.backtracks + patience
        self.learner.go_back(0)
        while not self.is_refuted:
            if not self.nogoods.propagate():
                self.is_refuted = not self.learner.learn()
                self.backtracks += not self.is_refuted
                self.weigh()
            elif self.backtracks > next_restart:
                patience *= RESTART_GROWTH
                next_restart = self.backtracks + patience
                self.learner.go_back(0)
            elif (
                self.learner.levels.empty() and self.nogoods.nogoods.size() > self.nogood_allowance
            ):
                self.nogoods.forget_half()
                kept: cython.double = self.nogoods.nogoods.size()
                self.nogood_allowance = max(1.05 * self.nogood_allowance, 1.5 * kept)
            elif self.learner.levels.empty() and assumed.mask != NONE:
                if not self.network.label(assumed.row, assumed.column) & assumed.mask:
                    return False
                self.learner.open_level()
                self.network.narrow(assumed.row, assumed.column, assumed.mask, CHOSEN)
            elif not self.choose():
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def choose(self) -> cython.bint:
        """Narrow the most promising unsettled edge to one of its pieces. False if none is left."""
        self.network.spend(self.hard.size())
        best = NONE
        best_score: cython.float = 0
        for index in range(self.hard.size()):
            cell = self.hard[index]
            label = self.network.label(cell.row, cell.column)
            if horn_hull[label] & ~cell.mask:
                score: cython.float = self.weight[self.network.key(cell.row, cell.column)]
                score /= looseness[label] + LOOSENESS_OFFSET
                if score > best_score or best == NONE:
                    best, best_score = index, score
        if best == NONE:
            return False
        cell = self.hard[best]
        label = self.network.label(cell.row, cell.column)
        loosest: cython.int = 0
        for piece in self.pieces[best]:
            if looseness[piece & label] > looseness[loosest & label]:
                loosest = piece
        self.choices += 1
        self.learner.open_level()
        return self.network.narrow(cell.row, cell.column, loosest, CHOSEN)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self) -> cython.void:
        """Favour the pairs behind the latest dead end, and let older ones fade."""
        for key in self.learner.involved:
            self.weight[key] += self.bump
        self.bump *= BUMP_GROWTH
        if self.bump > 1e20:
            self.bump *= 1e-20
            for index in range(self.weight.size()):
                self.weight[index] = self.weight[index] * 1e-20 + 1e-15
