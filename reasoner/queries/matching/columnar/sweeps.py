"""Decides a relation for many rows beside one target at once, where windows leave it open."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reasoner.algebra.endpoints import END, START, WHOLE, Part
from reasoner.algebra.relation import Relation
from reasoner.queries.matching import solving
from reasoner.queries.matching.columnar.filters import Bindings, Filters
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.conditions import Related, masks_towards
from reasoner.solver.solver import Solver

_WHOLE_TO_POINT = {
    START: {"before": "before finished_by contains", "equals": "started_by", "after": "after"},
    END: {"before": "before", "equals": "finished_by", "after": "contains started_by after"},
}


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
            if link.a.part is not None and target[1] is WHOLE:
                continue
            variables = filters.rows(swept_number).variables_at(bindings[swept_number][group])
            part = link.a.part
            others = [v for v in variables if (v, v.part if part is None else part) != target]
            masks = masks_towards(_of_the_whole(link.relation, part), target)
            found = set(solver.related(list(dict.fromkeys(others)), masks, target, certain))
            is_open[group] = False
            yield group, np.fromiter(map(found.__contains__, variables), bool, len(variables))


def _of_the_whole(relation: Relation, part: Part | None) -> Relation:
    """What an interval is to a point, if one of its ends stands in some relation to that point."""
    if part is None:
        return relation
    names = [whole for order, whole in _WHOLE_TO_POINT[part].items() if order in relation]
    return Relation([name for whole in names for name in whole.split()])


def _large_groups(keys: Array, places: Array) -> Iterator[tuple[int, Array]]:
    order = keys.argsort(kind="stable")
    distinct, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    for at in np.flatnonzero(sizes > solving.WORTH_A_SWEEP).tolist():
        yield int(distinct[at]), places[order[firsts[at] : firsts[at] + sizes[at]]]
