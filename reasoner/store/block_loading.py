"""Adding the exactly dated rows of a table as a block, in their places among the other rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reasoner.store.column_block import ColumnBlock
from reasoner.store.record import Record
from reasoner.store.working_blocks import Others, in_working_time


def add_block(record: Record, block: ColumnBlock, others: Others = ()) -> None:
    """Give a block its serials and ids, and add it. Call this within a transaction.

    No row may have the name of a variable, or of one of the `others`. Each of those asserts a row
    that the block could not hold, and comes with the number of the block's rows that precede it.
    """
    if record.calendar is not None:
        block, others = in_working_time(record, record.calendar, block, others)
    facts_before = np.concatenate([[0], np.cumsum(1 + (block.starts != block.ends))])
    serials, ids = np.arange(len(block)), facts_before[:-1].copy()
    done = 0

    def reserve(up_to: int) -> None:
        facts = int(facts_before[up_to] - facts_before[done])
        serial, id = record.reserve(up_to - done, facts)
        serials[done:up_to] += serial - done
        ids[done:up_to] += id - facts_before[done]

    for preceding, assert_row in others:
        if preceding > done:
            reserve(preceding)
            done = preceding
        assert_row()
    reserve(len(block))
    if len(block):
        record.enter_block(replace(block, serials=serials, ids=ids))
