"""`NestedLoopJoin`: one binding at a time, from the indexes that follow each change."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from operator import attrgetter
from typing import Any

from reasoner.deadline import paced
from reasoner.model.constraint import Variable
from reasoner.queries.matching import solving
from reasoner.queries.matching.conditions import (
    Binding,
    Match,
    Related,
    Temporal,
    masks_towards,
    numbers_in,
)
from reasoner.queries.matching.plan import Step, plan
from reasoner.queries.matching.query import Query
from reasoner.queries.matching.sources import Source
from reasoner.solver.solver import Modality

_SERIAL = attrgetter("serial")


class NestedLoopJoin:
    """Binds one placeholder after another, depth first. It sees no row that is in columns."""

    METHOD = "nested-loop join"

    def __init__(
        self, query: Query, modality: Modality, limit: int | None = None, seed: int | None = None
    ) -> None:
        """`seed` is the placeholder to bind first."""
        self._query, self._modality, self._limit = query, modality, limit
        self._record, self._solver = query.record, query.record.solver
        self.steps = plan(query, seed, in_order=limit is not None)
        self._sources = [Source(query, step, modality) for step in self.steps]
        self._is_possible = modality is Modality.POSSIBLE  # then the conditions must hold together
        self._binding: list[Any] = [None] * len(query.placeholders)
        absences = () if modality is Modality.WITNESS else query.absences
        self._absences = [NestedLoopJoin(absence, Modality.POSSIBLE) for absence in absences]

    def __str__(self) -> str:
        lines = []
        for step in self.steps:
            keys = [test.key for test in (*step.joins, *self._query.equalities(step.number))]
            indexes = " or ".join([*keys, *["time"] * bool(step.link)])
            source = f"the index on {indexes}" if indexes else "a scan"
            lines.append(f"?{self._query.placeholders[step.number]} from {source}")
        lines += (f"no {line}" for join in self._absences for line in str(join).splitlines())
        return "\n".join(lines)

    def count(self) -> int:
        """How many matches there are."""
        return sum(1 for _ in self.matches())

    def named(self) -> list[dict[str, Hashable]]:
        """The matches in order of declaration, as users see them."""
        comes_in_order = all(step.number == place for place, step in enumerate(self.steps))
        found: list[Match] = []
        limit = self._limit
        for binding in self.matches():
            found.append(binding)
            if limit is not None and len(found) >= limit and comes_in_order:
                break
            if limit is not None and len(found) > 2 * limit:
                found = in_order(found)[:limit]
            solving.check_count(len(found))
        ordered = found if comes_in_order else in_order(found)
        return list(map(self._query.names, paced(ordered[:limit])))

    def matches(
        self, seeds: Iterable[Variable] | None = None, outer: Binding = ()
    ) -> Iterator[Match]:
        """Each match that extends `outer`; with `seeds`, those that bind one of them first."""
        query, binding = self._query, self._binding
        binding[: len(outer)] = outer
        bound = set(query.outer_numbers)
        tests = [test for test in query.tests if numbers_in(test) <= bound]
        given = [condition for condition in query.temporal if numbers_in(condition) <= bound]
        if all(test.holds(self._record, binding) for test in tests) and self._hold(given, given):
            found = self._from(0, given, seeds) if self.steps else [tuple(binding)]
            yield from filter(self._is_unspoilt, found) if self._absences else found

    def _is_unspoilt(self, binding: Match) -> bool:
        inner = (
            (join._query.temporal, found)
            for join in self._absences
            for found in join.matches(outer=binding)
        )
        if not self._is_possible:
            return next(inner, None) is None
        to_avoid: list[solving.Claim] = []
        for claim in inner:
            if solving.hold(self._solver, *claim, certain=True):
                return False
            to_avoid.append(claim)
        claim = self._query.temporal, binding
        return not to_avoid or solving.can_avoid(self._solver, claim, to_avoid)

    def _from(
        self, depth: int, held: list[Temporal], seeds: Iterable[Variable] | None = None
    ) -> Iterator[Match]:
        step, binding, record = self.steps[depth], self._binding, self._record
        if seeds is None:
            candidates = self._sources[depth].candidates(binding)
        else:
            candidates = self._query.suiting(step.number, seeds)
        if not candidates:
            return
        self._solver.count({"rows_examined": len(candidates)})
        held, due, is_last = held + step.temporal, step.temporal, depth + 1 == len(self.steps)
        if (
            due
            and len(candidates) > solving.WORTH_A_SWEEP
            and self._modality is not Modality.WITNESS
        ):
            candidates, due = self._sweep(step, candidates)
        is_checked = bool(due) or (bool(step.temporal) and self._is_possible)
        for variable in paced(sorted(candidates, key=_SERIAL)):
            binding[step.number] = variable
            for test in step.tests:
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
        return (
            certain or len(all_so_far) < 2 or solving.can_avoid(solver, (all_so_far, binding), [])
        )


def in_order(matches: Iterable[Match]) -> list[Match]:
    """By the order in which their variables were declared."""
    return sorted(matches, key=lambda binding: list(map(_SERIAL, binding)))


def holds_in_witness(query: Query, conditions: list[Temporal], binding: Binding) -> bool:
    """Whether some conditions hold in the solution that the solver has now."""
    model = query.record.solver.check().model
    assert model
    return all(condition.holds_in(model, binding) for condition in conditions)
