"""Irreducible sets of facts that contradict, and their arithmetic."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from reasoner.algebra.values import Exact, Unit
from reasoner.deadline import paced, within
from reasoner.facts.fact import Fact, constraint_of
from reasoner.model.lags import Lag
from reasoner.queries.explanation import Explanation, labels_in, with_labels
from reasoner.queries.overload import overload
from reasoner.queries.shortfall import shortfall
from reasoner.solver.solver import Solver, solver_of
from reasoner.store.intake import Intake
from reasoner.store.record import Record


class Suspects(NamedTuple):
    """Facts that contradict, with all else that their explanation needs of the base."""

    facts: list[Fact]
    unit: Unit
    labels: Mapping[Hashable, str] = {}
    worst: Exact | None = None  # the most by which any cycle of the base is too tight, if known


def conflict(record: Record) -> Explanation:
    """Facts that contradict, none of them superfluous; empty if there is a solution."""
    if record.solver.is_consistent():
        return Explanation()
    return explain_conflict(suspects_of(record), record.solver)


def disjoint_conflicts(record: Record, seconds: float | None) -> Iterator[Explanation]:
    """Irreducible conflicts that share no fact, until the rest agree. `seconds` are for each."""
    if not record.withheld and record.solver.is_consistent():
        return iter(())
    twin = record.copy()
    twin.withhold_all()
    intake = Intake(twin, lambda fact: (0, fact.id))
    for fact in twin.facts.values():
        intake.add(fact)

    def next_conflict() -> Explanation | None:
        facts = intake.next_conflict()
        if facts is None:
            return None
        explanation = explain_conflict(Suspects(facts, twin.unit, labels_in(twin, facts)))
        for fact in explanation:
            twin.withhold(fact)
        return explanation

    return iter(lambda: within(seconds, next_conflict), None)


def suspects_of(record: Record) -> Suspects:
    """The facts that the solver blames for a contradiction."""
    solver = record.solver
    cycle, is_worst = solver.cycle() if solver.has_numbers else ([], False)
    ids = {id for id, _ in cycle} or solver.check().core
    facts = [record.facts[id] for id in ids if id in record.facts]
    worst = sum(lag.gap for _, lag in cycle) if is_worst else None
    return Suspects(facts, record.unit, labels_in(record, facts), worst)


def explain_conflict(suspects: Suspects, on_behalf_of: Solver | None = None) -> Explanation:
    """An irreducible conflict among facts that contradict."""
    by_id = {fact.id: fact for fact in suspects.facts}
    ids = (on_behalf_of or Solver()).irreducible(map(constraint_of, suspects.facts))
    facts = in_chain_order([by_id[id] for id in ids])
    count = "This fact is" if len(facts) == 1 else f"These {len(facts)} facts are together"
    solver, _ = solver_of([constraint_of(fact) for fact in facts])
    cycle = solver.cycle()[0] if solver.has_numbers else []
    if any(lag.gap for _, lag in cycle):
        facts = along(cycle, facts)
    if cycle:
        remark = shortfall(cycle, suspects.unit, suspects.worst)
    else:
        remark = overload(facts, suspects.unit)
    return with_labels(Explanation(facts, f"{count} impossible:", remark), suspects.labels)


def along(cycle: list[tuple[int, Lag]], facts: list[Fact]) -> list[Fact]:
    """The facts in the order in which a cycle first meets them."""
    position = {id: index for index, (id, _) in reversed(list(enumerate(cycle)))}
    return sorted(facts, key=lambda fact: position.get(fact.id, len(cycle)))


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
