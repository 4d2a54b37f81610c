"""`either … or …`: at least one alternative holds."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

from reasoner.algebra.ranges import between
from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.at import AT
from reasoner.facts.gap import GAP
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.relate import RELATE
from reasoner.facts.rows import read_row
from reasoner.facts.scope import Scope
from reasoner.model.compound import Choice

# As they are kept: `(a, Relation, b)`, `(p, q, min, max)` or `(None, q, min, max)`.
Row: TypeAlias = tuple[Any, ...]
Alternatives: TypeAlias = tuple[tuple[Row, ...], ...]
_NEGATIVE = re.compile(r"^-[0-9]+")


def _is_row(given: Any) -> bool:
    """A tuple can be a name, so a list of three or four rows must be told from one row."""
    if len(given) not in (3, 4) or any(isinstance(cell, list) for cell in given[::2]):
        return False
    if len(given) == 4:
        return not isinstance(given[3], tuple | list)
    middle = given[1]
    if not isinstance(middle, tuple | list):
        return True
    try:
        Relation(middle)
    except InvalidInput:
        return False
    return not all(isinstance(cell, tuple) and len(cell) in (3, 4) for cell in given)


def _rows_of(alternative: Any) -> list[Any]:
    alternative = alternative.tolist() if hasattr(alternative, "tolist") else alternative
    if not isinstance(alternative, tuple | list) or not alternative:
        raise InvalidInput(f"expected a row, or a list of rows, not {alternative!r}")
    holds_rows = isinstance(alternative[0], tuple | list) and not _is_row(alternative)
    return list(alternative) if holds_rows else [alternative]


def _read_row(scope: Scope, row: Any) -> Reading:
    kind, arguments = read_row(row)
    if kind is RELATE:
        return kind.read(scope, *arguments)
    p, q, _, least, most = arguments
    _, constraint, admitted = (
        AT.read(scope, *arguments[1:]) if p is None else GAP.read(scope, *arguments)
    )
    return (p, q, least, most), constraint, admitted


def _read(scope: Scope, alternatives: Iterable[Any]) -> Reading:
    readings, admitted = [], clocks.ANY_CLOCK
    for number, alternative in enumerate(alternatives, 1):
        try:
            readings.append([_read_row(scope, row) for row in _rows_of(alternative)])
            for _, _, own in readings[-1]:
                admitted = clocks.shared(admitted, own)
        except InvalidInput as error:
            raise type(error)(f"alternative {number}: {error}") from None
    if not readings:
        raise InvalidInput("either needs at least one alternative")
    kept = tuple(tuple(row for row, _, _ in rows) for rows in readings)
    return (kept,), Choice(scope.next_id, ([c for _, c, _ in rows] for rows in readings)), admitted


def as_fact(row: Row) -> tuple[Kind, tuple[Any, ...]]:
    """The kind of fact that says a kept row alone, and its arguments."""
    if len(row) == 3:
        return RELATE, row
    p: Hashable = row[0]
    allowed = between(row[2], row[3])
    return (AT, (row[1], allowed)) if p is None else (GAP, (p, row[1], allowed))


def _statement(alternatives: Alternatives) -> str:
    def text(row: Row) -> str:
        kind, arguments = as_fact(row)
        return kind.statement(*arguments)

    said = " or ".join(" and ".join(map(text, rows)) for rows in alternatives)
    return "either " + _NEGATIVE.sub(r"(\g<0>)", said)  # or it would be `either` less a name


EITHER = Kind(
    "either",
    (Parameter("alternatives", Role.ALTERNATIVES),),
    _read,
    _statement,
    {"either load before wash or alarm in [0, 5]": "at least one holds; join facts with `and`"},
)
