"""The time that a query has left.

`within` starts the clock. Any loop below it that can run long, in whichever layer, calls
`check_deadline` or iterates through `paced`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar, copy_context
from datetime import timedelta
from itertools import chain, islice
from time import monotonic
from typing import Any, TypeVar

from reasoner.errors import InvalidInput, Timeout

_T = TypeVar("_T")
_PACE = 256  # items between two looks at the clock


class Deadline:
    """A moment, some seconds from its making; `None` is never."""

    def __init__(self, seconds: float | timedelta | None = None) -> None:
        if isinstance(seconds, timedelta):
            seconds = seconds.total_seconds()
        try:
            self.seconds = math.inf if seconds is None else float(seconds)
        except (TypeError, ValueError, OverflowError):
            self.seconds = math.nan
        if not self.seconds >= 0:
            raise InvalidInput(f"timeout must be a number of seconds from 0 up, not {seconds!r}")
        self.end = monotonic() + self.seconds

    def check(self) -> None:
        """Raise `Timeout` if the time has run out."""
        if monotonic() >= self.end:
            raise Timeout(f"undecided after {self.seconds:g} s; allow a longer timeout")


NO_DEADLINE = Deadline()
_current = ContextVar("deadline", default=NO_DEADLINE)


def within(seconds: float | timedelta | None, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work` under a deadline. An earlier one that is already running stays in force."""
    if seconds is None:
        return work(*arguments)
    deadline = Deadline(seconds)
    context = copy_context()  # so that no interrupt can leave the deadline behind
    if deadline.end < _current.get().end:
        context.run(_current.set, deadline)
    return context.run(work, *arguments)


def current_deadline() -> Deadline:
    """The deadline in force, to hand to another thread."""
    return _current.get()


def check_deadline() -> None:
    """Raise `Timeout` if the time has run out."""
    _current.get().check()


def paced(items: Iterable[_T]) -> Iterable[_T]:
    """The items, with a look at the deadline every so many. It reads a little ahead."""
    if _current.get() is NO_DEADLINE:
        return items
    return chain.from_iterable(_batches(iter(items)))


def _batches(items: Iterator[_T]) -> Iterator[list[_T]]:
    while batch := list(islice(items, _PACE)):
        yield batch
        if len(batch) == _PACE:
            check_deadline()
