"""The suspended facts of a tolerant base: why each is, and which have changed."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.facts.fact import Fact, constraint_of
from reasoner.queries.conflicts import in_chain_order
from reasoner.queries.explanation import Explanation, labels_in, with_labels
from reasoner.store.record import Record


def why_suspended(record: Record, given: Fact | Hashable) -> Explanation:
    """Facts in force that outrank and contradict a fact, none superfluous."""
    fact = record.fact(given)
    if fact.id not in record.withheld:
        return Explanation((), f"`{fact}` is in force.")
    justification = record.tolerance.justifications[fact.id]
    ids = record.solver.irreducible(map(constraint_of, justification), [constraint_of(fact)])
    facts = in_chain_order([record.facts[id] for id in ids], next(iter(fact.variables), None))
    cause = "contradicts:" if facts else "is impossible by itself."
    explanation = Explanation(facts, f"`{fact}` is suspended, as it {cause}")
    return with_labels(explanation, labels_in(record, [fact, *facts]))


class Suspensions:
    """A watch's question: which facts were suspended, and which restored, since it last asked."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._suspended: dict[int, Fact] | None = None
        self._changed: set[int] = set()

    def refresh(self) -> tuple[tuple[list[Fact], list[Fact]] | None, set[int] | None]:
        record, tolerance = self._record, self._record.tolerance
        if tolerance is None:
            return None, set()
        if self._suspended is None:
            self._suspended = record.withheld.copy()
            tolerance.listeners.append(self._changed)
        suspended, restored = [], []
        for id in sorted(self._changed):
            old, new = self._suspended.pop(id, None), record.withheld.get(id)
            if new is not None:
                self._suspended[id] = new
                if old is None:
                    suspended.append(new)
            elif old is not None and id in record.facts:  # one that is retracted is not restored
                restored.append(record.facts[id])
        self._changed.clear()
        return ((suspended, restored) if suspended or restored else None), None

    def close(self) -> None:
        if (tolerance := self._record.tolerance) is not None:
            tolerance.listeners = [ids for ids in tolerance.listeners if ids is not self._changed]

    def __repr__(self) -> str:
        return "the suspended facts"
