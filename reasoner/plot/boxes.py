"""The boxes of a graph: their words, sizes and places, for a picture or a page to draw."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font

from reasoner.facts.fact import Fact, is_resource
from reasoner.plot.graph import GraphView, Hub
from reasoner.plot.layout import LARGEST_RING, Array, positions
from reasoner.plot.style import AMBER, BLUE, GREY, INK, MAGENTA, RED
from reasoner.plot.words import label

_MOST_CAPTIONS = 30  # facts that can all be put in words
_CAPTION_SIZE = 8
_ALONG_THE_ARROW = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)  # where its words may go
_FRAMES = {"point": AMBER, "interval": BLUE, "fact": GREY}


class Text(NamedTuple):
    """Some lines in one style. The size is in points."""

    text: str
    size: float
    colour: str


class Edge(NamedTuple):
    """A fact's curve from box to box, which bends towards `control`, and its words if any."""

    fact: Fact
    tail: Array
    control: Array
    head: Array
    has_head: bool
    caption: Text | None
    spot: Array


class Boxes:
    """In inches. A fact about one variable is written in its box; the conflict's are numbered."""

    def __init__(self, view: GraphView) -> None:
        self.view, graph = view, view.graph
        self.numbers = {fact: number for number, fact in enumerate(view.conflict, 1)}
        self.culprits = dict.fromkeys(node for node in view.culprits() if node in graph)
        self._has_captions = len(view.facts) <= _MOST_CAPTIONS
        size = 10 if len(graph) <= 20 else 8.5 if len(graph) <= 100 else 7
        self.texts = {node: self._heading(node, size) for node in graph}
        for fact in view.facts:
            if len(fact.variables) == 1 and self._is_captioned(fact):
                self.texts[fact.variables[0]].append(self._caption(fact, 30))
        sizes = np.reshape([_size_of(texts) for texts in self.texts.values()], (-1, 2))
        needs_room = self._has_captions or len(self.culprits) > LARGEST_RING
        spacing, edge_length = ((1.4, 0.9), 2.3) if needs_room else ((0.35, 0.35), 1.1)
        places = positions(graph, sizes + spacing, edge_length, list(self.culprits))
        places -= (places - sizes / 2).min(0, initial=np.inf) - 0.3
        self.width, self.height = (places + sizes / 2).max(0, initial=0) + 0.3
        self.places: dict[Hashable, Array] = dict(zip(graph, places, strict=True))
        self.sizes: dict[Hashable, Array] = dict(zip(graph, sizes, strict=True))
        self._taken = list(zip(places, sizes, strict=True))
        self.edges = self._edges()

    def frame(self, node: Hashable) -> str:
        """The colour of a box's outline."""
        return RED if node in self.culprits else _FRAMES[self.view.graph.nodes[node]["kind"]]

    def colour(self, fact: Fact) -> str:
        """That of a fact's edges and words."""
        return RED if fact in self.numbers else MAGENTA if fact in self.view.suspended else GREY

    def edges_in(self, colour: str) -> list[Edge]:
        """The edges of that colour."""
        return [edge for edge in self.edges if self.colour(edge.fact) == colour]

    def is_shaded(self, node: Hashable) -> bool:
        """Whether it is a variable of the conflict."""
        return node in self.culprits and not isinstance(node, Hub)

    def _heading(self, node: Hashable, size: float) -> list[Text]:
        if isinstance(node, Hub):
            if self._is_captioned(node.fact) or is_resource(node.fact):
                return [self._caption(node.fact, 30)]
            return [Text(node.fact.op, _CAPTION_SIZE, self.colour(node.fact))]
        words = self.view.words.label_of(node, 54)
        name = Text(textwrap.fill(words or label(node, 54), 20), size, INK)
        return [name] if words is None else [name, Text(label(node, 24), size - 2, GREY)]

    def _is_captioned(self, fact: Fact) -> bool:
        is_one_of_few = fact in self.view.suspended and len(self.view.suspended) <= _MOST_CAPTIONS
        return self._has_captions or fact in self.numbers or is_one_of_few

    def _caption(self, fact: Fact, width: int) -> Text:
        number, text = self.numbers.get(fact), self.view.words.caption(fact)
        text = "suspended: " * (fact in self.view.suspended) + text
        text = label(text if number is None else f"{number}. {text}", 5 * width)
        clauses = (
            re.split("(?<=,) (?=lasts |starts on |or )", text) if len(text) > width else [text]
        )
        lines = "\n".join(textwrap.fill(part, width, break_on_hyphens=False) for part in clauses)
        return Text(lines, _CAPTION_SIZE, self.colour(fact))

    def _edges(self) -> list[Edge]:
        edges = []
        bundles: dict[frozenset[Hashable], list[Fact]] = {}
        # The conflict comes first, to have the best places for its words.
        for fact in sorted(self.view.facts, key=lambda fact: fact not in self.numbers):
            first, *others = self.view.nodes_of(fact)
            if isinstance(first, Hub):
                edges += [self._edge(fact, first, other, 0, False) for other in others]
            elif others and self._is_captioned(fact):
                bundles.setdefault(frozenset(fact.variables), []).append(fact)
            elif others:
                way = -1 if _looks_back(fact) else 1  # with no words, it is read as "comes before"
                a, b = fact.variables[::way]
                edges.append(self._edge(fact, a, b, 0, False))
        for bundle in bundles.values():
            for index, fact in enumerate(bundle):
                way = 1 if fact.variables == bundle[0].variables else -1
                a, b = fact.variables
                edges.append(self._edge(fact, a, b, way * (index - (len(bundle) - 1) / 2), True))
        return edges

    def _edge(self, fact: Fact, a: Hashable, b: Hashable, lane: float, has_words: bool) -> Edge:
        """The facts on one pair bow out in lanes, to part their words."""
        along = self.places[b] - self.places[a]
        normal = np.array([along[1], -along[0]]) / np.hypot(*along)
        bow = lane * (0.9 + 1.5 * abs(normal[0]))  # captions are wider than they are tall
        control = self.places[a] + along / 2 + bow * normal
        tail, head = (
            self._border(a, control if lane else b),
            self._border(b, control if lane else a),
        )
        if isinstance(a, Hub):
            tail, head = self.places[a], self.places[b]
        control = control if lane else (tail + head) / 2
        caption, spot = None, control
        if has_words:
            caption = self._caption(fact, 16)
            spots = [along_curve(tail, control, head, t) for t in _ALONG_THE_ARROW]
            spot = self._claim(spots, np.array(_size_of([caption])))
        return Edge(fact, tail, control, head, not isinstance(a, Hub), caption, spot)

    def _border(self, node: Hashable, towards: Array | Hashable) -> Array:
        """Where a line from the centre of a box, to a place or to another box, leaves it."""
        target = towards if isinstance(towards, np.ndarray) else self.places[towards]
        direction = target - self.places[node]
        border: Array = (
            self.places[node] + direction / np.abs(2 * direction / self.sizes[node]).max()
        )
        return border

    def _claim(self, spots: list[Array], size: Array) -> Array:
        """The first of the spots where a caption covers least of the boxes and other captions."""
        centres, sizes = map(np.array, zip(*self._taken, strict=True))
        overlaps = ((sizes + size) / 2 - np.abs(centres - spot) for spot in spots)
        best = spots[np.argmin([overlap.clip(0).prod(1).sum() for overlap in overlaps])]
        self._taken.append((best, size))
        return best


