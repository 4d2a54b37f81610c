"""Telling the user what a file holds and a base does not take, and the other way round."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator

from reasoner.formats.statement import properties_of
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_SPELLING_NOTES = 10


class FormatWarning(UserWarning):
    """Something was left out or assumed in reading or writing a file."""


def warn(notes: Iterable[str], file: str | None = None, stacklevel: int = 3) -> None:
    """Issue a `FormatWarning` for each note. Commands print them on standard error."""
    for note in notes:
        warnings.warn(note if file is None else f"{file}: {note}", FormatWarning, stacklevel)


def listed(items: Iterable[object], shown: int = 5) -> str:
    """The first few items in quotes, and how many more there are."""
    every = list(items)
    more = f" and {len(every) - shown} more" if len(every) > shown else ""
    return ", ".join(repr(str(item)[:60]) for item in every[:shown]) + more


def lost_properties(kb: KnowledgeBase, format: str, kept: Collection[str] = ()) -> Iterator[str]:
    """A note, if the base has properties that a format does not keep."""
    keys = {key: None for found in properties_of(kb).values() for key in found if key not in kept}
    if keys:
        yield f"{format} does not keep the properties {listed(keys)}"


class NearNames:
    """`Wash` and `wash.` are new variables beside `wash`, which is seldom meant unless declared.

    It is shown one statement at a time, so that a reader need not keep them.
    """

    def __init__(self) -> None:
        self._lines: dict[str, int | None] = {}  # where each name is first met
        self._declared: dict[str, None] = {}

    def see(self, statement: Statement) -> None:
        """Take note of the names in a statement."""
        self.meet(statement.mentioned(), statement.line, statement.op in ("interval", "point"))

    def meet(self, names: Iterable[Hashable], line: int | None, is_declaration: bool) -> None:
        """Take note of some names."""
        for name in names:
            if isinstance(name, str):
                self._lines.setdefault(name, line)
                if is_declaration:
                    self._declared[name] = None

    def notes(self) -> tuple[str, ...]:
        """A note for each of the first few undeclared names that are nearly another."""
        first_spelling = {folded(name): name for name in reversed(self._declared)}
        notes: list[str] = []
        for name, line in self._lines.items():
            other = (
                name if name in self._declared else first_spelling.setdefault(folded(name), name)
            )
            if other != name and len(notes) < _SPELLING_NOTES:
                place = "" if line is None else f" on line {line}"
                notes.append(f"{name!r}{place} and {other!r} are two variables")
        return tuple(notes)


def spelling_notes(statements: Iterable[Statement]) -> tuple[str, ...]:
    """The notes of `NearNames` on some statements."""
    near = NearNames()
    for statement in statements:
        near.see(statement)
    return near.notes()


def folded(name: str) -> str:
    """What names share that differ only in case, spacing, a final dot or the form of letters."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
