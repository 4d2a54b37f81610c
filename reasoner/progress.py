"""How a long search is getting on, for whoever wants to show it."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar, copy_context
from typing import Any, TypeAlias, TypeVar

Listener: TypeAlias = Callable[[str | None, str | None], object]
Counter: TypeAlias = Callable[[int, int], object]
_T = TypeVar("_T")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_counter: ContextVar[Counter | None] = ContextVar("counter", default=None)


def listening(listener: Listener, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, and have `listener(best, bound)` told of each report that it makes."""
    context = copy_context()
    context.run(_listener.set, listener)
    return context.run(work, *arguments)


def report(*, best: str | None, bound: str | None) -> None:
    """Tell the best value found and the bound proved, as users read them; None if there is none."""
    if listener := _listener.get():
        listener(best, bound)


def counting(counter: Counter, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, and have `counter(done, total)` told how many of its times are worked out."""
    context = copy_context()
    context.run(_counter.set, counter)
    return context.run(work, *arguments)


def count(done: int, total: int) -> None:
    """Tell how many of some times are worked out."""
    if counter := _counter.get():
        counter(done, total)
