"""`Fact`: one assertion, as it was made."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from typing import Any

from reasoner.algebra.values import Extended, format_value
from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.facts.kind import Kind
from reasoner.facts.names import format_name, quoted
from reasoner.facts.table import kind_named
from reasoner.facts.working import WorkingKind, kinds_on
from reasoner.model.constraint import SIMPLE_BOUNDS, Constraint, Variable


class Fact:
    """An assertion. `getattr(kb, fact.op)(**fact.arguments)` makes it again.

    Facts are immutable and equal only to themselves. `str(fact)` is its line in a script.
    """

    def __init__(
        self,
        kind: Kind,
        values: tuple[Any, ...],
        constraint: Constraint,
        clocks: int,
        name: Hashable,
        source: str | None,
        weight: Extended,
        block_key: object = None,
    ) -> None:
        self._kind, self._values, self._constraint, self._clocks = kind, values, constraint, clocks
        self._name, self._source, self._weight = name, source, weight
        self._block_key = block_key

    def __eq__(self, other: object) -> bool:
        """Forks share their facts, but each makes its own object for a fact of a column block."""
        if self is other:
            return True
        if self._block_key is None or not isinstance(other, Fact):
            return NotImplemented
        return self._block_key is other._block_key and self.id == other.id

    def __hash__(self) -> int:
        return id(self) >> 4 if self._block_key is None else self._constraint.id

    @property
    def id(self) -> int:
        """A number that no other fact of its base has had."""
        return self._constraint.id

    @property
    def name(self) -> Hashable:
        """The name that it was given, or `None`."""
        return self._name

    @property
    def source(self) -> str | None:
        """Where it came from, or `None`."""
        return self._source

    @property
    def weight(self) -> Extended:
        """What retracting it costs a `repair`: an `int`, a `Fraction` or infinity."""
        return self._weight

    @property
    def op(self) -> str:
        """The method that asserted it: `relate`, `gap` and so on."""
        return self._kind.op

    @property
    def arguments(self) -> dict[str, Any]:
        """That method's arguments, with relations as `Relation` and bounds as `Ranges`."""
        arguments = dict(zip(self._kind.names, self._values, strict=True))
        if "demands" in arguments:  # the one value that a caller could alter
            arguments["demands"] = dict(arguments["demands"])
        return arguments

    @property
    def variables(self) -> tuple[Hashable, ...]:
        """The names of the variables that it is about."""
        return tuple([variable.name for variable in self._constraint.variables()])

    def to_script(self, *, source: bool = False) -> str:
        """Its line in a script, with its name and weight, and with its source if asked."""
        text = framed(self, self._kind.statement(*self._values))
        return (
            f"{text} source {quoted(self._source)}" if source and self._source is not None else text
        )

    def __str__(self) -> str:
        return self.to_script()

    def __repr__(self) -> str:
        return f"<Fact {self.id}: {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._clocks, self._constraint, self._name, self.op, self._source, self._values
        calendar = calendar_of_fact(self)
        return _blank, (), (*state, self._weight, *([calendar] if calendar else []))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._clocks, self._constraint, self._name, op, self._source = state[:5]
        self._kind, self._values, self._weight = kind_named(op), state[5], state[6]
        if state[7:]:
            self._kind = kinds_on(state[7])[op]
        self._block_key = None


def _blank() -> Fact:
    return Fact.__new__(Fact)


def framed(fact: Fact, statement: str) -> str:
    """A statement between the fact's name and its weight."""
    if fact._name is not None:
        statement = f"{format_name(fact._name)}: {statement}"
    if fact._weight != 1:
        statement += f" weight {format_value(fact._weight, None)}"
    return statement


def calendar_of_fact(fact: Fact) -> WorkCalendar | None:
    """The calendar of the base in which it was made."""
    return fact._kind.calendar if isinstance(fact._kind, WorkingKind) else None


def caption_of(fact: Fact) -> str:
    """The fact without the names of its variables, to be read along its edge in a picture."""
    return (fact._kind.caption or fact._kind.statement)(*fact._values)


def edges_of(fact: Fact) -> list[tuple[Variable, Variable]]:
    """The fact in a graph: a path through its variables, or a loop on its only one."""
    variables = fact._constraint.variables()
    return list(pairwise(variables * 2 if len(variables) == 1 else variables))


def has_relation(fact: Fact) -> bool:
    """Whether its arguments are `a`, `relation` and `b`."""
    return fact._kind.has_relation


def is_path(fact: Fact) -> bool:
    """Whether its kind is about any number of variables."""
    return fact._kind.is_path


def is_resource(fact: Fact) -> bool:
    """Whether it is about intervals that share something."""
    return fact.op in ("exclusive", "cumulative")


def is_metric(fact: Fact) -> bool:
    """Whether it speaks of amounts of time, and not only of order."""
    return fact._constraint.class_ >= SIMPLE_BOUNDS


def is_absolute(fact: Fact) -> bool:
    """Whether it speaks of absolute times."""
    return not fact._constraint.first.index


def constraint_of(fact: Fact) -> Constraint:
    """What the fact says to the solver."""
    return fact._constraint


def is_of_a_block(fact: Fact) -> bool:
    """Whether it gives a time of a row of a column block."""
    return fact._block_key is not None


def clocks_of(fact: Fact) -> int:
    """The clocks that the fact admits; see `reasoner.facts.clocks`."""
    return fact._clocks
