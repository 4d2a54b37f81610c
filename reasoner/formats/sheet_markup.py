"""What one quick pass over the XML of a sheet tells, before any of its cells is parsed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, NamedTuple

from reasoner import limits
from reasoner.errors import TooLarge

ROWS = 1_048_576  # that a sheet can hold
_CHUNK = 1 << 20
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA, _PREFIXED_FORMULA = re.compile(rb"<f[ >/]"), re.compile(rb":f[ >/]")
_REFERENCE = re.compile(rb' r="([A-Z]{1,3})[0-9]')
_PREFIX = re.compile(rb"<(\w+:)?worksheet\b")


class Merge(NamedTuple):
    """The index of a merged cell's first column, and its first and last line."""

    column: int
    first: int
    last: int


class Outline(NamedTuple):
    """What a sheet that is opened only for reading does not tell."""

    merged: list[Merge]
    has_formulas: bool
    length: int  # in rows


def too_many_cells() -> TooLarge:
    """The error for a sheet past the limit."""
    return TooLarge(f"a sheet may span at most {limits.WORKBOOK_CELLS} cells, in {ROWS} rows")


def outline_of(stream: IO[bytes]) -> Outline:
    """Refuses a sheet as soon as its rows, each counted up to its last cell, pass the limit."""
    merged: list[Merge] = []
    has_formulas, prefix = False, None
    length = cells = width = 0
    for chunk in _whole_tags(stream):
        if prefix is None and (root := _PREFIX.search(chunk)):
            prefix = root[1] or b""
        *ended, unfinished = chunk.split(b"</%brow>" % (prefix or b""))
        opening = b"<%bc" % (prefix or b"")
        for row in ended:
            cells, width = cells + _width(row, width, opening), 0
        width, length = _width(unfinished, width, opening), length + len(ended)
        if cells + width > limits.WORKBOOK_CELLS or length > ROWS:
            raise too_many_cells()
        if b"f" in chunk:  # far faster than the searches, and rare among plain cells
            formula = _PREFIXED_FORMULA if prefix else _FORMULA
            has_formulas = has_formulas or formula.search(chunk) is not None
            found = _MERGED.findall(chunk)
            merged += (Merge(_number(name) - 1, int(top), int(end)) for name, top, end in found)
    return Outline(merged, has_formulas, length)


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(_CHUNK):
        cut = chunk.rfind(b"<")
        cut = len(chunk) if cut < 0 else cut
        yield rest + chunk[:cut]
        rest = chunk[cut:]
    yield rest


def _width(markup: bytes, before: int, opening: bytes) -> int:
    """How far a row reaches with this part of it. A cell need not say where it is."""
    if last := _REFERENCE.match(markup, max(0, markup.rfind(b' r="'))):
        return _number(last[1])
    return before if b"sheetData" in markup else before + markup.count(opening)  # not `<cols>`


@lru_cache(maxsize=1 << 10)
def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
