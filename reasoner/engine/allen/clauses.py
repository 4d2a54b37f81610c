"""Asserted clauses that span several edges. They are decided before any edge is split."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import Network
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.records import Cell
    from reasoner.engine.allen.tables import ALL, NONE


@cython.final
@cython.cclass
class Clauses:
    """A clause lists cells with convex masks, and one label must come to lie in its mask."""

    network: Network
    nogoods: Nogoods
    clauses: vector[vector[Cell]]
    satisfied: cython.size_t  # how many at the front are known to be; zero after going back

    def __init__(self, nogoods: Nogoods) -> None:
        self.network, self.nogoods = nogoods.network, nogoods

    @cython.cfunc
    def add(self, clause: vector[Cell]) -> cython.void:
        """Call before any propagation. A nogood that is never forgotten does the propagating."""
        denied: dict[int, int] = {}
        for cell in clause:
            denied[cell.key] = denied.get(cell.key, ALL) & ~cell.mask
        assert len(denied) > 1 and all(denied.values()), "a clause is more than a label"
        nogood: vector[Cell] = vector[Cell]()
        for key, mask in denied.items():
            nogood.push_back(Cell(key, mask))
        self.nogoods.add(nogood, 0)
        self.clauses.push_back(clause)

    @cython.cfunc
    @cython.nogil
    def next_choice(self) -> Cell:
        """A cell of a clause that is not yet satisfied, or the key NONE."""
        while self.satisfied < self.clauses.size():
            best = Cell(NONE, 0)
            for cell in self.clauses[self.satisfied]:
                label: cython.int = self.network.labels[cell.key]
                if not label & ~cell.mask:
                    break
                is_suggested: cython.bint = label & cell.mask & self.network.suggestion(cell.key)
                if label & cell.mask and (best.key == NONE or is_suggested):
                    best = cell
            else:
                return best
            self.satisfied += 1
        return Cell(NONE, 0)
