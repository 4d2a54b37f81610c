"""Longest paths by a whole sweep, which may take in assumptions; `bounds` has the kept ones."""

from __future__ import annotations

from collections.abc import Mapping

from reasoner.algebra import spans
from reasoner.deadline import paced
from reasoner.engine import endpoints
from reasoner.model.lags import Lag, Moment
from reasoner.solver.feeds import EndpointFeed

FORWARD, BACKWARD = 0, 1


def extent(feed: EndpointFeed, earlier: int, later: int) -> spans.Piece:
    """The range of `later - earlier`."""
    least = feed.engine.least_gap(earlier, later, BACKWARD)
    negated_most = feed.engine.least_gap(later, earlier, FORWARD)
    low = (feed.exact(least[0]), int(least[1] > 0)) if least else spans.BOTTOM
    if negated_most is None:
        return low, spans.TOP
    return low, (-feed.exact(negated_most[0]), int(negated_most[1] <= 0))


def least_times(
    feed: EndpointFeed, floors: Mapping[int, Moment], side: int = FORWARD
) -> dict[int, Moment]:
    """The least time of each node that the floors hold up; `BACKWARD` negates all times."""
    for value, _ in paced(floors.values()):
        feed.scaled(value)
    scaled = {node: (feed.scaled(value), tiny) for node, (value, tiny) in paced(floors.items())}
    times = feed.engine.least_times(scaled, side)
    return {node: (feed.exact(whole), tiny) for node, (whole, tiny) in paced(times.items())}


def cycle(feed: EndpointFeed) -> list[tuple[int, Lag]]:
    """The lags that last contradicted each other, each with the id of its constraint."""
    return [
        (id, Lag(earlier, later, feed.exact(gap), strict))
        for id, earlier, later, gap, strict in feed.engine.cycle()
    ]


def worst_cycle(feed: EndpointFeed, hub: int) -> list[tuple[int, Lag]]:
    """The cycle with the greatest sum, if every cycle passes a node; otherwise empty."""
    scratch = EndpointFeed((), feed.engine.copy())
    scratch.scale = feed.scale
    return cycle(scratch) if endpoints.worst_cycle(scratch.engine, hub) else []
