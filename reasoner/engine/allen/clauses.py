"""Asserted clauses that span several edges. They are decided before any edge is split."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import Network
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.records import Literal
    from reasoner.engine.allen.tables import ALL, NONE


@cython.final
@cython.cclass
class Clauses:
    """A clause lists literals with convex masks, and one label must come to lie in its mask."""

    network: Network
    nogoods: Nogoods
    clauses: vector[vector[Literal]]
    satisfied: cython.size_t  # how many at the front of `clauses` are known to hold

    def __init__(self, nogoods: Nogoods) -> None:
        self.network, self.nogoods = nogoods.network, nogoods

    @cython.cfunc
    def add(self, clause: vector[Literal]) -> cython.void:
        """Call before any propagation. A nogood that is never forgotten does the propagating."""
        denied: dict[int, int] = {}
        for literal in clause:
            denied[literal.key] = denied.get(literal.key, ALL) & ~literal.mask
        assert len(denied) > 1 and all(denied.values()), "a clause is more than a label"
        nogood: vector[Literal] = vector[Literal]()
        for key, mask in denied.items():
            nogood.push_back(Literal(key, mask))
        self.nogoods.add(nogood, 0)
        self.clauses.push_back(clause)

    @cython.cfunc
    @cython.nogil
    def next_decision(self) -> Literal:
        """A literal of a clause that is not yet satisfied, or the key NONE."""
        while self.satisfied < self.clauses.size():
            best = Literal(NONE, 0)
            for literal in self.clauses[self.satisfied]:
                label: cython.int = self.network.labels[literal.key]
                if not label & ~literal.mask:
                    break
                is_suggested: cython.bint = (
                    label & literal.mask & self.network.suggestion(literal.key)
                )
                if label & literal.mask and (best.key == NONE or is_suggested):
                    best = literal
            else:
                return best
            self.satisfied += 1
        return Literal(NONE, 0)
