"""The times of a plan as its manager expects them: from a start, and against a finish."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

from reasoner.algebra.ranges import spans_of
from reasoner.algebra.relation import format_relation
from reasoner.algebra.values import Extended, Unit
from reasoner.facts.names import Endpoint
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.frame import FINISH, Frame, Window


class PlanTimes(NamedTuple):
    """Each variable's window, those that cannot slip, and what had to be assumed to say so.

    A summary has the span of its tasks.
    """

    windows: dict[Hashable, Window]
    slack: dict[Hashable, Extended]
    critical: set[Hashable]
    unit: Unit
    closing: set[Hashable]  # the points that are shown as ends
    notes: list[str]


def plan_times(kb: KnowledgeBase, against_finish: bool = False) -> PlanTimes:
    """Work out the table, over all orders, under a hypothesis that leaves the base as it was.

    With `against_finish`, a deadline after the earliest finish gives no slack.
    """
    with kb.what_if():
        frame = Frame(kb)
        windows, critical = _windows(frame, against_finish)
        return PlanTimes(
            frame.outline.rolled_up(windows),
            frame.slack(windows),
            critical,
            frame.unit,
            frame.closing_points(),
            frame.notes,
        )


def late_openings(kb: KnowledgeBase, plan: PlanTimes) -> set[Hashable]:
    """In an MS Project plan, the milestones whose latest time is set by the start of a task."""
    found = set()
    for fact in kb.facts if plan.closing else ():
        given = fact.arguments
        point, later = given.get("p", given.get("a")), given.get("q", given.get("b"))
        if point in plan.closing and isinstance(later, Endpoint) and later.side == "start":
            lag = spans_of(given["allowed"])[0][0][0] if "allowed" in given else 0
            is_link = "allowed" in given or format_relation(given["relation"]) == "<="
            latest = plan.windows[point].latest_start + lag
            if is_link and latest == plan.windows[later.interval].latest_start:
                found.add(point)
    return found


def _windows(frame: Frame, against_finish: bool) -> tuple[dict[Hashable, Window], set[Hashable]]:
    stated = frame.windows()
    if not frame.give_start([window.earliest_start for window in stated.values()]):
        return stated, set()
    frame.give_finish(stated)
    finish = frame.extreme(FINISH, 0)
    tight = frame.finishing_by(finish)
    critical = {name for name, slack in frame.slack(tight).items() if not slack}
    if against_finish:
        frame.notes.append(
            "slack is measured against the earliest finish of the whole plan, "
            f"{frame.end_text(finish)}"
        )
        return tight, critical
    ends = [w.latest_end for name, w in stated.items() if name not in frame.outline.children]
    deadlines = [time for time in ends if time != math.inf]
    horizon = max([finish, *deadlines])
    if undue := len(ends) - len(deadlines):
        whose = f" for {undue} of {len(ends)}" if deadlines else ""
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
    return frame.finishing_by(horizon) if horizon > finish else tight, critical
