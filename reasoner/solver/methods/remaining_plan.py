"""What is left of a plan once some of its nodes have happened."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.spans import Span
from reasoner.algebra.values import Exact
from reasoner.deadline import paced
from reasoner.model.constraint import ORIGIN, Constraint, Variable
from reasoner.model.contingent import Contingent
from reasoner.model.renumbering import variables_of
from reasoner.solver.engines.execution import Execution
from reasoner.solver.engines.stnu import StnuAdapter, lags_of
from reasoner.solver.methods.controllability import counted, without_spare
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Past


def execution(problem: Problem, past: Past, now: Exact | None) -> Execution | Literal[False]:
    """A way to go on, if the remaining plan is controllable."""
    if now is None:
        now = _default_start(problem)
    network, constraints = _remaining(problem, past, now)
    if counted(problem, network):
        return False
    nodes = [node for variable in problem.variables.values() for node in variable.nodes]
    links = [c.link for c in constraints.values() if isinstance(c, Contingent)]
    return Execution(network, nodes, links, past, now)


def obstacles(problem: Problem, past: Past, now: Exact) -> list[list[int]]:
    """Irreducible sets of ids that share none, and without which the rest is controllable."""
    network, constraints = _remaining(problem, past, now)
    found = []
    while threat := counted(problem, network):
        suspects = [constraints[id] for id in threat.ids if id in constraints]
        given = _timings(variables_of(suspects), past, now)
        found.append(without_spare(problem, suspects, given, False).ids if suspects else [])
        if not found[-1]:  # an interval's own ends are out of order
            break
        for id in found[-1]:
            network.note(constraints.pop(id), False)
    return found


def _remaining(
    problem: Problem, past: Past, now: Exact
) -> tuple[StnuAdapter, dict[int, Constraint]]:
    """The network of the remaining plan, and what each constraint has become in it."""
    constraints = {
        c.id: _as_of(c, past, now) if isinstance(c, Contingent) else c
        for c in paced(problem.constraints.values())
    }
    variables = problem.variables.values()
    timings = _timings(variables, past, now)
    return StnuAdapter([*variables, *constraints.values(), *timings]), constraints


def _as_of(link: Contingent, past: Past, now: Exact) -> Constraint:
    """A link that has ended, or that should have, leaves nothing to the world."""
    activation, contingent, least, most = link.link
    elapsed = now - past.get(activation, now)
    if contingent in past or elapsed > most:
        return link.as_gap()
    return link.narrowed(elapsed, most) if elapsed > least else link


def _timings(variables: list[Variable], past: Past, now: Exact) -> Iterator[Constraint]:
    """Each node is at its time, or still to come."""
    for variable in paced(variables):
        for node in variable.nodes:
            when: Span = (now, 0), spans.TOP, None
            if node in past:
                when = (past[node], 0), (past[node], 1), None
            yield Constraint(-node, ORIGIN, variable, ALL, ((0, node, (when,)),))


def _default_start(problem: Problem) -> Exact:
    """The earliest absolute time that is stated, or the latest safe start if that is sooner."""
    constraints, variables = problem.constraints.values(), problem.variables.values()
    lags = (lag for c in paced(constraints) if not c.first.index for lag in lags_of(c))
    times = [-lag.gap if lag.earlier else lag.gap for lag in lags if 0 in lag[:2]]
    network = StnuAdapter([*variables, *constraints])
    if not counted(problem, network):
        onsets = [~c.link.contingent for c in constraints if isinstance(c, Contingent)]
        for node in paced([*onsets, *(node for v in variables for node in v.nodes)]):
            if latest := network.engine.origin_distances(node)[1]:
                times.append(network.exact(latest[0]) + latest[1])
    return min(times, default=0)
