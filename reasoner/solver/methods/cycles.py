"""The cycle of bounds behind a contradiction."""

from __future__ import annotations

from reasoner.engine.endpoints import worst_cycle
from reasoner.model.lags import Lag
from reasoner.solver import tuning
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.problem import Problem


def cycle(problem: Problem) -> tuple[list[tuple[int, Lag]], bool]:
    """Lags that contradict by their sum, each with its id; and whether none do so by more.

    The worst cycle costs the whole graph, so it is sought only if that is not far larger than the
    first one found, and only among the cycles through one node of that one.
    """
    stn = problem.stn_adapter()
    if stn.propagate():
        return [], False
    found = _last_cycle(stn)
    if len(problem.constraints) > tuning.WORST_CYCLE_REACH * (10 + len(found)):
        return found, False
    hub = min((lag for _, lag in found), key=lambda lag: (lag.later != 0, lag.gap)).later
    scratch = StnAdapter((), stn.engine.copy())
    scratch.scale = stn.scale
    if worst_cycle(scratch.engine, hub):
        return _last_cycle(scratch), not problem.disjunctive_count
    return found, False


def _last_cycle(stn: StnAdapter) -> list[tuple[int, Lag]]:
    """In order, from the origin or from the oldest constraint on."""
    leaving = {
        earlier: (id, Lag(earlier, later, stn.exact(gap), strict))
        for id, earlier, later, gap, strict in stn.engine.cycle()
    }
    node = 0 if 0 in leaving else min(leaving.values())[1].earlier
    lags = []
    while node in leaving:
        lags.append(leaving.pop(node))
        node = lags[-1][1].later
    return lags