def _looks_back(fact: Fact) -> bool:
    relation = set(fact.arguments.get("relation", ()))
    return bool(relation - {"equals"}) and relation <= {"after", "met_by", "equals"}


def along_curve(tail: Array, control: Array, head: Array, t: float) -> Array:
    """A point of an edge, from 0 at its tail to 1 at its head."""
    return (1 - t) ** 2 * tail + 2 * t * (1 - t) * control + t**2 * head


def outline(edge: Edge) -> tuple[Array, Array]:
    """The points of an edge's line, and the corners of its arrowhead."""
    line = np.array(
        [along_curve(*edge[1:4], t) for t in np.linspace(0, 1, 13 if edge.caption else 2)]
    )
    back = edge.control - edge.head
    back *= 0.11 / max(np.hypot(*back), 1e-9)
    side = np.array([back[1], -back[0]]) * 0.33
    if edge.has_head:
        line[-1] += back / 2
    return line, np.array([edge.head, edge.head + back + side, edge.head + back - side])


@cache
def _width_of(letter: str) -> float:
    """In ems. One that the font lacks is likely to be a square one."""
    font = get_font(findfont(FontProperties()))
    font.set_size(100, 72)
    if not font.get_char_index(ord(letter)):
        return 1
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def _size_of(texts: list[Text]) -> tuple[float, float]:
    """In inches."""
    lines = [(line, size) for text, size, _ in texts for line in text.split("\n")]
    width = max(size * sum(map(_width_of, line)) for line, size in lines)
    return (width + 10) / 72, (sum(1.25 * size for _, size in lines) + 8) / 72
