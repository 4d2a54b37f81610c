"""A sorted table for a join on a gap, where looking each binding up by time would cost more."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from operator import itemgetter
from typing import Any

from reasoner.algebra.endpoints import START
from reasoner.algebra.values import Exact
from reasoner.deadline import paced
from reasoner.model.constraint import Variable, has_holes
from reasoner.queries.matching.conditions import Apart, Binding, Side, Tested
from reasoner.queries.matching.plan import Step
from reasoner.queries.matching.query import Query
from reasoner.store.descriptions import comparable

_NOBODY: tuple[list[Exact], list[Variable]] = [], []


class GapTable:
    """A placeholder's pool, grouped by its joined properties and sorted by time in one solution.

    What is certain holds in every solution, so it does not matter that the solver's moves on.
    Its candidates pass the joins. If all the times are known it `is_exact`, and they pass the gap.
    """

    def __init__(self, query: Query, step: Step, link: Apart) -> None:
        assert link.b.number is not None
        self._record, self._number = query.record, link.b.number
        self._partners = [(join.b, join.other_key) for join in step.joins if join.b]
        self._is_one_part = link.a.part == link.b.part
        own, others = (query.suiting(n, query.pool(n)) for n in (step.number, link.b.number))
        nodes = _nodes(own, link.a) + _nodes(others, link.b)
        times = None if has_holes(link.allowed) else self._record.solver.known_times(nodes)
        self.is_exact = times is not None
        if times is None:
            model = self._record.solver.check().model
            assert model
            times = [model(node)[0] for node in paced(nodes)]
        self._times = dict(zip(others, times[len(own) :], strict=True))
        self._groups = self._grouped(list(zip(times, own, strict=False)), step.joins)
        (self._least, is_open), (self._most, is_closed) = link.allowed[0][0], link.allowed[-1][1]
        self._first = bisect_right if self.is_exact and not is_closed else bisect_left
        self._last = bisect_left if self.is_exact and is_open else bisect_right

    def _grouped(
        self, entries: list[tuple[Exact, Variable]], joins: list[Tested]
    ) -> dict[Hashable, tuple[list[Exact], list[Variable]]]:
        groups: dict[Hashable, tuple[list[Exact], list[Variable]]] = {}
        for time, variable in paced(sorted(entries, key=itemgetter(0))):
            properties = self._record.properties(variable)
            group: tuple[Hashable, ...] = ()
            for join in joins:
                if join.key not in properties:
                    break
                group += (comparable(properties[join.key]),)
            else:
                if group not in groups:
                    groups[group] = [], []
                times, variables = groups[group]
                times.append(time)
                variables.append(variable)
        return groups

    def candidates(self, binding: Binding) -> list[Variable]:
        """Among them are all that complete the conditions."""
        target = binding[self._number]
        excluded = [target] if self._is_one_part else []  # nothing is its own other side
        group: tuple[Any, ...] = ()
        for side, key in self._partners:
            excluded.append(partner := side.term(binding)[0])
            value = self._record.properties(partner).get(key)
            group += (None if value is None else comparable(value),)
        times, variables = self._groups.get(group, _NOBODY)
        time, least, most = self._times[target], self._least, self._most
        first = 0 if type(most) is float else self._first(times, time - most)
        last = None if type(least) is float else self._last(times, time - least)
        found = variables[first:last]
        for variable in excluded:
            if variable in found:
                found.remove(variable)
        return found


def _nodes(variables: list[Variable], side: Side) -> list[int]:
    part = int(side.part or START)
    return [2 * variable.index + part for variable in variables]
