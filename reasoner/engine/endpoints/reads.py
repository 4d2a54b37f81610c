"""What the bounds say of a time, a distance or a pair, at the cost of what the answer rests on.

All of it is built at the first question, and catches up at later ones. Every bound must then be in
force, and none be an assumption's.
"""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import LITERAL, NONE, Bounds
    from reasoner.engine.endpoints.fact_index import FactIndex
    from reasoner.engine.endpoints.four_point import FourPointSTN
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.paths import NO_FACT, Paths
    from reasoner.engine.endpoints.records import Time, make_time, tiny_time
    from reasoner.engine.endpoints.tree import Tree


@cython.final
@cython.cclass
class Reads:
    """A gap is `(whole, is_strict)`, or None if no path limits it.

    A slot is a node and a whole offset from it; the node NONE is free to be anywhere.
    """

    graph: Bounds
    by_fact: FactIndex
    paths: Paths
    stn: FourPointSTN
    planted: dict[int, Tree]  # by twice the root, plus the direction
    slot_node: vector[cython.int]
    slot_offset: vector[Time]

    def __init__(self, endpoints: EndpointGraph) -> None:
        self.graph, self.by_fact = endpoints.graph, endpoints.by_fact
        self.paths, self.stn, self.planted = Paths(self.graph), FourPointSTN(), {}
        self.slot_node.resize(4)
        self.slot_offset.resize(4)

    def copy_from(self, other: "Reads") -> None:
        """Take over the earliest and latest times of the graph that this one is a copy of."""
        first, second = other.paths.from_origin.seen, other.paths.to_origin.seen
        self.graph.copy_events(
            other.graph, min(first, second) if min(first, second) >= 0 else max(first, second)
        )
        self.paths.from_origin.copy_from(other.paths.from_origin)
        self.paths.to_origin.copy_from(other.paths.to_origin)

    def catch_up(self) -> None:
        """Bring all that has been built up to date, so that what it moves is known as touched."""
        tree: Tree
        for tree in self.trees():
            if tree.is_relied_on:
                tree.catch_up()
        if not self.paths.levels.level.empty():
            self.paths.levels.catch_up()

    def check_invariants(self) -> None:
        tree: Tree
        for tree in self.trees():
            tree.check_invariants()
        self.paths.levels.check_invariants()

    # Paths from a root

    def rooted_gap(
        self, root: cython.int, direction: cython.int, node: cython.int
    ) -> tuple[int, bool] | None:
        """The longest path from the root to a node, or back in direction 1, avoiding the origin.

        Any other root than the origin gets trees, until `drop_trees`.
        """
        tree = self.tree_at(root, direction, node)
        self.graph.trace.add_owner(node)
        return (tree.gap[node].whole(), tree.gap[node].tiny > 0) if tree.reaches(node) else None

    def all_gaps(self, direction: cython.int) -> list[tuple[int, bool] | None]:
        """The origin's `rooted_gap` for every node."""
        tree = self.tree_at(0, direction)
        gaps: list[tuple[int, bool] | None] = [None] * self.graph.time.size()
        for node in range(cython.cast(cython.int, self.graph.time.size())):
            if tree.reaches(node):
                gaps[node] = tree.gap[node].whole(), tree.gap[node].tiny > 0
        return gaps

    def pinned_times(self, nodes: list[int]) -> list[int] | None:
        """The times of some nodes, if the earliest of each is also its latest."""
        least, most, times = self.tree_at(0, 0), self.tree_at(0, 1), []
        node: cython.int
        for node in nodes:
            self.graph.trace.add_owner(node)
            if not (least.reaches(node) and most.reaches(node)):
                return None
            if (least.gap[node] + most.gap[node]).negative():
                return None
            times.append(least.gap[node].whole())
        return times

    def path(self, direction: cython.int, node: cython.int) -> list[int]:
        """The facts on the path that gives a node its earliest or latest time, from the node on."""
        tree, facts = self.tree_at(0, direction), []
        while node and tree.reaches(node):
            self.graph.steps += 1
            facts.append(self.graph.bounds[tree.parent[node]].fact)
            node = self.graph.bounds[tree.parent[node]].ends[direction]
        return facts

    def drop_trees(self, kept: set[int], allowed: int) -> None:
        """Drop the trees of all roots but some, if with those there would be too many roots."""
        if len(kept | {key >> 1 for key in self.planted}) > allowed:
            self.planted = {key: tree for key, tree in self.planted.items() if key >> 1 in kept}
            self.graph.touched.has_all = True

    # Pairs

    def least_gap(self, earlier: cython.int, later: cython.int) -> tuple[int, bool] | None:
        """The least that `later - earlier` can be."""
        self.paths.catch_up()
        if not self.paths.longest(earlier, later):
            return None
        return self.paths.best.whole(), self.paths.best.tiny > 0

    def relations(self, slots: tuple[tuple[int, int], ...]) -> int:
        """The Allen relations that the first two of four slots can have to the others."""
        self.paths.catch_up()
        self.take_slots(0, slots)
        for entry in range(16):
            if (entry >> 3) != (entry >> 1 & 1):
                self.measure(entry)
        return self.decide()

    def relations_to(self, slots: tuple[tuple[int, int], ...], indexes: list[int]) -> list[int]:
        """`relations` of many variables to two slots, by a sweep from each slot each way."""
        self.paths.catch_up()
        self.take_slots(2, slots)
        variables: vector[cython.int] = indexes  # type: ignore[assignment]
        gaps: vector[Time] = vector[Time](8 * variables.size())
        is_known: vector[cython.uchar] = vector[cython.uchar](8 * variables.size())
        for way in range(4):
            self.sweep_over(self.slot_node[2 + way // 2], way & 1, cython.address(variables))
            for place in range(2 * variables.size()):
                node: cython.int = 2 * variables[place >> 1] + (place & 1)
                if self.swept(self.slot_node[2 + way // 2], way & 1, node):
                    is_known[4 * place + way] = True
                    gaps[4 * place + way] = self.paths.best
        masks = []
        for position in range(variables.size()):
            self.graph.steps += 1
            self.graph.poll()
            for slot in range(2):
                self.slot_node[slot], self.slot_offset[slot] = (
                    2 * variables[position] + slot,
                    tiny_time(0),
                )
                for way in range(4):
                    entry = 8 * position + 4 * slot + way
                    offset: Time = self.slot_offset[2 + way // 2]
                    if way & 1:
                        self.stn.put(4 * slot + 2 + way // 2, is_known[entry], gaps[entry] + offset)
                    else:
                        self.stn.put(
                            4 * (2 + way // 2) + slot, is_known[entry], gaps[entry] - offset
                        )
            masks.append(self.decide())
        return masks

    def is_implied(self, fact: cython.longlong) -> bool | None:
        """Whether the other bounds imply a fact's; None if that turns on paths through the origin.

        The times and levels may date from before the dropping of facts that were implied.
        """
        paths, verdict = self.paths, True
        index = self.by_fact.newest(fact)
        paths.ignored = fact
        try:
            while index != NONE:
                bound = self.graph.bounds[index]
                assert bound.role < LITERAL, "a disjunction is never asked about"
                just_short: Time = bound.gap - tiny_time(1)
                paths.is_found, paths.best = True, just_short
                if bound.ends[0] == bound.ends[1]:
                    paths.best = tiny_time(0)
                elif bound.ends[0] and bound.ends[1]:
                    paths.improve(bound.ends[0], bound.ends[1])
                if not just_short < paths.best:
                    if (
                        not paths.through_origin(bound.ends[0], bound.ends[1])
                        or paths.best < bound.gap
                    ):
                        return False
                    verdict = False
                index = self.by_fact.older(index)
        finally:
            paths.ignored = NO_FACT
        return verdict or None

    @cython.cfunc
    def trees(self) -> list[Tree]:
        return [
            self.paths.from_origin,
            self.paths.to_origin,
            *self.paths.landmarks,
            *self.planted.values(),
        ]

    @cython.cfunc
    def tree_at(self, root: cython.int, direction: cython.int, wanted: cython.int = NONE) -> Tree:
        tree: Tree = self.paths.to_origin if direction else self.paths.from_origin
        if root:
            if 2 * root + direction not in self.planted:
                self.planted[2 * root + direction] = Tree(self.graph, root, direction)
            tree = self.planted[2 * root + direction]
        tree.catch_up_for(wanted)
        return tree

    @cython.cfunc
    def take_slots(self, first: cython.int, slots: tuple[tuple[int, int], ...]) -> cython.void:
        for node, offset in slots:
            self.slot_node[first], self.slot_offset[first] = node, make_time(offset, 0)
            first += 1

    @cython.cfunc
    def measure(self, entry: cython.int) -> cython.void:
        first, last = self.slot_node[entry >> 2], self.slot_node[entry & 3]
        is_known = first != NONE and last != NONE and self.paths.longest(first, last)
        shift: Time = self.slot_offset[entry & 3] - self.slot_offset[entry >> 2]
        self.stn.put(entry, is_known, self.paths.best + shift if is_known else shift)

    @cython.cfunc
    def decide(self) -> cython.int:
        """The feasible relations, once `stn` has the paths between its two intervals."""
        mask = self.stn.hull()
        if not mask & (mask - 1):
            return mask
        for entry in range(16):
            if (entry >> 3) == (entry >> 1 & 1):
                self.measure(entry)
        return self.stn.feasible(mask)

    @cython.cfunc
    def sweep_over(
        self,
        source: cython.int,
        direction: cython.int,
        variables: cython.pointer[vector[cython.int]],
    ) -> cython.void:
        self.paths.reset()
        if source <= 0:
            return
        sign: cython.int = 1 - 2 * direction
        furthest: cython.longlong = sign * self.paths.levels.level[source]
        for variable in variables[0]:
            for node in range(2 * variable, self.graph.last_node(variable) + 1):
                furthest = max(furthest, sign * self.paths.levels.level[node])
        self.paths.sweep(source, direction, sign * furthest)

    @cython.cfunc
    def swept(self, source: cython.int, direction: cython.int, node: cython.int) -> cython.bint:
        """Whether a path joins the last sweep's source to a node; its length is then the best."""
        paths = self.paths
        if source == NONE:
            return False
        paths.through_origin(node if direction else source, source if direction else node)
        if paths.state[node]:
            paths.offer_path(paths.gap[node])
        paths.best.tiny = min(paths.best.tiny, 1)
        return paths.is_found
