"""Drawing a schedule as a timeline."""

from __future__ import annotations

from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reasoner.plot.picture import (
    AMBER,
    BLUE,
    FAINT,
    GREY,
    INK,
    LITERAL,
    PALE_BLUE,
    Picture,
    add_heading,
    canvas,
    label,
)
from reasoner.plot.schedule import Schedule
from reasoner.plot.time_axis import set_up_axis, times_in_view

_NAMED_ROWS = 600  # past this, rows are too thin for names
_Bar = tuple[int, float, float]  # a row, and where the bar starts and ends


def draw_timeline(schedule: Schedule, title: str | None) -> Picture:
    """The variables from top to bottom, in order of their starts."""
    names = sorted(schedule.places, key=schedule.places.__getitem__)
    rows = max(len(names), 1)
    row_height, font_size = (0.32, 10) if rows <= 20 else (0.2, 8.5) if rows <= 80 else (0.125, 7)
    is_named, is_tall = rows <= _NAMED_ROWS, rows > 20
    picture, axes = canvas(10 if is_tall else 7.5, rows * row_height if is_named else 10)
    low, high = times_in_view(schedule)
    x = set_up_axis(axes, schedule, low, high)
    axes.set_ylim(rows - 0.5, -0.5)

    places = [schedule.places[name] for name in names]
    intervals = [(row, x(a), x(b)) for row, (a, b) in enumerate(places) if a != b]
    points = [(x(a), row) for row, (a, b) in enumerate(places) if a == b]
    key: list[Artist] = []
    if intervals:
        _add_bars(axes, intervals, 0.56, color=BLUE, linewidth=0.6, zorder=3, gid="intervals")
        key.append(Patch(color=BLUE, label="interval"))
    if points:
        style: dict[str, Any] = {"marker": "D", "color": AMBER, "linestyle": ""}
        size = font_size * 0.6 if is_named else 1
        axes.plot(*zip(*points, strict=True), ms=size, zorder=4, gid="points", **style)
        key.append(Line2D([], [], ms=5, label="point", **style))
    if schedule.slack:
        slack = [schedule.slack[name] for name in names]
        bands = [(row, x(max(a, low)), x(min(b, high))) for row, (a, b) in enumerate(slack)]
        _add_bars(axes, bands, 0.56, color=PALE_BLUE, linewidth=0, zorder=2, gid="slack")
        meaning = "earliest start to latest end" if schedule.unit else "if the others stay put"
        key.append(Patch(color=PALE_BLUE, label=f"slack: {meaning}"))
        for marker, edge, open_rows in [
            ("<", low, [row for row, (a, _) in enumerate(slack) if a < low]),
            (">", high, [row for row, (_, b) in enumerate(slack) if b > high]),
        ]:
            arrow = {"color": BLUE, "alpha": 0.5, "mew": 0, "clip_on": False, "zorder": 4}
            size = font_size * 0.55 if is_named else 1
            axes.plot([x(edge)] * len(open_rows), open_rows, marker, ms=size, **arrow)

    texts = [label(name, 48) for name in names] if is_named else []
    axes.set_yticks(range(len(texts)), texts, size=font_size, color=INK, **LITERAL)
    if is_tall and is_named:  # stripes lead the eye from a name to its bar
        stripes = [(row, x(low), x(high)) for row in range(0, rows, 2)]
        _add_bars(axes, stripes, 1, color="#f4f6f8", linewidth=0, zorder=0)
    if not is_named:
        axes.set_ylabel(f"{rows:,} variables, in order of their starts", color=GREY)
    axes.tick_params("y", length=0, pad=8)
    axes.tick_params("x", length=0, pad=5, labelsize=9, labelcolor=GREY, labeltop=is_tall)
    axes.grid(axis="x", color=FAINT, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[:].set_visible(False)
    add_heading(axes, title, key, 0.32 if is_tall and schedule.unit else 0.12)
    return picture


def _add_bars(axes: Any, bars: list[_Bar], thickness: float, **style: Any) -> None:
    half = thickness / 2
    corners = [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars]
    axes.add_collection(PolyCollection(corners, **style), autolim=False)
