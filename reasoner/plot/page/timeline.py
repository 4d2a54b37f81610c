"""A timeline as a page."""

from __future__ import annotations

import math
from typing import Any

from bokeh import models, plotting

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Extended, at_end
from reasoner.plot.chart import Bar, Chart
from reasoner.plot.key import key_of
from reasoner.plot.page import Page
from reasoner.plot.page.document import fact_of, item_of, page_of, prepare, suspended_of
from reasoner.plot.scenario import ZERO
from reasoner.plot.schedule import Schedule
from reasoner.plot.style import BLUE, FAINT, GREEN, GREY, INK, MAGENTA, RED, SHADE, STRIPE, TEAL
from reasoner.plot.words import time_text

_ON_A_SCREEN = 45  # rows
_MILLISECONDS_A_DAY = 86_400_000
_DAY, _CLOCK = "%d %b\n%Y", "%H:%M\n%d %b %Y"
_DATE_FORMS: dict[str, Any] = {
    **dict.fromkeys(["microseconds", "milliseconds"], "%H:%M:%S.%3N\n%d %b %Y"),
    **dict.fromkeys(["seconds", "minsec"], "%H:%M:%S\n%d %b %Y"),
    **dict.fromkeys(["minutes", "hourmin", "hours"], _CLOCK),
    **{"days": _DAY, "months": _DAY, "years": _DAY},
}


