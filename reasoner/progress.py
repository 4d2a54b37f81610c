"""How a long optimisation is getting on, for whoever wants to show it."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar, copy_context
from typing import Any, TypeAlias, TypeVar

Listener: TypeAlias = Callable[[str | None, str | None], object]
_T = TypeVar("_T")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def listening(listener: Listener, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, and have `listener(best, bound)` told of each report that it makes."""
    context = copy_context()
    context.run(_listener.set, listener)
    return context.run(work, *arguments)


def report(*, best: str | None, bound: str | None) -> None:
    """Tell the best value found and the bound proved, as users read them; None if there is none."""
    if listener := _listener.get():
        listener(best, bound)
