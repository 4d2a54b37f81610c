"""Drawing a timeline with matplotlib."""

from __future__ import annotations

import math
import warnings
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import offset_copy

from reasoner.plot.chart import Bar, Chart
from reasoner.plot.key import Entry, Shape, key_of
from reasoner.plot.picture import LITERAL, VISIBLE, Picture, add_heading, canvas
from reasoner.plot.rows import SHORT_NAME
from reasoner.plot.style import BLUE, FAINT, GREEN, GREY, INK, MAGENTA, RED, SHADE, STRIPE, TEAL
from reasoner.plot.words import label

# For up to so many rows, the inches of each and the points of its name.
_ROW_SIZES = {20: (0.32, 10.0), 80: (0.2, 8.5), math.inf: (0.125, 7.0)}
_MOST_NAMED_POINTS = 20  # in shared rows
_DASHES = (0, (2, 1.5))
_OPENING = Path([(0.4, 1), (0, 1), (0, -1), (0.4, -1)])
_CLOSING = Path([(-0.4, 1), (0, 1), (0, -1), (-0.4, -1)])
_BRACKET = Path([(-1, -0.3), (-1, 0.3), (1, 0.3), (1, -0.3), (0.7, 0.05), (-0.7, 0.05), (-1, -0.3)])
_TIPS = [Path([(0, 0), (way, 0), (0, -1), (0, 0)]) for way in (1, -1)]  # of a summary's bracket
_INDENT = 1.2  # for each level of an outline, in the size of the font
_LIMIT: dict[str, Any] = {"mfc": "none", "mew": 1.3, "ls": ""}
_CROSS: dict[str, Any] = {"marker": "X", "mec": "white", "mew": 0.7, "ls": ""}
_IN_THE_KEY: dict[Shape, dict[str, Any]] = {
    "band": {"lw": 3.5, "solid_capstyle": "butt"},
    "diamond": {"marker": "D", "ms": 5, "ls": ""},
    "bracket": {"marker": _BRACKET, "ms": 17, "mew": 0, "ls": ""},
    "line": {"lw": 1.2},
    "dashes": {"lw": 1, "ls": _DASHES},
    "[": {"marker": _OPENING, "ms": 9, **_LIMIT},
    "]": {"marker": _CLOSING, "ms": 9, **_LIMIT},
    ">": {"marker": ">", "ms": 5.5, "mew": 0, "alpha": 0.5, "ls": ""},
    "x": {"ms": 9, **_CROSS},
}


def draw_timeline(chart: Chart, title: str | None) -> Picture:
    """The rows from top to bottom."""
    return _Timeline(chart, title).picture


def _spaced(ticks: dict[float, str], least: float) -> dict[float, str]:
    kept: dict[float, str] = {}
    for x, text in ticks.items():
        if not kept or x - next(reversed(kept)) >= least:
            kept[x] = text
    return kept


def _width(text: Text) -> float:
    """In points."""
    with warnings.catch_warnings(action="ignore"):  # of missing letters, which saving tells of
        font = text.get_fontproperties()
        return text_to_path.get_text_width_height_descent(text.get_text(), font, False)[0]


def _handle(entry: Entry) -> Artist:
    text = VISIBLE + entry.text
    if entry.shape in _IN_THE_KEY:
        return Line2D([], [], color=entry.colour, label=text, **_IN_THE_KEY[entry.shape])
    return Patch(color=entry.colour, label=text, fill=entry.shape == "box")


