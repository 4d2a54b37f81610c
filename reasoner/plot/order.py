"""A solution where the facts give only an order: ranks, and the room around them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from reasoner.algebra.values import INFINITY, Extended
from reasoner.deadline import paced
from reasoner.facts.fact import constraint_of
from reasoner.model.compound import Exclusion
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.cumulative import Cumulative
from reasoner.plot.scenario import Scenario, lags_under


def room_in_order(scenario: Scenario) -> list[tuple[Extended, Extended]]:
    """How far each start can slide back, and each end on, while everything else stays put."""
    room: list[tuple[Extended, Extended]] = [(-INFINITY, INFINITY)] * len(scenario.names)
    for fact in paced(scenario.facts):
        constraint = constraint_of(fact)
        times = {
            node: scenario.times[scenario.point_of[node]]
            for variable in constraint.variables()
            for node in variable.nodes
        }
        for variable, earliest, latest in _limits(constraint, times):
            i = scenario.index[variable.name]
            room[i] = max(room[i][0], earliest), min(room[i][1], latest)
    return room


def _limits(
    constraint: Constraint, times: dict[int, Any]
) -> Iterator[tuple[Variable, Extended, Extended]]:
    variables = constraint.variables()
    if isinstance(constraint, Exclusion):
        for first, second in pairwise(sorted(variables, key=lambda v: times[v.nodes[0]])):
            yield first, -INFINITY, times[second.nodes[0]]
            yield second, times[first.nodes[1]], INFINITY
    elif isinstance(constraint, Cumulative):
        owners = {node: variable for variable in variables for node in variable.nodes}
        for ending, starting, _, _ in constraint.implicant(lambda node: (times.get(node, 0), 0)):
            yield owners[ending], -INFINITY, times[starting]
            yield owners[starting], times[ending], INFINITY
    elif len(variables) > 1:  # stretching an interval never changes how it is to itself
        for variable in variables:
            yield variable, *(_limit(constraint, times, variable, way) for way in (-1, 1))  # type: ignore[misc]


def _limit(constraint: Constraint, times: dict[int, Any], variable: Variable, way: int) -> Extended:
    """The rank at which the constraint first stops one end of a variable that slides one way."""
    sliding = variable.nodes[0 if way < 0 else -1]

    def holds(time: Any) -> bool:
        lags = lags_under(constraint, lambda node: (time if node == sliding else times[node], 0))
        return lags is not None

    marks: set[int] = {time for node, time in times.items() if node not in variable.nodes}
    for mark in sorted(marks, reverse=way < 0):
        if way * (mark - times[sliding]) >= 0 and not (holds(mark) and holds(mark + way / 2)):
            return mark
    return way * INFINITY
