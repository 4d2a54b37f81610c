"""Finding variables by where the solution puts them, or by their windows."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import Bounds
    from reasoner.engine.endpoints.four_point import orders_of, relation_by_order
    from reasoner.engine.endpoints.reads import Reads
    from reasoner.engine.endpoints.records import SpanIndex, Time, make_time, tiny_time
    from reasoner.engine.endpoints.tree import Tree
    from reasoner.engine.endpoints.variable_set import VariableSet


@cython.final
@cython.cclass
class Finder:
    """Each index is made at its first use, and afterwards follows what has moved.

    A slot is a node and a whole offset from it; None is no limit.
    """

    graph: Bounds
    from_origin: Tree
    to_origin: Tree
    by_time: SpanIndex
    by_window: SpanIndex
    found: vector[cython.int]

    def __init__(self, reads: Reads) -> None:
        self.graph = reads.graph
        self.from_origin, self.to_origin = reads.paths.from_origin, reads.paths.to_origin

    def placed(
        self,
        low: tuple[int, int] | None,
        high: tuple[int, int] | None,
        ends: tuple[tuple[int, int], tuple[int, int]] | None,
        masks: tuple[int, int],
    ) -> list[int]:
        """The variables that touch a stretch in the solution, and a few more.

        With `ends`, only those with a relation to them that is in the mask for intervals or points.
        """
        self.catch_up(self.graph.moved_for_good, False)
        self.found.clear()
        self.by_time.find(
            low is not None, self.time_at(low), high is not None, self.time_at(high), self.found
        )
        self.graph.steps += self.found.size()
        if ends is None:
            return list(self.found)
        start: Time = self.time_at(ends[0])
        end: Time = self.time_at(ends[1])
        of_intervals: cython.int = masks[0]
        of_points: cython.int = masks[1]
        chosen = []
        for variable in self.found:
            last = self.graph.last_node(variable)
            order = orders_of(self.graph.time[2 * variable], self.graph.time[last], start, end)
            if relation_by_order[order] & (of_intervals if last & 1 else of_points):
                chosen.append(variable)
        return chosen

    def within_reach(self, low: tuple[int, int] | None, high: tuple[int, int] | None) -> list[int]:
        """The variables whose windows let them touch a stretch, and a few more."""
        self.from_origin.catch_up()
        self.to_origin.catch_up()
        has_low: cython.bint = low is not None and self.from_origin.reaches(low[0])
        has_high: cython.bint = high is not None and self.to_origin.reaches(high[0])
        self.found.clear()
        if has_low or has_high:
            least: Time = tiny_time(0)
            most: Time = tiny_time(0)
            if low is not None and has_low:
                least = self.from_origin.gap[low[0]] + make_time(low[1], 0)
            if high is not None and has_high:
                most = make_time(high[1], 0) - self.to_origin.gap[high[0]]
            self.catch_up(self.graph.rewindowed, True)
            self.by_window.find(has_low, least, has_high, most, self.found)
        else:
            for variable in range(self.graph.node_counts.size()):
                if self.graph.node_counts[variable]:
                    self.found.push_back(variable)
        self.graph.steps += self.found.size()
        return list(self.found)

    @cython.cfunc
    def time_at(self, slot: tuple[int, int] | None) -> Time:
        if slot is None:
            return tiny_time(0)
        return self.graph.time[slot[0]] + make_time(slot[1], 0)

    @cython.cfunc
    def catch_up(self, changed: VariableSet, by_window: cython.bint) -> cython.void:
        if changed.has_all or not changed.is_kept:
            changed.clear()
            changed.is_kept = True
            if by_window:
                self.by_window.clear()
            else:
                self.by_time.clear()
            for variable in range(
                cython.cast(cython.int, self.graph.node_counts.size()) - 1, 0, -1
            ):
                changed.add_owner(2 * variable)
        while not changed.members.empty():
            self.graph.steps += 1
            self.graph.poll()
            self.shelve(changed.members.back(), by_window)
            changed.is_member[changed.members.back()] = False
            changed.members.pop_back()

    @cython.cfunc
    def shelve(self, variable: cython.int, by_window: cython.bint) -> cython.void:
        graph = self.graph
        index = cython.address(self.by_window) if by_window else cython.address(self.by_time)
        if (
            variable >= cython.cast(cython.int, graph.node_counts.size())
            or not graph.node_counts[variable]
        ):
            index[0].remove(variable)
            return
        first, last = 2 * variable, graph.last_node(variable)
        if not by_window:
            index[0].put(variable, True, graph.time[first], True, graph.time[last])
            return
        has_start, has_end = self.from_origin.reaches(first), self.to_origin.reaches(last)
        start: Time = self.from_origin.gap[first if has_start else 0]
        end: Time = -self.to_origin.gap[last if has_end else 0]
        index[0].put(variable, has_start, start, has_end, end)
