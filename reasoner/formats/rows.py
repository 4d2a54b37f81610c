"""A base as rows of a table, and a row as a statement: for CSV files and data frames alike."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.facts.fact import Fact
from reasoner.facts.kind import Kind
from reasoner.facts.table import KINDS
from reasoner.formats import cells
from reasoner.formats.writable import check_names
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_LABELS = {"name": "name", "weight": "weight", "source": "source"}
_BOUNDS = {"allowed": "allowed", "min": "min", "max": "max"}


def _columns_of(kind: Kind) -> dict[str, str]:
    """The parameter that each column gives. Terms go in `a` and `b`, the rest under their names."""
    column = dict(zip(kind.terms, "ab", strict=False))
    columns = {column.get(name, name): name for name in kind.names}
    return columns | (_BOUNDS if "allowed" in columns else {}) | _LABELS


_PARAMETERS = {"interval": {"a": "names"}, "point": {"a": "names"}} | {
    op: _columns_of(kind) for op, kind in KINDS.items() if kind.terms
}
_OF_FACTS = dict.fromkeys(column for columns in _PARAMETERS.values() for column in columns)
COLUMNS = ("op", *(c for c in _OF_FACTS if c not in ("min", "max", *_LABELS)), *_LABELS)
_OTHER_HEADINGS = {
    **dict.fromkeys(("p", "i", "from", "subject"), "a"),
    **dict.fromkeys(("q", "to", "object"), "b"),
    **{"min": "min", "minimum": "min", "max": "max", "maximum": "max", "rel": "relation"},
}
_HEADINGS = {column: column for column in COLUMNS} | _OTHER_HEADINGS


@lru_cache(maxsize=256)
def column_of(heading: Hashable) -> str | None:
    """The column that a heading means, in any letter case; `None` if it is not one of ours."""
    return _HEADINGS.get(re.sub(r"[\s:*]+", "", str(heading)).lower())


def heading_notes(headings: Iterable[Hashable]) -> tuple[str, ...]:
    """A note for each heading whose column is not read."""
    return tuple(
        f"the column {str(heading)[:60]!r} is ignored{suggestion(heading, _HEADINGS)}"
        for heading in headings
        if column_of(heading) is None and str(heading).strip()
    )


def rows_of(kb: KnowledgeBase) -> Iterator[dict[str, str]]:
    """A row for each variable and then each fact, with text for every one of `COLUMNS`."""
    check_names(kb)
    blank = dict.fromkeys(COLUMNS, "")
    for name, kind in kb.variables.items():
        yield blank | {"op": kind, "a": cells.write_name(name)}
    for fact in kb.facts:
        yield blank | _cells_of(fact)


def _cells_of(fact: Fact) -> dict[str, str]:
    weight = None if fact.weight == 1 else fact.weight
    values = fact.arguments | {"name": fact.name, "weight": weight, "source": fact.source}
    return {"op": fact.op} | {
        column: _write_cell(column, values[parameter])
        for column, parameter in _PARAMETERS[fact.op].items()
        if values.get(parameter) is not None
    }


def _write_cell(column: str, value: Any) -> str:
    if column in ("a", "b", "name"):
        return cells.write_name(value)
    if column == "source":
        return cells.write_note(value)
    if isinstance(value, Ranges):
        return cells.write_ranges(value)
    return str(value) if isinstance(value, Relation) else cells.write_time(value)


def statement_from_row(
    row: Mapping[Any, Any], file: str | None, line: int | None, *, delimiter: str = ","
) -> Statement:
    """The statement of a row. Cells are text or values; `None`, NaN and blank text are empty.

    `op` may be left out where the other cells show it. `delimiter` is that of the file, which
    tells how it writes numbers.

    >>> statement_from_row({"From": "order", "To": "delivery", "Min": "2"}, "plan.csv", 2).arguments
    {'p': 'order', 'q': 'delivery', 'min': 2}
    """
    try:
        return Statement(*_call(_filled(row), delimiter), file, line)
    except ReasonerError as error:
        error.at(file, line)
        raise


def _filled(row: Mapping[Any, Any]) -> dict[str, Any]:
    filled: dict[str, Any] = {}
    for heading, cell in row.items():
        if (column := column_of(heading)) and not is_blank(cell):
            if column in filled:
                raise InvalidInput(f"two cells of the row give `{column}`")
            filled[column] = cell.strip() if isinstance(cell, str) else cell
    return filled


def is_blank(cell: object) -> bool:
    """Whether a cell is empty: blank text, `None`, or a missing value of NumPy or pandas."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or str(cell) in ("nan", "NaT", "<NA>")


def _call(filled: dict[str, Any], delimiter: str) -> tuple[str, dict[str, Any]]:
    op = str(filled.pop("op")).lower() if "op" in filled else _implied_op(filled)
    if op not in _PARAMETERS:
        hint = suggestion(op, _PARAMETERS) or f"; use {', '.join(_PARAMETERS)}"
        raise InvalidInput(f"unknown op {op[:60]!r}{hint}")
    if op in ("interval", "point") and "a" not in filled and "name" in filled:
        filled["a"] = filled.pop("name")
    if op == "duration" and "allowed" not in filled and "duration" in filled:
        filled["allowed"] = filled.pop("duration")
    parameters = _PARAMETERS[op]
    for column in ("a", "relation", "b"):
        if column in parameters and column not in filled:
            raise InvalidInput(f"`{op}` needs the column `{column}`, which is empty in this row")
    arguments: dict[str, Any] = dict(KINDS[op].left_out) if op in KINDS else {}
    for column, cell in filled.items():
        if column not in parameters:
            raise InvalidInput(f"`{op}` has no `{column}`; give each fact a row of its own")
        try:
            arguments[parameters[column]] = _read_cell(column, cell, delimiter)
        except InvalidInput as error:
            raise type(error)(f"column `{column}`: {error.message}") from None
    return op, {"names": [arguments["names"]]} if "names" in arguments else arguments


def _implied_op(filled: Mapping[str, Any]) -> str:
    if "relation" in filled:
        return "relate"
    if "earliest" in filled or "latest" in filled:
        return "window"
    if "b" in filled:
        return "gap" if filled.keys() & _BOUNDS else "relate"
    if "duration" in filled:
        return "duration"
    raise InvalidInput(
        f"the row does not show what it states; give an op: {', '.join(_PARAMETERS)}"
    )


def _read_cell(column: str, cell: Any, delimiter: str) -> Any:
    is_name = column in ("a", "b", "name")
    if not isinstance(cell, str):
        return _name_from_value(cell) if is_name else cell
    if is_name:
        return cells.read_name(cell)
    if column == "source":
        return cells.read_note(cell)
    if column == "relation":
        return Relation(cell)
    if column == "weight":
        return cells.read_weight(cell, delimiter)
    read = cells.read_ranges if column in ("allowed", "duration") else cells.read_time
    return read(cell, delimiter)


def _name_from_value(value: Any) -> Hashable:
    """A frame turns a column of integers into NumPy's, or into floats if one is missing."""
    is_whole = hasattr(value, "__index__") or (isinstance(value, float) and value.is_integer())
    name: Hashable = int(value) if is_whole else value
    return name
