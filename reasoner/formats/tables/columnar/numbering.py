"""What `EventNames` does for one name after another, for a column of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from numbers import Real
from typing import Any

import numpy as np

from reasoner.formats.events import has_exact_time, naming_notes
from reasoner.formats.notes import folded
from reasoner.formats.tables.columnar.arrays import (
    Texts,
    as_list,
    bytes_of,
    distinct,
    joined,
    lowered,
)
from reasoner.knowledge import KnowledgeBase
from reasoner.store.column_block import ColumnBlock
from reasoner.store.columns import ABSENT, Column, Dictionary, Integers
from reasoner.store.record import Record


class Numbering:
    """The number of each row whose name needs one, and 0 for the others.

    The codes of the names must rise in the order of their first use.
    """

    def __init__(self, names: Column, base: KnowledgeBase | None) -> None:
        self._dictionary = dictionary = names.dictionary
        self._is_in_base, self._is_timed = np.zeros((2, len(dictionary)), bool)
        self._taken = [np.empty(0, np.int64)]  # each `(name, number)` as `code << 32 | number`
        if base is not None:
            base._history.locked(self._look_at, base._record)
        taken, has_first = np.concatenate(self._taken), np.zeros(len(dictionary), bool)
        has_first[taken[taken & 0xFFFFFFFF == 1] >> 32] = True
        uses = np.bincount(names.codes, minlength=len(dictionary))
        self._is_numbered = (uses > 1) | np.where(self._is_in_base, self._is_timed, has_first)
        self.is_known = (self._is_in_base & ~self._is_numbered)[names.codes]  # to the base, by row
        self.numbers: Integers | None = None
        if self._is_numbered.any():
            if dictionary.values.dtype.kind == "O":
                self._take(dictionary.values)
            self.numbers = self._free_numbers(names.codes, uses)

    def notes(self) -> Iterator[str]:
        """Which names are numbered, and which differ by a slip at most."""
        values = self._dictionary.values
        texts = values[:0] if values.dtype.kind == "i" else values
        alike = _alike(texts) if texts.dtype.kind == "S" else texts
        return naming_notes(as_list(values[self._is_numbered]), as_list(alike))

    def _look_at(self, record: Record) -> None:
        for name in record.variables:
            if (code := self._dictionary.code_of(name)) != ABSENT:
                self._is_in_base[code] = True
                self._is_timed[code] = has_exact_time(record, name)
        self._take(record.variables)
        for block, in_columns in record.blocks.items():
            self._look_at_rows(block, np.flatnonzero(np.frombuffer(in_columns, np.uint8)))

    def _look_at_rows(self, block: ColumnBlock, rows: Integers) -> None:
        codes = _codes_in(self._dictionary, block.names.dictionary)[block.names.codes[rows]]
        numbers = np.zeros(len(rows), np.int64) if block.numbers is None else block.numbers[rows]
        whole = codes[(codes != ABSENT) & (numbers == 0)]
        self._is_in_base[whole] = self._is_timed[whole] = True
        self._taken.append((codes.astype(np.int64) << 32 | numbers)[(codes >= 0) & (numbers > 0)])
        if block.names.dictionary.values.dtype.kind == "O":  # its names may be tuples
            self._take(block.names_of(rows[numbers == 0]))
        if self._dictionary.values.dtype.kind == "O":  # and so may ours
            for code, name in enumerate(self._dictionary.values):
                row = block.row_named(name) if isinstance(name, tuple) else None
                if row is not None and row in rows[rows.searchsorted(row) :][:1]:
                    self._is_in_base[code] = self._is_timed[code] = True

    def _take(self, names: Iterable[Hashable]) -> None:
        """Note which of some names are one of ours with a number."""
        found = []
        for name in names:
            if isinstance(name, tuple) and len(name) == 2 and _is_number(name[1]):
                code = self._dictionary.code_of(name[0])
                found += [] if code == ABSENT else [code << 32 | int(name[1])]
        self._taken.append(np.array(found, np.int64))

    def _free_numbers(self, codes: Integers, uses: Integers) -> Integers:
        order = codes.argsort(kind="stable")
        ordered = codes[order].astype(np.int64)
        ranks = np.arange(1, len(codes) + 1) - (np.cumsum(uses) - uses)[ordered]
        taken = np.unique(np.concatenate(self._taken))
        if len(taken):
            # The kth free number is k, plus the taken ones that have fewer than k free ones below.
            free_below = taken - 1 - (np.arange(len(taken)) - taken.searchsorted(taken >> 32 << 32))
            firsts = ordered << 32
            ranks += free_below.searchsorted(firsts | ranks) - free_below.searchsorted(firsts)
        numbers = np.empty(len(codes), np.int32)
        numbers[order] = ranks * self._is_numbered[ordered]
        return numbers


def _is_number(value: Any) -> bool:
    is_real = isinstance(value, Real)
    return bool(is_real and 0 < value < 2**31 and value % 1 == 0)


def _codes_in(ours: Dictionary, theirs: Dictionary) -> Integers:
    """Our code for each of their values."""
    both = joined([ours.values, theirs.values]) if ours.values.dtype.kind != "O" else ours.values
    if both.dtype.kind == "O":
        known = {value: code for code, value in enumerate(as_list(ours.values))}
        return np.array([known.get(value, ABSENT) for value in as_list(theirs.values)], np.int32)
    shared, places = distinct(both)
    codes = np.full(len(places), ABSENT, np.int32)
    codes[shared[: len(ours)]] = np.arange(len(ours))
    return codes[shared[len(ours) :]]


def _alike(names: Texts) -> Texts:
    """Those that may be another once both are `folded`."""
    letters = bytes_of(names)
    is_untidy = ((letters > 126) | ((letters < 32) & (letters > 0))).any(axis=1)
    is_untidy |= letters[:, 0] == ord(" ")
    for place in range(names.itemsize):
        after = letters[:, place + 1] if place + 1 < names.itemsize else 0
        is_untidy |= (letters[:, place] == ord(".")) & (after == 0)
        is_untidy |= (letters[:, place] == ord(" ")) & ((after == 0) | (after == ord(" ")))
    keys = lowered(names)
    if is_untidy.any():
        untidy = [folded(n).encode(errors="surrogatepass") for n in as_list(names[is_untidy])]
        keys = keys.copy()
        keys[is_untidy] = untidy  # cutting one short can only make more alike
    if (keys == names).all():  # as the names are distinct
        return names[:0]
    codes, _ = distinct(keys)
    return names[np.bincount(codes)[codes] > 1]
