"""Why a relation or a bound holds, or a solution in which it does not."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from itertools import count
from operator import attrgetter
from typing import Any

from reasoner.algebra import allen
from reasoner.algebra.endpoints import possible
from reasoner.algebra.relation import RelationLike, format_relation
from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.algebra.values import at_end, format_value
from reasoner.deadline import current_deadline, paced, within
from reasoner.facts.fact import Fact, constraint_of
from reasoner.facts.names import format_name
from reasoner.model.assumptions import assumed_differences, assumed_relation, place
from reasoner.model.constraint import FIRST_INDEX, ORIGIN, Constraint, Variable, node_of
from reasoner.queries.conflicts import along, in_chain_order
from reasoner.queries.consistency import require_consistent
from reasoner.queries.explanation import Explanation, Solution, labels_in, unforced, with_labels
from reasoner.queries.milestones import closing_points, unit_at
from reasoner.queries.pairs import as_relation_of, claim
from reasoner.queries.solution import as_solution
from reasoner.queries.times import variable_point
from reasoner.solver.solver import Solver, solver_of
from reasoner.store.record import BlockRows, Record


def why(
    record: Record, a: Hashable, relation: RelationLike, b: Hashable, locked: Callable[..., Any]
) -> Explanation:
    """Facts that force a relation, none superfluous. `locked` calls a function under the lock."""
    first, mask, second = claim(record, a, relation, b)
    require_consistent(record)
    others = possible(first[1], second[1]) ^ mask
    denial = assumed_relation(first, others, second)

    def sentence(mask: int) -> str:
        words = format_relation(as_relation_of(first, mask, second))
        return f"{format_name(a)} {words} {format_name(b)}"

    if not record.solver.may(first, others, second):
        facts = in_chain_order(_refuting(record, denial), first[0].name)
        reason = ", because:" if facts else " holds whatever the facts."
        return with_labels(Explanation(facts, sentence(mask) + reason), labels_in(record, facts))
    restore, unit = record.solver.snapshot(), record.unit_with(a, b)
    units = [unit_at(record, term, unit) for term in (first, second)]
    closing = closing_points(record, record.variables.values())
    withheld = [BlockRows(block, in_columns[:]) for block, in_columns in record.blocks.items()]

    def counterexample() -> tuple[str, Solution]:
        solver, variables = locked(restore)
        _add_rows(solver, variables, withheld)
        times = solver.solution(unit.is_dated, [denial])
        places = [place(term, lambda node: (times[node], 0)) for term in (first, second)]
        where = [
            f"{format_name(name)} at {format_value(start[0], own)}"
            + ("" if start == end else f" to {format_value(end[0], at_end(unit))}")
            for name, (start, end), own in zip((a, b), places, units, strict=True)
        ]
        instead = sentence(allen.between(*places[0], *places[1]))
        solution = as_solution(sorted(variables, key=attrgetter("serial")), times, unit, closing)
        return f"The facts also allow {instead}: {where[0]}, {where[1]}.", solution

    later = partial(within, current_deadline().seconds, counterexample)
    return unforced(f"{sentence(mask)} is not forced.", later)


def _add_rows(solver: Solver, variables: list[Variable], withheld: list[BlockRows]) -> None:
    """Give a solver, and the list of its variables, rows that were in columns."""
    indexes = count(max([FIRST_INDEX, *(variable.index + 1 for variable in variables)]))
    for block, in_columns in withheld:
        rows = [row for row, is_in_columns in enumerate(in_columns) if is_in_columns]
        for variable, facts, _ in paced(block.items(rows, indexes)):
            variables.append(variable)
            solver.declare(variable)
            for fact in facts:
                solver.add(constraint_of(fact))


def why_extreme(record: Record, p: Hashable, side: int) -> Explanation:
    """Facts that force the earliest (side 0) or the latest (side 1) time of a point."""
    point = variable_point(record, p)
    require_consistent(record)
    value, cut = extreme = record.solver.bound(point, side)
    if isinstance(value, float):
        return Explanation((), f"{format_name(p)} has no {('earliest', 'latest')[side]} time.")
    beyond = ((extreme, TOP, None),) if side else ((BOTTOM, extreme, None),)
    denial = assumed_differences(ORIGIN, point[0], (0, node_of(point), beyond))
    facts = in_chain_order(_refuting(record, denial), point[0].name)
    solver, _ = solver_of([denial, *map(constraint_of, facts)])
    facts = along(solver.cycle()[0], facts if side else facts[::-1])
    words = [["no earlier than", "later than"], ["earlier than", "no later than"]][side][cut]
    time = format_value(value, unit_at(record, point, record.unit))
    heading = f"{format_name(p)} is {words} {time}, because:"
    return with_labels(Explanation(facts, heading), labels_in(record, facts))


def _refuting(record: Record, denial: Constraint) -> list[Fact]:
    """Facts that contradict an assumption, none of them superfluous."""
    suspects = [
        constraint_of(record.facts[id]) for id in record.solver.check([denial]).core if id > 0
    ]
    return [record.facts[id] for id in record.solver.irreducible(suspects, [denial])]
