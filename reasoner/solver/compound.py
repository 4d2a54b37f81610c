"""Constraints that one mask or a few differences cannot say: choices, resources, and clauses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, pairwise, product
from typing import Any

from reasoner.algebra.allen import ALL
from reasoner.solver.constraint import (
    COMPOUND,
    METRIC_COMPOUND,
    ORIGIN,
    SIMPLE_BOUNDS,
    Constraint,
    Variable,
)
from reasoner.solver.lags import Lag, lags_between

CopyOf = Callable[[int], Variable]


class Compound(Constraint):
    """It has no mask and no differences. `first` is the origin if it speaks of absolute times."""

    def __init__(
        self, id: int, members: Iterable[Variable], is_metric: bool, is_absolute: bool
    ) -> None:
        self.members = tuple(dict.fromkeys(members))
        anchor = ORIGIN if is_absolute or not self.members else self.members[0]
        super().__init__(id, anchor, anchor, ALL)
        self.grade = METRIC_COMPOUND if is_metric else COMPOUND

    def variables(self) -> tuple[Variable, ...]:
        return self.members


class Exclusion(Compound):
    """No two of the intervals overlap."""

    def __init__(self, id: int, members: Iterable[Variable]) -> None:
        super().__init__(id, members, False, False)

    def clauses(self) -> Iterator[list[Lag]]:
        for a, b in combinations([2 * member.index for member in self.members], 2):
            yield [Lag(a + 1, b, 0, False), Lag(b + 1, a, 0, False)]

    def moved(self, id: int, copy_of: CopyOf) -> Constraint:
        return Exclusion(id, [copy_of(member.index) for member in self.members])

    def shape(self) -> str:
        return f"exclusion {sorted(member.index for member in self.members)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Exclusion, (self.id, self.members)


class Choice(Compound):
    """All the constraints of at least one alternative hold. They may be compound, not stepped."""

    def __init__(self, id: int, alternatives: Iterable[Iterable[Constraint]]) -> None:
        self.alternatives = tuple(map(tuple, alternatives))
        parts = list(chain.from_iterable(self.alternatives))
        members = (variable for part in parts for variable in part.variables())
        is_metric = any(part.grade >= SIMPLE_BOUNDS for part in parts)
        super().__init__(id, members, is_metric, any(part.first is ORIGIN for part in parts))

    def clauses(self) -> Iterator[list[Lag]]:
        each = [[c for part in parts for c in all_clauses(part)] for parts in self.alternatives]
        for chosen in product(*each):
            yield list(dict.fromkeys(chain.from_iterable(chosen))) or [Lag(0, 0, 0, True)]

    def moved(self, id: int, copy_of: CopyOf) -> Constraint:
        return Choice(id, ([p.moved(id, copy_of) for p in parts] for parts in self.alternatives))

    def shape(self) -> str:
        return f"choice {[[part.shape() for part in parts] for parts in self.alternatives]}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Choice, (self.id, self.alternatives)


class DatedClauses(Compound):
    """Clauses on the endpoints of one variable and the origin."""

    def __init__(self, id: int, variable: Variable, clauses: Iterable[Iterable[Lag]]) -> None:
        super().__init__(id, [variable], True, True)
        self._clauses = tuple(map(tuple, clauses))

    def clauses(self) -> Iterator[list[Lag]]:
        return map(list, self._clauses)

    def moved(self, id: int, copy_of: CopyOf) -> Constraint:
        def node(old: int) -> int:
            return 2 * copy_of(old >> 1).index + (old & 1)

        clauses = ([Lag(node(x), node(y), *rest) for x, y, *rest in c] for c in self._clauses)  # type: ignore[arg-type]
        return DatedClauses(id, copy_of(self.members[0].index), clauses)

    def shape(self) -> str:
        return f"clauses {self._clauses}"

    def __reduce__(self) -> tuple[Any, ...]:
        return DatedClauses, (self.id, self.members[0], self._clauses)


def all_clauses(constraint: Constraint) -> Iterator[list[Lag]]:
    """The whole of a constraint with no stepped ranges, as clauses."""
    yield from constraint.clauses()
    for earlier, later, allowed in constraint.differences:
        assert not any(pattern for _, _, pattern in allowed)
        if not allowed:
            yield [Lag(later, later, 0, True)]
            continue
        yield from ([lag] for lag in lags_between(earlier, later, allowed[0][0], allowed[-1][1]))
        for (_, below, _), (above, _, _) in pairwise(allowed):
            yield list(lags_between(earlier, later, above, below))
