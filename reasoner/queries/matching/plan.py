"""The order in which the nested-loop join binds placeholders, and where it looks for each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from reasoner.queries.matching.conditions import (
    Temporal,
    Tested,
    keeps_near,
    numbers_in,
    reversed_condition,
)
from reasoner.queries.matching.query import Query
from reasoner.store.property_index import property_index

_NEARBY = 20  # a guess at how many variables lie near a time


class Step(NamedTuple):
    """A placeholder, with the conditions that it completes.

    `link` and `joins` are those that lead to it from what is known: it is their side `a`.
    """

    number: int
    cost: float  # a guess at its candidates, for each binding so far
    link: Temporal | None
    joins: list[Tested]
    tests: list[Tested]
    temporal: list[Temporal]


def plan(query: Query, seed: int | None = None, in_order: bool = False) -> list[Step]:
    """The most selective step each time, after the `seed` if there is one.

    With `in_order`, the order of appearance goes first unless another is far more selective.
    """
    steps: list[Step] = []
    bound = set(query.outer_numbers)
    while len(steps) < len(query.own_numbers):
        options = [_step(query, n, bound) for n in query.own_numbers if n not in bound]
        best = min(options, key=lambda step: (step.number != seed, step.cost))
        is_close = best.cost > _NEARBY or options[0].cost <= _NEARBY
        steps.append(options[0] if in_order and is_close else best)
        bound.add(steps[-1].number)
    return steps


def _step(query: Query, number: int, bound: set[int]) -> Step:
    def is_completed(condition: Temporal | Tested) -> bool:
        return numbers_in(condition) - bound == {number}

    temporal = list(filter(is_completed, query.temporal))
    tests = [test for test in query.tests if is_completed(test) and numbers_in(test) != {number}]
    links = [
        c if c.a.number == number else reversed_condition(c)
        for c in temporal
        if c.a.number != c.b.number
    ]
    link = max(links, key=keeps_near, default=None)
    joins = list(_joins(tests, number))
    cost: float = len(query.pool(number))
    for join in joins:
        index = property_index(query.record)
        cost = min(cost, index.count(join.key) / (len(index.holders(join.key)) or 1))
    if link:
        cost = min(cost, _NEARBY) if keeps_near(link) else cost / 2
    return Step(number, cost, link, joins, tests, temporal)


def _joins(tests: list[Tested], number: int) -> Iterator[Tested]:
    for test in tests:
        if test.b and test.is_join:
            yield (
                test
                if test.a.number == number
                else Tested(test.b, test.other_key, "=", None, test.a, test.key)
            )
