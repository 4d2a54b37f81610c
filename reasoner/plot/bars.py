"""Drawing a timeline with matplotlib."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from reasoner.plot.chart import Bar, Chart
from reasoner.plot.picture import LITERAL, Picture, add_heading, canvas
from reasoner.plot.rows import SHORT_NAME
from reasoner.plot.style import AMBER, BLUE, FAINT, GREY, INK, MAGENTA, RED, STRIPE, TEAL
from reasoner.plot.words import label

_NAMED_ROWS = 600  # past this, rows are too thin for names
# For up to so many rows, the inches of each and the points of its name.
_ROW_SIZES = {20: (0.32, 10.0), 80: (0.2, 8.5), math.inf: (0.125, 7.0)}
_MOST_ARROWS_A_ROW = 4  # more would hide the bars
_MOST_NAMED_POINTS = 20  # in shared rows
_DASHES = (0, (2, 1.5))
_OPENING = Path([(0.4, 1), (0, 1), (0, -1), (0.4, -1)])
_CLOSING = Path([(-0.4, 1), (0, 1), (0, -1), (-0.4, -1)])


def draw_timeline(chart: Chart, title: str | None) -> Picture:
    """The rows from top to bottom."""
    return _Timeline(chart, title).picture


def _spaced(ticks: dict[float, str], least: float) -> dict[float, str]:
    kept: dict[float, str] = {}
    for x, text in ticks.items():
        if not kept or x - next(reversed(kept)) >= least:
            kept[x] = text
    return kept


class _Timeline:
    def __init__(self, chart: Chart, title: str | None) -> None:
        self._chart, self._rows = chart, chart.rows
        count = max(len(chart.rows.titles), 1)
        height, self._font = next(size for most, size in _ROW_SIZES.items() if count <= most)
        if chart.rows.is_packed and count <= 30:
            height = 0.6
        self._is_named, is_tall = count <= _NAMED_ROWS, count * height > 6.5 or count > 20
        self._width = 10 if is_tall or chart.rows.is_packed else 7.5
        self._half = chart.half_bar
        self._row_points = 72 * (height if self._is_named else 10 / count)
        self.picture, self._axes = canvas(self._width, count * self._row_points / 72)
        self._key: list[Artist] = []
        for colour, text in chart.key().items():
            if colour == AMBER:
                self._add_to_key(text, colour, marker="D", ms=5, ls="")
            else:
                self._key.append(Patch(color=colour, label=text))
        self._axes.set_ylim(count - 0.5, -0.5)
        on_top_too = is_tall and bool(chart.schedule.unit) and not chart.axis.landmarks
        self._add_axis(on_top_too)
        self._add_variables()
        self._add_slack()
        self._add_links()
        self._add_limits()
        self._add_profiles()
        self._add_suspended()
        self._add_titles(is_tall)
        above = 0.32 + 0.14 * chart.axis.is_calendar if on_top_too else 0.12
        add_heading(self._axes, title, self._key, above)

    def _add_axis(self, on_top_too: bool) -> None:
        axes, axis = self._axes, self._chart.axis
        if self._chart.schedule.unit is None:
            axes.set_xticks(range(int(axis.high) + 1) if axis.high < 80 else [])
            axes.xaxis.set_major_formatter("")
        elif axis.landmarks:
            inch = axis.x(axis.high) / self._width
            shown = _spaced(axis.landmarks, inch / 7)
            upright = {"rotation": 90 * (_spaced(shown, 1.3 * inch) != shown), **LITERAL}
            axes.set_xticks(list(shown), list(shown.values()), **upright)
        elif axis.is_calendar:
            ticks = axis.date_ticks(int(self._width) + 1)
            axes.set_xticks(list(ticks), list(ticks.values()), **LITERAL)
        axes.set_xlim(axis.x(axis.low), axis.x(axis.high))
        axes.set_xlabel(axis.caption, size=9, color=GREY, **LITERAL)
        axes.xaxis.get_offset_text().set(size=9, color=GREY)
        axes.tick_params("x", length=0, pad=5, labelsize=8.5, labelcolor=GREY, labeltop=on_top_too)
        axes.grid(axis="x", color=FAINT, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[:].set_visible(False)

    def _add_variables(self) -> None:
        chart, is_point = self._chart, self._chart.schedule.scenario.is_point
        intervals = {(i, row): chart.bar(i, row) for i, row in self._rows.bars if not is_point(i)}
        points = [chart.bar(i, row) for i, row in self._rows.bars if is_point(i)]
        bars = list(intervals.values())
        if not self._is_named:  # the rows run together, so the critical ones go on top
            bars.sort(key=lambda bar: bar.colour == RED)
        edges = "white" if self._rows.is_packed and len(bars) <= _NAMED_ROWS else "face"
        self._add_bars(bars, self._half, edgecolors=edges, lw=0.6, zorder=3, gid="intervals")
        if points:
            rows, xs, _, colours = zip(*points, strict=True)
            size = self._font * 0.6 if self._is_named else 1
            # Matplotlib 3.8 takes a tuple of two colours for one colour and its opacity.
            self._axes.scatter(
                xs, rows, size**2, list(colours), marker="D", lw=0.5, zorder=4, gid="points"
            )
        self._add_bars(chart.periods(), self._half, lw=0, zorder=3, gid="periods")
        if self._rows.is_packed and self._is_named:
            for (i, _), bar in intervals.items():
                self._write_in(bar, self._rows.names[i])
            style = {"size": 7, "color": INK, "ha": "center", "va": "top", "zorder": 6, **LITERAL}
            for i, row in self._rows.bars if len(points) <= _MOST_NAMED_POINTS else ():
                if is_point(i) and self._rows.titles[row] != self._rows.names[i]:
                    name = label(self._rows.names[i], 20)
                    self._axes.text(chart.bar(i, row).left, row + 0.15, name, **style)

    def _write_in(self, bar: Bar, name: str) -> None:
        """Across the bar, upright, shortened or not at all, as there is room."""
        left, right = self._axes.get_xlim()
        size = min(8, self._font)
        points = 72 * self._width * (bar.right - bar.left) / (right - left)
        fitting = int((points - 2) / (0.55 * size))
        is_upright = fitting < len(name) <= SHORT_NAME and self._row_points > 40
        if points >= size * 0.8 if is_upright else fitting >= min(len(name), 6):
            text = name if is_upright else label(name, fitting)
            style = {"size": size - is_upright, "color": "white", "rotation": 90 * is_upright}
            middle = (bar.left + bar.right) / 2
            self._axes.text(
                middle, bar.row, text, ha="center", va="center", zorder=6, **style, **LITERAL
            )

    def _add_slack(self) -> None:
        self._add_bars(self._chart.bands(), self._half, lw=0, zorder=2, gid="slack")
        style = {"color": BLUE, "alpha": 0.5, "mew": 0, "clip_on": False, "zorder": 4}
        size = self._font * 0.55 if self._is_named else 1
        for side, edge in enumerate(self._axes.get_xlim()):
            if rows := self._chart.open_ends(side):
                self._axes.plot([edge] * len(rows), rows, "<>"[side], ms=size, **style)

    def _add_links(self) -> None:
        links = self._chart.schedule.links
        is_crowded = len(links) > _MOST_ARROWS_A_ROW * len(self._rows.bars)
        if is_crowded or self._rows.is_packed or not self._is_named:
            links = [link for link in links if link.is_critical and self._is_named]
        row_of = self._rows.row_of
        links = [link for link in links if row_of[link.tail // 2] != row_of[link.head // 2]]
        for is_critical, colour, width in (False, GREY, 0.7), (True, RED, 1.2):
            arrows = [self._chart.arrow(link) for link in links if link.is_critical == is_critical]
            lines = LineCollection(
                [list(zip(arrow.xs, arrow.ys, strict=True)) for arrow in arrows],
                linestyles=[_DASHES if arrow.link.is_chosen else "-" for arrow in arrows] or "-",
                color=colour,
                lw=width,
                zorder=2.5 + is_critical / 4,
                gid="critical links" if is_critical else "links",
            )
            self._axes.add_collection(lines, autolim=False)
            size = self._font * 0.45
            for marker, way in ("v", 1), ("^", -1):
                back = way * size / 2 / self._row_points
                tips = [(xs[2], ys[2] - back) for xs, ys, _ in arrows if way * (ys[2] - ys[0]) > 0]
                if tips:
                    style = {"ms": size, "mew": 0, "color": colour, "zorder": 5 + is_critical}
                    self._axes.plot(*zip(*tips, strict=True), marker, **style)
        colour = RED if all(link.is_critical for link in links) else GREY
        if any(not link.is_chosen for link in links):
            self._add_to_key("dependency", colour, lw=1)
        if any(link.is_chosen for link in links):
            self._add_to_key("chosen order", colour, lw=1, ls=_DASHES)

    def _add_limits(self) -> None:
        for are_deadlines, marker, text in (
            (False, _OPENING, "not before"),
            (True, _CLOSING, "deadline"),
        ):
            if self._is_named and (limits := self._chart.limits(are_deadlines)):
                style: dict[str, Any] = {"marker": marker, "mfc": "none", "mew": 1.3, "ls": ""}
                size = 0.8 * self._row_points
                xs, rows = zip(*limits, strict=True)
                self._axes.plot(xs, rows, color=INK, ms=size, zorder=5, gid=text, **style)
                self._add_to_key(text, INK, ms=9, **style)

    def _add_profiles(self) -> None:
        axes, (left, right) = self._axes, self._axes.get_xlim()
        style = {"size": 8, "color": INK, "va": "bottom", "zorder": 6, **LITERAL}
        for floor, ceiling, caption, steps in self._chart.profiles():
            corners = [[(a, floor), (a, top), (b, top), (b, floor)] for a, b, top, _ in steps]
            shapes = PolyCollection(corners, color=TEAL, lw=0.3, zorder=3, gid="load")
            axes.add_collection(shapes, autolim=False)
            axes.axhline(floor, color=GREY, lw=0.6, zorder=4)
            axes.axhline(ceiling, color=INK, lw=1, ls=_DASHES, zorder=4, gid="capacity")
            axes.annotate(caption, (left, ceiling), (2, 2), textcoords="offset points", **style)
            for a, b, _, amount in steps:
                if 72 * self._width * (b - a) / (right - left) >= 5.5 * len(amount) + 3:
                    axes.text((a + b) / 2, floor, amount, ha="center", **style)

    def _add_suspended(self) -> None:
        schedule = self._chart.schedule
        if crosses := self._chart.crosses():
            style: dict[str, Any] = {"marker": "X", "mec": "white", "mew": 0.7, "ls": ""}
            size = self._font if self._is_named else 4
            xs, rows = zip(*crosses, strict=True)
            self._axes.plot(xs, rows, color=MAGENTA, ms=size, zorder=7, gid="suspended", **style)
            self._add_to_key("has a suspended fact", MAGENTA, ms=9, **style)
        if lines := [*self._chart.remarks(), *schedule.suspended.listing(schedule.words)]:
            # Below the axis's caption, however tall its ticks are.
            place = {"xycoords": ("axes fraction", self._axes.xaxis.label), "va": "top"}
            style = {"size": 9, "color": INK, "linespacing": 1.5, **place, **LITERAL}
            self._axes.annotate(
                "\n".join(lines), (0, 0), (0, -10), textcoords="offset points", **style
            )

    def _add_titles(self, is_tall: bool) -> None:
        axes, rows = self._axes, self._rows
        left, right = axes.get_xlim()
        axes.set_yticks([])
        if not self._is_named:
            order = "by lane" if rows.lanes else "in order of their starts"
            axes.set_ylabel(f"{len(rows.names):,} variables, {order}", color=GREY)
        else:
            axes.set_yticks(range(len(rows.titles)), rows.titles, size=self._font, **LITERAL)
            axes.tick_params("y", length=0, pad=8, labelcolor=INK)
        # Stripes lead the eye from a name to its bar.
        if rows.lanes:
            striped = [row for lane in rows.lanes[::2] for row in lane.rows]
        else:
            count = len(rows.periods) + len(rows.bars)
            striped = list(range(0, count, 2)) if is_tall and self._is_named else []
        stripes = [Bar(row, left, right, STRIPE) for row in striped]
        self._add_bars(stripes, 0.5, lw=0, zorder=0, antialiased=False)
        for title, own in rows.lanes if not (rows.is_packed and self._is_named) else ():
            if len(own) * self._row_points >= self._font:
                style = {"size": self._font, "color": GREY, "weight": "bold", **LITERAL}
                axes.text(right, (own[0] + own[-1]) / 2, f"   {title}", va="center", **style)

    def _add_bars(self, bars: list[Bar], half: float, **style: Any) -> None:
        corners = [
            [(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b, _ in bars
        ]
        shapes = PolyCollection(corners, facecolors=[bar.colour for bar in bars], **style)
        self._axes.add_collection(shapes, autolim=False)

    def _add_to_key(self, text: str, colour: str, **style: Any) -> None:
        self._key.append(Line2D([], [], color=colour, label=text, **style))
