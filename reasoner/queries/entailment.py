"""Whether the facts imply another, of any kind."""

from __future__ import annotations

from reasoner.facts.fact import Fact, constraint_of
from reasoner.model.assumptions import violations
from reasoner.store.record import Record


def entails(record: Record, fact: Fact) -> bool:
    """Whether every solution satisfies a fact that was made for this record and then retracted."""
    return not any(
        record.solver.check(assumptions).model for assumptions in violations(constraint_of(fact))
    )