class _Timeline:
    def __init__(self, chart: Chart, title: str | None) -> None:
        self._chart, self._rows = chart, chart.rows
        count = max(len(chart.rows.titles), 1)
        height, self._font = next(size for most, size in _ROW_SIZES.items() if count <= most)
        if chart.rows.is_packed and count <= 30:
            height = 0.6
        self._is_named, is_tall = chart.rows.are_named, count * height > 6.5 or count > 20
        self._width = 10 if is_tall or chart.rows.is_packed or chart.rows.is_outline else 7.5
        self._half = chart.half_bar
        self._row_points = 72 * (height if self._is_named else 10 / count)
        self.picture, self._axes = canvas(self._width, count * self._row_points / 72)
        self._axes.set_ylim(count - 0.5, -0.5)
        on_top_too = is_tall and bool(chart.schedule.unit) and not chart.axis.landmarks
        self._add_axis(on_top_too)
        self._add_calendar()
        self._add_variables()
        self._add_summaries()
        self._add_slack()
        self._add_links()
        self._add_limits()
        self._add_profiles()
        self._add_suspended()
        self._add_titles(is_tall)
        above = 0.32 + 0.14 * chart.axis.is_calendar if on_top_too else 0.12
        key = list(map(_handle, key_of(chart, is_static=True)))
        add_heading(self._axes, title, key, above, chart.headline())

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
            axes.set_xticks(axis.mondays(), minor=True)
            axes.tick_params("x", which="minor", length=0)
        axes.set_xlim(axis.x(axis.low), axis.x(axis.high))
        axes.set_xlabel(axis.caption, size=9, color=GREY, **LITERAL)
        axes.xaxis.get_offset_text().set(size=9, color=GREY)
        axes.tick_params("x", length=0, pad=5, labelsize=8.5, labelcolor=GREY, labeltop=on_top_too)
        axes.grid(axis="x", which="both", color=FAINT, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[:].set_visible(False)

    def _add_calendar(self) -> None:
        middle, half = (len(self._rows.titles) - 1) / 2, len(self._rows.titles) / 2
        breaks = [Bar(middle, *pair, SHADE) for pair in self._chart.axis.breaks()]
        self._add_bars(breaks, half, lw=0, zorder=0.2, gid="breaks")
        if (finish := self._chart.finish()) is not None:
            self._axes.axvline(finish, color=GREEN, lw=1.2, zorder=2.2, gid="finish")

    def _add_summaries(self) -> None:
        bars = self._chart.summaries()
        raised = [bar._replace(row=bar.row - 0.14) for bar in bars]
        self._add_bars(raised, 0.14, edgecolors="face", lw=0.5, zorder=4.5, gid="summaries")
        style = {"ms": 0.7 * self._row_points, "mew": 0, "color": INK, "ls": "", "zorder": 4.5}
        for side, tip in enumerate(_TIPS if bars and self._is_named else ()):
            xs = [(bar.left, bar.right)[side] for bar in bars]
            self._axes.plot(xs, [bar.row for bar in bars], marker=tip, **style)

    def _add_variables(self) -> None:
        chart, is_point = self._chart, self._chart.schedule.scenario.is_point
        intervals, points = chart.intervals(), chart.points()
        bars = list(intervals.values())
        if not self._is_named:  # the rows run together, so the critical ones go on top
            bars.sort(key=lambda bar: bar.colour == RED)
        # A white edge parts neighbours in a row, but would wipe out a short bar.
        left, right = self._axes.get_xlim()
        least = 2.5 * (right - left) / (72 * self._width) if self._rows.is_packed else math.inf
        edges = ["white" if bar.right - bar.left > least else bar.colour for bar in bars]
        self._add_bars(bars, self._half, edgecolors=edges, lw=0.6, zorder=3, gid="intervals")
        frame = {"edgecolors": RED, "lw": 1.5 if self._is_named else 0.4}
        self._add_bars(chart.framed(), self._half, zorder=3.1, gid="critical", **frame)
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
        self._add_bars(self._chart.bands(), self._chart.half_band, lw=0, zorder=2, gid="slack")
        style = {"color": BLUE, "alpha": 0.5, "mew": 0, "clip_on": False, "zorder": 4}
        size = self._font * 0.55 if self._is_named else 1
        for side, edge in enumerate(self._axes.get_xlim()):
            if rows := self._chart.open_ends(side):
                self._axes.plot([edge] * len(rows), rows, "<>"[side], ms=size, **style)

    def _add_links(self) -> None:
        links = self._chart.links(is_static=True)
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

    def _add_limits(self) -> None:
        for are_deadlines, marker, text in (
            (False, _OPENING, "not before"),
            (True, _CLOSING, "deadline"),
        ):
            if self._is_named and (limits := self._chart.limits(are_deadlines)):
                size = 0.8 * self._row_points
                xs, rows = zip(*limits, strict=True)
                self._axes.plot(
                    xs, rows, color=INK, marker=marker, ms=size, zorder=5, gid=text, **_LIMIT
                )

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
            size = self._font if self._is_named else 4
            xs, rows = zip(*crosses, strict=True)
            self._axes.plot(xs, rows, color=MAGENTA, ms=size, zorder=7, gid="suspended", **_CROSS)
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
        if rows.is_outline:
            self._add_outline()
        elif not self._is_named:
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
            striped = (
                list(range(0, count, 2)) if (is_tall or rows.people) and self._is_named else []
            )
        stripes = [Bar(row, left, right, STRIPE) for row in striped]
        self._add_bars(stripes, 0.5, lw=0, zorder=0, antialiased=False)
        for title, own in rows.lanes if not (rows.is_packed and self._is_named) else ():
            if len(own) * self._row_points >= self._font:
                style = {"size": self._font, "color": GREY, "weight": "bold", **LITERAL}
                axes.text(right, (own[0] + own[-1]) / 2, f"   {title}", va="center", **style)

    def _add_outline(self) -> None:
        """Names flush left and indented, and people on the right. Thin rows name some summaries."""
        axes, rows = self._axes, self._rows
        summaries = {rows.row_of[i] for i in self._chart.schedule.children}
        titles = {row: title for row, title in enumerate(rows.titles) if title}
        if not self._is_named:
            titles = self._with_room(summaries or set(titles))
        indents = {row: _INDENT * self._font * rows.depths.get(row, 0) for row in titles}
        axes.set_yticks(list(titles), list(titles.values()), size=self._font, ha="left", **LITERAL)
        axes.tick_params("y", length=0, pad=0, labelcolor=INK)
        texts = dict(zip(titles, axes.get_yticklabels(), strict=True))
        for row in summaries & texts.keys():
            texts[row].set_fontweight("bold")
        column = max((indents[row] + _width(text) for row, text in texts.items()), default=0) + 10
        for row, text in texts.items():
            shift = (indents[row] - column) / 72
            text.set_transform(offset_copy(text.get_transform(), self.picture, shift))
        beside = offset_copy(axes.get_yaxis_transform(), self.picture, 0.1)
        style = {"size": self._font - 1, "color": GREY, "va": "center", **LITERAL}
        for row, people in rows.people.items() if self._is_named else ():
            axes.text(1, row, people, transform=beside, **style)

    def _with_room(self, candidates: set[int]) -> dict[int, str]:
        """The titles of as many of some rows as can be read, the outermost first."""
        apart = math.ceil(1.3 * self._font / self._row_points)
        titles, covered = {}, set[int]()
        for row in sorted(candidates, key=lambda row: (self._rows.depths.get(row, 0), row)):
            if row not in covered:
                titles[row] = self._rows.titles[row]
                covered.update(range(row - apart, row + apart))
        return titles

    def _add_bars(self, bars: list[Bar], half: float, **style: Any) -> None:
        corners = [
            [(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b, _ in bars
        ]
        shapes = PolyCollection(corners, facecolors=[bar.colour for bar in bars], **style)
        self._axes.add_collection(shapes, autolim=False)
