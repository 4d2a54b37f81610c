"""A partial-order schedule: each disjunction gives way to convex facts that one solution keeps."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeAlias

from reasoner.algebra import classes, spans
from reasoner.algebra.allen import ALL, between
from reasoner.algebra.endpoints import Part, lift, project
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import from_spans
from reasoner.algebra.relation import Relation, from_mask
from reasoner.algebra.spans import TOP, Cut
from reasoner.algebra.values import Exact, at_end
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts.at import AT
from reasoner.facts.duration import DURATION
from reasoner.facts.fact import Fact, constraint_of
from reasoner.facts.gap import GAP
from reasoner.facts.kind import Kind
from reasoner.facts.names import end, format_name, start
from reasoner.facts.relate import RELATE
from reasoner.model.compound import Choice, Compound, Exclusion, violated_clause
from reasoner.model.constraint import Constraint
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Lag, Moment
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.given_solution import given_times
from reasoner.queries.precedences import Precedences
from reasoner.queries.solution import node_times
from reasoner.store.record import Record
from reasoner.store.uninterruptible import uncollected

Piece: TypeAlias = tuple[Kind, tuple[Any, ...]]  # a fact that is still to be stated
StandIns: TypeAlias = dict[Fact, list[Fact]]

_IN_TURN = Relation("before|meets")
_QUOTED = 60  # characters of a fact that name it


def flexible_copy(record: Record, solution: Mapping[Any, Any] | None) -> tuple[Record, StandIns]:
    """A copy with no disjunction, and the facts that stand for each one in it."""
    times = _times(record, solution)
    copy = record.copy()
    stand_ins = uncollected(_replace_disjunctions, copy, times)
    copy.log.clear()
    return copy, stand_ins


def make_flexible(record: Record, solution: Mapping[Any, Any] | None) -> StandIns:
    """The same as a change of the record itself."""
    record.settle()
    return _replace_disjunctions(record, _times(record, solution))


def _times(record: Record, solution: Mapping[Any, Any] | None) -> dict[int, Exact]:
    if solution is None:
        require_consistent_whole(record)
        return {0: 0, **node_times(record)}
    times = given_times(record, solution)[0]
    layout = _Layout(times)
    for fact in paced(record.oldest_facts()):
        if fact.id not in record.withheld and not layout.keeps(constraint_of(fact)):
            raise InvalidInput(f"the solution breaks `{_shortened(fact, 300)}`{_place(fact)}")
    return times


def _replace_disjunctions(record: Record, times: dict[int, Exact]) -> StandIns:
    """Suspended facts go too, as they could outrank the new ones."""
    suspended = set(record.withheld.values())
    facts = [fact for fact in record.oldest_facts() if fact not in suspended]
    disjunctive = [fact for fact in facts if constraint_of(fact).is_disjunctive]
    stand_ins: StandIns = {}
    if disjunctive:
        pieces = _Pieces(record, times, Precedences(map(constraint_of, facts)))
        for fact in paced(disjunctive):
            source = _source(fact)
            stand_ins[fact] = [
                record.state(kind, arguments, None, source, fact.weight)
                for kind, arguments in paced(pieces.of(constraint_of(fact)))
            ]
    for fact in paced([*suspended, *disjunctive]):
        record.leave(fact)
    return stand_ins


def _source(fact: Fact) -> str:
    if fact.name is not None:
        return format_name(fact.name) + _place(fact)
    return f"fact {fact.id}: {_shortened(fact, _QUOTED)}{_place(fact)}"


def _shortened(fact: Fact, length: int) -> str:
    text = str(fact)
    return text if len(text) <= length else f"{text[:length]}..."


def _place(fact: Fact) -> str:
    return f" ({fact.source})" if fact.source else ""


class _Layout:
    """The times of one solution, by node."""

    def __init__(self, times: dict[int, Exact]) -> None:
        self._times = times

    def model(self, node: int) -> Moment:
        return self._times[node], 0

    def keeps(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Compound):
            return violated_clause(constraint, self.model) is None
        times = self._times
        for first, second, allowed in constraint.differences:
            if not spans.locate(allowed, (times[second] - times[first], 0))[0]:
                return False
        return constraint.mask == ALL or bool(constraint.mask & self._relation(constraint))

    def _relation(self, constraint: Constraint) -> int:
        """The lifted mask of the basic relation between its two variables."""
        a, b, times = constraint.first, constraint.second, self._times
        ends = (times[variable.nodes[side]] for variable in (a, b) for side in (0, -1))
        return lift(between(*ends), a.part, b.part)


class _Pieces(_Layout):
    """Convex facts that hold in the solution, and under which a constraint holds."""

    def __init__(self, record: Record, times: dict[int, Exact], known: Precedences) -> None:
        super().__init__(times)
        self._unit, self._known = record.unit, known
        self._variables = {variable.index: variable for variable in record.variables.values()}

    def of(self, constraint: Constraint) -> Iterator[Piece]:
        if isinstance(constraint, Choice):
            for part in next(p for p in constraint.alternatives if all(map(self.keeps, p))):
                yield from self.of(part)
        elif isinstance(constraint, Cumulative):
            yield from self._in_turn(constraint.chained(self.model, self._known.nearest))
        elif isinstance(constraint, Exclusion):
            yield from self._in_turn(constraint.implicant(self.model))
        elif isinstance(constraint, Compound):
            yield from map(self._lag, dict.fromkeys(constraint.implicant(self.model)))
        else:
            yield from self._binary(constraint)

    def _binary(self, constraint: Constraint) -> Iterator[Piece]:
        a, b = constraint.first, constraint.second
        if constraint.mask != ALL:
            widest = _widest(constraint.mask, self._relation(constraint), a.part, b.part)
            yield RELATE, (a.name, widest, b.name)
        for first, second, allowed in constraint.differences:
            _, low, high = spans.locate(allowed, (self._times[second] - self._times[first], 0))
            if (low, high) != (spans.BOTTOM, TOP):
                yield self._difference(first, second, low, high)

    def _in_turn(self, lags: Iterable[Lag]) -> Iterator[Piece]:
        for lag in lags:
            if not (lag.earlier and lag.later):
                yield self._lag(lag)
            elif not self._known.has(lag):
                self._known.add(lag.earlier, lag.later)
                a, b = self._variables[lag.earlier >> 1], self._variables[lag.later >> 1]
                yield RELATE, (a.name, _IN_TURN, b.name)

    def _lag(self, lag: Lag) -> Piece:
        if lag.later:
            return self._difference(lag.earlier, lag.later, (lag.gap, int(lag.strict)), TOP)
        return self._difference(0, lag.earlier, spans.BOTTOM, (-lag.gap, int(not lag.strict)))

    def _difference(self, first: int, second: int, low: Cut, high: Cut) -> Piece:
        values = ((low, high, None),)
        if not first:
            unit = at_end(self._unit) if second & 1 else self._unit
            return AT, (self._point(second), from_spans(values, unit))
        lengths = from_spans(values, step_unit(self._unit))
        if second & 1 and first == second - 1:
            return DURATION, (self._variables[first >> 1].name, lengths)
        return GAP, (self._point(first), self._point(second), lengths)

    def _point(self, node: int) -> Hashable:
        variable = self._variables[node >> 1]
        return variable.name if variable.is_point else (start, end)[node & 1](variable.name)


@cache
def _widest(allowed: int, held: int, a: Part, b: Part) -> Relation:
    """The largest convex relation within one lifted mask that includes another."""
    fitting = [
        project(mask, a, b)
        for mask in sorted(classes.convex())
        if mask & held and not mask & ~allowed and lift(project(mask, a, b), a, b) == mask
    ]
    return from_mask(max(fitting, key=int.bit_count), (a != Part.WHOLE, b != Part.WHOLE))
