"""Lags between endpoints, and the times in a solution that satisfy them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from reasoner.algebra.spans import Cut
from reasoner.algebra.values import Exact

Moment: TypeAlias = tuple[Exact, int]  # a value and a count of infinitesimals
Model: TypeAlias = Callable[[int], Moment]  # the time of each node, from the origin
# Told the best time so far, the bound proved if any, and how to get the times of that solution
Tell: TypeAlias = Callable[[Exact, Exact | None, Callable[[], dict[int, Exact]]], object]


class Lag(NamedTuple):
    """`later - earlier >= gap`, or `>` if strict."""

    earlier: int
    later: int
    gap: Exact
    strict: bool


def difference(model: Model, earlier: int, later: int) -> Moment:
    """One node's time minus another's."""
    (first, first_tiny), (second, second_tiny) = model(earlier), model(later)
    return second - first, second_tiny - first_tiny


def holds(lag: Lag, model: Model) -> bool:
    """Whether the model satisfies the lag."""
    return difference(model, lag.earlier, lag.later) >= (lag.gap, lag.strict)


def ranks(model: Model, nodes: list[int]) -> list[int]:
    """The place of each node's time among those of them all."""
    times = list(map(model, nodes))
    rank_of = {time: rank for rank, time in enumerate(sorted(set(times)))}
    return [rank_of[time] for time in times]


def cut_at(moment: Moment) -> Cut:
    """A cut that lies in the same ranges as the moment."""
    value, tiny = moment
    return value, (tiny > 0) - (tiny < 0)


def lags_between(earlier: int, later: int, low: Cut, high: Cut) -> Iterator[Lag]:
    """The lags that keep a difference between two cuts."""
    if not isinstance(low[0], float):
        yield Lag(earlier, later, low[0], low[1] == 1)
    if not isinstance(high[0], float):
        yield Lag(later, earlier, -high[0], high[1] == 0)


def lags_at(node: int, time: Exact) -> list[Lag]:
    """The lags that hold a node at a time."""
    return [Lag(0, node, time, False), Lag(node, 0, -time, False)]
