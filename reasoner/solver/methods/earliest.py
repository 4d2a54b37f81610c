"""One solution in actual numbers, as early as its scenario allows."""

from __future__ import annotations

from fractions import Fraction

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
from reasoner.solver import tuning
from reasoner.solver.canonical import CanonicalCopy
from reasoner.solver.engines import paths
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.witness import witness
from reasoner.solver.methods.reduction import implied_times
from reasoner.solver.problem import Problem


def earliest_solution(
    problem: Problem, is_dated: bool, assumptions: list[Constraint]
) -> dict[int, Exact]:
    """A time for each node. The constraints, with the assumptions, must be consistent.

    They are solved afresh in a fixed order, so that the result does not depend on their history.
    """
    copy = CanonicalCopy(problem.variables.values(), [*problem.constraints.values(), *assumptions])
    with copy.problem_for(problem) as fresh:
        return copy.original_times(earliest_times(witness(fresh), copy, is_dated))


def earliest_times(stn: StnAdapter, copy: CanonicalCopy, is_dated: bool) -> dict[int, Exact]:
    """The earliest times in the order of the witness. It leaves that order assumed."""
    variables, constraints = copy.variables, copy.constraints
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
    holds = stn.propagate()
    assert holds
    times = _above_holes(stn, domains, constraints)
    nodes = [node for variable in variables for node in variable.nodes]
    if len(times) <= len(nodes):
        times = with_floating_nodes(stn, times, nodes, is_dated)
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


def with_floating_nodes(
    stn: StnAdapter, times: dict[int, Moment], nodes: list[int], with_the_first: bool
) -> dict[int, Moment]:
    """Nodes with no lower bound start at zero, or with the first other, as nearly as they can."""
    negated = {node: (-value, -tiny) for node, (value, tiny) in times.items()}
    ceilings = {
        node: (-value, -tiny)
        for node, (value, tiny) in paths.least_times(stn, negated, paths.BACKWARD).items()
    }
    floor: Moment = (0, 0)
    if with_the_first:  # among dates, zero is 1970
        floor = min(((value, 0) for node, (value, _) in ceilings.items() if node), default=floor)
    floating = {node: min(floor, ceilings.get(node, floor)) for node in nodes if node not in times}
    return paths.least_times(stn, times | floating)


def concrete(
    variables: list[Variable],
    constraints: list[Constraint],
    model: Model,
    has_fixed_times: bool = False,
) -> dict[int, Exact]:
    """Give the infinitesimal of a solution a size: the largest power of ten up to 1 that fits."""
    times = {node: model(node) for variable in variables for node in variable.nodes}
    size: Exact = 1
    if any(tiny for _, tiny in times.values()) and (
        has_fixed_times or any(c.class_ >= SIMPLE_BOUNDS for c in constraints)
    ):
        lags = [lag for constraint in paced(constraints) for lag in constraint.implicant(model)]
        lags += (Lag(v.nodes[0], v.nodes[1], 0, True) for v in variables if not v.is_point)
        for lag in paced(lags):
            value, tiny = difference(model, lag.earlier, lag.later)
            while tiny < 0 and (value + tiny * size, 0) < (lag.gap, lag.strict):
                size = Fraction(size, 10)
    return {node: simplest(value + tiny * size) for node, (value, tiny) in times.items()}
