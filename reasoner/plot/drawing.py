"""Drawing a constraint graph with matplotlib."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, TextArea, VPacker

from reasoner.plot.boxes import Boxes, Edge, Text, outline
from reasoner.plot.graph import GraphView
from reasoner.plot.picture import LITERAL, Picture, add_heading, canvas
from reasoner.plot.style import FAINT, GREY, INK, MAGENTA, PALE_RED, RED
from reasoner.plot.words import label

_SHAPES = {
    "interval": "square,pad=0.35",
    "point": "round,pad=0.35,rounding_size=0.8",
    "fact": "round,pad=0.35,rounding_size=0.3",
}


def draw_graph(boxes: Boxes, title: str | None) -> Picture:
    """The boxes and their edges, with any conflict in red and listed below."""
    view = boxes.view
    picture, axes = canvas(boxes.width, boxes.height)
    axes.set(xlim=(0, boxes.width), ylim=(0, boxes.height))
    axes.set_axis_off()
    for node in view.graph:
        _add_box(axes, boxes, node)
    plain, red, suspended = map(boxes.edges_in, (GREY, RED, MAGENTA))
    _add_edges(axes, plain, "facts", color=GREY, lw=0.8, alpha=0.5 if red else 0.9, zorder=1)
    _add_edges(axes, red, "conflict", color=RED, lw=1.8, zorder=2)

    key: list[Artist] = []
    if view.fill:
        lines = [[boxes.places[a], boxes.places[b]] for a, b in view.fill]
        style: dict[str, Any] = {"color": FAINT, "lw": 0.8, "ls": (0, (3, 2))}
        axes.add_collection(LineCollection(lines, zorder=0, gid="fill", **style), autolim=False)
        key.append(Line2D([], [], label="fill edge", **style))
    if suspended:
        _add_edges(axes, suspended, "suspended", color=MAGENTA, lw=1.3, ls=":", zorder=2)
        key.append(Line2D([], [], color=MAGENTA, lw=1.3, ls=":", label="suspended"))
    if view.conflict and plain:
        key.append(Line2D([], [], color=RED, lw=2, label="conflict"))
    if key:
        key.insert(0, Line2D([], [], color=GREY, lw=1, label="fact"))
    footer = "\n".join(_listing(view) + view.remarks)
    axes.text(0, -0.1, footer, va="top", size=9, color=INK, linespacing=1.5, **LITERAL)
    add_heading(axes, title, key, 0.05)
    return picture


def _style(text: Text) -> dict[str, Any]:
    return {"size": text.size, "color": text.colour, **LITERAL}


def _add_box(axes: Any, boxes: Boxes, node: Hashable) -> None:
    kind = boxes.view.graph.nodes[node]["kind"]
    frame = {
        "boxstyle": _SHAPES[kind],
        "fc": PALE_RED if boxes.is_shaded(node) else "white",
        "ec": boxes.frame(node),
        "ls": "--" if kind == "fact" else "-",
    }
    parts: Any = [
        TextArea(text.text, textprops={"ma": "center", **_style(text)})
        for text in boxes.texts[node]
    ]
    stack = VPacker(children=parts, align="center", pad=0, sep=2)
    x, y = boxes.places[node]
    axes.add_artist(AnnotationBbox(stack, (x, y), bboxprops=frame, zorder=4))


def _add_edges(axes: Any, edges: list[Edge], gid: str, **style: Any) -> None:
    shapes = [outline(edge) for edge in edges]
    lines = LineCollection([line for line, _ in shapes], gid=gid, clip_on=False, **style)
    heads = [head for edge, (_, head) in zip(edges, shapes, strict=True) if edge.has_head]
    axes.add_collection(lines, autolim=False)
    axes.add_collection(PolyCollection(heads, gid=f"heads of {gid}", **style), autolim=False)
    backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.9}
    for edge in edges:
        if edge.caption:
            where = {"ha": "center", "va": "center", "zorder": 3}
            axes.text(*edge.spot, edge.caption.text, bbox=backing, **where, **_style(edge.caption))


def _listing(view: GraphView) -> list[str]:
    conflict = view.conflict
    if not conflict:
        return view.suspended.listing(view.words)
    lines = [conflict.heading, *view.words.listing(conflict, are_numbered=True)]
    return lines + textwrap.wrap(label(conflict.remark, 300) if conflict.remark else "", 100)
