"""Where the nodes of a graph go, in inches. NetworkX's layouts need SciPy and overlap labels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
_ROUNDS = 60
LARGEST_RING = 40
_LARGEST_LONE_RING = 6


def positions(graph: nx.Graph[Any], boxes: Array, edge_length: float, ring: list[Any]) -> Array:
    """A centre for each node in order, such that boxes of these widths and heights stay apart.

    The nodes of `ring`, if few, stand in a circle with nothing inside, so their edges are clear.
    """
    if len(graph) < 2:
        return np.zeros((len(graph), 2))
    if len(graph) == len(ring) > _LARGEST_LONE_RING and _is_chain(graph):
        return _winding(graph, boxes)
    hops = _hops(graph)
    places = _with_least_stress(hops)
    places *= edge_length * len(graph) ** 0.5 / np.ptp(places, axis=0).max()
    if not 2 <= len(ring) <= LARGEST_RING:
        return _pushed_apart(places, boxes, lambda places: None)
    return _around_ring(places, boxes, hops, [list(graph).index(node) for node in ring])


def _is_chain(graph: nx.Graph[Any]) -> bool:
    return nx.is_connected(graph) and all(len(graph[node]) <= 2 for node in graph)


def _winding(graph: nx.Graph[Any], boxes: Array) -> Array:
    """A path or a cycle in rows that run to and fro. A cycle comes back up on the left."""
    ends = [node for node in graph if len(graph[node]) == 1]
    order = list(nx.dfs_preorder_nodes(graph, next(iter(ends or graph))))
    count = len(order) - 2 * (not ends)
    width = max(3, round((count / 2) ** 0.5))
    while not ends and -(-count // width) % 2:  # the last row must run leftwards
        width += 1
    cells = [divmod(i, width) for i in range(count)]
    cells = [(width - 1 - x if y % 2 else x, -y) for y, x in cells]
    if not ends:
        cells = [(-1, 0), *cells, (-1, cells[-1][1])]
    cell_of = dict(zip(order, cells, strict=True))
    places: Array = np.array([cell_of[node] for node in graph]) * boxes.max(0)
    return places


def _around_ring(places: Array, boxes: Array, hops: Array, ring: list[int]) -> Array:
    chord = max(np.hypot(*boxes[ring].max(0)), 2.6)
    radius = chord / 2 / np.sin(np.pi / len(ring))
    angles = np.pi - 2 * np.pi * np.arange(len(ring)) / len(ring)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    if len(ring) == len(places):  # alone it can be flatter, as words are wide
        places[ring] = radius * directions * (1, max(0.6, 1 - 0.5 / boxes[:, 1].max()))
        return places
    # Every other node starts out beyond the members of the ring that it is nearest to.
    headings = np.maximum(hops[:, ring], 1) ** -4 @ directions
    headings = _unit(_unit(headings) + 0.5 * _unit(places - places.mean(0)))
    nearest = radius + np.hypot(*boxes.T) / 2
    places = headings * (nearest + 0.6 * hops[:, ring].min(1))[:, None]

    def restore_ring(places: Array) -> None:
        places *= np.maximum(1, nearest / np.hypot(*places.T))[:, None]
        places[ring] = radius * directions

    return _pushed_apart(places, boxes, restore_ring)


def _unit(vectors: Array) -> Array:
    lengths: Array = np.maximum(np.hypot(*vectors.T), 1e-9)[:, None]
    return vectors / lengths


def _hops(graph: nx.Graph[Any]) -> Array:
    index = {node: i for i, node in enumerate(graph)}
    hops = np.full((len(graph), len(graph)), -1.0)
    for node, lengths in nx.all_pairs_shortest_path_length(graph):
        hops[index[node], [index[other] for other in lengths]] = list(lengths.values())
    # No picture has room for a long chain laid out straight, so it is made to curl.
    furthest = min(hops.max() + 1, 2 * len(graph) ** 0.5)
    hops[(hops < 0) | (hops > furthest)] = furthest
    return hops


def _with_least_stress(hops: Array) -> Array:
    """Stress majorisation (Gansner, Koren and North), from a start by classical scaling."""
    squares = hops**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    places: Array = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    places += np.random.default_rng(0).normal(0, 0.02, places.shape)  # parts nodes that coincide
    weights = np.divide(1, squares, out=np.zeros_like(hops), where=hops > 0)
    solver = np.linalg.inv(np.diag(weights.sum(1)) - weights + 1 / len(hops))
    for _ in range(_ROUNDS):
        x, y = places.T
        pull = weights * hops / np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 1e-9)
        places = solver @ (pull.sum(1)[:, None] * places - pull @ places)
    return places


def _pushed_apart(places: Array, boxes: Array, restore: Callable[[Array], None]) -> Array:
    """Part each overlapping pair the shorter way, and grow the picture while any are left."""
    a, b = np.triu_indices(len(places), 1)
    needed = (boxes[a] + boxes[b]) / 2
    for _ in range(5 * _ROUNDS):
        restore(places)
        offsets = places[a] - places[b]
        overlaps = needed - np.abs(offsets)
        (pairs,) = np.nonzero((overlaps[:, 0] > 0) & (overlaps[:, 1] > 0))
        if not len(pairs):
            break
        axis = overlaps[pairs].argmin(1)
        push = np.copysign(overlaps[pairs, axis] / 2 + 0.01, offsets[pairs, axis])
        np.add.at(places, (a[pairs], axis), push)
        np.add.at(places, (b[pairs], axis), -push)
        places *= 1.005
    return places
