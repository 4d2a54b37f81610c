"""The bindings under which the patterns of a query hold."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from operator import attrgetter
from typing import Any

from reasoner import limits
from reasoner.deadline import paced
from reasoner.errors import InvalidInput, TooLarge
from reasoner.model.constraint import Variable
from reasoner.queries.consistency import require_consistent
from reasoner.queries.find import masks_towards
from reasoner.queries.matching.conditions import Binding, Related, Temporal, numbers_in
from reasoner.queries.matching.plan import Step, plan
from reasoner.queries.matching.query import PatternLike, Query
from reasoner.queries.matching.sources import Source
from reasoner.solver.solver import Modality
from reasoner.store.record import Record

Match = tuple[Variable, ...]
_SERIAL = attrgetter("serial")
_MANY = 50  # candidates, from which one sweep decides a relation for all


def match(
    record: Record, patterns: str | Iterable[PatternLike], certain: bool, limit: int | None
) -> list[dict[str, Hashable]]:
    """Every match in order of declaration, or the first so many."""
    if limit is not None and (
        not hasattr(limit, "__index__") or isinstance(limit, bool) or limit < 0
    ):
        raise InvalidInput(f"a limit is a whole number from 0 up, not {limit!r}")
    query = Query(record, patterns)
    query.check_spelling()
    require_consistent(record)
    steps = plan(query, in_order=limit is not None)
    comes_in_order = all(step.number == place for place, step in enumerate(steps))
    found: list[Match] = []
    for binding in Join(query, steps, Modality.CERTAIN if certain else Modality.POSSIBLE).matches():
        found.append(binding)
        if limit is not None and len(found) >= limit and comes_in_order:
            break
        if limit is not None and len(found) > 2 * limit:
            found = in_order(found)[:limit]
        check_count(len(found))
    ordered = found if comes_in_order else in_order(found)
    return list(map(query.names, paced(ordered[:limit])))


def in_order(matches: Iterable[Match]) -> list[Match]:
    """By the order in which their variables were declared."""
    return sorted(matches, key=lambda binding: list(map(_SERIAL, binding)))


def check_count(count: int) -> None:
    """Refuse to hold so many matches."""
    if count > limits.MATCHES:
        raise TooLarge(
            f"a query may have {limits.MATCHES} matches and this one has more; give it a limit, "
            "or a pattern that joins its placeholders"
        )


class Join:
    """Binds one placeholder after another, depth first."""

    def __init__(self, query: Query, steps: list[Step], modality: Modality) -> None:
        self._query, self._steps, self._modality = query, steps, modality
        self._record, self._solver = query.record, query.record.solver
        self._sources = [Source(query, step, modality) for step in steps]
        self._is_possible = modality is Modality.POSSIBLE  # then the conditions must hold together
        self._binding: list[Any] = [None] * len(steps)

    def matches(self, seeds: Iterable[Variable] | None = None) -> Iterator[Match]:
        """Each match; with `seeds`, those that give the first step's placeholder one of them."""
        query = self._query
        tests = [test for test in query.tests if not numbers_in(test)]
        given = [condition for condition in query.temporal if not numbers_in(condition)]
        if all(test.holds(self._record, ()) for test in tests) and self._hold(given, given):
            yield from self._from(0, given, seeds) if self._steps else [()]

    def _from(
        self, depth: int, held: list[Temporal], seeds: Iterable[Variable] | None = None
    ) -> Iterator[Match]:
        step, binding, record = self._steps[depth], self._binding, self._record
        if seeds is None:
            source = self._sources[depth]
            candidates = source.candidates(binding)
            tests, due = source.tests, source.temporal
        else:
            candidates = self._query.suiting(step.number, seeds)
            tests, due = step.tests, step.temporal
        if not candidates:
            return
        held, is_last = held + step.temporal, depth + 1 == len(self._steps)
        if due and len(candidates) > _MANY and self._modality is not Modality.WITNESS:
            candidates, due = self._sweep(step, candidates)
        is_checked = bool(due) or (bool(step.temporal) and self._is_possible)
        for variable in paced(sorted(candidates, key=_SERIAL)):
            binding[step.number] = variable
            for test in tests:
                if not test.holds(record, binding):
                    break
            else:
                if is_checked and not self._hold(due, held):
                    continue
                if is_last:
                    yield tuple(binding)
                else:
                    yield from self._from(depth + 1, held)

    def _sweep(
        self, step: Step, candidates: list[Variable]
    ) -> tuple[list[Variable], list[Temporal]]:
        """The candidates that the step's link allows, and the conditions still to be checked."""
        link = step.link
        if not isinstance(link, Related) or link.a.part is not None:
            return candidates, step.temporal
        target = link.b.term(self._binding)
        others = [variable for variable in candidates if (variable, variable.part) != target]
        masks, certain = masks_towards(link.relation, target), self._modality is Modality.CERTAIN
        is_all = len(step.temporal) == 1
        return self._solver.related(others, masks, target, certain), [] if is_all else step.temporal

    def _hold(self, due: list[Temporal], all_so_far: list[Temporal]) -> bool:
        solver, binding = self._solver, self._binding
        if self._modality is Modality.WITNESS:
            return holds_in_witness(self._query, due, binding)
        certain = self._modality is Modality.CERTAIN
        for condition in due:
            if not condition.holds(solver, binding, certain):
                return False
        if certain or len(all_so_far) < 2:
            return True
        return (
            solver.check([condition.assumption(binding) for condition in all_so_far]).model
            is not None
        )


def holds_in_witness(query: Query, conditions: list[Temporal], binding: Binding) -> bool:
    """Whether some conditions hold in the solution that the solver has now."""
    model = query.record.solver.check().model
    assert model
    return all(condition.holds_in(model, binding) for condition in conditions)
