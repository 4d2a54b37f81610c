"""A problem as it was, at a cost that waits until it is wanted."""

from __future__ import annotations

import weakref

from reasoner.model.constraint import Constraint, Variable
from reasoner.solver.engines.backlog import Backlog
from reasoner.solver.problem import Problem


class Snapshot(Backlog):
    """Notes the changes that follow it, until the next snapshot takes over.

    Each holds on to the next, and the problem holds none: those that nobody has cost nothing.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem
        self._next: Snapshot | None = None

    @staticmethod
    def of(problem: Problem) -> Snapshot:
        """The problem as it is now."""
        latest = problem.snapshot and problem.snapshot()
        if isinstance(latest, Snapshot) and not (latest.added or latest.removed):
            return latest
        snapshot = Snapshot(problem)
        if isinstance(latest, Snapshot):
            latest._next = snapshot
        problem.snapshot = weakref.ref(snapshot)
        return snapshot

    def restored(self) -> Problem:
        """A new problem with what was held then."""
        later: list[Snapshot] = [self]
        while later[-1]._next:
            later.append(later[-1]._next)
        held = {*self._problem.variables.values(), *self._problem.constraints.values()}
        for snapshot in reversed(later):
            held.difference_update(snapshot.added)
            held.update(snapshot.removed)
        problem = Problem(self._problem.threads)
        for item in held:
            if isinstance(item, Variable):
                problem.declare(item)
            elif isinstance(item, Constraint):
                problem.add(item)
        return problem
