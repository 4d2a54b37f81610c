"""`Fact`: one assertion, as it was made."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from reasoner.algebra.relation import GROUP_NAMES, SYMBOLS, Relation, to_mask
from reasoner.algebra.values import Extended, format_time, format_value
from reasoner.solver.constraint import Constraint
from reasoner.store.names import Endpoint, format_name, quoted

PARAMETERS = {
    "relate": ("a", "relation", "b"),
    "gap": ("p", "q", "allowed"),
    "duration": ("i", "allowed"),
    "at": ("p", "allowed"),
    "window": ("i", "earliest", "latest", "duration", "step"),
}
_SYMBOL_OF = {mask: symbol for symbol, mask in SYMBOLS.items()}


class Fact:
    """An assertion. `getattr(kb, fact.op)(**fact.arguments)` makes it again.

    Facts are immutable and equal only to themselves. `str(fact)` is its line in a script.
    """

    def __init__(
        self,
        op: str,
        values: tuple[Any, ...],
        constraint: Constraint,
        clocks: int,
        name: Hashable,
        source: str | None,
        weight: Extended,
    ) -> None:
        self._op, self._values, self._constraint, self._clocks = op, values, constraint, clocks
        self._name, self._source, self._weight = name, source, weight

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
        """The method that asserted it: `relate`, `gap`, `duration`, `at` or `window`."""
        return self._op

    @property
    def arguments(self) -> dict[str, Any]:
        """That method's arguments, with relations as `Relation` and bounds as `Ranges`."""
        return dict(zip(PARAMETERS[self._op], self._values, strict=True))

    @property
    def variables(self) -> tuple[Hashable, ...]:
        """The names of the one or two variables that it is about."""
        terms = (term for key, term in self.arguments.items() if key in ("a", "b", "p", "q", "i"))
        return tuple(dict.fromkeys(t.interval if isinstance(t, Endpoint) else t for t in terms))

    def to_script(self, *, source: bool = False) -> str:
        """Its line in a script, with its name and weight, and with its source if asked."""
        text = self._statement()
        if self._name is not None:
            text = f"{format_name(self._name)}: {text}"
        if self._weight != 1:
            text += f" weight {format_value(self._weight, None)}"
        return (
            f"{text} source {quoted(self._source)}" if source and self._source is not None else text
        )

    def _statement(self) -> str:
        first, *rest = self._values
        subject = format_name(first)
        if self._op == "relate":
            return f"{subject} {format_relation(rest[0])} {format_name(rest[1])}"
        if self._op == "gap":
            return f"{format_name(rest[0])} - {subject} in {rest[1]}"
        if self._op != "window":
            return f"{'duration ' * (self._op == 'duration')}{subject} in {rest[0]}"
        earliest, latest, duration, step = rest
        text = f"window {subject} {'-inf' if earliest is None else format_time(earliest)}"
        text += f" {'inf' if latest is None else format_time(latest)}"
        if duration is not None:
            # Braces keep a step within the durations apart from the window's own.
            text += (
                f" duration {{{duration}}}" if "step" in str(duration) else f" duration {duration}"
            )
        return text if step is None else f"{text} step {format_time(step)}"

    def __str__(self) -> str:
        return self.to_script()

    def __repr__(self) -> str:
        return f"<Fact {self.id}: {self}>"


def format_relation(relation: Relation) -> str:
    """A relation as a script spells it: by its symbol or its group's name if it has one."""
    shorter = _SYMBOL_OF if relation.kinds == ("point", "point") else GROUP_NAMES
    return shorter.get(to_mask(relation)) or str(relation)


def constraint_of(fact: Fact) -> Constraint:
    """What the fact says to the solver."""
    return fact._constraint


def clocks_of(fact: Fact) -> int:
    """The clocks that the fact admits; see `reasoner.store.clocks`."""
    return fact._clocks
