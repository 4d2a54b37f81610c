"""Copying a record to a pickle or another base, with its unchanged rows as columns."""

from __future__ import annotations

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from reasoner.facts.fact import Fact, constraint_of, is_of_a_block
from reasoner.model.constraint import Variable
from reasoner.store.column_block import ColumnBlock, marked
from reasoner.store.columns import Integers
from reasoner.store.descriptions import Value
from reasoner.store.record import Record


class Contents(NamedTuple):
    """All that a record holds. No variable or fact is in a block too."""

    blocks: list[ColumnBlock]
    variables: list[Variable]  # in order of declaration
    facts: list[Fact]  # oldest first


def contents_of(record: Record) -> Contents:
    """A row that was materialised and has not changed since counts as part of its block."""
    blocks, in_blocks = [], set()
    for block, in_columns in record.blocks.items():
        marks, rows = in_columns[:], marked(in_columns, 0)
        for row, (serial, name, _) in zip(
            rows.tolist(), block.declarations(in_columns, 0), strict=True
        ):
            variable = record.variables.get(name)
            if (
                variable
                and variable.serial == serial
                and _is_unchanged(record, variable, block, row)
            ):
                marks[row] = 1
                in_blocks.add(variable)
        if 1 in marks:
            blocks.append(block.with_only(marked(marks)))
    variables = [variable for variable in record.variables.values() if variable not in in_blocks]
    facts = [
        fact
        for fact in record.facts.values()
        if not (is_of_a_block(fact) and constraint_of(fact).second in in_blocks)
    ]
    return Contents(blocks, sorted(variables, key=attrgetter("serial")), facts)


def _is_unchanged(record: Record, variable: Variable, block: ColumnBlock, row: int) -> bool:
    first = block.ids.item(row)
    facts = map(record.facts.get, range(first, first + len(variable.nodes)))
    return all(fact is not None and is_of_a_block(fact) for fact in facts) and _typed(
        record.properties(variable)
    ) == _typed(block.properties_of(row))


def _typed(properties: dict[str, Value]) -> list[tuple[str, type, Value]]:
    return [(key, type(value), value) for key, value in properties.items()]


def copy_into(target: Record, source: Record) -> None:
    """Give an empty record what another holds, with the ids that asserting it all would give."""
    if source.calendar is not None:
        target.set_calendar(source.calendar)
    blocks, variables, facts = contents_of(source)
    serials = [np.array([v.serial for v in variables], np.int64), *(b.serials for b in blocks)]
    ids = [np.array([fact.id for fact in facts], np.int64), *(b.ids for b in blocks)]
    second_ids = [block.ids[block.starts != block.ends] + 1 for block in blocks]
    first_serial, first_id = target.reserve(source.variable_count, source.fact_count)
    next_id = target.next_id
    serials = _renumbered(serials, [], first_serial)
    ids = _renumbered(ids, second_ids, first_id)
    for serial, variable in zip(serials[0].tolist(), variables, strict=True):
        target.restore_variable(serial, variable.name, variable.is_point)
        target.describe(variable.name, source.properties(variable))
    for block, own_serials, own_ids in zip(blocks, serials[1:], ids[1:], strict=True):
        target.enter_block(replace(block, serials=own_serials, ids=own_ids))
    try:
        for id, fact in zip(ids[0].tolist(), facts, strict=True):
            target.restore(id, fact.op, fact.arguments, fact.name, fact.source, fact.weight)
    finally:
        target.next_id = next_id


def _renumbered(groups: list[Integers], others: list[Integers], first: int) -> list[Integers]:
    """The numbers in the same order with no gaps but for `others`, counted from `first`."""
    taken = np.sort(np.concatenate(groups + others), kind="stable")  # which merges sorted runs
    return [first + taken.searchsorted(numbers) for numbers in groups]
