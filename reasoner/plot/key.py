"""The key of a timeline: an entry for each mark that is drawn, and for no other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from reasoner.plot import style
from reasoner.plot.chart import Chart

Shape = Literal["box", "frame", "band", "diamond", "bracket", "line", "dashes", "[", "]", ">", "x"]


class Entry(NamedTuple):
    """A mark and its meaning."""

    text: str
    colour: str
    shape: Shape


def key_of(chart: Chart, is_static: bool) -> list[Entry]:
    """A page shows more than a static picture as it is zoomed."""
    return [*_variables(chart), *_slack(chart), *_links(chart, is_static), *_rest(chart, is_static)]


def _variables(chart: Chart) -> Iterator[Entry]:
    is_project = chart.schedule.is_project
    bars = {bar.colour for bar in chart.intervals().values()}
    points = {bar.colour for bar in chart.points()}
    if chart.colours is not None:
        meanings = chart.colours.meanings.items()
        yield from (Entry(text, c, "box") for c, text in meanings if c in bars | points)
        if any(i in chart.schedule.critical for i, _ in chart.intervals()):
            yield Entry("critical path", style.RED, "frame")
    else:
        if style.BLUE in bars:
            yield Entry("task" if is_project else "interval", style.BLUE, "box")
        if style.RED in bars:
            yield Entry("critical path", style.RED, "box")
    word = "milestone" if is_project else "point"
    if points - {style.RED}:
        yield Entry(word, style.AMBER if chart.colours is None else style.GREY, "diamond")
    if style.RED in points:
        yield Entry(f"critical {word}", style.RED, "diamond")
    if chart.summaries():
        yield Entry("summary", style.INK, "bracket")
    if chart.periods():
        yield Entry("period", style.SLATE, "box")


def _slack(chart: Chart) -> Iterator[Entry]:
    schedule = chart.schedule
    if schedule.is_project:
        text, is_partial = "slack", schedule.has_choices
    else:
        is_partial = schedule.is_slack_partial
        text = "slack: " + (
            "earliest start to latest end" if schedule.unit else "if the others stay put"
        )
    colours = chart.visible_band_colours()
    if style.PALE_BLUE in colours:
        yield Entry(text + ", in this order" * is_partial, style.PALE_BLUE, "band")
    if style.PALE_GREEN in colours:
        yield Entry("slack within the plan's start and finish", style.PALE_GREEN, "band")
    if chart.open_ends(0) or chart.open_ends(1):
        yield Entry("slack goes on", style.BLUE, ">")


def _links(chart: Chart, is_static: bool) -> Iterator[Entry]:
    kinds = {(link.is_chosen, link.is_critical) for link in chart.links(is_static)}
    for is_chosen, is_critical in sorted(kinds):
        text = "critical " * is_critical + ("chosen order" if is_chosen else "dependency")
        yield Entry(
            text, style.RED if is_critical else style.GREY, "dashes" if is_chosen else "line"
        )


def _rest(chart: Chart, is_static: bool) -> Iterator[Entry]:
    if chart.rows.are_named or not is_static:
        if chart.limits(are_deadlines=False):
            yield Entry("not before", style.INK, "[")
        if chart.limits(are_deadlines=True):
            yield Entry("deadline", style.INK, "]")
    if chart.finish() is not None:
        yield Entry("finish", style.GREEN, "line")
    if chart.axis.breaks():
        yield Entry("non-working time", style.SHADE, "box")
    if chart.rows.loads:
        yield Entry("load", style.TEAL, "box")
        yield Entry("capacity", style.INK, "dashes")
    if chart.crosses():
        yield Entry("has a suspended fact", style.MAGENTA, "x")
