"""Splitting constraints into parts that can be solved apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import ARBITRARY, Constraint, Variable
from reasoner.solver import tasks, tuning
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem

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


def independent_parts(
    problem: Problem, constraints: list[Constraint]
) -> Iterator[list[Constraint]]:
    """Parts whose solutions always combine: components, and blocks of those with relations only."""
    small: list[Constraint] = []
    for component in components(constraints):
        if any(constraint.class_ > ARBITRARY for constraint in component):
            yield component
            continue
        for block in tasks.split(Subproblem(problem, component)) or [component]:
            if len(block) < tuning.SMALL_BLOCK:
                small += block
            else:
                yield block
    if small:
        yield small


def blocks(part: Subproblem) -> list[list[Constraint]] | None:
    """The biconnected components of connected relations, unless splitting takes little off."""
    found = sorted(_biconnected(part.constraints), key=len, reverse=True)
    sizes = [*map(len, found), 0, 0]
    return None if sizes[1] < tuning.SMALL_BLOCK and 2 * sizes[0] > sum(sizes) else found


def _biconnected(relations: list[Constraint]) -> Iterator[list[Constraint]]:
    """Hopcroft and Tarjan's search. Importing NetworkX for it takes longer than most searches."""
    links: dict[Variable, list[tuple[Variable, Constraint]]] = {}
    for relation in paced(relations):
        links.setdefault(relation.first, []).append((relation.second, relation))
        links.setdefault(relation.second, []).append((relation.first, relation))
    root = relations[0].first
    depth = {root: 0}
    highest = [0]  # for each on the path: the least depth that its subtree touches
    path, unclaimed = [(iter(links[root]), 0)], list[Constraint]()
    while path:
        check_deadline()
        level = len(path) - 1
        for other, relation in path[-1][0]:
            if other not in depth:
                depth[other] = level + 1
                path.append((iter(links[other]), len(unclaimed)))
                highest.append(level)
                break
            if depth[other] < level:
                unclaimed.append(relation)
                highest[-1] = min(highest[-1], depth[other])
        else:
            (_, first), touched = path.pop(), highest.pop()
            if touched == level - 1:
                yield sorted(unclaimed[first:], key=lambda relation: relation.id)
                del unclaimed[first:]
            elif highest:
                highest[-1] = min(highest[-1], touched)
