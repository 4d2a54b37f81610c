"""Following an optimisation: its progress for people, and its best result for a `Timeout`."""

from __future__ import annotations

from collections.abc import Callable

from reasoner import progress
from reasoner.algebra.spans import Cut
from reasoner.algebra.values import Exact, format_value, to_time
from reasoner.errors import InvalidInput, Timeout
from reasoner.model.constraint import Term
from reasoner.queries.milestones import unit_at
from reasoner.store.record import Record


class Anytime:
    """`solution` gives the time of each node in the best solution so far, once there is one."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._best: Exact | None = None
        self.solution: Callable[[], dict[int, Exact]] | None = None

    def bound(self, point: Term, side: int) -> Cut:
        """As `Solver.bound`. A `Timeout` carries the best time found."""
        try:
            return self._record.solver.bound(point, side, self.tell)
        except Timeout as timeout:
            if self._text(self._best) and self._best is not None:
                timeout.best = to_time(self._best, unit_at(self._record, point, self._record.unit))
            raise

    def tell(
        self, best: Exact, bound: Exact | None, solution: Callable[[], dict[int, Exact]]
    ) -> None:
        """Take in what the solver has found so far."""
        self._best, self.solution = best, solution
        progress.report(best=self._text(best), bound=self._text(bound))

    def _text(self, value: Exact | None) -> str | None:
        try:
            return None if value is None else format_value(value, self._record.unit)
        except InvalidInput:  # on the way to an endless time, dates leave the calendar
            return None
