"""Notes on lines that are well formed, and yet seldom mean what they say."""

from __future__ import annotations

import re
from collections.abc import Hashable

from reasoner.facts.names import format_name
from reasoner.language.scanner import KindOf
from reasoner.language.statement import Statement

_YEARS = range(1000, 3000)
_MOST_NOTES = 10
_TWO_EXCLUSIVE = re.compile(r"(?:.*:\s*)?exclusive\s+(\w\w?)\s+(?!\|)", re.IGNORECASE)


class Lint:
    """Looks at the statements of one script in turn."""

    def __init__(self, kind_before: KindOf, notes: list[str]) -> None:
        self._kind_before, self._notes = kind_before, notes
        self._declared: set[Hashable] = set()

    def look_at(self, statement: Statement, text: str) -> None:
        """Add the notes that a line calls for."""
        if statement.op in ("interval", "point"):
            self._declared.update(statement.arguments["names"])
        elif statement.op in ("relate", "either") and len(self._notes) < _MOST_NOTES:
            place = "" if statement.line is None else f" on line {statement.line}"
            self._look_for_years(list(statement.mentioned()), place)
            if statement.op == "relate" and (listed := _TWO_EXCLUSIVE.match(text)):
                self._look_for_commas(statement, listed[1], place)

    def _look_for_years(self, names: list[Hashable], place: str) -> None:
        numbers = [name for name in names if isinstance(name, int)]
        if len(numbers) == len(names):  # as in a network of numbered variables
            return
        for number in numbers:
            if number in _YEARS and self._is_new(number):
                self._notes.append(
                    f"{number}{place} is the name of a variable; for the year, write "
                    f"period({number})"
                )

    def _look_for_commas(self, statement: Statement, word: str, place: str) -> None:
        subject, relation, other = map(statement.arguments.get, ("a", "relation", "b"))
        if self._is_new(subject):
            self._notes.append(
                f"`{word}`{place} is read as the relation {relation}; to keep two intervals apart, "
                f"write `exclusive {word}, {format_name(other)}`"
            )

    def _is_new(self, name: Hashable) -> bool:
        """True once for each name that was not declared."""
        is_new = name not in self._declared and not self._kind_before(name)
        self._declared.add(name)
        return is_new
