"""A constraint graph, or a conflict, as a page."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from bokeh import models, plotting

from reasoner.plot.boxes import Boxes, Text, outline
from reasoner.plot.graph import Hub
from reasoner.plot.page import Page
from reasoner.plot.page.document import fact_of, item_of, page_of, prepare, suspended_of
from reasoner.plot.style import FAINT, GREY, MAGENTA, PALE_RED, RED

_LINE = 1.25 / 72  # inches a line, for each point of its size


def graph_page(boxes: Boxes, title: str | None) -> Page:
    """The boxes and their edges, with the steps of any conflict."""
    view = boxes.view
    facts = list(dict.fromkeys([*view.conflict, *view.facts, *view.suspended]))
    numbers = {fact: number for number, fact in enumerate(facts)}
    items = {name: item_of(name, view.words) for name in view.graph if not isinstance(name, Hub)}
    for name, item in items.items():
        item["boxes"].append(_box(boxes, name))
    for fact, number in numbers.items():
        for name in items.keys() & fact.variables:
            items[name]["facts"].append(number)
    lines: list[list[Any]] = [[] for _ in facts]
    for edge in boxes.edges:
        lines[numbers[edge.fact]].append(outline(edge)[0].T.tolist())
    steps = [[_box(boxes, node) for node in view.nodes_of(fact)] for fact in view.conflict]
    data = {
        "items": list(items.values()),
        "facts": [fact_of(fact, view.words) for fact in facts],
        "suspended": suspended_of(view.suspended, facts),
        "lines": lines,
        "conflict": {
            "heading": view.conflict.heading,
            "remark": view.conflict.remark,
            "steps": steps,
        },
        "remarks": view.remarks,
        "size": [boxes.width, boxes.height],
    }
    heading = title or ("Conflict" if view.conflict else "Constraint graph")
    return page_of(_plot(boxes), "graph", heading, data)


def _box(boxes: Boxes, node: Hashable) -> list[float]:
    (x, y), (width, height) = boxes.places[node], boxes.sizes[node] / 2
    return [x - width, x + width, y + height, y - height]


def _plot(boxes: Boxes) -> Any:
    plot: Any = plotting.figure(
        x_range=models.Range1d(start=0, end=boxes.width),
        y_range=models.Range1d(start=0, end=boxes.height),
        tools=["pan", models.WheelZoomTool(zoom_on_axis=False)],
        toolbar_location="above",
    )
    plot.toolbar.active_scroll = plot.select_one(models.WheelZoomTool)
    plot.axis.visible = plot.grid.visible = False
    prepare(plot)
    fill = [[boxes.places[node] for node in pair] for pair in boxes.view.fill]
    plot.multi_line(*_by_axis(fill), color=FAINT, line_dash="dashed")
    for colour, width, dash in (GREY, 1, "solid"), (RED, 2, "solid"), (MAGENTA, 2, "dotted"):
        edges = boxes.edges_in(colour)
        heads = [outline(edge)[1] for edge in edges if edge.has_head]
        lines = [outline(edge)[0] for edge in edges]
        plot.multi_line(*_by_axis(lines), color=colour, line_width=width, line_dash=dash)
        plot.patches(*_by_axis(heads), color=colour)
    _add_texts(plot, [(*e.spot, e.caption) for e in boxes.edges if e.caption], "white")
    nodes = list(boxes.view.graph)
    sides = [[_box(boxes, node)[side] for node in nodes] for side in range(4)]
    fills = [PALE_RED if boxes.is_shaded(node) else "white" for node in nodes]
    plot.quad(*sides, fill_color=fills, line_color=list(map(boxes.frame, nodes)))
    texts = []
    for node in nodes:
        heights = [_LINE * size * (text.count("\n") + 1) for text, size, _ in boxes.texts[node]]
        x, y = boxes.places[node] + (0, sum(heights) / 2)
        for text, height in zip(boxes.texts[node], heights, strict=True):
            texts.append((x, y - height / 2, text))
            y -= height
    _add_texts(plot, texts, None)
    return plot


def _by_axis(shapes: list[Any]) -> list[list[list[float]]]:
    return [[[float(point[axis]) for point in shape] for shape in shapes] for axis in (0, 1)]


def _add_texts(plot: Any, texts: list[tuple[Any, ...]], backing: str | None) -> None:
    """A renderer for each size, which `graph.js` scales with the zoom."""
    by_size: dict[float, list[tuple[float, float, Text]]] = {}
    for x, y, text in texts:
        by_size.setdefault(text.size, []).append((float(x), float(y), text))
    for size, own in by_size.items():
        xs, ys, words = zip(*own, strict=True)
        renderer = plot.text(
            list(xs),
            list(ys),
            [text.text for text in words],
            color=[text.colour for text in words],
            anchor="center",
            text_align="center",
            text_line_height=1.1,
            background_fill_color=backing,
        )
        renderer.tags = [size]
