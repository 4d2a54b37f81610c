"""The times of a plan as its manager expects them: from a start, and against a finish."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

from reasoner.algebra.values import Unit
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.frame import FINISH, Frame, Window


class PlanTimes(NamedTuple):
    """Each variable's window, those that cannot slip, and what had to be assumed to say so."""

    windows: dict[Hashable, Window]
    critical: set[Hashable]
    unit: Unit
    closing: set[Hashable]  # the points that are shown as ends
    notes: list[str]


def plan_times(kb: KnowledgeBase) -> PlanTimes:
    """Work out the table, over all orders, under a hypothesis that leaves the base as it was."""
    with kb.what_if():
        frame = Frame(kb)
        return PlanTimes(*_windows(frame), frame.unit, frame.closing_points(), frame.notes)


def _windows(frame: Frame) -> tuple[dict[Hashable, Window], set[Hashable]]:
    stated = frame.windows()
    if not frame.give_start([window.earliest_start for window in stated.values()]):
        return stated, set()
    frame.give_finish(stated)
    finish = frame.extreme(FINISH, 0)
    tight = frame.finishing_by(finish)
    deadlines = [w.latest_end for w in stated.values() if w.latest_end != math.inf]
    horizon = max([finish, *deadlines])
    if undue := len(stated) - len(deadlines):
        whose = f" for {undue} of {len(stated)}" if deadlines else ""
        against = "last deadline" if horizon > finish else "earliest finish of the whole plan"
        frame.notes.append(
            f"there is no deadline{whose}, so slack is measured against the {against}, "
            f"{frame.end_text(horizon)}"
        )
    if horizon > finish:
        frame.notes.append(
            f"the plan can finish at {frame.end_text(finish)}; critical is what cannot slip "
            "without delaying that"
        )
    windows = frame.finishing_by(horizon) if horizon > finish else tight
    critical = {name for name, window in tight.items() if not window.slack}
    return windows, critical
