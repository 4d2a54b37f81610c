"""Gives facts to the solver a batch at a time, so that each conflict shows while it is near."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush

from reasoner.algebra.values import Extended
from reasoner.deadline import check_deadline
from reasoner.facts.fact import Fact
from reasoner.store.record import Record

Rank = tuple[Extended, int]  # the lower, the stronger; the integer is the id, or its negative
_SMALL_BATCH = 128  # in a larger one, each conflict might have the rest propagated again


def older_first(fact: Fact) -> Rank:
    """The rank of a fact where, at equal weight, the older prevails."""
    return -fact.weight, fact.id


def newer_first(fact: Fact) -> Rank:
    """The rank of a fact where, at equal weight, the newer prevails."""
    return -fact.weight, -fact.id


class Intake:
    """Withheld facts that wait for the solver, the strongest first.

    Batches double while they agree and halve at a conflict, so clean facts take few checks.
    """

    def __init__(self, record: Record, rank: Callable[[Fact], Rank]) -> None:
        self._record, self._rank = record, rank
        self.waiting: dict[int, Fact] = {}
        self._queue: list[Rank] = []  # a heap, which may name facts that wait no longer
        self._batch: list[Fact] = []
        self._size = _SMALL_BATCH

    def add(self, fact: Fact) -> None:
        """Have a withheld fact wait."""
        self.waiting[fact.id] = fact
        heappush(self._queue, self._rank(fact))

    def next_conflict(self) -> list[Fact] | None:
        """Admit facts until some contradict, and return those; None once all are in and agree.

        The caller withholds some of them before it asks again. A timeout keeps the progress.
        """
        record, solver = self._record, self._record.solver
        while True:
            if solver.is_consistent():
                if not self._queue:
                    self._batch, self._size = [], _SMALL_BATCH
                    return None
                self._admit_batch()
            elif len(self._batch) > _SMALL_BATCH:
                self._take_batch_back()
            else:
                self._size = max(1, self._size // 2)
                return [record.facts[id] for id in solver.check().core if record.is_admitted(id)]

    def _admit_batch(self) -> None:
        check_deadline()
        batch: list[Fact] = []
        while self._queue and len(batch) < self._size:
            fact = self.waiting.pop(abs(heappop(self._queue)[1]), None)
            if fact is not None:
                self._record.admit(fact)
                batch.append(fact)
        self._batch = batch
        self._size *= 2

    def _take_batch_back(self) -> None:
        record = self._record
        for fact in reversed(self._batch):
            if record.is_admitted(fact.id) and record.facts[fact.id] is fact:
                record.withhold(fact)
                self.add(fact)
        self._batch, self._size = [], _SMALL_BATCH
