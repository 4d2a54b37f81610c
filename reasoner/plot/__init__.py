"""Pictures of a base. matplotlib is imported when the first one is made, and Bokeh for a page."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from reasoner.deadline import within
from reasoner.extras import require
from reasoner.knowledge import KnowledgeBase

if TYPE_CHECKING:
    from reasoner.planning.plan import Plan
    from reasoner.plot.boxes import Boxes
    from reasoner.plot.chart import Chart
    from reasoner.plot.page import Page
    from reasoner.plot.picture import Picture
    from reasoner.plot.schedule import Schedule

__all__ = ["constraint_graph", "draw", "timeline"]


def draw(kb: KnowledgeBase, *, title: str | None = None, timeout: float | None = None) -> Picture:
    """The timeline or, if the base is inconsistent, its conflict."""
    picture_of = timeline if kb.is_consistent(timeout=timeout) else constraint_graph
    return picture_of(kb, title=title, timeout=timeout)


def timeline(
    kb: KnowledgeBase,
    *,
    title: str | None = None,
    slack: bool = True,
    lanes: str | None = None,
    color: str | None = None,
    minimize: Hashable = None,
    timeout: float | None = None,
) -> Picture:
    """Where `kb.solve(minimize=minimize)` puts each variable, how far it could move, and why.

    A plan is drawn as `schedule` gives it, after a search of at most 10 s or half the `timeout`.

    `lanes` is `"resource"`, for a lane for each `exclusive` or `cumulative`, or a property's name.
    A long log chooses its own, unless it is `""`. `color` names a property to colour the bars by.
    Raises `Inconsistent` if there is no solution. `timeout` is for all of the queries together.

    >>> kb = KnowledgeBase()
    >>> _ = kb.window("load", 8, 12, duration=2), kb.window("drive", 9, 15, duration=4)
    >>> [label.get_text() for label in timeline(kb).axes[0].get_yticklabels()]
    ['load', 'drive']
    """
    require("matplotlib", "plot")
    from reasoner.plot.schedule import schedule_of

    schedule = within(timeout, schedule_of, kb.fork(), slack, minimize)
    return _timeline(schedule, lanes, color, title)


def plan_timeline(kb: KnowledgeBase, plan: Plan) -> Picture:
    """The timeline of a plan that `schedule` has made of the base."""
    require("matplotlib", "plot")
    from reasoner.plot.schedule import schedule_of

    return _timeline(schedule_of(kb.fork(), True, plan=plan), None, None, None)


def _timeline(
    schedule: Schedule, lanes: str | None, color: str | None, title: str | None
) -> Picture:
    from reasoner.plot.bars import draw_timeline
    from reasoner.plot.chart import Chart

    chart = Chart(schedule, lanes, color)
    picture = draw_timeline(chart, title)
    picture._page = partial(_timeline_page, chart, title)
    return picture


def constraint_graph(
    kb: KnowledgeBase,
    *,
    title: str | None = None,
    context: bool = False,
    fill: bool = False,
    timeout: float | None = None,
) -> Picture:
    """The variables and their facts or, if some contradict, just those, listed in words.

    `context` adds what lies around a conflict, and `fill` the edges that triangulation adds.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("x", "before", "y"), ("y", "meets", "x")])
    >>> b"These 2 facts are together impossible" in constraint_graph(kb).to_bytes("svg")
    True
    """
    require("matplotlib", "plot")
    from reasoner.plot.boxes import Boxes
    from reasoner.plot.drawing import draw_graph
    from reasoner.plot.graph import view_of

    boxes = Boxes(within(timeout, view_of, kb.fork(), context, fill))
    picture = draw_graph(boxes, title)
    picture._page = partial(_graph_page, boxes, title)
    return picture


def _timeline_page(chart: Chart, title: str | None) -> Page:
    from reasoner.plot.page.timeline import timeline_page

    return timeline_page(chart, title)


def _graph_page(boxes: Boxes, title: str | None) -> Page:
    from reasoner.plot.page.graph import graph_page

    return graph_page(boxes, title)
