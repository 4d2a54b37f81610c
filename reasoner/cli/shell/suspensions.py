"""What the shell says when facts of a tolerant base are suspended or come back."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from reasoner.cli.console import complain
from reasoner.errors import Timeout
from reasoner.facts.fact import Fact
from reasoner.knowledge import KnowledgeBase

_SHOWN = 10  # facts for one line of input, and lines of one reason


class Suspensions:
    """Compares after each line. A watch would say nothing inside a hypothesis."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb
        self._known: list[Fact] = []

    def report(self) -> None:
        """Say what has changed since the last call. If time runs out, a later call does."""
        if self._kb.tolerant:
            with suppress(Timeout):
                self._report(self._kb.suspended())

    def _report(self, now: list[Fact]) -> None:
        if now == self._known:
            return
        before, self._known = self._known, now
        were, are = set(before), set(now)
        _each([fact for fact in now if fact not in were], "suspended", self._reason)
        if gone := were - are:  # some of which were retracted, and not restored
            _each([fact for fact in self._kb.facts if fact in gone], "restored", _restoration)

    def _reason(self, fact: Fact) -> str:
        try:
            lines = str(self._kb.why_suspended(fact)).split("\n")
        except Timeout:
            return f"`{fact}` is suspended; the reason takes longer: `? why suspended {fact.id}`"
        if len(lines) > _SHOWN + 1:
            lines[_SHOWN:] = [f"  ...; `? why suspended {fact.id}` shows them all"]
        return "\n".join(lines)


def _restoration(fact: Fact) -> str:
    return f"`{fact}` is in force again"


def _each(facts: list[Fact], what: str, words: Callable[[Fact], str]) -> None:
    for fact in facts[:_SHOWN]:
        complain(words(fact))
    if len(facts) > _SHOWN:
        complain(f"and {len(facts) - _SHOWN} more {what}; `? suspended` lists what is left out")
