"""Conjunctive patterns, such as `?x during shift, ?x before ?y`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra.endpoints import WHOLE, possible
from reasoner.algebra.relation import Relation, RelationLike, as_relation, clipped_mask
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint, as_term
from reasoner.language.patterns import parse_patterns
from reasoner.queries.consistency import require_consistent
from reasoner.queries.find import masks_towards
from reasoner.solver.constraint import Term, Variable
from reasoner.solver.trials import trial_relation
from reasoner.store.record import Record

PatternLike: TypeAlias = tuple[Hashable, RelationLike, Hashable]
_Binding: TypeAlias = dict[str, Variable]


class _Pattern(NamedTuple):
    a: Hashable
    relation: Relation
    b: Hashable


def _placeholder(side: Hashable) -> str | None:
    name = side.interval if isinstance(side, Endpoint) else side
    return name[1:] if isinstance(name, str) and name.startswith("?") and len(name) > 1 else None


def match(
    record: Record, patterns: str | Iterable[PatternLike], certain: bool
) -> list[dict[str, Hashable]]:
    """Every binding under which the patterns hold."""
    parsed: Iterable[Any] = parse_patterns(patterns) if isinstance(patterns, str) else patterns
    require_consistent(record)
    return Matcher(record, parsed, certain).matches()


class Matcher:
    """Binds placeholders one at a time, taking candidates from `find` where it can."""

    def __init__(self, record: Record, patterns: Iterable[PatternLike], certain: bool) -> None:
        self._record, self._certain = record, certain
        self._patterns = []
        if not isinstance(patterns, Iterable):
            raise InvalidInput(f"expected patterns, as text or triples, not {patterns!r}")
        for pattern in patterns:
            if not isinstance(pattern, tuple | list) or len(pattern) != 3:
                raise InvalidInput(f"a pattern is (a, relation, b), not {pattern!r}")
            self._patterns.append(_Pattern(pattern[0], as_relation(pattern[1]), pattern[2]))
        if not self._patterns:
            raise InvalidInput("no pattern was given; write one such as '?x during shift'")
        sides = [side for a, _, b in self._patterns for side in (a, b)]
        self._fixed = {side: record.term(side) for side in sides if not _placeholder(side)}
        self._placeholders = list(dict.fromkeys(filter(None, map(_placeholder, sides))))
        self._found: dict[tuple[Relation, Term], list[Variable]] = {}

    def matches(self) -> list[dict[str, Hashable]]:
        """Every binding under which the patterns hold, in order of declaration."""
        complete: list[_Binding] = []
        stack: list[Iterator[_Binding]] = [iter([{}])]
        while stack:
            check_deadline()
            binding = next(stack[-1], None)
            if binding is None:
                stack.pop()
            elif not self._holds(binding):
                continue
            elif len(binding) == len(self._placeholders):
                complete.append(binding)
            else:
                stack.append(self._extensions(binding))
        complete.sort(key=lambda binding: [binding[name].serial for name in self._placeholders])
        return [{name: binding[name].name for name in self._placeholders} for binding in complete]

    def _term(self, side: Hashable, binding: _Binding) -> Term | None:
        name = _placeholder(side)
        if name is None:
            return self._fixed[side]
        return as_term(side, binding[name]) if name in binding else None

    def _extensions(self, binding: _Binding) -> Iterator[_Binding]:
        name, candidates = self._next_placeholder(binding)
        sides = (side for a, _, b in self._patterns for side in (a, b))
        needs_interval = any(isinstance(s, Endpoint) and _placeholder(s) == name for s in sides)
        return ({**binding, name: v} for v in candidates if not (needs_interval and v.is_point))

    def _next_placeholder(self, binding: _Binding) -> tuple[str, Iterable[Variable]]:
        for a, relation, b in self._patterns:
            for side, towards, other in ((a, relation, b), (b, relation.converse(), a)):
                name, target = _placeholder(side), self._term(other, binding)
                if name and name not in binding and target and not isinstance(side, Endpoint):
                    if (towards, target) not in self._found:
                        solver, masks = self._record.solver, masks_towards(towards, target)
                        self._found[towards, target] = solver.candidates(
                            masks, target, self._certain
                        )
                    return name, self._found[towards, target]
        name = next(name for name in self._placeholders if name not in binding)
        return name, self._record.variables.values()

    def _holds(self, binding: _Binding) -> bool:
        """Whether the patterns hold that have both sides bound."""
        solver, latest = self._record.solver, next(reversed(binding), None)
        trials = []
        for first, relation, second in self._patterns:
            a, b = self._term(first, binding), self._term(second, binding)
            if a is None or b is None:
                continue
            names = {_placeholder(first), _placeholder(second)}
            if a == b and names != {None}:
                return False
            mask = clipped_mask(relation, a[1] is not WHOLE, b[1] is not WHOLE)
            if not self._certain:
                trials.append(trial_relation(a, mask, b))
            elif latest in names and solver.may(a, possible(a[1], b[1]) ^ mask, b):
                return False
        return not trials or bool(solver.check(trials).model)
