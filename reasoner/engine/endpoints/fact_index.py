"""Finding the bounds of a fact again, to read a clause or to drop them."""

import cython

if not cython.compiled:
    from reasoner.engine.common import Array
    from reasoner.engine.endpoints.bounds import LITERAL, NONE, Bounds


@cython.final
@cython.cclass
class FactIndex:
    """A hash table whose chains run through `sibling`, so that it allocates nothing for a fact.

    A chain has each fact's newest bound first, and other facts' bounds may lie in between. It
    grows a chain at a time (Litwin's linear hashing), so that no step pauses.
    """

    graph: Bounds
    chains: Array[cython.int]
    round_size: cython.size_t  # how many chains there were when the splitting last began anew

    def __init__(self, graph: Bounds) -> None:
        self.graph, self.round_size = graph, 31
        self.chains.resize(31, NONE)

    @cython.cfunc
    def add(self, index: cython.int) -> cython.void:
        if self.graph.bounds.size() > 2 * self.chains.size():
            self.split()
        chain = self.chain_of(self.graph.bounds[index].fact)
        self.graph.bounds[index].sibling = chain[0]
        chain[0] = index

    @cython.cfunc
    @cython.exceptval(check=False)
    def newest(self, fact: cython.longlong) -> cython.int:
        """The fact's newest bound, or NONE."""
        index: cython.int = self.chain_of(fact)[0]
        while index != NONE and self.graph.bounds[index].fact != fact:
            index = self.graph.bounds[index].sibling
        return index

    @cython.cfunc
    @cython.exceptval(check=False)
    def older(self, index: cython.int) -> cython.int:
        """The bound of the same fact that was added just before this one, or NONE."""
        fact = self.graph.bounds[index].fact
        index = self.graph.bounds[index].sibling
        while index != NONE and self.graph.bounds[index].fact != fact:
            index = self.graph.bounds[index].sibling
        return index

    @cython.cfunc
    @cython.exceptval(check=False)
    def next_literal(self, literal: cython.int) -> cython.int:
        """The next literal of the same clause, or NONE."""
        index = self.older(literal)
        if index == NONE or self.graph.bounds[index].role != LITERAL:
            return NONE
        return index if self.graph.bounds[index].owner == self.graph.bounds[literal].owner else NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self, fact: cython.longlong) -> cython.int:
        """Take the fact's newest bound out of the table; NONE if it has no more."""
        link = self.chain_of(fact)
        while link[0] != NONE and self.graph.bounds[link[0]].fact != fact:
            link = cython.address(self.graph.bounds[link[0]].sibling)
        index = link[0]
        if index != NONE:
            link[0] = self.graph.bounds[index].sibling
        return index

    @cython.cfunc
    @cython.exceptval(check=False)
    def chain_of(self, fact: cython.longlong) -> cython.pointer[cython.int]:
        mixed: cython.size_t = fact + (fact >> 7) + (fact >> 17)  # ids a power of two apart spread
        chain = mixed % (2 * self.round_size)
        if chain >= self.chains.size():
            chain -= self.round_size
        return cython.address(self.chains[chain])

    @cython.cfunc
    def split(self) -> cython.void:
        """Share the next chain's bounds with a new chain, in their order."""
        old = self.chains.size() - self.round_size
        self.chains.push_back(NONE)
        stays = cython.address(self.chains[old])
        moves = cython.address(self.chains[self.chains.size() - 1])
        index = stays[0]
        while index != NONE:
            if self.chain_of(self.graph.bounds[index].fact) == cython.address(self.chains[old]):
                stays[0] = index
                stays = cython.address(self.graph.bounds[index].sibling)
            else:
                moves[0] = index
                moves = cython.address(self.graph.bounds[index].sibling)
            index = self.graph.bounds[index].sibling
        stays[0] = moves[0] = NONE
        if self.chains.size() == 2 * self.round_size:
            self.round_size *= 2
