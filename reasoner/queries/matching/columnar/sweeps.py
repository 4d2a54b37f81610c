"""Decides a relation for many rows beside one target at once, where windows leave it open."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reasoner.algebra.endpoints import WHOLE, lift, project
from reasoner.model.constraint import Term
from reasoner.queries.matching import solving
from reasoner.queries.matching.columnar.filters import Bindings, Filters
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.conditions import Related, masks_towards
from reasoner.solver.solver import Solver


def swept(
    solver: Solver,
    filters: Filters,
    condition: Related,
    bindings: Bindings,
    is_open: Array,
    certain: bool,
) -> Iterator[tuple[Array, Array]]:
    """The places of open bindings that share a target, and whether the condition holds at each."""
    numbers = {side.number for side in (condition.a, condition.b) if side.number is not None}
    is_open = is_open.copy()
    for number in numbers:  # the solver has no paths to a row in columns
        is_open &= bindings[number] < len(filters.rows(number).variables)
    for link in (condition, Related(condition.b, condition.relation.converse(), condition.a)):
        swept_number, target_number = link.a.number, link.b.number
        if swept_number is None or swept_number == target_number:
            continue
        places = np.flatnonzero(is_open)
        targets = (
            np.zeros_like(places) if target_number is None else bindings[target_number][places]
        )
        for row, group in _large_groups(targets, places):
            bound = {n: filters.rows(n).variables[row] for n in numbers - {swept_number}}
            target = link.b.term(bound)  # type: ignore[arg-type]
            variables = filters.rows(swept_number).variables_at(bindings[swept_number][group])
            part = link.a.part
            others = [v for v in variables if (v, v.part if part is None else part) != target]
            masks = _masks(link, target)
            found = set(solver.related(list(dict.fromkeys(others)), masks, target, certain))
            is_open[group] = False
            yield group, np.fromiter(map(found.__contains__, variables), bool, len(variables))


def _masks(link: Related, target: Term) -> tuple[int, int]:
    """As `masks_towards`, and where the link is about one end, what that says of its interval."""
    masks = masks_towards(link.relation, target)
    if link.a.part is None:
        return masks
    return project(lift(masks[1], link.a.part, target[1]), WHOLE, target[1]), 0


def _large_groups(keys: Array, places: Array) -> Iterator[tuple[int, Array]]:
    order = keys.argsort(kind="stable")
    distinct, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    for at in np.flatnonzero(sizes > solving.WORTH_A_SWEEP).tolist():
        yield int(distinct[at]), places[order[firsts[at] : firsts[at] + sizes[at]]]
