"""A table of facts: each row is a declaration, a property or a fact."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeAlias

from reasoner.algebra.relation import Relation, as_relation, new_kinds
from reasoner.algebra.work_calendar import as_calendar, in_days_of
from reasoner.caching import cached_property
from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.facts.kind import Kind, Role
from reasoner.facts.names import Endpoint, period_in, start
from reasoner.facts.periods import Period, times_of
from reasoner.facts.table import KINDS
from reasoner.formats import cells
from reasoner.formats.notes import spelling_notes
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import CALENDAR, Document
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout, hint_for, key_of, plan_meaning
from reasoner.formats.tables.terms import name_in, term_in, time_in, times_that_are
from reasoner.language.parser import read_demands, read_either
from reasoner.language.statement import Statement

_Cells: TypeAlias = dict[str, Any]  # the filled cells of a row, by column
_Call: TypeAlias = tuple[str, dict[str, Any]]

LABELS = {"name": "name", "weight": "weight", "source": "source"}
_BOUNDS = {"allowed": "allowed", "min": "min", "max": "max"}
# A row with no use for one of these leaves it unread, as it may be the user's own.
RARE_COLUMNS = ("names", "alternatives", "demands", "capacity", "property", "value")
_NEEDED = ("a", "relation", "b", "names", "alternatives", "demands", "capacity", "property")


def _columns_of(kind: Kind) -> dict[str, str]:
    """The parameter that each column gives. Terms go in `a` and `b`, the rest under their names."""
    column = dict(zip(kind.terms, "ab", strict=False))
    columns = {column.get(name, name): name for name in kind.names}
    return columns | (_BOUNDS if "allowed" in columns else {}) | LABELS


PARAMETERS = {
    **{kind: {"a": "names"} for kind in ("interval", "point")},
    **{op: _columns_of(kind) for op, kind in KINDS.items()},
    "describe": {"a": "name", "property": "property", "value": "value"},
    CALENDAR: {"value": "calendar"},
}
_ROLES = {name: role for kind in KINDS.values() for name, role, _ in kind.parameters}


class FactRows:
    """Reads the rows. `op` may be left out where the other cells show it."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self._table, self._columns, self._options = table, layout.columns, options
        taken = set(layout.columns.values())
        self._others = {i: h for i, h in enumerate(table.headings) if i not in taken}
        self._spare = {  # each with the column that it may stand for
            index: key_of(heading) if key_of(heading) in RARE_COLUMNS else plan_meaning(heading)
            for index, heading in self._others.items()
        }
        self._notes: dict[str, str] = {}  # one of each sort

    def document(self) -> Document:
        """The statements, with notes on what may not be meant."""
        statements: list[Statement] = []
        calendar = None  # whose days the rows below it count
        for line, row in self._table.reported(self._table.rows(), self._options):
            try:
                op, filled = self._filled(row)
                if calendar is None:
                    call = self._call(op, filled)
                else:
                    call = in_days_of(calendar, self._call, op, filled)
                calendar = call[1]["calendar"] if op == CALENDAR else calendar
            except ReasonerError as error:
                error.at(self._table.file, line)
                raise
            statements.append(Statement(*call, self._table.file, line))
        ignored = (
            f"the column {str(heading)[:60]!r} is ignored{hint_for(heading, in_plan=False)}"
            for heading in self._others.values()
            if heading is not None and str(heading).strip()
        )
        notes = *ignored, *self._notes.values(), *spelling_notes(statements)
        return Document(None, statements, notes)

    def _filled(self, row: list[Any]) -> tuple[str, _Cells]:
        filled = {column: row[i] for column, i in self._columns.items() if row[i] is not None}
        op = str(filled.pop("op")).lower() if "op" in filled else _implied_op(filled)
        if op not in PARAMETERS:
            hint = suggestion(op, PARAMETERS) or f"; use {', '.join(PARAMETERS)}"
            raise InvalidInput(f"unknown op {op[:60]!r}{hint}")
        if op in ("interval", "point", "describe") and "a" not in filled and "name" in filled:
            filled["a"] = filled.pop("name")
        if op == "duration" and "allowed" not in filled and "duration" in filled:
            filled["allowed"] = filled.pop("duration")
        for index, column in self._spare.items():
            if row[index] is not None:
                self._take_spare(op, filled, index, column, row[index])
        return op, filled

    def _take_spare(self, op: str, filled: _Cells, index: int, column: Any, cell: Any) -> None:
        """Read a cell under another heading, if the row needs it. A time is never just dropped."""
        is_time = column in ("start", "end", "earliest", "latest", "deadline")
        if op == "window" and is_time:
            column = "earliest" if column in ("start", "earliest") else "latest"
        elif op == "window" and filled.keys() <= {"a", *LABELS} and not any(self._spare.values()):
            is_time = True
        if (
            column in PARAMETERS[op]
            and column not in filled
            and (is_time or column in RARE_COLUMNS)
        ):
            filled[column] = cell
            self._others.pop(index, None)
        elif is_time and op not in ("relate", "gap"):
            raise InvalidInput(
                f"`{op}` would drop the cell under {str(self._table.headings[index])[:60]!r}; give "
                "times under `earliest` and `latest` in a `window` row, or leave out the column "
                "`op` for an event log"
            )

    def _call(self, op: str, filled: _Cells) -> _Call:
        parameters = PARAMETERS[op]
        for column in (*_NEEDED, "min", "max") if op == "contingent" else _NEEDED:
            if column in parameters and column not in filled:
                raise InvalidInput(
                    f"`{op}` needs the column `{column}`, which is empty in this row"
                )
        arguments: dict[str, Any] = dict(KINDS[op].left_out) if op in KINDS else {}
        for column, cell in filled.items():
            if column not in parameters:
                raise InvalidInput(f"`{op}` has no `{column}`; give each fact a row of its own")
            try:
                arguments[parameters[column]] = self._read(op, column, cell)
            except InvalidInput as error:
                raise type(error)(f"column `{column}`: {error.message}") from None
        if op == CALENDAR:
            if "value" not in filled:
                raise InvalidInput("`calendar` needs its text in the column `value`")
            return op, {"calendar": as_calendar(str(filled["value"]))}
        if op == "describe":
            properties = {arguments["property"]: arguments.get("value")}
            return op, {"name": arguments["name"], "properties": properties}
        if op in ("interval", "point"):
            return op, {"names": [arguments["names"]]}
        return self._comparison(filled, arguments) if op == "relate" else (op, arguments)

    def _read(self, op: str, column: str, cell: Any) -> Any:
        delimiter = self._table.delimiter
        if column in ("a", "b") and op in KINDS:
            return self._term(op, cell)
        if column in ("a", "name"):
            return name_in(cell)
        if column in ("source", "property"):
            return cells.read_note(str(cell))
        if column == "value":
            return cells.read_property(cell, delimiter)
        if not isinstance(cell, str):
            is_lone_name = column == "demands" and not isinstance(cell, Iterable)
            return [name_in(cell)] if is_lone_name else cell
        if column in ("weight", "capacity"):
            return cells.read_weight(cell, delimiter)
        match _ROLES.get(column, Role.TIME):
            case Role.RELATION:
                return Relation(cell)
            case Role.RANGES:
                return cells.read_ranges(cell, delimiter)
            case Role.NAMES:
                return [term_in(member, self._is_name) for member in cells.split_list(cell)]
            case Role.DEMANDS:
                return read_demands(cell, self._kind_of)
            case Role.ALTERNATIVES:
                return read_either(cell, self._kind_of)
        return cells.read_time(cell, delimiter)

    def _term(self, op: str, cell: Any) -> Hashable:
        term = term_in(cell, self._is_name)
        if op in ("relate", "gap") or not period_in(term):
            is_day = op == "gap" and isinstance(term, Period) and len(set(times_of(term))) == 2
            return start(term) if is_day else term  # where a point is needed, a day is midnight
        raise InvalidInput(
            f"{str(cell)[:60]!r} is a date, and `{op}` needs a variable; if it is a name, put it "
            "in double quotes or declare it"
        )

    def _comparison(self, filled: _Cells, arguments: dict[str, Any]) -> _Call:
        """A number that is compared with a named point is a time, unless a variable has it."""
        relation = as_relation(arguments["relation"])
        is_symbol = new_kinds(relation)[0]
        for near, far in ("ab", "ba"):
            point, other = arguments[near], arguments[far]
            time = time_in(filled[far], other, self._table.delimiter, dates=is_symbol)
            if time is None or self._kind_of(other) or period_in(point):
                continue
            if isinstance(point, Endpoint) or self._kind_of(point) == "point":
                allowed = times_that_are(relation if near == "a" else relation.converse(), time)
                labels = {key: arguments[key] for key in LABELS if key in arguments}
                return "at", {"p": point, "allowed": allowed, **labels}
            if isinstance(other, int) and 1000 <= other <= 2999 and isinstance(point, str):
                note = f"{other} is the name of a variable; for the year, write period({other})"
                self._notes.setdefault("year", note)
        return "relate", arguments

    def _kind_of(self, name: Hashable) -> str | None:
        return self._options.kind_in_base(name) or self._kinds.get(name)

    def _is_name(self, text: Hashable) -> bool:
        """Whether what looks like a date or a period is declared as a name."""
        if str(text).startswith("period("):  # a name like that is written in quotes
            return text in self._declarations
        return bool(self._options.kind_in_base(text)) or any(
            spelling in self._declarations for spelling in (text, f'"{text}"')
        )

    @cached_property
    def _declarations(self) -> set[Any]:
        """The cells that declare a name."""
        return {filled.get("a") for op, filled in self._sound_rows() if op in ("interval", "point")}

    @cached_property
    def _kinds(self) -> dict[Hashable, str]:
        """The kinds that the rows show, so that their order does not matter."""
        declared: dict[Hashable, str] = {}
        shown: dict[Hashable, str] = {}
        for op, filled in self._sound_rows():
            with suppress(InvalidInput):
                if op in ("interval", "point"):
                    declared[name_in(filled.get("a"))] = op
                else:
                    self._show_kinds(op, filled, shown)
        return shown | declared

    def _show_kinds(self, op: str, filled: _Cells, shown: dict[Hashable, str]) -> None:
        terms = {c: term_in(filled[c], self._is_name) for c in "ab" if c in filled}
        is_point = op in ("gap", "at", "contingent")
        if op == "relate":
            is_point = new_kinds(as_relation(filled.get("relation", ())))[0]
            amounts = [
                c for c in terms if time_in(filled[c], terms[c], ",", dates=False) is not None
            ]
            if len(amounts) == 1:  # which is a time, if the other side turns out to be a point
                del terms[amounts[0]]
        for term in terms.values():
            if isinstance(term, Endpoint):
                shown.setdefault(term.interval, "interval")
            elif not isinstance(term, Period) and op != "describe":
                shown.setdefault(term, "point" if is_point else "interval")

    def _sound_rows(self) -> Iterator[tuple[str, _Cells]]:
        """A bad row is reported in its turn."""
        with suppress(ReasonerError):
            for _, row in self._table.rows():
                with suppress(InvalidInput):
                    yield self._filled(row)


def _implied_op(filled: _Cells) -> str:
    if "relation" in filled:
        return "relate"
    if "earliest" in filled or "latest" in filled:
        return "window"
    if "b" in filled:
        return "gap" if filled.keys() & _BOUNDS else "relate"
    if "duration" in filled:
        return "duration"
    raise InvalidInput(f"the row does not show what it states; give an op: {', '.join(PARAMETERS)}")
