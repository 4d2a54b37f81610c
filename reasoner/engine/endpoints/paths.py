"""The longest path between two nodes, at the cost of what lies between them.

It is the longer of the way through the origin, which the origin's trees give at once, and the way
that avoids it. That one is sought from either end by A*, between the levels of the two. The times
bound what is left of a path, and so does every tree (ALT, by Goldberg and Harrelson). Where
searches stay long, one of their nodes becomes a landmark, with trees of its own.
"""

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import NONE, Bounds
    from reasoner.engine.endpoints.levels import Levels
    from reasoner.engine.endpoints.records import Time, tiny_time
    from reasoner.engine.endpoints.sweep import in_turn, node_in
    from reasoner.engine.endpoints.tree import Tree
    from reasoner.engine.endpoints.tuning import FIRST_BUDGET, LANDMARKS, LONG_SEARCH

NO_FACT = cython.declare(cython.longlong, -(1 << 62))
# One strict bound on a path is as good as many.
ANY_STRICTNESS = cython.declare(cython.longlong, 1 << 60)


@cython.final
@cython.cclass
class Paths:
    """Direction 0 searches from a path's first node, and direction 1 from its last."""

    graph: Bounds
    levels: Levels
    from_origin: Tree
    to_origin: Tree
    landmarks: list[Tree]  # two trees for each, the oldest first
    uses_landmarks: cython.bint
    waste: cython.longlong  # steps of long searches, since the last landmark was made
    ignored: cython.longlong  # a fact whose bounds no search takes
    is_found: cython.bint
    best: Time
    gap: vector[Time]  # from the source, for each node reached
    state: vector[cython.uchar]  # 0 unseen, 1 due, 2 done
    reached: vector[cython.int]
    frontier: priority_queue[pair[Time, cython.longlong]]  # by the most that a path could be
    turn: cython.longlong
    rest: Time  # the result of `bound_rest`

    def __init__(self, graph: Bounds) -> None:
        self.graph, self.levels, self.landmarks, self.ignored = graph, Levels(graph), [], NO_FACT
        self.from_origin, self.to_origin = Tree(graph, 0, 0), Tree(graph, 0, 1)

    @cython.cfunc
    def catch_up(self) -> cython.void:
        self.from_origin.catch_up()
        self.to_origin.catch_up()
        self.levels.catch_up()

    @cython.cfunc
    def longest(self, first: cython.int, last: cython.int) -> cython.bint:
        """Whether there is a path, whose length is then `best`. It must have caught up."""
        self.through_origin(first, last)
        if first == last:
            self.is_found, self.best = True, tiny_time(0)
        elif first and last:
            self.improve(first, last)
        if self.is_found:
            self.best.tiny = min(self.best.tiny, 1)
        return self.is_found

    @cython.cfunc
    def through_origin(self, first: cython.int, last: cython.int) -> cython.bint:
        """Whether there is such a path, whose length is then `best`."""
        self.graph.trace.add_owner(first)
        self.graph.trace.add_owner(last)
        self.is_found = False
        if self.to_origin.reaches(first) and self.from_origin.reaches(last):
            self.offer_path(self.to_origin.gap[first] + self.from_origin.gap[last])
        return self.is_found

    @cython.cfunc
    def offer_path(self, length: Time) -> cython.void:
        if not self.is_found or self.best < length:
            self.is_found, self.best = True, length
            if length.tiny > 0:
                self.best.tiny = ANY_STRICTNESS

    @cython.cfunc
    def improve(self, first: cython.int, last: cython.int) -> cython.void:
        """Let `best` take in the paths that avoid the origin."""
        if self.levels.level[first] > self.levels.level[last]:
            return
        started, budget = self.graph.steps, FIRST_BUDGET
        self.uses_landmarks = False
        while not (self.search(first, last, 0, budget) or self.search(last, first, 1, budget)):
            if self.uses_landmarks or not self.landmarks:
                budget *= 4
            elif self.consult_landmarks(first, last):
                return
            else:
                started = self.graph.steps
        if self.graph.steps - started > LONG_SEARCH:
            self.waste += self.graph.steps - started
            if self.waste > cython.cast(cython.longlong, self.graph.bounds.size()):  # a tree's cost
                self.shorten_searches(first)

    @cython.cfunc
    def consult_landmarks(self, first: cython.int, last: cython.int) -> cython.bint:
        """Bring them up to date. True if one is an end of the path, and so has the answer."""
        tree: Tree
        for tree in self.landmarks:
            tree.catch_up()
            if tree.root == (last if tree.direction else first):
                other = first + last - tree.root
                if tree.reaches(other):
                    self.offer_path(tree.gap[other])
                return True
        self.uses_landmarks = True
        return False

    @cython.cfunc
    def shorten_searches(self, node: cython.int) -> cython.void:
        self.waste = 0
        if self.ignored != NO_FACT:
            return
        if self.levels.is_worn:
            self.levels.seen = NONE
            self.levels.catch_up()
        if len(self.landmarks) == 2 * LANDMARKS:
            del self.landmarks[:2]
            self.graph.touched.has_all = True
        self.landmarks += [Tree(self.graph, node, 0), Tree(self.graph, node, 1)]

    @cython.cfunc
    def sweep(
        self, source: cython.int, direction: cython.int, last_level: cython.longlong
    ) -> cython.void:
        """Fill `gap` with the longest paths to all nodes up to a level, avoiding the origin."""
        self.is_found = False
        self.explore(source, NONE, direction, last_level, 1 << 62)

    @cython.cfunc
    def search(
        self, source: cython.int, target: cython.int, direction: cython.int, budget: cython.longlong
    ) -> cython.bint:
        return self.explore(
            source, target, direction, self.levels.level[target], self.graph.steps + budget
        )

    @cython.cfunc
    def explore(
        self,
        source: cython.int,
        target: cython.int,
        direction: cython.int,
        last_level: cython.longlong,
        last_step: cython.longlong,
    ) -> cython.bint:
        """False if it has not ended by the last step."""
        graph = self.graph
        sign: cython.int = 1 - 2 * direction
        self.reset()
        self.offer(source, tiny_time(0), target, direction)
        while not self.frontier.empty():
            if self.is_found and not self.best < self.frontier.top().first:
                break
            node = node_in(self.frontier.top().second)
            self.frontier.pop()
            index = graph.heads[4 * node + direction] if self.state[node] == 1 else NONE
            self.state[node] = 2
            graph.poll()
            while index != NONE:
                graph.steps += 1
                if graph.steps > last_step:
                    return False
                other = graph.bounds[index].ends[1 - direction]
                if other and graph.bounds[index].fact != self.ignored:
                    graph.trace.add_owner(other)
                    if sign * self.levels.level[other] <= sign * last_level:
                        self.offer(
                            other, self.gap[node] + graph.bounds[index].gap, target, direction
                        )
                index = graph.bounds[index].next[direction]
        return True

    @cython.cfunc
    def reset(self) -> cython.void:
        for node in self.reached:
            self.state[node] = 0
        self.reached.clear()
        self.state.resize(self.graph.time.size())
        self.gap.resize(self.graph.time.size())
        self.turn = 0
        while not self.frontier.empty():
            self.frontier.pop()

    @cython.cfunc
    def offer(
        self, node: cython.int, gap: Time, target: cython.int, direction: cython.int
    ) -> cython.void:
        if node == target:
            self.offer_path(gap)
            return
        if (self.state[node] and not self.gap[node] < gap) or not self.bound_rest(
            node, target, direction
        ):
            return
        if not self.state[node]:
            self.reached.push_back(node)
        self.gap[node] = gap
        self.state[node] = 1
        self.turn += 1
        self.frontier.push(pair[Time, cython.longlong](gap + self.rest, in_turn(self.turn, node)))

    @cython.cfunc
    def bound_rest(
        self, node: cython.int, target: cython.int, direction: cython.int
    ) -> cython.bint:
        """Set `rest` to the most that a path on to the target can be. False if there is none."""
        tree: Tree
        self.rest = -self.graph.height(node, direction)
        if target == NONE:
            return True
        self.rest = self.rest + self.graph.height(target, direction)
        if self.uses_landmarks:
            for tree in self.landmarks:
                if not self.bound_by(tree, node, target, direction):
                    return False
        return self.bound_by(self.from_origin, node, target, direction) and self.bound_by(
            self.to_origin, node, target, direction
        )

    @cython.cfunc
    @cython.inline
    def bound_by(
        self, tree: Tree, node: cython.int, target: cython.int, direction: cython.int
    ) -> cython.bint:
        """The triangle inequality: the tree's path to the nearer node goes on to the further."""
        nearer = node if tree.direction == direction else target
        further = node + target - nearer
        if not tree.reaches(nearer):
            return True
        if not tree.reaches(further):
            return False
        rest: Time = tree.gap[further] - tree.gap[nearer]
        if rest < self.rest:
            self.rest = rest
        return True
