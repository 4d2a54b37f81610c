"""One solution in actual numbers, as early as its scenario allows."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import (
    SIMPLE_BOUNDS,
    Constraint,
    Difference,
    Variable,
    has_holes,
)
from reasoner.model.lags import Lag, Model, Moment, cut_at, difference
from reasoner.model.renumbering import Renumbering
from reasoner.solver import tuning
from reasoner.solver.engines import paths
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.witness import witness
from reasoner.solver.methods.reduction import implied_times
from reasoner.solver.problem import Problem


def _name_order(variable: Variable) -> tuple[Any, ...]:
    name = variable.name
    return (0, name) if isinstance(name, int) else (1, len(repr(name)), repr(name))


def earliest_solution(
    problem: Problem, is_dated: bool, assumptions: list[Constraint]
) -> dict[int, Exact]:
    """A time for each node. The constraints, with the assumptions, must be consistent.

    They are solved afresh in a fixed order, so that the result does not depend on their history.
    """
    keys = {variable: _name_order(variable) for variable in paced(problem.variables.values())}
    variables = sorted(keys, key=keys.__getitem__)
    local = Renumbering(variables)
    originals = [*problem.constraints.values(), *assumptions]
    order = [_constraint_order(local.constraint(original)) for original in paced(originals)]
    fresh = problem.subproblem((), local)
    for id, position in enumerate(paced(sorted(range(len(order)), key=order.__getitem__)), 1):
        fresh.add(local.constraint(originals[position], id))
    try:
        times = _earliest(witness(fresh), local.variables, fresh.constraints.values(), is_dated)
    finally:
        problem.count(fresh.work())
    return {node: times[local.node(node)] for v in paced(variables) for node in v.nodes}


def _constraint_order(constraint: Constraint) -> tuple[Any, ...]:
    first, second = constraint.first, constraint.second
    # Assumptions come in a fixed order already, and their numbers can be too long to print.
    is_worked_out = constraint.id < 0 and constraint.class_ >= SIMPLE_BOUNDS
    return second.index, first.index, constraint.mask, "" if is_worked_out else constraint.shape()


def _earliest(
    stn: StnAdapter,
    variables: list[Variable],
    constraints: list[Constraint],
    is_dated: bool,
) -> dict[int, Exact]:
    # Every disjunction keeps the side that the witness took, but a time may sink through the
    # holes of its own domain.
    domains: list[Difference] = []
    chosen: list[Lag] = []
    for constraint in paced(constraints):
        if constraint.is_disjunctive:
            sinking = {
                later: allowed
                for earlier, later, allowed in constraint.differences
                if not earlier and has_holes(allowed) and allowed[0][0] != spans.BOTTOM
            }
            domains += ((0, node, allowed) for node, allowed in sinking.items())
            chosen += (
                lag
                for lag in constraint.implicant(stn.time)
                if not (0 in lag[:2] and lag.earlier + lag.later in sinking)
            )
    stn.assume(chosen)
    stn.propagate()
    times = _above_holes(stn, domains, constraints)
    nodes = [node for variable in variables for node in variable.nodes]
    if len(times) <= len(nodes):
        times = _with_floating_nodes(stn, times, nodes, is_dated)
    return concrete(variables, constraints, times.__getitem__)


def _above_holes(
    stn: StnAdapter, domains: list[Difference], constraints: list[Constraint]
) -> dict[int, Moment]:
    """The least time of each node that something holds up."""
    floors: dict[int, Moment] = {0: (0, 0)}
    passes = 0
    while True:
        check_deadline()
        times = paths.least_times(stn, floors)
        raised = 0  # a node, which is never the origin
        for _, node, allowed in domains:
            inside, _, (value, side) = spans.locate(allowed, cut_at(times[node]))
            if not inside:
                assert not isinstance(value, float)  # the witness lies above
                floors[node] = max((value, side), floors.get(node, (value, side)))
                raised = node
        if not raised:
            return times
        passes += 1
        # Steps that seldom meet would take long from hole to hole, so they are intersected.
        if passes >= tuning.PASSES_OVER_HOLES and passes.bit_count() == 1:
            domains.append((0, raised, implied_times(constraints, raised)))


def _with_floating_nodes(
    stn: StnAdapter, times: dict[int, Moment], nodes: list[int], is_dated: bool
) -> dict[int, Moment]:
    """Nodes with no lower bound start at zero, or as near to it as the others let them."""
    negated = {node: (-value, -tiny) for node, (value, tiny) in times.items()}
    ceilings = {
        node: (-value, -tiny)
        for node, (value, tiny) in paths.least_times(stn, negated, paths.BACKWARD).items()
    }
    floor: Moment = (0, 0)
    if is_dated:  # there, zero is 1970: take the earliest date at hand
        floor = min(((value, 0) for node, (value, _) in ceilings.items() if node), default=floor)
    floating = {node: min(floor, ceilings.get(node, floor)) for node in nodes if node not in times}
    return paths.least_times(stn, times | floating)


def concrete(
    variables: list[Variable], constraints: list[Constraint], model: Model
) -> dict[int, Exact]:
    """Give the infinitesimal of a solution a size: the largest power of ten up to 1 that fits."""
    times = {node: model(node) for variable in variables for node in variable.nodes}
    size: Exact = 1
    if any(tiny for _, tiny in times.values()) and any(
        c.class_ >= SIMPLE_BOUNDS for c in constraints
    ):
        lags = [lag for constraint in paced(constraints) for lag in constraint.implicant(model)]
        lags += (Lag(v.nodes[0], v.nodes[1], 0, True) for v in variables if not v.is_point)
        for lag in paced(lags):
            value, tiny = difference(model, lag.earlier, lag.later)
            while tiny < 0 and (value + tiny * size, 0) < (lag.gap, lag.strict):
                size = Fraction(size, 10)
    return {node: simplest(value + tiny * size) for node, (value, tiny) in times.items()}
