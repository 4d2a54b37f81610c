"""The watches of a stream, by number, and the event lines that they and suspensions write."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import replies
from reasoner.cli.replies import Fields
from reasoner.errors import ReasonerError, UnknownName
from reasoner.facts.fact import Fact
from reasoner.formats.json_values import encode
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.watches import Watch

# For each method, the fields of an event, from its arguments and those of its callback.
WATCHES: dict[str, Callable[..., Fields]] = {
    "watch": lambda given, old, new: replies.pair_event(given["a"], given["b"], old, new),
    "watch_time": lambda given, old, new: replies.time_event(given["p"], old, new),
    "watch_match": lambda given, added, removed: replies.match_event(added, removed),
}


class _Watched(NamedTuple):
    op: str
    arguments: dict[str, Any]
    handle: Watch


class Watches:
    """They can return to a mark, for lines that have to be answered again."""

    def __init__(self, kb: KnowledgeBase, write: Callable[[str], object]) -> None:
        self._kb, self._write = kb, write
        self._held: dict[int, _Watched] = {}
        self._last = self._last_at_mark = 0
        self._at_mark: dict[int, _Watched] = {}
        self._suspensions = kb.watch_suspended(self._report_suspensions) if kb.tolerant else None

    def add(self, op: str, arguments: dict[str, Any]) -> int:
        """Start a watch, and return its number."""
        self._start(self._last + 1, op, arguments)
        self._last += 1
        return self._last

    def _start(self, number: int, op: str, arguments: dict[str, Any]) -> None:
        def report(*change: Any) -> None:
            self._event({"event": op, "watch": number}, WATCHES[op], arguments, *change)

        handle = getattr(self._kb, op)(**arguments, callback=report)
        self._held[number] = _Watched(op, arguments, handle)

    def _report_suspensions(self, suspended: list[Fact], restored: list[Fact]) -> None:
        for fact in suspended:
            self._event({"event": "suspended", "fact": replies.fact(fact)}, self._reason, fact)
        for fact in restored:
            self._event({"event": "restored", "fact": replies.fact(fact)}, dict)

    def _reason(self, fact: Fact) -> Fields:
        reason = self._kb.why_suspended(fact)
        return {"reason": replies.facts(reason), **replies.remarks(reason)}

    def _event(self, opening: Fields, details: Callable[..., Fields], *arguments: Any) -> None:
        try:
            fields = in_days_of(self._kb.calendar, details, *arguments)
        except ReasonerError as error:  # the client must still learn that something changed
            fields = {"error": {"type": type(error).__name__, "message": error.message}}
        self._write(encode(opening | fields) + "\n")

    def cancel(self, number: Any) -> None:
        """End a watch."""
        if number not in self._held or not self._held[number].handle.active:
            raise UnknownName(f"no watch has the number {number!r}")
        self._held.pop(number).handle.cancel()

    def mark(self) -> None:
        """Remember the watches that are now active."""
        self._held = {number: w for number, w in self._held.items() if w.handle.active}
        self._at_mark, self._last_at_mark = self._held.copy(), self._last

    def return_to_mark(self) -> None:
        """Start those again, on the base as it is now, and no others."""
        for watched in self._held.values():
            watched.handle.cancel()
        if self._suspensions is not None:
            self._suspensions.cancel()
            self._suspensions = self._kb.watch_suspended(self._report_suspensions)
        self._held, self._last = {}, self._last_at_mark
        for number, (op, arguments, _) in self._at_mark.items():
            self._start(number, op, arguments)
