"""Running script text on a base."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from reasoner.algebra.relation import Relation
from reasoner.cli import replies
from reasoner.cli.answers import STYLES
from reasoner.deadline import check_deadline, within
from reasoner.errors import ReasonerError
from reasoner.facts.names import format_name
from reasoner.formats.files import with_source
from reasoner.formats.json_values import encode
from reasoner.formats.script import (
    KEYWORDS,
    QUERY_USAGE,
    QUERY_WORDS,
    STATEMENT_WORDS,
    Query,
    parse,
)
from reasoner.formats.statement import apply
from reasoner.formats.text import printable
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.json_names import term_to_json

__all__ = ["KEYWORDS", "QUERY_USAGE", "QUERY_WORDS", "STATEMENT_WORDS", "Session"]

_PROPERTIES = ("facts", "variables", "stats")


class Session:
    """Carries out scripts, and hands each line of output, without its newline, to `write`.

    An expectation that fails is counted and reported to `complain`, which is `write` if left out.
    With `json`, every answer, expectation and watch event is one line of JSON for `write`. A long
    one goes in pieces to `write_part` if that is given, and `write` then ends it. `timeout` covers
    a query and its output.

    >>> session = Session(KnowledgeBase(), print)
    >>> session.execute("load meets drive\\n? relation drive load")
    relation drive load = met_by
    True
    """

    def __init__(
        self,
        kb: KnowledgeBase,
        write: Callable[[str], object],
        *,
        json: bool = False,
        timeout: float | None = None,
        complain: Callable[[str], object] | None = None,
        write_part: Callable[[str], object] | None = None,
    ) -> None:
        self._write_part = write_part
        self.kb, self.json, self.timeout = kb, json, timeout
        self.passed = self.failed = 0  # expectations
        self._write, self._complain = write, complain or write

    def execute(self, text: str, file: str | None = None) -> bool:
        """Run a line or a whole script, and say whether all of its expectations held.

        Nothing runs if a line cannot be read. Any other error stops the script at that line.
        """
        return self.perform(self.parse(text, file))

    def parse(self, text: str, file: str | None = None) -> list[Statement | Query]:
        """The lines of a script that is to run next. Its facts get their place as their source."""
        script = parse(text, file, lambda name: self.kb.kind(name) if name in self.kb else None)
        return [line if isinstance(line, Query) else with_source(line) for line in script]

    def perform(self, script: Iterable[Statement | Query]) -> bool:
        """Run parsed lines, and say whether all of their expectations held."""
        failed = self.failed
        for line in script:
            statement = line.statement if isinstance(line, Query) else line
            try:
                if isinstance(line, Query):
                    within(
                        self.timeout, self._answer if line.expected is None else self._check, line
                    )
                elif line.op == "watch":
                    self._watch(**line.arguments)
                else:
                    apply(self.kb, line)
            except ReasonerError as error:
                error.at(statement.file, statement.line)
                raise
        return self.failed == failed

    def _ask(self, statement: Statement) -> Any:
        if statement.op in _PROPERTIES:
            return apply(self.kb, statement)
        if statement.op == "scenarios":
            return islice(self.kb.scenarios(timeout=self.timeout), statement.arguments["limit"])
        arguments = statement.arguments | {"timeout": self.timeout}
        return apply(self.kb, replace(statement, arguments=arguments))

    def _answer(self, query: Query) -> None:
        style, result = STYLES[query.statement.op], self._ask(query.statement)
        if self.json:
            self._write_json(query, {"query": query.text}, result)
        elif style.lines is None:
            self._write(f"{printable(query.text)} = {style.brief(result)}")
        else:
            self._write(f"{printable(query.text)}:")
            line = None
            for line in style.lines(result):
                check_deadline()
                self._write(f"  {line}")
            if line is None:
                self._write("  (none)")

    def _check(self, query: Query) -> None:
        statement = query.statement
        style, result = STYLES[statement.op], self._ask(statement)
        if statement.op == "scenarios":  # one too many shows a failure, of what may be billions
            result = list(islice(result, query.expected + 1))
        holds = style.agrees(result, query.expected)
        self.passed, self.failed = self.passed + holds, self.failed + (not holds)
        if self.json:
            self._write_json(query, {"expect": query.text, "ok": holds}, result)
        elif not holds:
            failure = ReasonerError(f"expected {query.text}, but {_finding(query, result)}")
            self._complain(printable(str(failure.at(statement.file, statement.line))))

    def _write_json(self, query: Query, fields: dict[str, Any], result: Any) -> None:
        statement = query.statement
        place = {"file": statement.file, "line": statement.line}
        answer = STYLES[statement.op].json(result)
        if isinstance(answer, Iterator):
            if self._write_part:
                self._write_json_items(encode(place | fields)[:-1], answer, self._write_part)
                return
            answer = list(answer)
        self._write(encode(place | fields | {"result": answer, **replies.remarks(result)}))

    def _write_json_items(
        self, opening: str, items: Iterator[Any], write_part: Callable[[str], object]
    ) -> None:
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
            self._write(ending)

    def _watch(self, a: Hashable, b: Hashable) -> None:
        def report(old: Relation, new: Relation) -> None:
            if self.json:
                pair = [term_to_json(a), term_to_json(b)]
                self._write(encode({"watch": pair, "old": list(old), "new": list(new)}))
            else:
                self._write(f"watch {format_name(a)} {format_name(b)}: {old} -> {new}")

        self.kb.watch(a, b, report)


def _finding(query: Query, result: Any) -> str:
    op = query.statement.op
    if op == "is_consistent":
        return "the facts are consistent" if result else "the facts contradict each other"
    if op == "scenarios" and len(result) > query.expected:
        return "there are more"
    return f"the answer is {STYLES[op].brief(result)}"
