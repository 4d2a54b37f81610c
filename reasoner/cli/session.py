"""Running script text on a base."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import tables
from reasoner.cli.answers import STYLES, Ends, Matches
from reasoner.cli.executive import Executive
from reasoner.cli.printer import CsvPrinter, JsonPrinter, TextPrinter, Write
from reasoner.cli.search_progress import with_progress
from reasoner.cli.tolerance import left_out
from reasoner.deadline import within
from reasoner.errors import InvalidInput, ReasonerError, Timeout
from reasoner.facts.names import end, start
from reasoner.facts.periods import Period
from reasoner.formats.files import with_source
from reasoner.formats.script import (
    KEYWORDS,
    QUERY_USAGE,
    QUERY_WORDS,
    STATEMENT_WORDS,
    WATCHES,
    Query,
    parse,
)
from reasoner.formats.statement import apply
from reasoner.knowledge import KnowledgeBase
from reasoner.language.execution import is_execution
from reasoner.language.queries import Report
from reasoner.language.statement import ORDERINGS, Statement
from reasoner.queries.explanation import Solution

__all__ = ["KEYWORDS", "QUERY_USAGE", "QUERY_WORDS", "STATEMENT_WORDS", "Session"]

_AT_ONCE = ("facts", "variables", "stats", "properties")  # these take no timeout


class Session:
    """Carries out scripts, and hands each line of output, without its newline, to `write`.

    An expectation that fails is counted and reported to `complain`, which is `write` if left out.
    With `json`, every answer, expectation and watch event is one line of JSON for `write`. A long
    one goes in pieces to `write_part` if that is given, and `write` then ends it. With `csv`, only
    tables go to `write`, and other answers to `complain`. `timeout` covers a query and its output.

    >>> session = Session(KnowledgeBase(), print)
    >>> session.execute("load meets drive\\n? relation drive load")
    relation drive load = met_by
    True
    """

    def __init__(
        self,
        kb: KnowledgeBase,
        write: Write,
        *,
        json: bool = False,
        csv: bool = False,
        tables: bool = False,
        timeout: float | None = None,
        complain: Write | None = None,
        write_part: Write | None = None,
    ) -> None:
        self.timeout = timeout
        self.start_on(kb)
        self.passed = self.failed = 0  # expectations
        self._complain = complain = complain or write
        self._printer: TextPrinter | JsonPrinter
        if json:
            self._printer = JsonPrinter(write, write_part)
        elif csv:
            self._printer = CsvPrinter(complain, complain, self._label_of, write_table=write)
        else:
            self._printer = TextPrinter(write, complain, self._label_of, tables)

    def start_on(self, kb: KnowledgeBase) -> None:
        """Run what follows on another base."""
        self.kb, self.executive = kb, Executive(kb, "`dispatch`")
        self._last_solution: Solution | None = None
        self._left_out = 0  # suspended facts, as last noted

    def note_suspended(self, place: str | None = None) -> None:
        """Say how many facts a tolerant base leaves out, unless that is as last said."""
        count = len(self.kb.suspended(timeout=self.timeout)) if self.kb.tolerant else 0
        if count and count != self._left_out:
            self._complain(left_out(count, place))
        self._left_out = count

    def execute(self, text: str, file: str | None = None) -> bool:
        """Run a line or a whole script, and say whether all of its expectations held.

        Nothing runs if a line cannot be read. Any other error stops the script at that line.
        """
        return self.perform(self.parse(text, file))

    def parse(
        self, text: str, file: str | None = None, notes: list[str] | None = None
    ) -> list[Statement | Query]:
        """The lines of a script that is to run next. Its facts get their place as their source."""
        script = parse(text, file, self._kind_of, notes, self.kb.calendar)
        return [line if isinstance(line, Query) else with_source(line) for line in script]

    def perform(self, script: Iterable[Statement | Query]) -> bool:
        """Run parsed lines, and say whether all of their expectations held."""
        failed = self.failed
        self.executive.follow_hypotheses()  # the caller may have ended some
        for line in script:
            statement = line.statement if isinstance(line, Query) else line
            try:
                if isinstance(line, Report):
                    self._in_its_days(within, self.timeout, self._ask, line)
                elif isinstance(line, Query):
                    self._in_its_days(self._profile if line.is_profiled else self._query, line)
                elif line.op in WATCHES:
                    self._watch(line)
                elif line.op == ORDERINGS:
                    with_progress(within, self.timeout, apply, self.kb, line)
                else:
                    apply(self.kb, line)
                    if line.op in ("push", "pop", "commit"):
                        self.executive.follow_hypotheses(line.op == "commit")
            except ReasonerError as error:
                error.at(statement.file, statement.line)
                raise
        return self.failed == failed

    def _in_its_days(self, show: Callable[..., object], *arguments: Any) -> None:
        in_days_of(self.kb.calendar, show, *arguments)

    def _kind_of(self, name: Hashable) -> str | None:
        return self.kb.kind(name) if name in self.kb else None

    def _label_of(self, name: Hashable) -> str:
        return tables.label_of(self.kb, name)

    def _profile(self, query: Query) -> None:
        """The steps are shown after a timeout too, which is when they are most wanted."""
        statement = replace(query.statement, op="profile")
        with self.kb.profile() as steps:
            try:
                self._query(query)
            finally:
                self._printer.answer(Query(statement, f"profile {query.text}"), steps)

    def _query(self, query: Query) -> None:
        if query.statement.op not in _AT_ONCE:
            self.note_suspended()
        try:
            within(self.timeout, self._answer if query.expected is None else self._check, query)
        except Timeout as timeout:
            if timeout.best is not None and query.statement.op in ("solve", "repair"):
                self._printer.best(query, timeout.best)
                if query.statement.op == "solve":
                    self._last_solution = timeout.best
            raise

    def _ask(self, query: Query) -> Any:
        statement = query.statement
        if statement.op in _AT_ONCE:
            return apply(self.kb, statement)
        if is_execution(statement.op):
            return self.executive.call(statement.op, statement.arguments)
        if statement.op == "scenarios":
            return islice(self.kb.scenarios(timeout=self.timeout), statement.arguments["limit"])
        arguments = statement.arguments | {"timeout": self.timeout}
        if "near" in arguments:
            if self._last_solution is None:
                raise InvalidInput("no solution has been shown to be near; ask `? solve` first")
            arguments["near"] = {n: t for n, t in self._last_solution.items() if n in self.kb}
        result = with_progress(apply, self.kb, replace(statement, arguments=arguments))
        if statement.op == "solve":
            self._last_solution = result
        return Matches(result, query) if statement.op == "match" else result

    def _answer(self, query: Query) -> None:
        p = query.statement.arguments.get("p")
        if query.statement.op == "when" and self._is_interval(p):
            ends = (with_progress(self.kb.when, side(p)) for side in (start, end))
            self._printer.answer(query, Ends(*ends))
        else:
            self._printer.answer(query, self._ask(query))

    def _is_interval(self, term: Hashable) -> bool:
        if isinstance(term, Period):
            return term.start != term.end
        return self._kind_of(term) == "interval"

    def _check(self, query: Query) -> None:
        statement, result, failure = query.statement, self._ask(query), None
        if statement.op == "scenarios":  # one too many shows a failure, of what may be billions
            result = list(islice(result, query.expected + 1))
        elif statement.op == "conflicts":
            result = list(result)
        if STYLES[statement.op].agrees(result, query.expected):
            self.passed += 1
        else:
            self.failed += 1
            error = ReasonerError(f"expected {query.text}, but {_finding(query, result)}")
            failure = str(error.at(statement.file, statement.line))
        self._printer.verdict(query, result, failure)

    def _watch(self, statement: Statement) -> None:
        printer, given = self._printer, dict(statement.arguments)
        if statement.op == "watch":
            given["callback"] = partial(printer.pair_changed, given["a"], given["b"])
        elif statement.op == "watch_time":
            given["callback"] = partial(self._in_its_days, printer.time_changed, given["p"])
        else:
            given["callback"] = partial(printer.matches_changed, given.pop("text"))
        apply(self.kb, replace(statement, arguments=given))


def _finding(query: Query, result: Any) -> str:
    op = query.statement.op
    if op == "is_consistent":
        return "the facts are consistent" if result else "the facts contradict each other"
    if op == "scenarios" and len(result) > query.expected:
        return "there are more"
    return f"the answer is {STYLES[op].brief(result)}"
