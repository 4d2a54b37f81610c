"""Rows put into a base as a column block, or one by one."""

from fractions import Fraction
from functools import partial

import numpy as np

from reasoner import end, start
from reasoner.algebra.values import Unit
from reasoner.store.block_loading import add_block
from reasoner.store.column_block import ColumnBlock
from reasoner.store.columns import Column


def assert_row(kb, name, first, last, properties):
    """A time is a whole number, the text of ranges, or `None` where it is unknown."""
    is_point = first == last and first is not None
    (kb.point if is_point else kb.interval)(name)
    for point, time in [(name, first)] if is_point else [(start(name), first), (end(name), last)]:
        if time is not None:
            kb.at(point, time)
    if properties:
        kb.describe(name, **properties)


def add_as_block(kb, rows):
    """Rows of name, start, end and properties. Those with two whole times go into the block."""
    exact, others = [], []
    for row in rows:
        if type(row[1]) is type(row[2]) is int and row[1] <= row[2]:
            exact.append(row)
        else:
            others.append((len(exact), partial(assert_row, kb, *row)))
    keys = dict.fromkeys(key for row in exact for key in row[3])
    block = ColumnBlock(
        Column.of([row[0] for row in exact]),
        None,
        *(np.array([row[side] for row in exact], np.int64) for side in (1, 2)),
        1,
        Unit.NUMBER,
        {key: Column.of([row[3].get(key) for row in exact]) for key in keys},
        serials=np.empty(0, np.int64),
        ids=np.empty(0, np.int64),
    )
    kb._history.change(add_block, block, others)


LOG = [
    ("dose", 0, 2, {"kind": "dose", "mg": Fraction(1, 2), "ward": 3}),
    ("stay", None, 90, {"ward": 3}),
    ("rash", 7, 7, {"kind": "rash", "ward": 4}),
    ("café", -5, 2**40, {"mg": True}),
    ("check", 9, 11, {"kind": "check", "mg": 0.5, "ward": 3}),
    ("gone", 1, 3, {}),
    ("lunch", 12, 13, {}),
]


def add_one_by_one(kb, rows):
    with kb.transaction():
        for row in rows:
            assert_row(kb, *row)


def with_logs(kb, add=add_as_block):
    """Each type of column; and rows that are tied, described, retracted and removed."""
    kb.point("first")
    add(kb, LOG)
    add(kb, [(number, number, number + 1, {}) for number in (500, 70000)])
    add(kb, [(("bed", 1), 0, 0, {}), ("bed", 3, 4, {})])
    kb.relate("dose", "during", "stay", name="rule")
    kb.describe("rash", ward=None, seen=True)
    kb.retract(kb.graph["check"]["check"].copy().popitem()[0])
    kb.remove("gone")
