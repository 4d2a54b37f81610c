"""Pictures of a base, drawn with matplotlib, which is imported when the first one is made."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reasoner.extras import require
from reasoner.knowledge import KnowledgeBase

if TYPE_CHECKING:
    from reasoner.plot.picture import Picture

__all__ = ["constraint_graph", "draw", "timeline"]


def draw(kb: KnowledgeBase, *, title: str | None = None, timeout: float | None = None) -> Picture:
    """The timeline or, if the base is inconsistent, its conflict."""
    picture_of = timeline if kb.is_consistent(timeout=timeout) else constraint_graph
    return picture_of(kb, title=title, timeout=timeout)


def timeline(
    kb: KnowledgeBase, *, title: str | None = None, slack: bool = True, timeout: float | None = None
) -> Picture:
    """A row for each variable: where `kb.solve()` puts it, and how far it could move.

    Raises `Inconsistent` if there is no solution. `timeout` is for all of the queries together.

    >>> kb = KnowledgeBase()
    >>> _ = kb.window("load", 8, 12, duration=2), kb.window("drive", 9, 15, duration=4)
    >>> [label.get_text() for label in timeline(kb).axes[0].get_yticklabels()]
    ['load', 'drive']
    """
    require("matplotlib", "plot")
    from reasoner.plot.bars import draw_timeline
    from reasoner.plot.schedule import schedule_of

    return draw_timeline(schedule_of(kb.fork(), slack, timeout), title)


def constraint_graph(
    kb: KnowledgeBase, *, title: str | None = None, timeout: float | None = None
) -> Picture:
    """The variables and their facts, with fill edges faint and any conflict marked and listed.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("x", "before", "y"), ("y", "meets", "x")])
    >>> b"These 2 facts are together impossible" in constraint_graph(kb).to_bytes("svg")
    True
    """
    require("matplotlib", "plot")
    from reasoner.plot.graph import draw_graph

    return draw_graph(kb, title, timeout)
