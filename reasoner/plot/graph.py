"""What a picture of the constraint graph shows."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable
from itertools import chain, islice
from typing import Any

import networkx as nx
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from reasoner.errors import TooLarge
from reasoner.knowledge import KnowledgeBase
from reasoner.plot.drawing import Drawing
from reasoner.plot.picture import (
    FAINT,
    GREY,
    RED,
    Picture,
    add_heading,
    label,
)
from reasoner.queries.explanation import Explanation

_MOST_NODES = 600
_MOST_AROUND_CONFLICT = 40  # more would bury it
_MOST_FILL = 20_000
_MOST_LISTED = 50


def draw_graph(kb: KnowledgeBase, title: str | None, timeout: float | None) -> Picture:
    """The whole graph or, of a large one, the part around its conflict or its first variables."""
    kb = kb.fork()
    conflict = kb.conflict(timeout=timeout)
    whole: nx.Graph[Any] = nx.Graph()
    whole.add_nodes_from((name, {"kind": kind}) for name, kind in kb.variables.items())
    whole.add_edges_from(fact.variables for fact in kb.facts if len(fact.variables) == 2)
    culprits = dict.fromkeys(name for fact in conflict for name in fact.variables)
    shown = _part_to_show(whole, list(culprits))
    facts = [fact for fact in kb.facts if all(name in shown for name in fact.variables)]
    remarks = []
    if len(shown) < len(whole):
        which = "nearest the conflict" if conflict else "nearest the first"
        remarks.append(f"Of {len(whole):,} variables, the {len(shown)} {which} are shown.")
    fill = _fill_edges(kb, shown, timeout)
    if fill is None:
        remarks.append("The fill edges are too many to show.")

    drawing = Drawing(shown, facts, conflict)
    key: list[Artist] = [Line2D([], [], color=GREY, lw=1, label="fact")]
    if fill:
        drawing.add_lines(fill, color=FAINT, lw=0.8, ls=(0, (3, 2)), zorder=0, gid="fill")
        key.append(Line2D([], [], color=FAINT, ls="--", label="fill edge"))
    if conflict:
        key.append(Line2D([], [], color=RED, lw=2, label="conflict"))
    drawing.add_footer(_listing(conflict) + remarks)
    add_heading(drawing.axes, title, key, 0.05)
    return drawing.picture


def _part_to_show(whole: nx.Graph[Any], culprits: list[Hashable]) -> nx.Graph[Any]:
    room = min(_MOST_NODES, max(_MOST_AROUND_CONFLICT, len(culprits))) if culprits else _MOST_NODES
    if len(whole) <= room:
        return whole
    nearest = chain.from_iterable(nx.bfs_layers(whole, culprits or list(islice(whole, 1))))
    ordered = dict.fromkeys(chain(culprits, nearest, () if culprits else whole))
    part: nx.Graph[Any] = nx.Graph()
    part.add_nodes_from((name, whole.nodes[name]) for name in islice(ordered, room))
    part.add_edges_from([(a, b) for a, b in whole.edges(part) if b in part])
    return part


def _fill_edges(
    kb: KnowledgeBase, shown: nx.Graph[Any], timeout: float | None
) -> list[tuple[Hashable, Hashable]] | None:
    try:
        chordal = kb.triangulation(timeout=timeout)
    except TooLarge:
        return None
    fill = [(a, b) for a, b in chordal.edges(shown) if b in shown and not shown.has_edge(a, b)]
    return fill if len(fill) <= _MOST_FILL else None


def _listing(conflict: Explanation) -> list[str]:
    if not conflict:
        return []
    lines = [conflict.heading]
    for number, fact in enumerate(conflict[:_MOST_LISTED], 1):
        source = f"   ({label(fact.source, 70)})" if fact.source else ""
        text = f"{number}.  {label(str(fact), 400)}{source}"
        lines += textwrap.wrap(text, 130, subsequent_indent="      ")
    if len(conflict) > _MOST_LISTED:
        lines.append(f"and {len(conflict) - _MOST_LISTED} more")
    return lines + textwrap.wrap(label(conflict.remark, 300) if conflict.remark else "", 100)
