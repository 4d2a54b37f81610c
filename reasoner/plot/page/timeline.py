"""A timeline as a page."""

from __future__ import annotations

import math
from typing import Any

from bokeh import models, plotting

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Extended
from reasoner.plot.chart import Bar, Chart
from reasoner.plot.page import Page
from reasoner.plot.page.document import fact_of, item_of, page_of, prepare, suspended_of
from reasoner.plot.scenario import ZERO
from reasoner.plot.schedule import Schedule
from reasoner.plot.style import BLUE, FAINT, GREY, INK, MAGENTA, RED, STRIPE, TEAL
from reasoner.plot.words import time_text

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
    for xs, ys, link in map(chart.arrow, schedule.links):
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
        "key": [*chart.key().items()],
        "marks": [
            text for at, text in enumerate(["[ not before", "] deadline"]) if chart.limits(bool(at))
        ]
        + ["\N{MULTIPLICATION SIGN} has a suspended fact"] * bool(schedule.suspended)
        + chart.remarks(),
        "colours": {"plain": GREY, "critical": RED},
    }
    return page_of(_plot(chart, scale), "timeline", title or "Timeline", data)


def _times(schedule: Schedule, i: int) -> list[list[str]]:
    """Rows of the panel's table."""
    if schedule.unit is None:
        return []

    def text(time: Extended) -> str:
        return "no bound" if isinstance(time, float) else time_text(time, schedule.unit)

    is_point = schedule.scenario.is_point(i)
    drawn = " to ".join(map(text, schedule.place(i)[is_point:]))
    rows = [["Drawn at", drawn]]
    if schedule.slack:
        captions = ["Earliest", "Latest"] if is_point else ["Earliest start", "Latest end"]
        ending = ", in this order" * schedule.is_slack_partial
        rows += ([c + ending, text(t)] for c, t in zip(captions, schedule.slack[i], strict=True))
    if schedule.paths and schedule.critical:
        room = schedule.paths.latest[2 * i] - schedule.paths.earliest[2 * i]
        slip = f"can slip {time_text(room, step_unit(schedule.unit))}" if room else "cannot slip"
        rows.append(["For the earliest finish", "critical" if i in schedule.critical else slip])
    return rows


def _chains(schedule: Schedule) -> list[list[Any] | None] | None:
    """For each point: its earliest time, whether it floats, the point before it, and the fact."""
    paths, facts = schedule.paths, schedule.scenario.facts
    if paths is None:
        return None
    numbers = {fact: number for number, fact in enumerate(facts)}
    chains: list[list[Any] | None] = [None] * (2 * len(schedule.scenario.names))
    for point in paths.earliest.keys() - {ZERO}:
        step = paths.reasons.get(point)
        chains[point] = [
            time_text(paths.earliest[point], schedule.unit),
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
        active_scroll="wheel_zoom",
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
    add(chart.bands() + chart.periods(), half)
    prepare(plot)
    lines: Any = {"xs": [], "ys": [], "colour": [], "dash": []}
    source = models.ColumnDataSource(lines, name="links")
    plot.multi_line("xs", "ys", source=source, color="colour", line_dash="dash")
    is_point = chart.schedule.scenario.is_point
    intervals = [chart.bar(i, row) for i, row in rows.bars if not is_point(i)]
    intervals.sort(key=lambda bar: bar.colour == RED)  # on top, where rows are thinner than a pixel
    add(intervals, half, line_color="white" if rows.is_packed else "colour", line_width=0.5)
    points = [chart.bar(i, row) for i, row in rows.bars if is_point(i)]
    xs, ys = [scale * point.left for point in points], [point.row for point in points]
    plot.scatter(
        xs, ys, size=10, marker="square", angle=math.pi / 4, color=[p.colour for p in points]
    )
    for side, marker in enumerate((left, right)):
        ys = chart.open_ends(side)
        turn = math.pi * (0.5 - side)
        plot.scatter(
            [marker] * len(ys), ys, 8, marker="triangle", angle=turn, color=BLUE, alpha=0.5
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
    plot.xgrid.grid_line_color, plot.ygrid.grid_line_color = FAINT, None
