"""Placing the tasks one by one, the most urgent first, where their resources have room."""

from __future__ import annotations

from reasoner.model.constraint import Constraint
from reasoner.model.lags import Model
from reasoner.solver.engines.cdcl import CdclAdapter
from reasoner.solver.subproblem import Subproblem


def schedule(part: Subproblem, search: CdclAdapter) -> Model | None:
    """That schedule of the constraints that a search holds, if it is a solution."""
    try:
        return search.model() if search.engine.schedule() else None
    except OverflowError:
        return None


def delay(part: Subproblem, pins: list[Constraint], old: Model) -> Model | None:
    """That schedule in the order of old times, and no earlier. The pins are those times."""
    search = CdclAdapter()
    try:
        search.hold_with_preferences(part.constraints, pins, old)
        nodes = [node for pin in pins for node in pin.second.nodes]
        is_solved = not search.has_unlisted_holes and search.engine.delay(nodes)
    except OverflowError:
        return None
    return search.model() if is_solved else None
