"""Taking back what was typed.

A line may already be on disk, and watches have seen it, so it is undone by a further change.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.cli.executive import Executive, Mark
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.formats.statement import apply
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.descriptions import Value
from reasoner.store.record import Record


class View(NamedTuple):
    """A part of a base at one moment: facts, and variables with their kinds and properties."""

    facts: set[Fact]
    variables: dict[Hashable, tuple[str, dict[str, Value]]]
    calendar: WorkCalendar | None


def view(kb: KnowledgeBase, facts: Iterable[Fact], names: Iterable[Hashable]) -> View:
    """The facts, and those of the variables that the base now has."""
    variables = {n: (kb.kind(n), kb.properties(n)) for n in names if n in kb}
    return View(set(facts), variables, kb.calendar)


class Step(NamedTuple):
    """One line that changed the base, with all that it touched before and after."""

    line: str
    before: View
    after: View

    @property
    def new_names(self) -> list[Hashable]:
        """The variables that it declared."""
        return [name for name in self.after.variables if name not in self.before.variables]


class Told(NamedTuple):
    """One line that told the dispatcher something, and how far that had got before."""

    line: str
    before: Mark | None
    after: Mark | None


class Undo:
    """The steps that stand. Those inside a hypothesis go with it."""

    def __init__(self, kb: KnowledgeBase, executive: Executive) -> None:
        self._kb, self._executive = kb, executive
        self._levels: list[list[Step | Told]] = [[]]
        # A fact that comes back is a new one, with a new id. A `pop` forgets that it came.
        self._successors: list[dict[Fact, Fact]] = [{}]

    def record(self, step: Step | Told) -> None:
        """Remember a step, unless it changed nothing."""
        if step.before != step.after:
            self._levels[-1].append(step)

    def push(self) -> None:
        """A hypothesis was opened."""
        self._levels.append([])
        self._successors.append({})

    def close(self, was_kept: bool) -> None:
        """The innermost hypothesis has ended."""
        steps, successors = self._levels.pop(), self._successors.pop()
        if was_kept:
            self._levels[-1] += steps
            self._successors[-1] |= successors

    def take_back(self) -> str:
        """Undo the last step, or a `push` with nothing after it, and return its line."""
        steps = self._levels[-1]
        if not steps:
            if len(self._levels) == 1:
                raise InvalidInput("nothing is left to undo")
            self._kb.pop()
            self._executive.follow_hypotheses()
            self.close(False)
            return "push"
        if isinstance(steps[-1], Told):
            self._executive.return_to(steps[-1].before)
            return steps.pop().line
        with self._kb.transaction():
            successors = self._restore(steps[-1].before, steps[-1].after)
        self._successors[-1] |= successors
        return steps.pop().line

    def _as_now_held(self, fact: Fact) -> Fact:
        for successors in self._successors:
            while fact in successors:
                fact = successors[fact]
        return fact

    def _restore(self, before: View, after: View) -> dict[Fact, Fact]:
        kb = self._kb
        for fact in after.facts - before.facts:
            kb.retract(self._as_now_held(fact))
        for name, (kind, _) in after.variables.items():
            if name not in before.variables or before.variables[name][0] != kind:
                kb.remove(name)
        for name, (kind, properties) in before.variables.items():
            if after.variables.get(name) != (kind, properties):
                apply(kb, Statement(kind, {"names": [name]}))
                kb.describe(name, **(dict.fromkeys(kb.properties(name)) | properties))
        if after.calendar != before.calendar:  # which only a base with no facts can have got
            kb._history.change(Record.leave, after.calendar)
        successors = {}
        for fact in sorted(before.facts - after.facts, key=lambda fact: fact.id):
            labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
            successors[fact] = apply(kb, Statement(fact.op, fact.arguments | labels))
        return successors
