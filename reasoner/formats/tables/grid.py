"""`Table`: a header and the rows below it, from whatever source."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions

if TYPE_CHECKING:
    from reasoner.formats.tables.columnar.cell_columns import CellColumns

# A line, and its cells: text with no blanks around it, a value, or `None` for an empty one.
Row: TypeAlias = tuple[int, list[Any]]
Change: TypeAlias = Callable[[Any], Any]  # of a cell
_T = TypeVar("_T", bound=tuple[Any, ...])
TITLE_LINES = 50  # how far down the header may be
_NO_DATA = ("#", "```")  # a comment, and the fence around a table that was pasted from Markdown


@dataclass(frozen=True, slots=True)
class Table:
    """`below` gives the rows anew at each call, so that a long table need not be held."""

    headings: Sequence[Hashable]
    line: int | None  # of the header
    below: Callable[[], Iterable[Row]]
    file: str | None
    delimiter: str = ","  # which tells how it writes numbers
    last_line: int = 0
    size: int = 0  # about how many rows it has
    # The same cells by column, where that is faster than going through the rows.
    columns: Callable[[Table, ReadOptions], CellColumns] | None = None
    # For a column, by line, the blanks that `below` has taken from the front of its cells.
    indents: Callable[[int], dict[int, int]] | None = None
    # By line and column, why a cell that is given as empty has no value.
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)

    @staticmethod
    def of_columns(headings: Sequence[Hashable], cells: CellColumns, file: str | None) -> Table:
        """A table whose header has no line, and whose cells are in columns already."""
        size = len(cells.lines)
        last_line = int(cells.lines[-1]) if size else 0
        return Table(headings, None, cells.rows, file, ",", last_line, size, lambda *_: cells)

    def reported(self, rows: Iterable[_T], options: ReadOptions) -> Iterable[_T]:
        """Rows that begin with their lines, with the progress through a long table shown."""
        what = f"reading {os.path.basename(self.file or '')}"
        return options.reported(rows, what, self.last_line, itemgetter(0))

    def rows(self) -> Iterator[Row]:
        """The rows that say something, each as wide as the header."""
        return self.saying_something(self.below())

    def changed(self, changes: Sequence[tuple[int, Change]]) -> Table:
        """The table with each change made, in turn, to the filled cells of its column."""

        def below() -> Iterator[Row]:
            for line, given in self.rows():
                row = list(given)
                for index, change in changes:
                    if row[index] is not None:
                        row[index] = change(row[index])
                yield line, row

        return replace(self, below=below, columns=None) if changes else self

    def fitted(self, line: int, cells: list[Any]) -> list[Any]:
        """A row, made as wide as the header."""
        width = len(self.headings)
        if any(cell is not None for cell in cells[width:]):
            raise InvalidInput(
                f"the row has more cells than the header's {width}; put a cell that holds "
                f"{self.delimiter!r} in double quotes"
            ).at(self.file, line)
        return cells[:width] + [None] * (width - len(cells))

    def saying_something(self, rows: Iterable[Row]) -> Iterator[Row]:
        """What `rows` keeps of some rows."""
        width, header = len(self.headings), [clean(heading) for heading in self.headings]
        for line, given in rows:
            cells = given if len(given) == width else self.fitted(line, given)
            if type(cells[0]) is type(header[0]) and cells[0] == header[0] and cells == header:
                continue  # joined files repeat the header
            if width > 1 and cells[0] is not None and cells[1] is not None:
                yield line, cells
                continue
            filled = [cell for cell in cells if cell is not None]
            if len(filled) > 1 or (filled and not str(filled[0]).startswith(_NO_DATA)):
                yield line, cells

    def in_column(self, index: int, error: InvalidInput) -> InvalidInput:
        """The error, with the heading of the column."""
        return type(error)(f"column `{str(self.headings[index]).strip()[:60]}`: {error.message}")


def clean(cell: object) -> Any:
    """A cell as a `Row` holds it. The missing values of NumPy and pandas are empty."""
    if isinstance(cell, str):
        return cell.strip() or None
    return None if cell is None or str(cell) in ("nan", "NaT", "<NA>") else cell


def indent_of(cell: object) -> int:
    """The blanks in front of a cell's text. A tab is four."""
    if not isinstance(cell, str) or not cell[:1].isspace():
        return 0
    return len(cell[: len(cell) - len(cell.lstrip())].expandtabs(4))


def title_notes(title: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[str]:
    """A title is passed over in silence, but not what could be a row of facts."""
    for line, cells in title:
        if sum(clean(cell) is not None for cell in cells) > 2:
            yield f"line {line} is above the header, and is ignored"
