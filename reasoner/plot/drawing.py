"""The marks of a constraint graph: boxes, lines, arrows and their captions."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.offsetbox import AnnotationBbox, TextArea, VPacker

from reasoner.facts.fact import Fact, caption_of
from reasoner.plot.layout import LARGEST_RING, Array, positions
from reasoner.plot.picture import AMBER, BLUE, GREY, INK, LITERAL, PALE_RED, RED, canvas, label

_MOST_CAPTIONS = 30  # facts that can all be put in words
_CAPTION_SIZE = 8
_ALONG_THE_ARROW = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)  # where its words may go
_Text = tuple[str, dict[str, Any]]  # with its style


class Drawing:
    """The nodes of a graph and the facts among them, on axes whose units are inches.

    A fact about one variable is written in its box. The conflict's facts are red and numbered.
    """

    def __init__(self, graph: nx.Graph[Any], facts: list[Fact], conflict: list[Fact]) -> None:
        self._numbers = {fact: number for number, fact in enumerate(conflict, 1)}
        self._culprits = dict.fromkeys(name for fact in conflict for name in fact.variables)
        self._has_captions = len(facts) <= _MOST_CAPTIONS
        size = 10 if len(graph) <= 20 else 8.5 if len(graph) <= 100 else 7
        texts: dict[Hashable, list[_Text]] = {
            name: [(textwrap.fill(label(name, 54), 20), {"size": size, "color": INK, **LITERAL})]
            for name in graph
        }
        for fact in facts:
            if len(fact.variables) == 1 and self._is_captioned(fact):
                texts[fact.variables[0]].append(self._caption(fact, 26))
        self._lay_out(graph, np.reshape([_box_size(text) for text in texts.values()], (-1, 2)))
        for name, attributes in graph.nodes.items():
            self._add_box(name, attributes["kind"] == "point", texts[name])
        self._add_edges([fact for fact in facts if len(fact.variables) == 2])

    def _lay_out(self, graph: nx.Graph[Any], boxes: Array) -> None:
        needs_room = self._has_captions or len(self._culprits) > LARGEST_RING
        spacing, edge_length = ((1.4, 0.9), 2.3) if needs_room else ((0.25, 0.25), 1.0)
        places = positions(graph, boxes + spacing, edge_length, list(self._culprits))
        places -= (places - boxes / 2).min(0, initial=np.inf) - 0.3
        width, height = (places + boxes / 2).max(0, initial=0) + 0.3
        self._places: dict[Hashable, Array] = dict(zip(graph, places, strict=True))
        self._boxes: dict[Hashable, Array] = dict(zip(graph, boxes, strict=True))
        self._taken = list(zip(places, boxes, strict=True))
        self.picture, self.axes = canvas(width, height)
        self.axes.set(xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()

    def _is_captioned(self, fact: Fact) -> bool:
        return self._has_captions or fact in self._numbers

    def _caption(self, fact: Fact, width: int) -> _Text:
        number = self._numbers.get(fact)
        text = caption_of(fact) if number is None else f"{number}. {caption_of(fact)}"
        style = {"color": RED, "weight": "bold"} if number else {"color": GREY}
        return textwrap.fill(label(text, 4 * width), width), {
            "size": _CAPTION_SIZE,
            **style,
            **LITERAL,
        }

    def _add_box(self, name: Hashable, is_point: bool, texts: list[_Text]) -> None:
        is_culprit = name in self._culprits
        frame = {
            "boxstyle": "round,pad=0.35,rounding_size=0.8" if is_point else "square,pad=0.35",
            "fc": PALE_RED if is_culprit else "white",
            "ec": RED if is_culprit else AMBER if is_point else BLUE,
        }
        parts: Any = [TextArea(text, textprops={"ma": "center", **style}) for text, style in texts]
        stack = VPacker(children=parts, align="center", pad=0, sep=2)
        x, y = self._places[name]
        self.axes.add_artist(AnnotationBbox(stack, (x, y), bboxprops=frame, zorder=4))

    def add_lines(self, pairs: Iterable[Iterable[Hashable]], **style: Any) -> None:
        """A straight line for each pair of nodes."""
        segments = [[self._places[name] for name in pair] for pair in pairs]
        self.axes.add_collection(LineCollection(segments, **style), autolim=False)

    def _add_edges(self, facts: list[Fact]) -> None:
        plain = [fact.variables for fact in facts if not self._is_captioned(fact)]
        alpha = 0.4 if self._numbers else 0.9
        self.add_lines(plain, color=GREY, lw=0.7, alpha=alpha, zorder=1, gid="facts")
        bundles: dict[frozenset[Hashable], list[Fact]] = {}
        # The conflict comes first, to have the best places for its words.
        for fact in sorted(filter(self._is_captioned, facts), key=lambda f: f not in self._numbers):
            bundles.setdefault(frozenset(fact.variables), []).append(fact)
        for bundle in bundles.values():
            for index, fact in enumerate(bundle):
                way = 1 if fact.variables == bundle[0].variables else -1
                self._add_arrow(fact, way * (index - (len(bundle) - 1) / 2))

    def _add_arrow(self, fact: Fact, lane: float) -> None:
        """An arrow from box to box. The facts on one pair bow out in lanes, to part their words."""
        a, b = fact.variables
        tail, head = self._places[a], self._places[b]
        along = head - tail
        normal = np.array([along[1], -along[0]]) / np.hypot(*along)
        bow = lane * (0.9 + 1.5 * abs(normal[0]))  # captions are wider than they are tall
        is_culprit = fact in self._numbers
        arrow = {
            "arrowstyle": "-|>",
            "connectionstyle": f"arc3,rad={bow / np.hypot(*along)}",
            "color": RED if is_culprit else GREY,
            "lw": 2 if is_culprit else 1,
            "shrinkA": self._clearance(a, along / 2 + bow * normal),
            "shrinkB": self._clearance(b, along / 2 - bow * normal),
        }
        self.axes.annotate("", head, tail, arrowprops=arrow, zorder=2 + is_culprit / 2)
        text, style = self._caption(fact, 16)
        backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.9}
        spots = [tail + t * along + 2 * t * (1 - t) * bow * normal for t in _ALONG_THE_ARROW]
        spot = self._claim(spots, np.array(_box_size([(text, style)])))
        self.axes.text(*spot, text, ha="center", va="center", bbox=backing, zorder=3, **style)

    def _claim(self, spots: list[Array], size: Array) -> Array:
        """The first of the spots where a caption covers least of the boxes and other captions."""
        centres, sizes = map(np.array, zip(*self._taken, strict=True))
        overlaps = ((sizes + size) / 2 - np.abs(centres - spot) for spot in spots)
        best = spots[np.argmin([overlap.clip(0).prod(1).sum() for overlap in overlaps])]
        self._taken.append((best, size))
        return best

    def _clearance(self, name: Hashable, direction: Array) -> float:
        """The points from the centre of a node to just outside its box."""
        inches = np.hypot(*direction) / np.abs(2 * direction / self._boxes[name]).max()
        return float(72 * inches + 1)

    def add_footer(self, lines: list[str]) -> None:
        """Lines of text below the graph."""
        style = {"size": 9, "color": INK, "linespacing": 1.5, **LITERAL}
        self.axes.text(0, -0.1, "\n".join(lines), va="top", **style)


def _box_size(texts: list[_Text]) -> tuple[float, float]:
    """Roughly, in inches."""
    lines = [(line, style["size"]) for text, style in texts for line in text.split("\n")]
    width = max(0.6 * size * len(line) for line, size in lines)
    return (width + 10) / 72, (sum(1.25 * size for _, size in lines) + 8) / 72
