"""A record as the state of a pickle. Pickles outlive releases: add keys, and change none."""

from __future__ import annotations

from itertools import chain
from typing import Any

from reasoner.facts.fact import Fact
from reasoner.facts.names import kind_of
from reasoner.model.constraint import Variable
from reasoner.store.record import Record


def state_of(record: Record) -> dict[str, Any]:
    """All that the record holds, in public terms."""
    if not record.blocks:
        variables = record.ordered_variables()
        kinds = {variable.name: kind_of(variable) for variable in variables}
        return {"variables": kinds, **_shared_state(record, variables, record.facts.values())}
    from reasoner.store.block_copying import contents_of
    from reasoner.store.block_encoding import encoded

    blocks, variables, facts = contents_of(record)
    # With no key "variables", a release that knows no blocks fails, and does not lose their rows.
    return {
        "blocks": list(map(encoded, blocks)),
        "declarations": [(v.serial, v.name, kind_of(v)) for v in variables],
        **_shared_state(record, variables, facts),
    }


def _shared_state(record: Record, variables: list[Variable], facts: list[Fact]) -> dict[str, Any]:
    described = record.descriptions
    return {
        "facts": [(f.id, f.op, f.arguments, f.name, f.source, f.weight) for f in facts],
        "properties": {v.name: dict(described[v].properties) for v in variables if v in described},
        "next_id": record.next_id,
    }


def restore_state(record: Record, state: dict[str, Any]) -> None:
    """Fill an empty record."""
    if "blocks" in state:
        from reasoner.store.block_encoding import decoded

        for serial, name, kind in state["declarations"]:
            record.restore_variable(serial, name, kind == "point")
        for fields, arrays in state["blocks"]:
            record.enter_block(decoded(fields, arrays))
    else:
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
    in_blocks = (block.names.dictionary.values for block in record.blocks)
    objects = (values for values in in_blocks if values.dtype.kind == "O")
    return all(map(_is_plain, chain(record.variables, record.named, *objects)))


def _is_plain(name: object) -> bool:
    return type(name) in (str, int, float, bytes) or (
        type(name) is tuple and all(map(_is_plain, name))
    )
