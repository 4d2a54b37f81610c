"""The search on each kind of network."""

from collections.abc import Callable
from heapq import nlargest

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.dense import DenseNetwork
    from reasoner.engine.allen.elimination import Elimination
    from reasoner.engine.allen.placement import Placement
    from reasoner.engine.allen.records import Edge, Literal
    from reasoner.engine.allen.search import Search
    from reasoner.engine.allen.sparse import SparseNetwork
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.allen.tuning import HUBS


@cython.final
@cython.cclass
class MatrixSearch(Search):
    """With path consistency on a triangulation of the edges, or on every pair if `complete`."""

    matrix: DenseNetwork
    placement: Placement
    row_of: vector[cython.int]  # for each of the caller's intervals

    def __init__(
        self,
        size: cython.int,
        masks: dict[tuple[int, int], int],
        poll: Callable[[], None],
        *,
        complete: bool = False,
        seed: int = 0,
    ) -> None:
        super().__init__(size, masks)
        self.matrix = DenseNetwork(size, poll, not complete)
        self.placement = Placement(self.matrix, seed)
        for interval in range(size):
            self.row_of.push_back(interval)
        if not complete:
            self.triangulate()
        self.begin(self.matrix)
        for index in range(self.edges.size()):
            self.require(index, 0, seed)

    def positions(self) -> list[int]:
        self.placement.read_labels()
        self.placement.shuffle()
        position = self.placement.position
        return [position[2 * row + end] for row in self.row_of for end in range(2)]

    @cython.cfunc
    def literal(self, index: cython.int, mask: cython.int) -> Literal:
        edge = self.edges[index]
        return self.matrix.literal(self.row_of[edge.first], self.row_of[edge.second], mask)

    @cython.cfunc
    def triangulate(self) -> cython.void:
        elimination = Elimination(self.matrix.size)
        for edge in self.edges:
            elimination.join(edge.first, edge.second)
        elimination.run(self.matrix.poll)
        # The last to be eliminated come first, so that the large clique fills few vectors.
        for step in range(self.matrix.size):
            self.row_of[elimination.order[step]] = self.matrix.size - 1 - step
        for index in range(elimination.edges.size()):
            elimination.edges[index] = self.row_of[elimination.edges[index]]
        self.matrix.connect(cython.address(elimination.edges))


@cython.final
@cython.cclass
class SparseSearch(Search):
    """On the graph of endpoints, in linear memory. It keeps to a guess of their times if it can."""

    sparse: SparseNetwork

    def __init__(
        self,
        guess: list[int],
        masks: dict[tuple[int, int], int],
        poll: Callable[[], None],
        *,
        seed: int = 0,
    ) -> None:
        super().__init__(len(guess) // 2, masks)
        loads = list(self.loads)
        hubs = nlargest(HUBS, range(len(loads)), loads.__getitem__)
        self.sparse = SparseNetwork(guess, hubs, poll)
        depths: vector[cython.int] = self.sort_edges_outwards([*hubs[:1], *range(len(loads))])
        for edge in self.edges:
            self.sparse.connect(edge.first, edge.second, edge.mask)
        self.begin(self.sparse)
        for key in range(self.edges.size()):
            self.require(key, depths[key], seed)

    def positions(self) -> list[int]:
        return list(self.sparse.graph.times)[::2]

    @cython.cfunc
    def sort_edges_outwards(self, starts: list[int]) -> vector[cython.int]:
        """Put the edges in breadth-first order, and return the depth of each."""
        unsorted: vector[vector[Edge]] = vector[vector[Edge]](self.loads.size())
        for edge in self.edges:
            unsorted[edge.first].push_back(edge)
            unsorted[edge.second].push_back(edge)
        self.edges.clear()
        depths: vector[cython.int] = vector[cython.int]()
        depth_of: vector[cython.int] = vector[cython.int]()
        depth_of.assign(self.loads.size(), NONE)
        queue: vector[cython.int] = vector[cython.int]()
        done: cython.size_t = 0
        start: cython.int
        for start in starts:
            if depth_of[start] == NONE:
                depth_of[start] = 0 if depths.empty() else depths.back() + 1
                queue.push_back(start)
            while done < queue.size():
                interval = queue[done]
                done += 1
                for edge in unsorted[interval]:
                    other = edge.first + edge.second - interval
                    if depth_of[other] == NONE:
                        depth_of[other] = depth_of[interval] + 1
                        queue.push_back(other)
                    if not unsorted[other].empty():
                        self.edges.push_back(edge)
                        depths.push_back(depth_of[interval])
                unsorted[interval].clear()
        return depths
