"""The load on each `cumulative` resource in the solution that is drawn."""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from reasoner.algebra.values import Exact
from reasoner.facts.fact import Fact
from reasoner.facts.periods import Period
from reasoner.plot.schedule import Schedule
from reasoner.plot.words import label


class Load(NamedTuple):
    """Its steps are a start, an end and the amount in use between them, if that is any."""

    title: str
    capacity: Exact
    steps: list[tuple[Exact, Exact, Exact]]


def loads_of(schedule: Schedule) -> list[Load]:
    """In the order of the facts."""
    facts = [fact for fact in schedule.scenario.facts if fact.op == "cumulative"]
    return [_load(schedule, fact, number) for number, fact in enumerate(facts, 1)]


def _load(schedule: Schedule, fact: Fact, number: int) -> Load:
    demands, capacity = fact.arguments.values()
    changes: dict[Exact, Exact] = defaultdict(int)
    for name, amount in demands.items():
        is_fixed = isinstance(name, Period)
        first, last = (
            schedule.span(name) if is_fixed else schedule.place(schedule.scenario.index[name])
        )
        changes[first] += amount
        changes[last] -= amount
    times = sorted(time for time, change in changes.items() if change)
    amounts = accumulate(changes[time] for time in times)
    steps = [(a, b, amount) for (a, b), amount in zip(pairwise(times), amounts, strict=False)]
    title = f"load {number}" if fact.name is None else label(fact.name, 32)
    return Load(title, capacity, [step for step in steps if step[2]])
