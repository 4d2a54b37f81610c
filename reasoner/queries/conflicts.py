"""Irreducible sets of facts: those that contradict, and those that force a relation."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from reasoner.algebra.endpoints import lift, possible
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Unit, format_value
from reasoner.queries.explanation import Explanation
from reasoner.solver.constraint import Bound, Constraint, Term, trial_relation
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver
from reasoner.store.fact import Fact, constraint_of


def irreducible(
    suspects: Iterable[Constraint], deadline: Deadline, given: Iterable[Constraint] = ()
) -> tuple[list[int], dict[str, int]]:
    """The ids of an irreducible set of suspects that contradicts `given`, and the work done."""
    ordered = sorted(suspects, key=lambda constraint: constraint.id)
    solver = Solver.of([*given, *ordered])
    undecided = {constraint.id: solver.constraints[constraint.id] for constraint in ordered}
    needed = []
    while undecided:
        deadline.check()
        id, constraint = undecided.popitem()
        solver.discard(constraint)
        if solver.is_consistent(deadline):
            solver.add(constraint)
            needed.append(id)
        elif len(solver.core) < len(solver.constraints):
            for other in undecided.keys() - solver.core:
                solver.discard(undecided.pop(other))
    return needed[::-1], solver.work()


def explain_conflict(
    suspects: list[Fact], unit: Unit, deadline: Deadline, on_behalf_of: Solver | None = None
) -> Explanation:
    """An irreducible conflict among facts that contradict."""
    by_id = {fact.id: fact for fact in suspects}
    ids, work = irreducible(map(constraint_of, suspects), deadline)
    if on_behalf_of:
        on_behalf_of.count(work)
    facts = in_chain_order([by_id[id] for id in ids])
    count = "This fact is" if len(facts) == 1 else f"These {len(facts)} facts are together"
    cycle = _metric_cycle(facts, deadline)
    if not cycle:
        return Explanation(facts, f"{count} impossible:")
    position = {id: index for index, (id, _) in reversed(list(enumerate(cycle)))}
    facts.sort(key=lambda fact: position[fact.id])
    return Explanation(facts, f"{count} impossible:", _sum_of([b for _, b in cycle], unit))


def _metric_cycle(facts: list[Fact], deadline: Deadline) -> list[tuple[int, Bound]]:
    """The cycle of bounds, each with its fact, if one with numbers on it is the whole conflict."""
    solver = Solver.of([constraint_of(fact) for fact in facts])
    if not solver.has_numbers or solver.survives_propagation(deadline):
        return []
    leaving = {bound.earlier: (id, bound) for id, bound in solver.endpoint_graph().cycle()}
    node = 0 if 0 in leaving else min(leaving.values())[1].earlier
    cycle = []
    while node in leaving:
        cycle.append(leaving.pop(node))
        node = cycle[-1][1].later
    return cycle if any(bound.gap for _, bound in cycle) else []


def _signed(bound: Bound, unit: Unit) -> str:
    if unit in (Unit.NAIVE, Unit.AWARE) and 0 in bound[:2]:
        is_deadline = bound.later == 0
    else:
        is_deadline, unit = bound.gap < 0, step_unit(unit) or unit
    return (
        f"- {format_value(-bound.gap, unit)}"
        if is_deadline
        else f"+ {format_value(bound.gap, unit)}"
    )


def _sum_of(cycle: list[Bound], unit: Unit) -> str:
    terms = " ".join(_signed(bound, unit) for bound in cycle if bound.gap).removeprefix("+ ")
    total = sum(bound.gap for bound in cycle)
    verdict = "too tight by that much" if total else "no room for the strict bound"
    return f"Sum of the bounds: {terms} = {format_value(total, step_unit(unit))}, {verdict}."


def in_chain_order(facts: list[Fact], first: Hashable = None) -> list[Fact]:
    """The facts so that each follows on from a variable of the one before, where one does."""
    touching: dict[Hashable, list[Fact]] = {}
    # A variable's own facts come off its list first, then the oldest.
    for fact in sorted(facts, key=lambda fact: (-len(fact.variables), -fact.id)):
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


def forcing(solver: Solver, a: Term, mask: int, b: Term, deadline: Deadline) -> list[int] | None:
    """The ids of an irreducible set that forces a relation, or None if it is not forced."""
    others = possible(a[1], b[1]) & ~mask
    denial = trial_relation(a, others, b)
    network = solver.labelled(deadline)
    label = network.label(a[0].index, b[0].index) if network else None
    if network and label is not None and not label & denial.mask:
        suspects = network.reasons(a[0].index, b[0].index, lift(others, a[1], b[1]))
    elif solver.allows([denial], deadline):
        return None
    else:
        suspects = solver.core - {denial.id}
    ids, work = irreducible((solver.constraints[id] for id in suspects), deadline, [denial])
    solver.count(work)
    return ids
