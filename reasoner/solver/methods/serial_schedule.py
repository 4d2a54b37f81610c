"""Placing the tasks one by one, the most urgent first, where their resources have room."""

from __future__ import annotations

from reasoner.model.lags import Model
from reasoner.solver.engines.cdcl import CdclAdapter
from reasoner.solver.subproblem import Subproblem


def schedule(part: Subproblem, search: CdclAdapter) -> Model | None:
    """That schedule of the constraints that a search holds, if it is a solution."""
    try:
        return search.model() if search.engine.schedule() else None
    except OverflowError:
        return None
