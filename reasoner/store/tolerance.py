"""Which facts of a tolerant base are in force: Brewka's preferred subtheory for a total order.

As in a truth maintenance system, each suspended fact keeps a justification: facts in force that
outrank and contradict it. If the facts in force agree and every other fact is so justified, they
are what a greedy pass would keep. So a suspended fact needs another look only when a member of its
justification leaves.
"""

from __future__ import annotations

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.facts.fact import Fact
from reasoner.store.intake import Intake, newer_first, older_first
from reasoner.store.record import Record

_RANKS = {"older": older_first, "newer": newer_first}


def checked_preference(prefer: object) -> str:
    """`prefer`, if it is one of the two."""
    if not isinstance(prefer, str) or prefer not in _RANKS:
        raise InvalidInput(f"prefer is 'older' or 'newer', not {prefer!r}")
    return prefer


class Tolerance:
    """Keeps in a record's solver the facts in force. Its work waits for `settle`."""

    def __init__(self, record: Record, prefer: str) -> None:
        self._record, self.prefer = record, prefer
        self._rank = _RANKS[prefer]
        self.justifications: dict[int, list[Fact]] = {}  # by the id of the suspended fact
        self.listeners: list[set[int]] = []  # each is told the ids whose suspension may be news
        self._dependents: dict[int, set[int]] = {}  # the suspended facts that each fact justifies
        self._intake = Intake(record, self._rank)
        self._is_sound = False  # False until the first `settle`, and after an interrupt in one

    def copy(self, record: Record) -> Tolerance:
        """The same for a copy of the record."""
        twin = Tolerance(record, self.prefer)
        if self._is_sound:
            twin.justifications = self.justifications.copy()
            twin._dependents = {id: ids.copy() for id, ids in self._dependents.items()}
            for fact in self._intake.waiting.values():
                twin._intake.add(fact)
            twin._is_sound = True
        return twin

    def settle(self) -> None:
        """Bring the facts in force up to date. A timeout keeps the progress."""
        was_sound, self._is_sound = self._is_sound, False
        self._take_in_changes() if was_sound else self._start_again()
        try:
            while (conflict := self._intake.next_conflict()) is not None:
                self._suspend_weakest(conflict)
        except ReasonerError:  # raised only by the solver, and so between two whole steps
            self._is_sound = True
            raise
        self._is_sound = True

    def _take_in_changes(self) -> None:
        record = self._record
        if record.departed:
            for id in record.departed:
                self._intake.waiting.pop(id, None)
                self._unjustify(id)
            for id in record.departed:
                self._reconsider_dependents(id)
            record.departed.clear()
        for fact in record.arrived.values():
            self._intake.add(fact)
        record.arrived.clear()

    def _start_again(self) -> None:
        """Any split of the facts is a fair start, if all that are withheld wait."""
        record = self._record
        for listener in self.listeners:
            listener.update(self.justifications, record.departed)
        self.justifications, self._dependents = {}, {}
        self._intake = Intake(record, self._rank)
        for fact in record.withheld.values():
            self._intake.add(fact)
        record.departed.clear()
        record.arrived.clear()

    def _suspend_weakest(self, conflict: list[Fact]) -> None:
        weakest = max(conflict, key=self._rank)
        self._record.withhold(weakest)
        self._tell_listeners(weakest.id)
        others = self.justifications[weakest.id] = [f for f in conflict if f is not weakest]
        for fact in others:
            self._dependents.setdefault(fact.id, set()).add(weakest.id)
        self._reconsider_dependents(weakest.id)

    def _reconsider_dependents(self, id: int) -> None:
        for dependent in list(self._dependents.get(id, ())):
            self._unjustify(dependent)
            self._intake.add(self._record.withheld[dependent])
            self._record.solver.count({"reconsidered": 1})

    def _unjustify(self, id: int) -> None:
        if id in self.justifications:
            self._tell_listeners(id)
            for fact in self.justifications.pop(id):
                self._dependents[fact.id].remove(id)
                if not self._dependents[fact.id]:
                    del self._dependents[fact.id]

    def _tell_listeners(self, id: int) -> None:
        for listener in self.listeners:
            listener.add(id)


def set_tolerance(record: Record, prefer: str | None) -> None:
    """Make a record that nobody watches tolerant with a preference, or with None not tolerant."""
    if prefer is None:
        for fact in list(record.withheld.values()):
            record.admit(fact)
        record.tolerance = None
    elif record.tolerance is None or record.tolerance.prefer != prefer:
        record.withhold_all()
        record.tolerance = Tolerance(record, prefer)
