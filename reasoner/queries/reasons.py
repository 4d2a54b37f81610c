"""Why a relation holds, or a solution in which it does not."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra import allen
from reasoner.algebra.endpoints import possible
from reasoner.algebra.relation import RelationLike, format_relation
from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.algebra.values import format_value
from reasoner.facts.fact import constraint_of
from reasoner.facts.names import format_name
from reasoner.queries.conflicts import in_chain_order, irreducible
from reasoner.queries.consistency import require_consistent
from reasoner.queries.explanation import Explanation
from reasoner.queries.pairs import as_relation_of, claim
from reasoner.queries.solution import as_solution, node_times
from reasoner.queries.times import variable_point
from reasoner.solver.constraint import ORIGIN, node_of
from reasoner.solver.trials import place, trial_differences, trial_relation
from reasoner.store.record import Record


def why(record: Record, a: Hashable, relation: RelationLike, b: Hashable) -> Explanation:
    """Facts that force a relation, none of them superfluous."""
    first, mask, second = claim(record, a, relation, b)
    require_consistent(record)

    def sentence(mask: int) -> str:
        words = format_relation(as_relation_of(first, mask, second))
        return f"{format_name(a)} {words} {format_name(b)}"

    denial = trial_relation(first, possible(first[1], second[1]) ^ mask, second)
    model, core = record.solver.check([denial])
    if model is None:
        suspects = [constraint_of(record.facts[id]) for id in core if id > 0]
        ids = irreducible(suspects, record.solver, [denial])
        facts = in_chain_order([record.facts[id] for id in ids], first[0].name)
        reason = ", because:" if facts else " holds whatever the facts."
        return Explanation(facts, sentence(mask) + reason)
    unit, times = record.unit, node_times(record, [denial])
    places = [place(term, lambda node: (times[node], 0)) for term in (first, second)]
    where = [
        f"{format_name(name)} at {format_value(start[0], unit)}"
        + ("" if start == end else f" to {format_value(end[0], unit)}")
        for name, (start, end) in zip((a, b), places, strict=True)
    ]
    instead = sentence(allen.between(*places[0], *places[1]))
    return Explanation(
        heading=f"{sentence(mask)} is not forced.",
        remark=f"The facts also allow {instead}: {where[0]}, {where[1]}.",
        counterexample=as_solution(record.ordered_variables(), times, unit),
    )


def why_extreme(record: Record, p: Hashable, side: int) -> Explanation:
    """Facts that force the earliest (side 0) or the latest (side 1) time of a point."""
    point = variable_point(record, p)
    require_consistent(record)
    value, cut = extreme = record.solver.bound(point, side)
    if isinstance(value, float):
        return Explanation((), f"{format_name(p)} has no {('earliest', 'latest')[side]} time.")
    beyond = ((extreme, TOP, None),) if side else ((BOTTOM, extreme, None),)
    denial = trial_differences(ORIGIN, point[0], (0, node_of(point), beyond))
    suspects = [
        constraint_of(record.facts[id]) for id in record.solver.check([denial]).core if id > 0
    ]
    ids = irreducible(suspects, record.solver, [denial])
    facts = in_chain_order([record.facts[id] for id in ids], point[0].name)
    words = [["no earlier than", "later than"], ["earlier than", "no later than"]][side][cut]
    heading = f"{format_name(p)} is {words} {format_value(value, record.unit)}, because:"
    return Explanation(facts if side else facts[::-1], heading)
