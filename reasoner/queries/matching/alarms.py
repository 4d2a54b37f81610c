"""Which standing queries a variable could take part in, found without going through them all."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable
from itertools import accumulate
from typing import Any, Generic, TypeVar

from reasoner.model.assumptions import place
from reasoner.model.constraint import Variable
from reasoner.model.lags import Model
from reasoner.queries.matching.conditions import Apart, keeps_near, reversed_condition
from reasoner.queries.matching.query import Query
from reasoner.queries.matching.sources import offsets_of
from reasoner.store.descriptions import comparable
from reasoner.store.record import Record

_Owner = TypeVar("_Owner", bound=Hashable)
_Stretch = tuple[Any, Any]  # two moments of the witness
_Values = tuple[tuple[str, ...], tuple[Hashable, ...]]  # some keys, and a value for each


class Alarms(Generic[_Owner]):
    """A placeholder has one: a stretch of time, else values of properties, else any variable."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._stretches: dict[_Owner, list[_Stretch]] = {}
        self._values: dict[_Owner, list[_Values]] = {}
        self._by_values: dict[tuple[str, ...], dict[tuple[Hashable, ...], set[_Owner]]] = {}
        self._sorted: list[tuple[_Stretch, _Owner]] | None = None
        self._starts: list[Any] = []  # of the sorted stretches
        self._latest_ends: list[Any] = []  # of those up to each

    def set_for(self, owner: _Owner, query: Query) -> None:
        """Set the alarms of a query. They last until the origin or one of its anchors moves."""
        self.discard(owner)
        model = self._record.solver.check().model
        assert model
        for number in range(len(query.placeholders)):
            if stretch := _stretch_of(query, number, model):
                self._stretches.setdefault(owner, []).append(stretch)
                self._sorted = None
                continue
            wanted = {
                t.key: comparable(t.value) for t in query.equalities(number) if t.value is not None
            }
            keys = tuple(sorted(wanted))
            values = tuple(wanted[key] for key in keys)
            self._values.setdefault(owner, []).append((keys, values))
            self._by_values.setdefault(keys, {}).setdefault(values, set()).add(owner)

    def discard(self, owner: _Owner) -> None:
        """Take its alarms off."""
        if self._stretches.pop(owner, None):
            self._sorted = None
        for keys, values in self._values.pop(owner, ()):
            owners = self._by_values.get(keys, {}).get(values, set())
            owners.discard(owner)
            if not owners:
                self._by_values.get(keys, {}).pop(values, None)

    def raised_by(self, variable: Variable, witness: Model) -> set[_Owner]:
        """The owners of the alarms that a variable sets off."""
        raised: set[_Owner] = set()
        for keys, owners in self._by_values.items():
            properties = self._record.properties(variable)
            if all(key in properties for key in keys):
                raised.update(owners.get(tuple([comparable(properties[key]) for key in keys]), ()))
        if self._stretches:
            stretches, start = self._sorted or self._sort(), witness(2 * variable.index)
            if start > self._latest_ends[-1]:  # as in most of a stream
                return raised
            end = start if variable.is_point else witness(2 * variable.index + 1)
            position = bisect_right(self._starts, end)
            while position and self._latest_ends[position - 1] >= start:
                position -= 1
                if stretches[position][0][1] >= start:
                    raised.add(stretches[position][1])
        return raised

    def _sort(self) -> list[tuple[_Stretch, _Owner]]:
        entries = [(s, owner) for owner, stretches in self._stretches.items() for s in stretches]
        entries.sort(key=lambda entry: entry[0])
        self._starts = [start for (start, _), _ in entries]
        self._latest_ends = list(accumulate((end for (_, end), _ in entries), max))
        self._sorted = entries
        return entries


def _stretch_of(query: Query, number: int, model: Model) -> _Stretch | None:
    """Times that a placeholder's variable must touch, because of a term that the query names."""
    for condition in filter(keeps_near, query.temporal):
        link = condition if condition.a.number == number else reversed_condition(condition)
        if link.a.number == number and link.b.given:
            start, end = place(link.b.given, model)
            if not isinstance(link, Apart) or not link.allowed:
                return start, end
            (least, _), (most, _) = offsets_of(link)
            return (start[0] + least, start[1]), (end[0] + most, end[1])
    return None
