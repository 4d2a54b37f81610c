"""The shell at a prompt: it remarks on what a line did, and can take it back."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from difflib import get_close_matches
from functools import partial

from reasoner.cli.console import complain, counted
from reasoner.cli.session import Session
from reasoner.cli.shell.undo import Step, Told, Undo, view
from reasoner.deadline import within
from reasoner.errors import Timeout, UnknownName
from reasoner.facts.fact import Fact
from reasoner.facts.names import format_name
from reasoner.formats.notes import folded
from reasoner.formats.script import WATCHES, Query
from reasoner.formats.statement import apply
from reasoner.formats.text import printable
from reasoner.language.queries import Report
from reasoner.language.statement import ORDERINGS, Statement

# Elsewhere `#` begins a comment. The rest of a line of `? facts` may be pasted with the number.
_RETRACT = re.compile(r"retract\s*((?:#[0-9]{1,18}\b[\s,]*)+).*", re.IGNORECASE)
_PATIENCE = 2.0  # seconds for a check that nobody asked for
_SHOWN = 20  # facts of a conflict


class InteractiveMode:
    """Carries out the lines of a session, with remarks on standard error."""

    def __init__(self, session: Session) -> None:
        self._session, self._kb = session, session.kb
        self._undo = Undo(session.kb, session.executive)
        self._is_consistent: bool | None = True  # as last reported; None if it was undecided

    def execute(self, line: str) -> bool:
        """Run a line, and say whether it held if it is an expectation."""
        if line.lower() == "undo":
            complain(f"undone: {printable(self._undo.take_back())}")
        elif numbers := _RETRACT.fullmatch(line):
            self._retract(line, map(int, re.findall("[0-9]+", numbers[1])))
        else:
            notes: list[str] = []
            script = self._session.parse(line, None, notes)
            if script and isinstance(script[0], Report):
                before = self._session.executive.mark()
                self._session.perform(script)
                self._undo.record(Told(line, before, self._session.executive.mark()))
                return True
            if not script or isinstance(script[0], Query) or script[0].op in WATCHES:
                return self._session.perform(script)
            if script[0].op == ORDERINGS:
                self.load(line, partial(self._session.perform, script))
                return True
            self._change(line, script[0])
            for note in notes:
                complain(f"note: {note}")
        self.check()
        return True

    def load(self, line: str, read: Callable[[], object]) -> None:
        """Call `read`, and say what it added to the base."""
        kb = self._kb
        before = view(kb, kb.facts, kb.variables)
        read()
        step = Step(line, before, after := view(kb, kb.facts, kb.variables))
        # Only the difference is kept, so that a small file costs no copy of a large base.
        kept = before.facts & after.facts
        before.facts.difference_update(kept)
        after.facts.difference_update(kept)
        for name in [n for n, held in before.variables.items() if after.variables.get(n) == held]:
            del before.variables[name], after.variables[name]
        self._undo.record(step)
        added = (
            f"{counted(len(after.facts), 'fact')} and {counted(len(step.new_names), 'variable')}"
        )
        complain(f"added {added}" + f", retracted {len(before.facts)}" * bool(before.facts))
        self.check()

    def check(self) -> None:
        """Say so if the facts have come to contradict, or have ceased to."""
        timeout = self._session.timeout
        try:
            within(_PATIENCE if timeout is None else min(timeout, _PATIENCE), self._check)
        except Timeout:
            if self._is_consistent:
                complain("note: whether the facts are consistent takes longer; ask `? consistent`")
                self._is_consistent = None

    def _check(self) -> None:
        was_consistent, self._is_consistent = self._is_consistent, self._kb.is_consistent()
        if self._is_consistent and was_consistent is False:
            complain("the facts are consistent again")
        elif not self._is_consistent and was_consistent is not False:
            complain("the facts now contradict each other; `? repair` proposes what to retract")
            lines = str(self._kb.conflict()).split("\n")
            if len(lines) > _SHOWN + 2:
                lines[_SHOWN:] = ["  ...; `? conflict` shows them all"]
            complain("\n".join(lines))

    def _change(self, line: str, statement: Statement) -> None:
        kb, op, given = self._kb, statement.op, statement.arguments
        if op in ("push", "pop", "commit"):
            self._session.perform([statement])
            self._undo.push() if op == "push" else self._undo.close(op == "commit")
            return
        names, going = list(statement.mentioned()), []
        if op == "remove":
            names, going = [given["name"]], [f for f in kb.facts if given["name"] in f.variables]
        elif op == "retract":
            going = [kb.fact(given["fact"])]
        before = view(kb, going, names)
        fact = apply(kb, statement)
        step = Step(line, before, view(kb, [] if fact is None else [fact], names))
        self._undo.record(step)
        if op not in ("interval", "point"):
            for name in step.new_names:
                self._compare(name, step.new_names)

    def _retract(self, line: str, ids: Iterable[int]) -> None:
        facts = list(map(self._numbered, dict.fromkeys(ids)))
        with self._kb.transaction():
            for fact in facts:
                self._kb.retract(fact)
        self._undo.record(Step(line, view(self._kb, facts, ()), view(self._kb, (), ())))

    def _numbered(self, id: int) -> Fact:
        """By its id, even if another fact has that number as its name."""
        for fact in self._kb.facts:
            if fact.id == id:
                return fact
        raise UnknownName(f"no fact has the number {id}; `? facts` shows them")

    def _compare(self, name: Hashable, new_names: list[Hashable]) -> None:
        known = (n for n in self._kb.variables if isinstance(n, str) and n not in new_names)
        if isinstance(name, str) and (near := _nearest(name, known)):
            complain(
                f"note: {format_name(name)} is a new variable; did you mean {format_name(near)}?"
            )


def _nearest(name: str, known: Iterable[str]) -> str | None:
    """A name that is this one but for a slip. `task1` and `task2` are meant to differ."""
    word, digits = folded(name), re.findall("[0-9]+", name)
    alike = {
        folded(other): other
        for other in known
        if abs(len(other) - len(name)) < 2 and re.findall("[0-9]+", other) == digits
    }
    if word in alike or len(word) < 4:
        return alike.get(word)
    # One letter changed, added, dropped or moved.
    near = get_close_matches(word, alike, n=1, cutoff=1 - 1.01 / len(word))
    return alike[near[0]] if near else None
