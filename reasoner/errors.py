"""Every error that the package raises."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

CONTRADICTION = "the facts contradict each other"


class ReasonerError(Exception):
    """Base of all errors. `file` and `line` say where the input was, when that is known."""

    file: str | None = None
    line: int | None = None

    @property
    def message(self) -> str:
        """The cause, without the place."""
        return super().__str__()

    def at(self, file: str | None, line: int | None = None) -> ReasonerError:
        """Record the place, unless a closer one is known, and return this error."""
        if self.file is None:
            self.file = file
        if self.line is None:
            self.line = line
        return self

    def __str__(self) -> str:
        if self.file is None:
            return self.message if self.line is None else f"line {self.line}: {self.message}"
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"


class InvalidInput(ReasonerError, ValueError):
    """An argument, a statement or a file makes no sense."""


class TooLarge(InvalidInput):
    """An input or a result passes one of the stated limits."""


class UnknownName(ReasonerError, LookupError):
    """The base holds no such variable or fact."""


class StorageError(ReasonerError):
    """A file could not be opened, read or written."""


class MissingExtra(ReasonerError, ImportError):
    """An optional part was used without the packages that it needs."""


class Timeout(ReasonerError, TimeoutError):
    """The time ran out. `best` is the lightest repair or best solution found so far, if any.

    From `repair()`, no repair weighs under `bound`.
    """

    best: Any = None
    bound: Any = None


class Inconsistent(ReasonerError):
    """The facts contradict each other."""

    def __init__(self, message: str, explain: Callable[[], Any] | None = None) -> None:
        super().__init__(message)
        self._explain = explain or list
        self._conflict: Any = None

    @property
    def conflict(self) -> Any:
        """An `Explanation` of the culprits, none superfluous. Worked out when first read."""
        if self._conflict is None:
            self._conflict = self._explain()
        return self._conflict

    def __str__(self) -> str:
        """A query's refusal ends with what a Python program can do about it; `message` does not."""
        if not self.message.startswith(CONTRADICTION):
            return super().__str__()
        return (
            f"{super().__str__()}\nTo go on: conflicts() lists all that is wrong, repair() says"
            " what to retract, and tolerant=True answers from the facts that agree."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"file": self.file, "line": self.line, "_conflict": self.conflict}
        return type(self), (self.message,), state


def suggestion(word: object, known: Iterable[object]) -> str:
    """A clause that offers the known names nearest to `word`; empty if none is near."""
    from difflib import get_close_matches
    from itertools import islice

    # A failed look-up must stay cheap in a base of millions.
    spellings = {str(name).lower()[:80]: name for name in islice(known, 5000)}
    near = get_close_matches(str(word).lower()[:80], spellings, n=3)
    return f"; did you mean {' or '.join(repr(spellings[n]) for n in near)}?" if near else ""
