"""The facts that a timeline shows: dependencies, stated limits and periods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from reasoner.algebra.values import Exact
from reasoner.deadline import paced
from reasoner.facts.fact import Fact, constraint_of, is_resource
from reasoner.facts.names import Endpoint, period_in
from reasoner.facts.periods import Period, times_of
from reasoner.model.compound import DatedClauses
from reasoner.model.lags import Lag, lags_between
from reasoner.plot.critical import Paths
from reasoner.plot.scenario import ZERO, Scenario, Step


class Link(NamedTuple):
    """An arrow between points of two variables. A chosen one is one side of a disjunction."""

    tail: int
    head: int
    is_critical: bool
    is_chosen: bool


class Limit(NamedTuple):
    """A time that a fact sets as the earliest for a variable, or as its deadline."""

    variable: int
    time: Exact
    is_deadline: bool


def links_of(scenario: Scenario, steps: Iterable[Step], paths: Paths | None) -> list[Link]:
    """For each pair of variables that a fact ties, the arrow that says most.

    Without `paths`, none is critical.
    """
    best: dict[frozenset[int], tuple[tuple[Any, ...], Link]] = {}
    for step in paced(steps):
        tail, head, gap, fact = step
        if fact is None or ZERO in (tail, head) or tail // 2 == head // 2:
            continue
        constraint = constraint_of(fact)
        is_critical = paths is not None and paths.is_critical(step)
        follows = tail == scenario.ends(tail // 2)[1] and head % 2 == 0 and gap >= 0
        is_dependency = not is_resource(fact) and (follows or _is_about_points(fact))
        if not (is_critical or is_dependency):
            continue
        is_chosen = constraint.is_disjunctive
        merit, pair = (is_critical, not is_chosen, follows, gap), frozenset((tail // 2, head // 2))
        if pair not in best or merit > best[pair][0]:
            best[pair] = merit, Link(tail, head, is_critical, is_chosen)
    return [link for _, link in best.values()]


def _is_about_points(fact: Fact) -> bool:
    """Of `during` and the like, the bars say all that an arrow could."""
    terms = [value for value in fact.arguments.values() if isinstance(value, Endpoint)]
    return fact.op in ("gap", "contingent") or len(terms) == 2


def limits_of(scenario: Scenario) -> list[Limit]:
    """The tightest stated bounds of each point, but for those of a point that is fixed."""
    lows: dict[int, Exact] = {}
    highs: dict[int, Exact] = {}
    for fact in paced(scenario.facts):
        for earlier, later, gap, _ in _certain_lags(fact):
            tail, head = scenario.point_of[earlier], scenario.point_of[later]
            if tail == ZERO != head:
                lows[head] = max(gap, lows.get(head, gap))
            elif head == ZERO != tail:
                highs[tail] = min(-gap, highs.get(tail, -gap))
    limits = []
    for i in range(len(scenario.names)):
        first, last = scenario.ends(i)
        if (lows.get(first), highs.get(last)) == (scenario.times[first], scenario.times[last]):
            continue  # it fills its window
        loose = [p for p in scenario.ends(i) if lows.get(p) != highs.get(p)]
        # `during` bounds both ends on both sides; the outer two make the window.
        limits += [Limit(i, lows[p], False) for p in loose if p in lows][:1]
        limits += [Limit(i, highs[p], True) for p in loose if p in highs][-1:]
    return limits


def _certain_lags(fact: Fact) -> Iterator[Lag]:
    constraint = constraint_of(fact)
    if isinstance(constraint, DatedClauses):
        yield from (clause[0] for clause in constraint.clauses() if len(clause) == 1)
    for earlier, later, allowed in constraint.differences:
        yield from lags_between(earlier, later, allowed[0][0], allowed[-1][1])


def periods_in(facts: Iterable[Fact]) -> list[Period]:
    """The stretches of the calendar that the facts mention, in order of time."""
    found = dict.fromkeys(
        period
        for fact in facts
        if not constraint_of(fact).first.index
        for period in _periods(tuple(fact.arguments.values()))
    )
    return sorted((period for period in found if len(set(times_of(period))) == 2), key=times_of)


def _periods(value: Any) -> Iterator[Period]:
    if isinstance(value, tuple | dict):
        for part in value:
            yield from _periods(part)
    elif period := period_in(value):
        yield period
