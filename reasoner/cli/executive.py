"""The dispatcher of a script or a stream. What it is told in a hypothesis goes with that."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from reasoner.algebra.values import TimeLike
from reasoner.errors import Inconsistent, InvalidInput
from reasoner.knowledge import KnowledgeBase
from reasoner.language.execution import BREAKS, DISPATCHER
from reasoner.queries.dispatcher import Dispatcher, Progress
from reasoner.queries.explanation import Explanation

_WAY_ON = "note: to go on, retract or widen the facts that are listed, and say this again"


class Mark(NamedTuple):
    """How far a run had got."""

    dispatcher: Dispatcher
    progress: Progress


class Executive:
    """Carries out the op `dispatcher`, and those such as `dispatcher.next`."""

    def __init__(self, kb: KnowledgeBase, how_to_begin: str) -> None:
        self._kb, self._how_to_begin = kb, how_to_begin
        self._dispatcher: Dispatcher | None = None
        self._marks: list[Mark | None] = []  # one for each open hypothesis

    def call(self, op: str, arguments: dict[str, Any]) -> Any:
        """The result of an op."""
        try:
            if op == DISPATCHER:
                self._dispatcher = self._kb.dispatcher(**arguments)
                return self._dispatcher.now
            if self._dispatcher is None:
                raise InvalidInput(f"nothing is being dispatched; begin with {self._how_to_begin}")
            if op == BREAKS:
                return self._breaks(self._dispatcher, **arguments)
            member = getattr(self._dispatcher, op.partition(".")[2])
            return member(**arguments) if callable(member) else member
        except Inconsistent as error:
            error.add_note(_WAY_ON)
            raise

    def _breaks(self, run: Dispatcher, time: TimeLike, point: Hashable = None) -> Explanation:
        """The facts for which `record`, or with no point `advance`, would refuse."""
        mark = self.mark()
        try:
            run.advance(time) if point is None else run.record(point, time)
        except Inconsistent as error:
            if not isinstance(error.conflict, Explanation) or not error.conflict:
                raise  # no retraction would help
            return error.conflict
        finally:
            self.return_to(mark)
        return Explanation((), "Nothing breaks.")

    def mark(self) -> Mark | None:
        """What `return_to` takes."""
        return Mark(self._dispatcher, self._dispatcher._progress()) if self._dispatcher else None

    def return_to(self, mark: Mark | None) -> None:
        """Forget what has been said since."""
        self._dispatcher = mark and mark.dispatcher
        if mark:
            mark.dispatcher._return_to(mark.progress)

    def follow_hypotheses(self, were_kept: bool = False) -> None:
        """Take note of those that the base has opened or ended since the last call."""
        while len(self._marks) < self._kb.depth:
            self._marks.append(self.mark())
        while len(self._marks) > self._kb.depth:
            mark = self._marks.pop()
            if not were_kept:
                self.return_to(mark)
