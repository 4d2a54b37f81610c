"""Tables of answers, in columns for a reader or as CSV."""

from __future__ import annotations

import csv
import io
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from reasoner.algebra.values import TimeLike, format_time
from reasoner.deadline import paced
from reasoner.formats import cells
from reasoner.formats.text import printable
from reasoner.knowledge import KnowledgeBase
from reasoner.language.properties import format_property

Rows: TypeAlias = Iterable[Sequence[str]]  # the headings, and then the cells of each row

_WIDEST = 48  # a longer cell pushes its own row aside, and not the whole column


class Spelling(NamedTuple):
    """How text and times are written in a cell. Names are written as in any table."""

    text: Callable[[str], str]
    time: Callable[[TimeLike], str]


TO_READ = Spelling(printable, format_time)
IN_CSV = Spelling(cells.write_note, cells.write_time)  # never a formula


def label_of(kb: KnowledgeBase, name: Hashable) -> str:
    """The property `label` of a variable; empty if it has none, or if that is its name."""
    label = kb.properties(name).get("label", "")
    text = label if isinstance(label, str) else format_property(label)
    return "" if text == name else text


def aligned(rows: Rows) -> Iterator[str]:
    """Lines with the cells of each column under each other."""
    table = list(paced(rows))
    widths = [
        max((width for width in map(_width, column) if width <= _WIDEST), default=0)
        for column in zip(*table, strict=True)
    ]
    for row in table:
        padded = (
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        )
        yield "  ".join(padded).rstrip()


def _width(text: str) -> int:
    """The columns that it takes on a terminal."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me"))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def csv_lines(rows: Rows) -> Iterator[str]:
    """A line of CSV for each row, lazily."""
    line = io.StringIO()
    writer = csv.writer(line, lineterminator="")
    for row in rows:
        line.seek(0)
        line.truncate()
        writer.writerow(row)
        yield line.getvalue()
