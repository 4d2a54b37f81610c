"""Whether the facts imply another, of any kind."""

from __future__ import annotations

from reasoner.facts.fact import Fact, constraint_of
from reasoner.store.record import Record


def entails(record: Record, fact: Fact) -> bool:
    """Whether every solution satisfies a fact that was made for this record and then retracted."""
    return not record.solver.can_fail(constraint_of(fact))
