"""Decides a relation for many rows beside one target at once, where windows leave it open."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reasoner.algebra.endpoints import WHOLE, lift, project
from reasoner.algebra.relation import Relation
from reasoner.model.constraint import Term
from reasoner.queries.matching import solving
from reasoner.queries.matching.columnar.filters import Bindings, Filters, size_of
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.columnar.rows import Rows
from reasoner.queries.matching.conditions import Related, masks_towards
from reasoner.solver.solver import Solver

_ORDERS = [Relation(text) for text in ("before", "after", "before|meets", "after|met_by")]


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
    links = [condition, Related(condition.b, condition.relation.converse(), condition.a)]
    links.sort(key=lambda link: np.count_nonzero(np.bincount(_targets(link, bindings)[is_open])))
    for link in links:
        swept_number = link.a.number
        if swept_number is None or swept_number == link.b.number:
            continue
        places, rows = np.flatnonzero(is_open), filters.rows(swept_number)
        sweeper = _Sweeper(solver, rows, link, certain)
        for row, group in _large_groups(_targets(link, bindings)[places], places):
            bound = {n: filters.rows(n).variables[row] for n in numbers - {swept_number}}
            target = link.b.term(bound)  # type: ignore[arg-type]
            is_open[group] = False
            yield group, sweeper.verdicts(bindings[swept_number][group], target)


class _Sweeper:
    """Where a certain relation is an order, what precedes one target precedes all after it."""

    def __init__(self, solver: Solver, rows: Rows, link: Related, certain: bool) -> None:
        self._solver, self._rows, self._link, self._certain = solver, rows, link, certain
        self._is_order = certain and _is_order(link)
        self._found: dict[int, Array] = {}  # by a row that was a target, the rows related to it
        self._counts = np.full(len(rows.variables) * self._is_order, -1)  # of those rows

    def verdicts(self, candidates: Array, target: Term) -> Array:
        """Whether each of some rows stands in the relation to a target."""
        holds = np.zeros(len(self._rows.variables), bool)
        if self._is_order:
            nearest = candidates[[self._counts[candidates].argmax()]]
            if self._counts[nearest[0]] > 0 and len(self._related(nearest, target)):
                holds[nearest] = holds[self._found[nearest[0]]] = True
        rest = candidates[~holds[candidates]]
        if len(rest):  # a few are filled up, as the solver would search for each of them
            rest = np.union1d(rest, candidates[: solving.WORTH_A_SWEEP])
            holds[self._related(rest, target)] = True
        # Two meetings with a point between them do not make a `before`.
        if self._is_order and (target[1] is WHOLE or _is_strict(self._link)):
            for row in np.flatnonzero(self._rows.serials == target[0].serial).tolist():
                self._found[row] = np.flatnonzero(holds)
                self._counts[row] = len(self._found[row])
        return holds[candidates]

    def _related(self, rows: Array, target: Term) -> Array:
        variables, part = self._rows.variables_at(rows), self._link.a.part
        others = [v for v in variables if (v, v.part if part is None else part) != target]
        if not others:
            return rows[:0]
        found = set(self._solver.related(others, _masks(self._link, target), target, self._certain))
        related: Array = rows[np.fromiter(map(found.__contains__, variables), bool, len(variables))]
        return related


def _is_order(link: Related) -> bool:
    """Whether it is `before` or `after` between whole variables, perhaps with their meeting."""
    is_whole = link.a.part is None and link.b.part is None and link.b.number is not None
    return is_whole and link.relation in _ORDERS


def _is_strict(link: Related) -> bool:
    return len(link.relation) == 1


def _targets(link: Related, bindings: Bindings) -> Array:
    number = link.b.number
    return np.zeros(size_of(bindings), np.intp) if number is None else bindings[number]


def _masks(link: Related, target: Term) -> tuple[int, int]:
    """As `masks_towards`, and where the link is about one end, what that says of its interval."""
    masks = masks_towards(link.relation, target)
    if link.a.part is None:
        return masks
    return project(lift(masks[1], link.a.part, target[1]), WHOLE, target[1]), 0


def _large_groups(keys: Array, places: Array) -> Iterator[tuple[int, Array]]:
    order = keys.argsort(kind="stable")
    distinct, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    large = np.flatnonzero(sizes > solving.WORTH_A_SWEEP)
    for at in large[sizes[large].argsort()].tolist():  # in an order, the small lie within the large
        yield int(distinct[at]), places[order[firsts[at] : firsts[at] + sizes[at]]]
