"""Facts that the others imply."""

from __future__ import annotations

from reasoner.deadline import check_deadline, paced
from reasoner.facts import clocks
from reasoner.facts.fact import clocks_of, constraint_of
from reasoner.queries.consistency import require_consistent
from reasoner.queries.explanation import Explanation
from reasoner.solver.trials import violations
from reasoner.store.record import Record


def redundant(record: Record) -> Explanation:
    """Drop each fact in turn, the lightest and newest first, if those that remain imply it."""
    require_consistent(record)
    record.solver.check()  # so that the copy starts from a solution
    scratch, dropped = record.solver.copy(), []
    try:
        for fact in sorted(record.facts.values(), key=lambda fact: (fact.weight, -fact.id)):
            check_deadline()
            constraint = constraint_of(fact)
            scratch.drop(constraint)
            if any(scratch.check(trials).model for trials in violations(constraint)):
                scratch.add(constraint)
            else:
                dropped.append(fact.id)
    finally:
        record.solver.count(scratch.work())
    ids = _sparing_the_unit(record, sorted(dropped))
    heading = "The other facts imply:" if ids else "No fact is redundant."
    return Explanation((record.facts[id] for id in ids), heading)


def _sparing_the_unit(record: Record, ids: list[int]) -> list[int]:
    """Leave out of `ids` a fact without which dates or durations would come back as numbers."""
    dropped, admitted = set(ids), clocks.ANY_CLOCK
    kept = [fact for fact in record.facts.values() if fact.id not in dropped]
    for fact in paced([*kept, *map(record.facts.__getitem__, ids)]):
        if fact.id in dropped and clocks.plainest(admitted) is record.unit:
            break
        if admitted & ~clocks_of(fact):
            admitted &= clocks_of(fact)
            dropped.discard(fact.id)
    return sorted(dropped)
