"""Longest paths by a whole sweep, which may take in assumptions; `bounds` has the kept ones."""

from __future__ import annotations

from collections.abc import Mapping

from reasoner.algebra import spans
from reasoner.deadline import paced
from reasoner.model.lags import Moment
from reasoner.solver.engines.stn import StnAdapter

FORWARD, BACKWARD = 0, 1


def extent(stn: StnAdapter, earlier: int, later: int) -> spans.Piece:
    """The range of `later - earlier`."""
    least = stn.engine.least_gap(earlier, later, BACKWARD)
    negated_most = stn.engine.least_gap(later, earlier, FORWARD)
    low = (stn.exact(least[0]), int(least[1] > 0)) if least else spans.BOTTOM
    if negated_most is None:
        return low, spans.TOP
    return low, (-stn.exact(negated_most[0]), int(negated_most[1] <= 0))


def least_times(
    stn: StnAdapter, floors: Mapping[int, Moment], side: int = FORWARD
) -> dict[int, Moment]:
    """The least time of each node that the floors hold up; `BACKWARD` negates all times."""
    for value, _ in paced(floors.values()):
        stn.scaled(value)
    scaled = {node: (stn.scaled(value), tiny) for node, (value, tiny) in paced(floors.items())}
    times = stn.engine.least_times(scaled, side)
    return {node: (stn.exact(whole), tiny) for node, (whole, tiny) in paced(times.items())}
