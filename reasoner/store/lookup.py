"""What is known of variables, whether or not they are in columns. Nothing is materialised."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.facts.names import kind_of
from reasoner.store.descriptions import Value
from reasoner.store.record import Record

_KINDS = ("interval", "point")


def is_declared(record: Record, name: Hashable) -> bool:
    """Whether a variable has that name."""
    return record.row_named(name) is not None or record.find(name) is not None


def kind(record: Record, name: Hashable) -> str:
    """`"interval"` or `"point"`."""
    place = record.row_named(name)
    return kind_of(record.variable(name)) if place is None else _KINDS[place[0].is_point(place[1])]


def kinds(record: Record) -> dict[Hashable, str]:
    """Each name with its kind, in order of declaration."""
    if not record.rows_in_columns:
        return {variable.name: kind_of(variable) for variable in record.ordered_variables()}
    return {name: _KINDS[is_point] for _, name, is_point in record.declarations()}


def properties(record: Record, name: Hashable) -> dict[str, Value]:
    """The properties of a variable, as a new dictionary."""
    place = record.row_named(name)
    if place is None:
        return dict(record.properties(record.variable(name)))
    return place[0].properties_of(place[1])