def timeline_page(chart: Chart, title: str | None) -> Page:
    """The bars, with all that the panel says of each."""
    schedule, scenario = chart.schedule, chart.schedule.scenario
    scale = _MILLISECONDS_A_DAY if chart.axis.is_calendar else 1
    items = [
        {**item_of(name, schedule.words), "times": _times(schedule, i)}
        for i, name in enumerate(scenario.names)
    ]
    for i, row in chart.rows.bars:
        bar, half = chart.bar(i, row), chart.half_bar
        items[i]["boxes"].append([scale * bar.left, scale * bar.right, row - half, row + half])
    facts = [*scenario.facts, *schedule.suspended]
    for number, fact in enumerate(facts):
        for name in fact.variables:
            items[scenario.index[name]]["facts"].append(number)
    links = []
    for xs, ys, link in map(chart.arrow, chart.links(is_static=False)):
        links.append(
            [link.tail // 2, link.head // 2, scale * xs[0], scale * xs[2], *ys[1:], *link[2:]]
        )
    data = {
        "items": items,
        "facts": [fact_of(fact, schedule.words) for fact in facts],
        "suspended": suspended_of(schedule.suspended, facts),
        "links": links,
        "rows": chart.rows.titles,
        "isPacked": chart.rows.is_packed,
        "lanes": []
        if chart.rows.is_packed
        else [[t, own[0], own[-1]] for t, own in chart.rows.lanes],
        "chains": _chains(schedule),
        "hasChoices": schedule.has_choices,
        "isPlan": bool(schedule.critical),
        "key": key_of(chart, is_static=False),
        "headline": chart.headline(),
        "remarks": chart.remarks(),
        "outline": _outline(chart),
        "scrolls": _scrolls(chart),
        "hasWeeks": chart.axis.is_calendar and chart.axis.has_weeks,
        "colours": {"plain": GREY, "critical": RED},
    }
    return page_of(_plot(chart, scale), "timeline", title or "Timeline", data)


def _scrolls(chart: Chart) -> bool:
    """Whether the page opens on its first rows, so that all in view have names."""
    return chart.rows.is_outline and chart.rows.are_named and len(chart.rows.titles) > _ON_A_SCREEN


def _outline(chart: Chart) -> list[list[Any]] | None:
    """For each row: its depth, whether it is a summary, its people and its variable."""
    rows = chart.rows
    if not rows.is_outline:
        return None
    variables = {row: i for i, row in rows.bars}
    return [
        [rows.depths.get(row, 0), i in chart.schedule.children, rows.people.get(row, ""), i]
        for row, i in ((row, variables.get(row)) for row in range(len(rows.titles)))
    ]


def _times(schedule: Schedule, i: int) -> list[list[str]]:
    """Rows of the panel's table."""
    if schedule.unit is None:
        return []

    unit, is_point = schedule.unit, schedule.scenario.is_point(i)
    starts = at_end(unit) if i in schedule.closing else unit
    units = starts, starts if is_point else at_end(unit)

    def texts(times: tuple[Extended, Extended]) -> list[str]:
        pairs = zip(times, units, strict=True)
        return ["no bound" if isinstance(t, float) else time_text(t, own) for t, own in pairs]

    rows = [["Drawn at", " to ".join(texts(schedule.place(i))[is_point:])]]
    if i in schedule.children:
        return rows
    if schedule.slack:
        captions = ["Earliest", "Latest"] if is_point else ["Earliest start", "Latest end"]
        ending = ", in this order" * schedule.is_slack_partial
        rows += ([c + ending, t] for c, t in zip(captions, texts(schedule.slack[i]), strict=True))
    if schedule.paths and schedule.critical:
        room: Extended = schedule.paths.latest[2 * i] - schedule.paths.earliest[2 * i]
        room = schedule.floats[i] if schedule.is_project else room
        slip = f"can slip {time_text(room, step_unit(unit))}" if room else "cannot slip"
        rows.append(["For the earliest finish", "critical" if i in schedule.critical else slip])
    return rows


def _chains(schedule: Schedule) -> list[list[Any] | None] | None:
    """For each point: its earliest time, whether it floats, the point before it, and the fact."""
    paths, facts = schedule.paths, schedule.scenario.facts
    if paths is None:
        return None
    ends = schedule.unit and at_end(schedule.unit)
    numbers = {fact: number for number, fact in enumerate(facts)}
    chains: list[list[Any] | None] = [None] * (2 * len(schedule.scenario.names))
    for point in paths.earliest.keys() - {ZERO}:
        step, is_end = paths.reasons.get(point), point % 2 or point // 2 in schedule.closing
        chains[point] = [
            time_text(paths.earliest[point], ends if is_end else schedule.unit),
            point in paths.floating,
            None if step is None or step.earlier == ZERO else step.earlier,
            numbers[step.fact] if step and step.fact else None,
        ]
    return chains


def _plot(chart: Chart, scale: int) -> Any:
    axis, rows, half = chart.axis, chart.rows, chart.half_bar
    left, right = scale * axis.x(axis.low), scale * axis.x(axis.high)
    count = max(len(rows.titles), 4 if rows.is_packed else 14)  # so that few bars are not huge
    plot: Any = plotting.figure(
        x_range=models.Range1d(start=left, end=right),
        y_range=models.Range1d(start=count - 0.5, end=-0.5),
        x_axis_type="datetime" if axis.is_calendar else "linear",
        tools="pan,wheel_zoom,xwheel_zoom,ywheel_pan,box_zoom",
        active_scroll="ywheel_pan" if _scrolls(chart) else "wheel_zoom",
        toolbar_location="above",
    )

    def add(bars: list[Bar], half: float, **style: Any) -> None:
        columns = {
            "left": [scale * bar.left for bar in bars],
            "right": [scale * bar.right for bar in bars],
            "top": [bar.row - half for bar in bars],
            "bottom": [bar.row + half for bar in bars],
        }
        source = models.ColumnDataSource({**columns, "colour": [bar.colour for bar in bars]})
        plot.quad(*columns, source=source, fill_color="colour", **{"line_color": None, **style})

    lanes = [own for _, own in rows.lanes[::2]]
    middles, heights = [(own[0] + own[-1]) / 2 for own in lanes], list(map(len, lanes))
    plot.hbar(middles, heights, right, left, color=STRIPE, level="image")
    breaks = [Bar((count - 1) / 2, *pair, SHADE) for pair in axis.breaks()]
    add(breaks, count / 2, level="image")
    if (finish := chart.finish()) is not None:
        plot.line([scale * finish] * 2, [-0.5, count - 0.5], color=GREEN, line_width=1.5)
    add(chart.bands(), chart.half_band)
    add(chart.periods(), half)
    prepare(plot)
    lines: Any = {"xs": [], "ys": [], "colour": [], "dash": []}
    source = models.ColumnDataSource(lines, name="links")
    plot.multi_line("xs", "ys", source=source, color="colour", line_dash="dash")
    intervals = list(chart.intervals().values())
    intervals.sort(key=lambda bar: bar.colour == RED)  # on top, where rows are thinner than a pixel
    # A white edge parts neighbours in a row, but would wipe out a short bar.
    least = (right - left) / scale / 250 if rows.is_packed else math.inf
    for edge, is_long in ("white", True), ("colour", False):
        some = [bar for bar in intervals if (bar.right - bar.left > least) == is_long]
        add(some, half, line_color=edge, line_width=0.5)
    add(chart.framed(), half, line_color=RED, line_width=2)
    summaries = chart.summaries()
    add([bar._replace(row=bar.row - half / 2) for bar in summaries], half / 2, line_color=INK)
    tips = [(scale * x, bar.row) for bar in summaries for x in (bar.left, bar.right)]
    xs, ys = [x for x, _ in tips], [row for _, row in tips]
    plot.segment(xs, [y - half for y in ys], xs, [y + half for y in ys], color=INK, line_width=3)
    points = chart.points()
    xs, ys = [scale * point.left for point in points], [point.row for point in points]
    plot.scatter(
        xs, ys, size=10, marker="square", angle=math.pi / 4, color=[p.colour for p in points]
    )
    for side, marker in enumerate((left, right)):
        opened = chart.open_ends(side)
        turn = math.pi * (0.5 - side)
        plot.scatter(
            [marker] * len(opened), opened, 8, marker="triangle", angle=turn, color=BLUE, alpha=0.5
        )
    for are_deadlines, bracket in enumerate("[]"):
        limits = chart.limits(bool(are_deadlines))
        xs, ys = [scale * x for x, _ in limits], [row for _, row in limits]
        style = {"anchor": "center", "color": INK, "text_font_style": "bold"}
        plot.text(xs, ys, [bracket] * len(xs), text_font_size="16px", **style)
    crosses = chart.crosses()
    xs, ys = [scale * x for x, _ in crosses], [row for _, row in crosses]
    for colour, width in ("white", 6), (MAGENTA, 3):
        plot.scatter(xs, ys, 10 + width, marker="x", color=colour, line_width=width)
    heads: Any = {"x": [], "y": [], "angle": [], "colour": []}
    source = models.ColumnDataSource(heads, name="heads")
    plot.scatter("x", "y", 6, marker="triangle", source=source, angle="angle", color="colour")
    for name, anchor, colour in ("names", "center", "white"), ("lanes", "top_right", GREY):
        source = models.ColumnDataSource({"x": [], "y": [], "text": []}, name=name)
        plot.text(
            "x", "y", "text", source=source, anchor=anchor, color=colour, text_font_size="11px"
        )
    _add_profiles(plot, chart, scale)
    _set_up_axes(plot, chart)
    return plot


def _add_profiles(plot: Any, chart: Chart, scale: int) -> None:
    left, right = plot.x_range.start, plot.x_range.end
    for floor, ceiling, caption, steps in chart.profiles():
        columns = {
            "left": [scale * step.left for step in steps],
            "right": [scale * step.right for step in steps],
            "top": [step.top for step in steps],
            "amount": [step.amount for step in steps],
        }
        source = models.ColumnDataSource(columns)
        shapes = plot.quad("left", "right", "top", floor, source=source, color=TEAL, name="load")
        hover = models.HoverTool(renderers=[shapes], tooltips=[("load", "@amount")], visible=False)
        plot.add_tools(hover)
        plot.line([left, right], [floor, floor], color=GREY)
        plot.line([left, right], [ceiling, ceiling], color=INK, line_dash="dashed")
        style = {"anchor": "bottom_left", "color": INK, "text_font_size": "11px"}
        plot.text([left], [ceiling], [caption], x_offset=3, y_offset=-2, **style)


def _set_up_axes(plot: Any, chart: Chart) -> None:
    axis = chart.axis
    # Bokeh would set a caption with dollar signs as mathematics.
    plot.xaxis.axis_label = models.PlainText(text=axis.caption)
    if axis.is_calendar:
        plot.xaxis.ticker.desired_num_ticks = 9
        plot.xaxis.formatter = models.DatetimeTickFormatter(**_DATE_FORMS, boundary_scaling=False)
    elif axis.landmarks or chart.schedule.unit is None:
        plot.xaxis.ticker = list(axis.landmarks)
        plot.xaxis.major_label_overrides = axis.landmarks
        plot.xaxis.major_label_policy = models.NoOverlap()
    plot.yaxis.ticker = models.FixedTicker(name="rows")
    plot.yaxis.formatter = models.CustomJSTickFormatter(code="return window.rowTitle?.(tick) ?? ''")
    for each in plot.axis:
        each.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
        each.update(axis_label_text_font_style="normal", axis_label_text_color=GREY)
    plot.yaxis.major_label_text_color = INK
    plot.yaxis.visible = not chart.rows.is_outline  # the page's own columns can indent
    plot.xgrid.grid_line_color, plot.ygrid.grid_line_color = FAINT, None
