"""Finding the bounds of a fact again, to read a clause or to drop them."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import NONE, Bounds


@cython.final
@cython.cclass
class FactIndex:
    """A hash table whose chains run through `sibling`, so that it allocates nothing for a fact.

    A chain has each fact's newest bound first, and other facts' bounds may lie in between.
    """

    graph: Bounds
    chains: vector[cython.int]  # an odd number, so that ids a power of two apart spread too

    def __init__(self, graph: Bounds) -> None:
        self.graph = graph
        self.chains.assign(31, NONE)

    @cython.cfunc
    def add(self, index: cython.int) -> cython.void:
        if self.graph.bounds.size() > 2 * self.chains.size():
            self.grow()
        self.link(index)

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
        return cython.address(self.chains[cython.cast(cython.size_t, fact) % self.chains.size()])

    @cython.cfunc
    @cython.exceptval(check=False)
    def link(self, index: cython.int) -> cython.void:
        chain = self.chain_of(self.graph.bounds[index].fact)
        self.graph.bounds[index].sibling = chain[0]
        chain[0] = index

    @cython.cfunc
    def grow(self) -> cython.void:
        old: vector[cython.int] = self.chains
        members: vector[cython.int] = vector[cython.int]()
        self.chains.assign(2 * old.size() + 1, NONE)
        for position in range(old.size()):
            index = old[position]
            while index != NONE:
                members.push_back(index)
                index = self.graph.bounds[index].sibling
            while not members.empty():  # oldest first, which keeps their order
                self.link(members.back())
                members.pop_back()
