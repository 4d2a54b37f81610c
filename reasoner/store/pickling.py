"""A record as the state of a pickle. Pickles outlive releases: add keys, and change none."""

from __future__ import annotations

from typing import Any

from reasoner.facts.names import kind_of
from reasoner.store.record import Record


def state_of(record: Record) -> dict[str, Any]:
    """All that the record holds, in public terms."""
    facts = record.facts.values()
    return {
        "variables": {v.name: kind_of(v) for v in record.ordered_variables()},
        "facts": [(f.id, f.op, f.arguments, f.name, f.source, f.weight) for f in facts],
        "properties": {v.name: dict(d.properties) for v, d in record.descriptions.items()},
        "next_id": record.next_id,
    }


def restore_state(record: Record, state: dict[str, Any]) -> None:
    """Fill an empty record."""
    for name, kind in state["variables"].items():
        record.declared(name, kind == "point")
    for name, properties in state.get("properties", {}).items():
        record.describe(name, properties)
    for fact in state["facts"]:
        record.restore(*fact)
    record.next_id = state["next_id"]
    record.log.clear()


def has_plain_names(record: Record) -> bool:
    """Whether every name is made of text and numbers, so that a copy of it would be itself."""
    return all(map(_is_plain, record.variables)) and all(map(_is_plain, record.named))


def _is_plain(name: object) -> bool:
    return type(name) in (str, int, float, bytes) or (
        type(name) is tuple and all(map(_is_plain, name))
    )
