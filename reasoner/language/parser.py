"""A script, line by line, as statements and queries."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from reasoner import limits
from reasoner.algebra.relation import WORDS
from reasoner.errors import InvalidInput, ReasonerError, TooLarge, suggestion
from reasoner.language import queries
from reasoner.language.facts import Call, FactReader, labels
from reasoner.language.queries import Query
from reasoner.language.scanner import WORD, Scanner, token, without_comment
from reasoner.language.statement import Statement

_COMMANDS = ("interval", "point", "retract", "remove", "push", "pop", "commit", "watch")
STATEMENT_WORDS = (*_COMMANDS, "duration", "window", "expect")

_LINE_END = re.compile(r"\r\n?|\n")
_TIME_OF_DAY = token(r"[0-9]{1,2}:[0-9]{2}(?=\s*[<>=!≤≥≠:])")
_KEYWORD_AS_NAME = token(
    rf"({'|'.join(STATEMENT_WORDS)})(?:\.|\s*[<>=!{{]|\s+(?:in|{'|'.join(WORDS)})[\s|]+\S)"
)


def parse(
    text: str, file: str | None = None, is_point: Callable[[int], bool] = lambda number: False
) -> Iterator[Statement | Query]:
    """The statements and queries of a script. `is_point` knows the numbered points from before it.

    >>> [statement.op for statement in parse("load meets drive\\nload.end <= 60")]
    ['relate', 'at']
    """
    parser = _Parser(file, is_point)
    lines = _LINE_END.split(text)
    is_numbered = file is not None or any(lines[1:])
    for index, line in enumerate(lines):
        number = index + 1 if is_numbered else None
        try:
            if len(line) > limits.LINE_LENGTH:
                raise TooLarge(f"a line may have at most {limits.LINE_LENGTH} characters")
            scanner = Scanner(without_comment(line))
            if not scanner.at_end:
                yield parser.line(scanner, number)
        except ReasonerError as error:
            error.at(file, number)
            raise


class _Parser:
    def __init__(self, file: str | None, was_point: Callable[[int], bool]) -> None:
        self._file, self._was_point = file, was_point
        self._numbered: dict[int, bool] = {}  # whether it is a point, as far as the script tells

    def line(self, line: Scanner, number: int | None) -> Statement | Query:
        if line.sign("?"):
            return queries.query(line, self._file, number)
        if clock := line.peek(_TIME_OF_DAY):  # or it would be read as a fact's name and a number
            raise InvalidInput(f"{clock} needs its date, as in 2026-04-03T09:30")
        name = line.attempt(lambda: _label(line)) if ":" in line.text else None
        if line.peek(_KEYWORD_AS_NAME):
            word = line.peek(WORD)
            raise InvalidInput(f'`{word}` is a keyword; as a name, write it "{word}"')
        if word := line.keyword(*_COMMANDS, "expect"):
            if name is not None:
                raise InvalidInput(f"only a fact can have a name, and `{word}` states none")
            if word == "expect":
                return queries.expectation(line, self._file, number)
            op, arguments = word, _command(word, line)
        else:
            op, arguments = self._fact(line)
            arguments["name"] = name
        self._track_points(op, arguments)
        return Statement(op, arguments, self._file, number)

    def _fact(self, line: Scanner) -> Call:
        opening = line.peek(WORD)
        try:
            op, arguments = FactReader(line, self._is_point).fact()
            return op, arguments | labels(line)
        except InvalidInput as error:
            raise _with_hint(error, opening, line.text) from None

    def _is_point(self, number: int) -> bool:
        return self._numbered[number] if number in self._numbered else self._was_point(number)

    def _track_points(self, op: str, arguments: dict[str, Any]) -> None:
        if op == "remove":
            names = [arguments["name"]]
        elif op == "point":
            names = arguments["names"]
        else:
            names = [arguments.get("p"), arguments.get("q")]
        self._numbered.update((name, op != "remove") for name in names if isinstance(name, int))


def _label(line: Scanner) -> Hashable:
    name = line.term()
    return name if line.sign(":") else None


def _declared(line: Scanner) -> list[Hashable]:
    names: list[Hashable] = []
    while not names or not line.at_end:
        names.append(line.name())
        line.sign(",")
    return names


def _command(word: str, line: Scanner) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    if word in ("interval", "point"):
        arguments["names"] = _declared(line)
    elif word == "retract":
        arguments["fact"] = line.term()
    elif word == "remove":
        arguments["name"] = line.name()
    elif word == "watch":
        arguments.update(a=line.term(), b=line.term())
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
