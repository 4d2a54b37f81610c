"""Large neighbourhood search: better schedules without a proof, from short searches in a window."""

from __future__ import annotations

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.engine.search import ScheduleImprover
from reasoner.model.constraint import Constraint
from reasoner.model.lags import Model
from reasoner.solver import tuning
from reasoner.solver.engines.cdcl import CdclAdapter
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Improve

_LARGEST = 1 << 58


def start(
    part: Subproblem, search: CdclAdapter, node: int, side: int, ceilings: list[Constraint]
) -> Improve | None:
    """What brings a node earlier (side 0) or later. The search holds the part, and ceilings.

    It takes over that search's solutions, and hands it its own to be guided by.
    """
    engine = search.engine
    try:
        ignored = [search.held[ceiling] for ceiling in ceilings if ceiling in search.held]
        improver = ScheduleImprover(engine, node, bool(side), ignored)
    except OverflowError:
        return None

    def improve(steps: int, bound: Exact) -> Model | None:
        if search.engine is not engine:  # it has had to count in finer units
            return None
        limit = max(-_LARGEST, min(search.scaled(-bound if side else bound), _LARGEST))
        try:
            if not improver.exchange(engine):
                for _ in range(0, steps, tuning.STEPS_BETWEEN_POLLS):
                    check_deadline()
                    improver.run(tuning.STEPS_BETWEEN_POLLS, limit)
                part.problem.count({"bounds_visited": steps})
                if not improver.exchange(engine):
                    return None
        except OverflowError:
            return None
        return search.model()

    return improve
