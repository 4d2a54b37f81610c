"""Facts that the others imply."""

from __future__ import annotations

from reasoner.deadline import paced
from reasoner.facts import clocks
from reasoner.facts.fact import clocks_of, constraint_of
from reasoner.queries.consistency import require_consistent
from reasoner.queries.explanation import Explanation
from reasoner.store.record import Record


def redundant(record: Record) -> Explanation:
    """Drop each fact in turn, the lightest and newest first, if those that remain imply it."""
    require_consistent(record)
    in_force = (fact for fact in record.facts.values() if fact.id not in record.withheld)
    facts = sorted(in_force, key=lambda fact: (fact.weight, -fact.id))
    ids = _sparing_the_unit(record, record.solver.implied([constraint_of(fact) for fact in facts]))
    heading = "The other facts imply:" if ids else "No fact is redundant."
    implied = [record.facts[id] for id in ids]
    remark = "A contingent fact is implied only as a gap: without it, the planner picks its length."
    return Explanation(implied, heading, remark * any(f.op == "contingent" for f in implied))


def _sparing_the_unit(record: Record, ids: list[int]) -> list[int]:
    """Leave out of `ids` a fact without which dates or durations would come back as numbers."""
    dropped, admitted = set(ids), clocks.ANY_CLOCK
    for block, in_columns in record.blocks.items():  # nothing implies a time that is in columns
        for clocks_of_rows in block.tally(in_columns)[0]:
            admitted &= clocks_of_rows
    kept = [fact for fact in record.facts.values() if fact.id not in dropped]
    for fact in paced([*kept, *map(record.facts.__getitem__, ids)]):
        if fact.id in dropped and clocks.plainest(admitted) is record.unit.plain:
            break
        if admitted & ~clocks_of(fact):
            admitted &= clocks_of(fact)
            dropped.discard(fact.id)
    return sorted(dropped)
