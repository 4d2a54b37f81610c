"""A script, line by line, as statements and queries."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from reasoner import limits
from reasoner.algebra.relation import WORDS
from reasoner.algebra.work_calendar import WorkCalendar, in_days_of
from reasoner.errors import InvalidInput, ReasonerError, TooLarge, suggestion
from reasoner.facts.either import Row
from reasoner.language import choices, execution, queries, resources
from reasoner.language.dates import DATE, MONTH_OR_WEEK
from reasoner.language.facts import Call, FactReader, labels
from reasoner.language.lint import Lint
from reasoner.language.patterns import patterns
from reasoner.language.properties import assignments
from reasoner.language.queries import Query, Report
from reasoner.language.scanner import (
    QUOTED,
    WORD,
    KindOf,
    Scanner,
    token,
    undeclared,
    without_comment,
)
from reasoner.language.statement import ORDERINGS, Statement

_COMMANDS = ("interval", "point", "retract", "remove", "push", "pop", "commit", "watch")
_RESERVED = (*_COMMANDS, "duration", "window", "expect")
_NEWER_COMMANDS = (
    "describe",
    "watch_time",
    "watch_match",
    "calendar",
    "flexible",
    *execution.REPORTS,
)
_NEWER_FACTS = ("exclusive", "either", "cumulative", "contingent")
STATEMENT_WORDS = (*_RESERVED, *_NEWER_FACTS, *_NEWER_COMMANDS)

_LINE_END = re.compile(r"\r\n?|\n")
_REST = token(".+")
_TIME_OF_DAY = token(r"[0-9]{1,2}:[0-9]{2}(?=\s*[<>=!≤≥≠:])")
# No fact begins so. A saved base may have a million such lines, and a failed reading is slow.
_DESCRIPTION = token(rf"describe(?:\s++(?:{WORD.pattern}|{QUOTED.pattern}|[0-9]++)){{2}}\s*=")
_KEYWORD_AS_NAME = token(
    rf"({'|'.join(_RESERVED)})(?:\.|\s*[<>=!{{]|\s+(?:in|{'|'.join(WORDS)})[\s|]+\S)"
)


def parse(
    text: str,
    file: str | None = None,
    kind_of: KindOf = undeclared,
    notes: list[str] | None = None,
    calendar: WorkCalendar | None = None,
) -> Iterator[Statement | Query]:
    """The statements and queries of a script. `kind_of` knows the variables from before it.

    A line that may not say what its writer meant adds to `notes`. `1d` is a day of the
    `calendar`, which is that of the base, or of a line of the script.

    >>> [statement.op for statement in parse("load meets drive\\nload.end <= 60")]
    ['relate', 'at']
    """
    parser, lint = _Parser(file, kind_of, calendar), Lint(kind_of, [] if notes is None else notes)
    lines = _LINE_END.split(text)
    is_numbered = file is not None or any(lines[1:])
    for index, line in enumerate(lines):
        number = index + 1 if is_numbered else None
        try:
            if len(line) > limits.LINE_LENGTH:
                raise TooLarge(f"a line may have at most {limits.LINE_LENGTH} characters")
            if code := without_comment(line):
                found = parser.line(code, number)
                if isinstance(found, Statement):
                    lint.look_at(found, code)
                yield found
        except ReasonerError as error:
            error.at(file, number)
            raise


def read_term(text: str, kind_of: KindOf = undeclared) -> Hashable:
    """The name, period or endpoint that the whole text spells.

    >>> read_term("2026-04"), read_term("period(1861, 1865).end"), read_term('"2026-04"')
    (period('2026-04'), end(period('1861', '1865')), '2026-04')
    """
    line = Scanner(text, kind_of=kind_of)
    term = line.term()
    line.finish()
    return term


def read_either(text: str, kind_of: KindOf = undeclared) -> list[list[Row]]:
    """The alternatives of an `either`, with or without that word before them.

    >>> read_either("tea before call or alarm <= 5")
    [[('tea', Relation('before'), 'call')], [(None, 'alarm', None, 5)]]
    """

    def whole() -> list[list[Row]]:
        found = choices.alternatives(line)
        line.finish("join facts with `or` and `and`")
        return found

    line = Scanner(text, kind_of=kind_of)
    if line.peek(WORD).lower() == "either" and (found := line.attempt(whole)):
        return found  # it is the name of a variable
    line.keyword("either")
    return whole()


def read_demands(text: str, kind_of: KindOf = undeclared) -> dict[Hashable, Any]:
    """The members of a `cumulative`, each with its demand.

    >>> read_demands("dig 2, paint")
    {'dig': 2, 'paint': 1}
    """
    line = Scanner(text, kind_of=kind_of)
    demands = resources.demands(line)
    line.finish('write demands as in `dig 2, "load truck" 3, paint`')
    return demands


class _Parser:
    def __init__(
        self, file: str | None, kind_before: KindOf, calendar: WorkCalendar | None
    ) -> None:
        self._file, self._kind_before = file, kind_before
        # Of the names that could be taken for times, as far as the script tells.
        self._kinds: dict[Hashable, str | None] = {}
        self._calendars = [calendar]  # one more for each open hypothesis

    def line(self, text: str, number: int | None) -> Statement | Query:
        if calendar := self._calendars[-1]:
            return in_days_of(calendar, self._line, text, number)
        return self._line(text, number)

    def _line(self, text: str, number: int | None) -> Statement | Query:
        """Newer words are not reserved: a line that the first release reads keeps its meaning."""
        line = Scanner(text, kind_of=self._kind_of)
        if not line.peek(_DESCRIPTION):
            line.is_released = True
            with suppress(InvalidInput):
                return self._read(line, number)
            line.position, line.is_released, line.placeholders = 0, False, False
        return self._read(line, number)

    def _read(self, line: Scanner, number: int | None) -> Statement | Query:
        if line.sign("?"):
            return queries.query(line, self._file, number)
        if clock := line.peek(_TIME_OF_DAY):  # or it would be read as a fact's name and a number
            raise InvalidInput(f"{clock} needs its date, as in 2026-04-03T09:30")
        name = line.attempt(lambda: _label(line)) if ":" in line.text else None
        if line.peek(_KEYWORD_AS_NAME):
            word = line.peek(WORD)
            raise InvalidInput(f'`{word}` is a keyword; as a name, write it "{word}"')
        if word := line.keyword(*_COMMANDS, "expect") or _newer_word(line, _NEWER_COMMANDS):
            if name is not None:
                raise InvalidInput(f"only a fact can have a name, and `{word}` states none")
            if word == "expect":
                return queries.expectation(line, self._file, number)
            if word in execution.REPORTS:
                told = Statement(*execution.report(word, line), self._file, number)
                return Report(told, line.text)
            op, arguments = ORDERINGS if word == "flexible" else word, _command(word, line)
        else:
            op, arguments = _fact(line)
            arguments["name"] = name
        statement = Statement(op, arguments, self._file, number)
        self._track(statement, line.text)
        return statement

    def _kind_of(self, name: Hashable) -> str | None:
        return self._kinds[name] if name in self._kinds else self._kind_before(name)

    def _track(self, statement: Statement, text: str) -> None:
        op, arguments = statement.op, statement.arguments
        if op == "remove":
            self._kinds[arguments["name"]] = None
        elif op == "calendar":
            self._calendars[-1] = arguments["calendar"]
        elif op == "push":
            self._calendars.append(self._calendars[-1])
        elif op in ("pop", "commit") and len(self._calendars) > 1:
            del self._calendars[-1 if op == "pop" else -2]
        if op in ("point", "at", "gap", "contingent"):
            points = arguments.get("names") or (arguments["p"], arguments.get("q"))
            self._kinds.update((name, "point") for name in points if isinstance(name, int))
        if op in ("point", "interval", "describe") or '"' in text:
            for name in statement.mentioned():
                if isinstance(name, str) and (DATE.match(name) or MONTH_OR_WEEK.match(name)):
                    self._kinds[name] = "point" if op == "point" else "interval"


def _newer_word(line: Scanner, words: tuple[str, ...]) -> str:
    """The word that opens a statement, unless it is plainly the name of a variable."""
    if line.is_released or line.peek(WORD).lower() not in words:
        return ""
    is_name = not line.peek(_DESCRIPTION) and line.can_read(
        lambda line: _whole_fact(line, FactReader(line).fact())
    )
    return "" if is_name else line.keyword(*words)


def _fact(line: Scanner) -> Call:
    opening = line.peek(WORD)
    try:
        word = _newer_word(line, _NEWER_FACTS)
        if word == "exclusive":
            return _whole_fact(line, (word, {"names": choices.members(line)}))
        if word == "either":
            return _whole_fact(line, (word, {"alternatives": choices.alternatives(line)}))
        if word == "cumulative":
            return _whole_fact(line, (word, resources.cumulative(line)))
        if word == "contingent":
            return _whole_fact(line, (word, resources.contingent(line)))
        return _whole_fact(line, FactReader(line).fact())
    except InvalidInput as error:
        raise (error if line.is_released else _with_hint(error, opening, line.text)) from None


def _whole_fact(line: Scanner, call: Call) -> Call:
    return call[0], call[1] | labels(line)


def _label(line: Scanner) -> Hashable:
    name = line.label()
    return name if line.sign(":") else None


def _declared(line: Scanner) -> list[Hashable]:
    names: list[Hashable] = []
    while not names or not line.at_end:
        names.append(line.variable())
        line.sign(",")
    return names


def _command(word: str, line: Scanner) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    if word in ("interval", "point"):
        arguments["names"] = _declared(line)
    elif word == "retract":
        arguments["fact"] = line.label()
    elif word == "remove":
        arguments["name"] = line.variable()
    elif word == "watch":
        arguments.update(a=line.term(), b=line.term())
    elif word == "watch_time":
        arguments["p"] = line.term()
    elif word == "watch_match":
        arguments.update(text=line.rest, patterns=patterns(line))
        line.finish("separate patterns with commas")
    elif word == "flexible":
        arguments.update(queries.objective(line), apply=True)
        line.finish("write `flexible`, or `flexible minimize P`")
    elif word == "calendar":
        text = line.string() if line.peek(QUOTED) else line.take(_REST)
        arguments["calendar"] = WorkCalendar(text or None)
    elif word == "describe":
        arguments.update(name=line.variable(), properties=assignments(line))
        line.finish("separate properties with commas, and put text in quotes")
    line.finish(f"`{word}` takes {('nothing', 'one name', 'two names')[len(arguments)]}")
    return arguments


def _with_hint(error: InvalidInput, opening: str, text: str) -> InvalidInput:
    """The error of a line that is no fact, mended if it looks meant as something else."""
    word, cause = opening.lower(), error.message.partition(";")[0]
    is_fact = any(part in WORDS or part == "in" for part in text.lower().split()[1:2])
    if word in STATEMENT_WORDS or is_fact or isinstance(error, TooLarge):
        return error
    if word in queries.QUERY_WORDS:
        return InvalidInput(f"a query begins with a question mark: `? {queries.QUERY_USAGE[word]}`")
    if len(word) > 2 and "did you mean" not in error.message:
        is_misread = cause.startswith(("unknown relation", "expected a relation"))
        if is_misread and (hint := suggestion(word, STATEMENT_WORDS)):
            return InvalidInput(f"{cause}; the line begins with {opening!r}{hint}")
    return error
