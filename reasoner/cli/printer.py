"""Writing answers and the events of watches: as text, as tables, or as JSON."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.cli import replies, tables
from reasoner.cli.answers import STYLES, LabelOf, format_match
from reasoner.deadline import check_deadline
from reasoner.facts.names import format_name
from reasoner.formats.json_values import encode
from reasoner.formats.text import printable
from reasoner.language.queries import Query
from reasoner.store.json_names import term_to_json

Write: TypeAlias = Callable[[str], object]
Bindings: TypeAlias = list[dict[str, Hashable]]


@dataclass(slots=True)
class TextPrinter:
    """Lines for a reader. With `tables`, every `match` is a table, and not only a newer one."""

    write: Write
    complain: Write
    label_of: LabelOf
    tables: bool = False

    def answer(self, query: Query, result: Any, remark: str = "") -> None:
        """Print the query with its answer."""
        style, heading = STYLES[query.statement.op], printable(query.text) + remark
        if style.lines is None:
            self.write(f"{heading} = {style.brief(result)}")
            return
        self.write(f"{heading}:")
        lines = style.lines(result)
        if style.by_variable:
            lines = self._labelled(lines, result)
        elif style.table and result and result.placeholders and (self.tables or result.is_table):
            lines = tables.aligned(style.table(result, tables.TO_READ, self.label_of))
        line = None
        for line in lines:
            check_deadline()
            self.write(f"  {line}")
        if line is None:
            self.write("  (none)")

    def _labelled(self, lines: Iterable[str], names: Iterable[Hashable]) -> Iterator[str]:
        for line, label in zip(lines, map(self.label_of, names), strict=True):
            yield f"{line}  # {printable(label)}" if label else line

    def best(self, query: Query, result: Any) -> None:
        """Print what a query had found when its time ran out."""
        self.answer(query, result, ", unfinished")

    def verdict(self, query: Query, result: Any, failure: str | None) -> None:
        """Report an expectation, if it failed."""
        if failure:
            self.complain(printable(failure))

    def pair_changed(self, a: Hashable, b: Hashable, old: Relation, new: Relation) -> None:
        """An event of `watch`."""
        self.write(f"watch {format_name(a)} {format_name(b)}: {old} -> {new}")

    def time_changed(self, p: Hashable, old: Ranges, new: Ranges) -> None:
        """An event of `watch_time`."""
        self.write(f"watch_time {format_name(p)}: {old} -> {new}")

    def matches_changed(self, text: str, added: Bindings, removed: Bindings) -> None:
        """An event of `watch_match`."""
        self.write(f"watch_match {printable(text)}:")
        for sign, matches in (("-", removed), ("+", added)):
            for match in matches:
                self.write(f"  {sign} {format_match(match)}")


@dataclass(slots=True)
class CsvPrinter(TextPrinter):
    """Answers that are tables go to `write_table`, with a blank line between two."""

    write_table: Write = print
    _has_written: bool = False

    def answer(self, query: Query, result: Any, remark: str = "") -> None:
        table = STYLES[query.statement.op].table
        if table is None or remark or getattr(result, "placeholders", None) == []:
            TextPrinter.answer(self, query, result, remark)
            return
        if self._has_written:
            self.write_table("")
        self._has_written = True
        for line in tables.csv_lines(table(result, tables.IN_CSV, self.label_of)):
            check_deadline()
            self.write_table(line)


@dataclass(slots=True)
class JsonPrinter:
    """A line of JSON for each. A long one goes in pieces to `write_part`, and `write` ends it."""

    write: Write
    write_part: Write | None

    def answer(self, query: Query, result: Any) -> None:
        """Print the query with its answer."""
        self._result(query, {"query": query.text}, result)

    def best(self, query: Query, result: Any) -> None:
        """Print what a query had found when its time ran out. It is no `result`."""
        best = STYLES[query.statement.op].json(result)
        self.write(encode(_place(query) | {"query": query.text, "best": best, "incomplete": True}))

    def verdict(self, query: Query, result: Any, failure: str | None) -> None:
        """Report an expectation."""
        self._result(query, {"expect": query.text, "ok": not failure}, result)

    def _result(self, query: Query, fields: dict[str, Any], result: Any) -> None:
        fields, answer = _place(query) | fields, STYLES[query.statement.op].json(result)
        if isinstance(answer, Iterator):
            if self.write_part:
                self._items(encode(fields)[:-1], answer, self.write_part)
                return
            answer = list(answer)
        self.write(encode(fields | {"result": answer, **replies.remarks(result)}))

    def _items(self, opening: str, items: Iterator[Any], write_part: Write) -> None:
        """Whatever stops it, the line stays JSON, and says that it is not the whole answer."""
        write_part(f'{opening}, "result": [')
        ending, separator = '], "incomplete": true}', ""
        try:
            for item in items:
                check_deadline()
                write_part(separator + encode(item))
                separator = ", "
            ending = "]}"
        finally:
            self.write(ending)

    def pair_changed(self, a: Hashable, b: Hashable, old: Relation, new: Relation) -> None:
        """An event of `watch`."""
        pair = [term_to_json(a), term_to_json(b)]
        self.write(encode({"watch": pair, "old": list(old), "new": list(new)}))

    def time_changed(self, p: Hashable, old: Ranges, new: Ranges) -> None:
        """An event of `watch_time`."""
        event = replies.time_event(p, old, new)
        self.write(encode({"watch_time": event.pop("p"), **event}))

    def matches_changed(self, text: str, added: Bindings, removed: Bindings) -> None:
        """An event of `watch_match`."""
        self.write(encode({"watch_match": text} | replies.match_event(added, removed)))


def _place(query: Query) -> dict[str, Any]:
    return {"file": query.statement.file, "line": query.statement.line}
