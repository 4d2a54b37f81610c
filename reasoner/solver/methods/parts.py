"""Splitting constraints into parts that can be solved apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from reasoner.algebra.allen import ALL, converse
from reasoner.deadline import paced
from reasoner.solver import tuning
from reasoner.solver.constraint import (
    ARBITRARY,
    Constraint,
    Variable,
)

_Member = TypeVar("_Member")


def connected(
    members: Iterable[_Member], keys: Callable[[_Member], Iterable[Hashable]]
) -> list[list[_Member]]:
    """The members in groups, such that two that share a key are in one group."""
    listed = list(members)
    holders: dict[Hashable, list[int]] = {}
    for index, member in enumerate(paced(listed)):
        for key in keys(member):
            holders.setdefault(key, []).append(index)
    groups, seen = [], set()
    for first in range(len(listed)):
        if first not in seen:
            group = [first]
            seen.add(first)
            for index in group:
                for key in keys(listed[index]):
                    fresh = [other for other in holders.pop(key, ()) if other not in seen]
                    seen.update(fresh)
                    group += fresh
            groups.append([listed[index] for index in sorted(set(group))])
    return groups


def components(constraints: Iterable[Constraint]) -> list[list[Constraint]]:
    """Groups of constraints that share no variable but the origin."""
    return connected(constraints, lambda constraint: constraint.variables())


def independent_parts(constraints: Iterable[Constraint]) -> Iterator[list[Constraint]]:
    """Parts whose solutions always combine: components, and blocks of those with relations only."""
    small: list[Constraint] = []
    for component in components(constraints):
        if any(constraint.grade > ARBITRARY for constraint in component):
            yield component
            continue
        for block in _blocks(component):
            if len(block) < tuning.SMALL_BLOCK:
                small += block
            else:
                yield block
    if small:
        yield small


def _blocks(relations: list[Constraint]) -> list[list[Constraint]]:
    import networkx as nx

    pairs = [(c.first.index, c.second.index) for c in relations]
    graph: nx.Graph[int] = nx.Graph()  # given the edges here, it would swallow an interrupt
    graph.add_edges_from(pair for pair in paced(pairs) if pair[0] != pair[1])
    edges_of = sorted(paced(nx.biconnected_component_edges(graph)), key=len, reverse=True)
    sizes = [*map(len, edges_of), 0, 0]
    if sizes[1] < tuning.SMALL_BLOCK and 2 * sizes[0] > sum(sizes):
        return [relations]  # the rest is too little to be worth splitting off
    block_of = {frozenset(edge): index for index, edges in enumerate(edges_of) for edge in edges}
    blocks: dict[int, list[Constraint]] = {}
    for relation, pair in zip(relations, pairs, strict=True):
        if pair[0] != pair[1]:
            blocks.setdefault(block_of[frozenset(pair)], []).append(relation)
    return list(blocks.values())


def pair_masks(
    constraints: Iterable[Constraint], variables: Sequence[Variable]
) -> dict[tuple[int, int], int]:
    """What the relations allow of each pair that they constrain, by position in `variables`."""
    position = {variable: index for index, variable in enumerate(variables)}
    masks: dict[tuple[int, int], int] = {}
    for constraint in paced(constraints):
        if constraint.mask != ALL and constraint.first is not constraint.second:
            a, b, mask = position[constraint.first], position[constraint.second], constraint.mask
            if a > b:
                a, b, mask = b, a, converse(mask)
            masks[a, b] = masks.get((a, b), ALL) & mask
    return masks
