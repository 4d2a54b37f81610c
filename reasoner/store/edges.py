"""The edges at one variable of a record, at a cost that no large fact or busy neighbour raises."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypeAlias
from weakref import WeakKeyDictionary

from reasoner.facts.fact import Fact, constraint_of, has_relation
from reasoner.model.constraint import Constraint, Variable
from reasoner.store.read_only import Attributes, ReadOnlyDict
from reasoner.store.record import Record

ParallelEdges: TypeAlias = Mapping[int, Attributes]  # by the id of their fact
_ByNeighbour: TypeAlias = Mapping[Hashable, ParallelEdges]

_HUB_DEGREE = 16  # the edges at a variable with more facts are kept until the facts change
_LONG_PATH = 16  # the places on a path through more variables are kept as long as its fact lives
_places: WeakKeyDictionary[Constraint, dict[int, int]] = WeakKeyDictionary()


class Edges:
    """They are those of `edges_of`, looked up from one end."""

    def __init__(self, record: Record) -> None:
        self._record, self._fact_changes = record, record.fact_changes
        self._at_hubs: dict[tuple[Variable, bool], _ByNeighbour] = {}

    def at(self, variable: Variable, is_outward: bool) -> _ByNeighbour:
        """The edges from a variable, or to it, by the name of their other end."""
        record = self._record
        if self._fact_changes != record.fact_changes:
            self._at_hubs, self._fact_changes = {}, record.fact_changes
        if record.degree(variable) <= _HUB_DEGREE:
            return self._gathered(variable, is_outward)
        kept, key = self._at_hubs, (variable, is_outward)
        if key not in kept:
            kept[key] = self._gathered(variable, is_outward)
        return kept[key]

    def between(self, variable: Variable, name: Hashable, is_outward: bool) -> ParallelEdges:
        """`at(variable, is_outward)[name]`, read at the end that has fewer facts."""
        record = self._record
        other = record.variables[name]
        if record.degree(variable) <= record.degree(other):
            return self.at(variable, is_outward)[name]
        found = self.at(other, not is_outward).get(variable.name)
        if found is None:
            raise KeyError(name)
        return found

    def _gathered(self, variable: Variable, is_outward: bool) -> _ByNeighbour:
        found: dict[Hashable, dict[int, Attributes]] = {}
        if self._record.holds(variable):  # the index of a removed one may be another's by now
            for fact in self._record.facts_on(variable):
                other = _next_on_path(constraint_of(fact), variable, 1 if is_outward else -1)
                if other is not None:
                    found.setdefault(other.name, {})[fact.id] = _attributes(fact)
        return {name: ReadOnlyDict(edges) for name, edges in found.items()}


def _next_on_path(constraint: Constraint, variable: Variable, step: int) -> Variable | None:
    path = constraint.variables()
    if len(path) == 1:
        return variable
    if len(path) <= _LONG_PATH:
        place = path.index(variable)
    else:
        if constraint not in _places:
            _places[constraint] = {member.index: place for place, member in enumerate(path)}
        place = _places[constraint][variable.index]
    return path[place + step] if 0 <= place + step < len(path) else None


def _attributes(fact: Fact) -> Attributes:
    if has_relation(fact):
        return Attributes(fact=fact, relation=fact.arguments["relation"])
    return Attributes(fact=fact)
