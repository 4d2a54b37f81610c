"""Finding variables by their properties."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable

from reasoner.deadline import paced
from reasoner.errors import UnknownName, suggestion
from reasoner.model.constraint import Variable
from reasoner.store.descriptions import Value, comparable
from reasoner.store.record import Listener, Record

Holders = dict[Hashable, dict[Variable, None]]  # for each value of one key


class PropertyIndex:
    """A key is indexed from the first time that it is asked about."""

    def __init__(self, record: Record) -> None:
        self._descriptions, self._blocks = record.descriptions, record.blocks
        self._news: Listener = {None: None}
        self._seen: dict[Variable, dict[str, Value]] = {}
        self._keys: Counter[str] = Counter()
        self._holders: dict[str, Holders] = {}
        record.listeners.append(self._news)

    def holders(self, key: str) -> Holders:
        """The variables that have a property, by its comparable value."""
        if key not in self._holders:
            found: Holders = {}
            for variable, properties in paced(self._seen.items()):
                if key in properties:
                    found.setdefault(comparable(properties[key]), {})[variable] = None
            self._holders[key] = found
        return self._holders[key]

    def having(self, key: str, value: Value) -> Collection[Variable]:
        """The variables on which a property has some value."""
        return self.holders(key).get(comparable(value), ())

    def count(self, key: str) -> int:
        """How many variables have a property."""
        return self._keys[key]

    def check_spelling(self, key: str) -> None:
        """Refuse a key that nothing has, if something has one like it."""
        if self._keys[key]:
            return
        known = [*+self._keys, *(key for block in self._blocks for key in block.properties)]
        if key not in known and (hint := suggestion(key, known)):
            raise UnknownName(f"no variable has the property {key!r}{hint}")

    def catch_up(self) -> None:
        """Take in what has changed. If that is interrupted, the next call starts afresh."""
        if not self._news:
            return
        changed = [variable for variable in self._news if variable]
        if None in self._news:
            self._seen, self._keys, self._holders = {}, Counter(), {}
            changed = list(self._descriptions)
        self._news[None] = None
        for variable in paced(changed):
            self._forget(variable)
            if variable in self._descriptions:
                self._learn(variable, self._descriptions[variable].properties)
        self._news.clear()

    def _forget(self, variable: Variable) -> None:
        for key, value in self._seen.pop(variable, {}).items():
            self._keys[key] -= 1
            if key in self._holders:
                holders, token = self._holders[key], comparable(value)
                del holders[token][variable]
                if not holders[token]:
                    del holders[token]

    def _learn(self, variable: Variable, properties: dict[str, Value]) -> None:
        self._seen[variable] = properties
        for key, value in properties.items():
            self._keys[key] += 1
            if key in self._holders:
                self._holders[key].setdefault(comparable(value), {})[variable] = None


def property_index(record: Record) -> PropertyIndex:
    """The record's index, up to date."""
    if not isinstance(record.property_index, PropertyIndex):
        record.property_index = PropertyIndex(record)
    record.property_index.catch_up()
    return record.property_index
