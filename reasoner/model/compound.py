"""Constraints that one mask or a few differences cannot say: choices, resources, and clauses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, islice, pairwise, product
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.values import Exact
from reasoner.caching import cached_property
from reasoner.deadline import paced
from reasoner.model.constraint import (
    COMPOUND,
    METRIC_COMPOUND,
    ORIGIN,
    SIMPLE_BOUNDS,
    Constraint,
    Variable,
)
from reasoner.model.lags import Lag, Model, holds, lags_between

CopyOf = Callable[[int], Variable]


class Compound(Constraint):
    """It has no mask and no differences. `first` is the origin if it speaks of absolute times."""

    def __init__(
        self, id: int, members: Iterable[Variable], is_metric: bool, is_absolute: bool
    ) -> None:
        self.members = tuple(dict.fromkeys(members))
        anchor = ORIGIN if is_absolute or not self.members else self.members[0]
        super().__init__(id, anchor, anchor, ALL)
        self.class_ = METRIC_COMPOUND if is_metric else COMPOUND

    def variables(self) -> tuple[Variable, ...]:
        return self.members

    def violated_clause(self, model: Model) -> list[Lag] | None:
        """One of its clauses that the model violates, if there is one."""
        return _first_false(self.clauses(), model)

    def constants(self) -> Iterator[Exact]:
        """The times and lengths in it, apart from those of its parts."""
        return iter(())

    def has_few_clauses(self, limit: int) -> bool:
        """Whether it has at most so many, which takes no longer to find than to list those."""
        return next(islice(self.clauses(), limit, None), None) is None


class Resource(Compound):
    """A limit on how many of some intervals can be under way at once."""

    @cached_property
    def indexes(self) -> frozenset[int]:
        """Those of its members."""
        return frozenset(member.index for member in self.members)

    def among(self, members: Iterable[Variable]) -> Resource:
        """The same resource with only some of its members."""
        raise NotImplementedError


class Exclusion(Resource):
    """No two of the intervals overlap."""

    def __init__(self, id: int, members: Iterable[Variable]) -> None:
        super().__init__(id, members, False, False)

    def clauses(self) -> Iterator[list[Lag]]:
        for a, b in combinations([2 * member.index for member in self.members], 2):
            yield [Lag(a + 1, b, 0, False), Lag(b + 1, a, 0, False)]

    def implicant(self, model: Model) -> Iterator[Lag]:
        starts = sorted((2 * member.index for member in self.members), key=model)
        return (Lag(a + 1, b, 0, False) for a, b in pairwise(starts))

    def violated_clause(self, model: Model) -> list[Lag] | None:
        lag = next((lag for lag in self.implicant(model) if not holds(lag, model)), None)
        return None if lag is None else [lag, Lag(lag.later + 1, lag.earlier - 1, 0, False)]

    def among(self, members: Iterable[Variable]) -> Exclusion:
        return Exclusion(self.id, members)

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
        is_metric = any(part.class_ >= SIMPLE_BOUNDS for part in parts)
        super().__init__(id, members, is_metric, any(part.first is ORIGIN for part in parts))

    def clauses(self) -> Iterator[list[Lag]]:
        """Each way to take one clause from every alternative. The first few come at once."""
        each = [chain.from_iterable(map(all_clauses, parts)) for parts in self.alternatives]
        seen = [list(islice(clauses, 1)) for clauses in each]
        if not all(seen):
            return
        yield _joined(clauses[0] for clauses in seen)
        for place, clauses in enumerate(each):
            for clause in clauses:
                yield from map(_joined, product(*seen[:place], [clause], *seen[place + 1 :]))
                seen[place].append(clause)

    def implicant(self, model: Model) -> Iterator[Lag]:
        parts = next(p for p in self.alternatives if _first_violated(p, model) is None)
        return (lag for part in parts for lag in part.implicant(model))

    def violated_clause(self, model: Model) -> list[Lag] | None:
        found = []
        for parts in paced(self.alternatives):
            if (clause := _first_violated(parts, model)) is None:
                return None
            found.append(clause)
        return _joined(found)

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

    def constants(self) -> Iterator[Exact]:
        return (lag.gap for clause in self._clauses for lag in clause)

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


def _joined(clauses: Iterable[list[Lag]]) -> list[Lag]:
    return list(dict.fromkeys(chain.from_iterable(clauses))) or [Lag(0, 0, 0, True)]


def violated_clause(constraint: Constraint, model: Model) -> list[Lag] | None:
    """One of the constraint's clauses that the model violates, if there is one."""
    if isinstance(constraint, Compound):
        return constraint.violated_clause(model)
    return _first_false(all_clauses(constraint), model)


def _first_false(clauses: Iterable[list[Lag]], model: Model) -> list[Lag] | None:
    return next((c for c in clauses if not any(holds(lag, model) for lag in c)), None)


def _first_violated(parts: Iterable[Constraint], model: Model) -> list[Lag] | None:
    return next(filter(None, (violated_clause(part, model) for part in parts)), None)


def conjuncts(constraint: Constraint) -> Iterator[Constraint]:
    """The constraint itself, or its pieces if it is a choice that leaves none."""
    if isinstance(constraint, Choice) and len(constraint.alternatives) == 1:
        for part in constraint.alternatives[0]:
            yield from conjuncts(part)
    else:
        yield constraint


def leaves(constraint: Constraint) -> Iterator[Constraint]:
    """The constraints in it that are not choices."""
    if isinstance(constraint, Choice):
        for part in chain.from_iterable(constraint.alternatives):
            yield from leaves(part)
    else:
        yield constraint


def constants(constraint: Constraint) -> Iterator[Exact]:
    """The finite numbers in it."""
    for leaf in leaves(constraint):
        if isinstance(leaf, Compound):
            yield from leaf.constants()
        for _, _, allowed in leaf.differences:
            yield from spans.constants(allowed)


def without_bystanders(constraints: list[Constraint]) -> list[Constraint]:
    """The same, but exclusions lose the members that nothing else mentions: those fit anywhere."""
    if not any(isinstance(constraint, Exclusion) for constraint in constraints):
        return constraints
    mentions = Counter(v for constraint in paced(constraints) for v in constraint.variables())

    def trimmed(exclusion: Exclusion) -> Exclusion:
        return Exclusion(exclusion.id, (m for m in exclusion.members if mentions[m] > 1))

    return [trimmed(c) if isinstance(c, Exclusion) else c for c in constraints]
