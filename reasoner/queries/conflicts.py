"""Irreducible sets of facts that contradict, and their arithmetic."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Unit, format_value
from reasoner.deadline import check_deadline, paced
from reasoner.facts.fact import Fact, constraint_of
from reasoner.queries.explanation import Explanation
from reasoner.queries.overload import overload
from reasoner.solver.compound import without_bystanders
from reasoner.solver.constraint import Constraint
from reasoner.solver.lags import Lag
from reasoner.solver.solver import Solver, solver_of
from reasoner.store.record import Record


def conflict(record: Record) -> Explanation:
    """Facts that contradict, none of them superfluous; empty if there is a solution."""
    if record.solver.is_consistent():
        return Explanation()
    return explain_conflict(suspects_of(record), record.unit, record.solver)


def suspects_of(record: Record) -> list[Fact]:
    """The facts that the solver blames for a contradiction."""
    return [record.facts[id] for id in record.solver.check().core]


def irreducible(
    suspects: Iterable[Constraint], on_behalf_of: Solver | None, given: Iterable[Constraint] = ()
) -> list[int]:
    """The ids of an irreducible set of suspects that contradicts `given`."""
    ordered = sorted(suspects, key=lambda constraint: constraint.id)
    solver, copies = solver_of(without_bystanders([*given, *ordered]))
    undecided = {constraint.id: copies[constraint.id] for constraint in ordered}
    needed: list[int] = []
    while undecided:
        check_deadline()
        id, constraint = undecided.popitem()
        solver.drop(constraint)
        if solver.is_consistent():
            solver.add(constraint)
            needed.append(id)
        else:
            for other in undecided.keys() - solver.check().core:
                solver.drop(undecided.pop(other))
    if on_behalf_of:
        on_behalf_of.count(solver.work())
    return needed[::-1]


def explain_conflict(
    suspects: list[Fact], unit: Unit, on_behalf_of: Solver | None = None
) -> Explanation:
    """An irreducible conflict among facts that contradict."""
    by_id = {fact.id: fact for fact in suspects}
    ids = irreducible(map(constraint_of, suspects), on_behalf_of)
    facts = in_chain_order([by_id[id] for id in ids])
    count = "This fact is" if len(facts) == 1 else f"These {len(facts)} facts are together"
    cycle = _metric_cycle(facts)
    if not cycle:
        remark = overload([constraint_of(fact) for fact in facts], unit)
        return Explanation(facts, f"{count} impossible:", remark)
    position = {id: index for index, (id, _) in reversed(list(enumerate(cycle)))}
    facts.sort(key=lambda fact: position[fact.id])
    return Explanation(facts, f"{count} impossible:", _sum_of([b for _, b in cycle], unit))


def _metric_cycle(facts: list[Fact]) -> list[tuple[int, Lag]]:
    """The cycle of bounds, each with its fact, if one with numbers on it is the whole conflict."""
    solver, _ = solver_of([constraint_of(fact) for fact in facts])
    found = solver.cycle() if solver.has_numbers else []
    if not found:
        return []
    leaving = {lag.earlier: (id, lag) for id, lag in found}
    node = 0 if 0 in leaving else min(leaving.values())[1].earlier
    cycle = []
    while node in leaving:
        cycle.append(leaving.pop(node))
        node = cycle[-1][1].later
    return cycle if any(lag.gap for _, lag in cycle) else []


def _signed(lag: Lag, unit: Unit) -> str:
    if unit in (Unit.NAIVE, Unit.AWARE) and 0 in lag[:2]:
        is_deadline = lag.later == 0
    else:
        is_deadline, unit = lag.gap < 0, step_unit(unit) or unit
    return (
        f"- {format_value(-lag.gap, unit)}" if is_deadline else f"+ {format_value(lag.gap, unit)}"
    )


def _sum_of(cycle: list[Lag], unit: Unit) -> str:
    terms = " ".join(_signed(lag, unit) for lag in cycle if lag.gap).removeprefix("+ ")
    total = sum(lag.gap for lag in cycle)
    verdict = "too tight by that much" if total else "no room for the strict bound"
    return f"Sum of the bounds: {terms} = {format_value(total, step_unit(unit))}, {verdict}."


def in_chain_order(facts: list[Fact], first: Hashable = None) -> list[Fact]:
    """The facts so that each follows on from a variable of the one before, where one does."""
    touching: dict[Hashable, list[Fact]] = {}
    # A variable's own facts come off its list first, then the oldest.
    for fact in paced(sorted(facts, key=lambda fact: (-len(fact.variables), -fact.id))):
        for name in fact.variables:
            touching.setdefault(name, []).append(fact)
    ordered: dict[Fact, None] = {}
    path = [*(fact.variables[0] for fact in reversed(facts)), first]
    while path:
        waiting = touching.get(path[-1])
        if not waiting:
            path.pop()
        elif (fact := waiting.pop()) not in ordered:
            ordered[fact] = None
            path += [name for name in fact.variables if name != path[-1]]
    return list(ordered)
