"""What the methods of a base share."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from threading import RLock
from typing import Any

from reasoner.algebra.endpoints import WHOLE
from reasoner.algebra.relation import Relation, from_mask
from reasoner.errors import Inconsistent
from reasoner.queries import pairs
from reasoner.queries.conflicts import explain_conflict
from reasoner.queries.explanation import Explanation
from reasoner.queries.watches import Watches
from reasoner.solver.deadline import NO_DEADLINE, Deadline
from reasoner.store.assertions import Reading, hold
from reasoner.store.fact import Fact
from reasoner.store.history import History
from reasoner.store.record import Record

_EXPLAINED_AT_ONCE = 40  # a longer list of suspects is reduced only if `.conflict` is read


class State:
    """The record with its solver, the open hypotheses, the watches and the lock."""

    def _set_up(self, record: Record, strict: bool, timeout: float | None) -> None:
        self._record, self._solver, self._history = record, record.solver, History(record)
        self._strict, self._timeout = strict, timeout
        self._watches = Watches()
        self._lock = RLock()
        # Calling these costs half of what `with` does, which shows on the two hottest paths.
        self._acquire, self._release = self._lock.acquire, self._lock.release

    def _deadline(self, timeout: float | None) -> Deadline:
        timeout = self._timeout if timeout is None else timeout
        return NO_DEADLINE if timeout is None else Deadline(timeout)

    def _decide(self, timeout: float | None) -> bool:
        self._acquire()
        try:
            return self._solver.is_consistent(self._deadline(timeout))
        finally:
            self._release()

    def _assert(
        self,
        read: Callable[..., Reading],
        arguments: tuple[Any, ...],
        name: Hashable,
        source: str | None,
        weight: object,
    ) -> Fact:
        record = self._record
        self._acquire()
        try:
            mark = len(record.log)
            try:
                fact = hold(record, read(record, *arguments), name, source, weight)
                if self._strict:
                    self._refuse_if_inconsistent()
            except BaseException:
                record.undo(mark)
                raise
            self._finish()
        finally:
            self._release()
        return fact

    def _refuse_if_inconsistent(self) -> None:
        if not self._solver.is_consistent(self._deadline(None)):
            raise self._inconsistent("refused, as the facts would contradict each other")

    def _finish(self) -> None:
        """Commit, unless a hypothesis is open."""
        if self._history.marks:
            return
        if self._history.journal is None:
            del self._record.log[:]
        else:
            self._history.commit()
        if self._watches.active:
            self._watches.notify(self._watched_relation)

    def _consistent_by(self, timeout: float | None, exact: bool = True) -> Deadline:
        """Start a query's clock, and refuse the query if the facts contradict."""
        deadline = self._deadline(timeout)
        solver = self._solver
        if not (solver.is_consistent(deadline) if exact else solver.survives_propagation(deadline)):
            raise self._inconsistent("the facts contradict each other")
        return deadline

    def _inconsistent(self, message: str) -> Inconsistent:
        """The error for a solver that has just found its constraints inconsistent."""
        suspects = [self._record.facts[id] for id in self._solver.core]
        unit, timeout = self._record.unit, self._timeout

        def explain() -> Explanation:
            return explain_conflict(suspects, unit, Deadline(timeout))

        if len(suspects) > _EXPLAINED_AT_ONCE:
            return Inconsistent(f"{message}; the conflict says which", explain)
        conflict = explain()
        return Inconsistent(f"{message}. {conflict}", lambda: conflict)

    def _watched_relation(self, a: Hashable, b: Hashable) -> Relation:
        first, second = self._record.term(a), self._record.term(b)
        deadline = self._deadline(None)
        is_consistent = self._solver.is_consistent(deadline)
        mask = pairs.feasible(self._solver, first, second, deadline) if is_consistent else 0
        return from_mask(mask, (first[1] is not WHOLE, second[1] is not WHOLE))
