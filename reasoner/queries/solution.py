"""One solution in actual numbers, as early as its scenario allows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

from reasoner.algebra import spans
from reasoner.algebra.values import Exact, Time, Unit, simplest, to_time
from reasoner.solver.constraint import (
    Bound,
    Constraint,
    Difference,
    Model,
    Moment,
    Renumbering,
    Variable,
    cut_at,
    difference,
    has_holes,
)
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver
from reasoner.solver.witness import BACKWARD, Witness

Solution: TypeAlias = dict[Hashable, "Time | tuple[Time, Time]"]


def _name_order(variable: Variable) -> tuple[Any, ...]:
    name = variable.name
    return (0, name) if isinstance(name, int) else (1, len(repr(name)), repr(name))


def canonical_times(
    solver: Solver, unit: Unit, deadline: Deadline, also: Iterable[Constraint] = ()
) -> dict[int, Exact]:
    """A time for each node. The constraints, with `also`, must be consistent.

    They are solved afresh in a fixed order, so that the result does not depend on their history.
    """
    variables = sorted(solver.variables.values(), key=_name_order)
    local = Renumbering(variables)
    fresh = Solver(triangulates=False)
    for variable in local.variables:
        fresh.declare(variable)
    copies = sorted(
        map(local.constraint, [*solver.constraints.values(), *also]),
        key=lambda c: (
            c.second.index,
            c.first.index,
            c.mask,
            repr(c.differences),
        ),
    )
    for id, copy in enumerate(copies, 1):
        copy.id = id
        fresh.add(copy)
    try:
        times = _earliest(fresh.witness(deadline), local.variables, copies, unit, deadline)
    finally:
        solver.count(fresh.work())
    return {node: times[local.node(node)] for variable in variables for node in variable.nodes}


def as_solution(variables: Iterable[Variable], times: dict[int, Exact], unit: Unit) -> Solution:
    """The times by name, in the base's unit."""
    solution: Solution = {}
    for variable in variables:
        start, *end = (to_time(times[node], unit) for node in variable.nodes)
        solution[variable.name] = (start, end[0]) if end else start
    return solution


def _earliest(
    witness: Witness,
    variables: list[Variable],
    constraints: list[Constraint],
    unit: Unit,
    deadline: Deadline,
) -> dict[int, Exact]:
    # Every disjunction keeps the side that the witness took, but a time may sink through the
    # holes of its own domain.
    domains: list[Difference] = []
    chosen: list[Bound] = []
    for constraint in constraints:
        if constraint.is_disjunctive:
            sinking = {
                later: allowed
                for earlier, later, allowed in constraint.differences
                if not earlier and has_holes(allowed) and allowed[0][0] != spans.BOTTOM
            }
            domains += ((0, node, allowed) for node, allowed in sinking.items())
            chosen += (
                bound
                for bound in constraint.cell(witness.time)
                if not (0 in bound[:2] and bound.earlier + bound.later in sinking)
            )
    witness.assume(chosen)
    witness.graph.enforce_bounds(deadline)
    times = _above_holes(witness, domains, deadline)
    nodes = [node for variable in variables for node in variable.nodes]
    if len(times) <= len(nodes):
        times = _with_floating_nodes(witness, times, nodes, unit)
    return concrete(variables, constraints, times.__getitem__)


def _above_holes(
    witness: Witness, domains: list[Difference], deadline: Deadline
) -> dict[int, Moment]:
    """The least time of each node that something holds up."""
    floors: dict[int, Moment] = {0: (0, 0)}
    while True:
        deadline.check()
        times = witness.least_times(floors)
        raised = False
        for _, node, allowed in domains:
            inside, _, (value, side) = spans.locate(allowed, cut_at(times[node]))
            if not inside:
                assert not isinstance(value, float)  # the witness lies above
                floors[node] = max((value, side), floors.get(node, (value, side)))
                raised = True
        if not raised:
            return times


def _with_floating_nodes(
    witness: Witness, times: dict[int, Moment], nodes: list[int], unit: Unit
) -> dict[int, Moment]:
    """Nodes with no lower bound start at zero, or as near to it as the others let them."""
    negated = {node: (-value, -tiny) for node, (value, tiny) in times.items()}
    ceilings = {
        node: (-value, -tiny)
        for node, (value, tiny) in witness.least_times(negated, BACKWARD).items()
    }
    floor: Moment = (0, 0)
    if unit in (Unit.NAIVE, Unit.AWARE):  # there, zero is 1970: take the earliest date at hand
        floor = min(((value, 0) for node, (value, _) in ceilings.items() if node), default=floor)
    floating = {node: min(floor, ceilings.get(node, floor)) for node in nodes if node not in times}
    return witness.least_times(times | floating)


def concrete(
    variables: list[Variable], constraints: list[Constraint], model: Model
) -> dict[int, Exact]:
    """Give the infinitesimal of a solution a size: the largest power of ten up to 1 that fits."""
    times = {node: model(node) for variable in variables for node in variable.nodes}
    size: Exact = 1
    if any(tiny for _, tiny in times.values()) and any(c.differences for c in constraints):
        bounds = [bound for constraint in constraints for bound in constraint.cell(model)]
        bounds += (Bound(v.nodes[0], v.nodes[1], 0, True) for v in variables if not v.is_point)
        for bound in bounds:
            value, tiny = difference(model, bound.earlier, bound.later)
            while tiny < 0 and (value + tiny * size, 0) < (bound.gap, bound.strict):
                size = Fraction(size, 10)
    return {node: simplest(value + tiny * size) for node, (value, tiny) in times.items()}
