"""A solution that moves a minimal set of variables from their old times.

The tasks are first shifted in their old order: along the orderings that they had and, beside a
capacity, in a serial schedule too. What the better of these leaves in place stays, so no more move
than by such delays. Each of the others is then put back, the earliest first, if a solution allows
that, so none that moves could stay. No step depends on history.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from reasoner.algebra import spans
from reasoner.algebra.spans import TOP
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.model.assumptions import assumed_differences, assumed_times
from reasoner.model.compound import Exclusion, conjuncts, violated_clause
from reasoner.model.constraint import ORIGIN, Constraint, Variable, implicant
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Lag, Model, Moment, cut_at, difference, lags_at, lags_between
from reasoner.model.renumbering import variables_of
from reasoner.solver import tasks, tuning
from reasoner.solver.canonical import CanonicalCopy
from reasoner.solver.engines import paths
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.methods.earliest import concrete, with_floating_nodes
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem

_Times = dict[int, Moment]


def solution_near(
    problem: Problem, old_times: Mapping[int, Exact], assumptions: list[Constraint]
) -> dict[int, Exact]:
    """A time for each node. A variable has all of its nodes among the old times, or none."""
    try:
        problem.assume(assumptions)
        return _Perturbation(problem, old_times).solution()
    finally:
        problem.withdraw_assumptions()


class _Perturbation:
    def __init__(self, problem: Problem, old_times: Mapping[int, Exact]) -> None:
        self.problem, self.stn = problem, problem.stn_adapter()
        self.old: _Times = {0: (0, 0), **{node: (time, 0) for node, time in old_times.items()}}
        self.variables, self.constraints = problem.variables.values(), problem.constraints.values()
        self.disjunctions = [c for c in paced(self.constraints) if c.is_disjunctive]

    def solution(self) -> dict[int, Exact]:
        shifts = [self._shifted()]
        if any(isinstance(constraint, Cumulative) for constraint in self.disjunctions):
            shifts.append(self._in_series())
        times = min(filter(None, shifts), key=lambda shift: len(self._moved(shift)), default=None)
        loose = self.variables if times is None else self._moved(times)
        if times is None or any(2 * variable.index in self.old for variable in loose):
            times = self._put_back(loose)
        return concrete(self.variables, self.constraints, times.__getitem__, has_fixed_times=True)

    def _stays(self, variable: Variable, times: _Times) -> bool:
        return all(times[node] == self.old.get(node) for node in variable.nodes)

    def _moved(self, times: _Times) -> list[Variable]:
        return [variable for variable in paced(self.variables) if not self._stays(variable, times)]

    def _in_series(self) -> _Times | None:
        """Each task in its old order, at the first time from its old one that has room."""
        copy, olds = self._copy(self.variables, self.constraints)
        pins = [_pin(twin, olds) for twin in copy.variables if 2 * twin.index in olds]
        part = Subproblem(self.problem, copy.constraints)
        found = tasks.delay(part, pins, lambda node: olds.get(node, (0, 0)))
        if found is None:
            return None
        return self._settled(self._read(copy, found, [*copy.constraints, *pins]))

    def _shifted(self) -> _Times | None:
        """The nearest times in the old order, with delays for what else they violate."""
        lags = list(self._old_order())
        for _ in range(tuning.PASSES_OF_DELAYS):
            times = self._nearest(lags)
            if times is None:
                return None
            model = times.__getitem__
            clauses = [c for d in paced(self.disjunctions) for c in _violated(d, model)]
            if not clauses:
                return times
            delays = list(_least_delays(clauses, model))
            if len(delays) < len(clauses):
                break
            lags += delays
        return None

    def _old_order(self) -> Iterator[Lag]:
        old = self.old
        for piece in paced(p for d in self.disjunctions for p in conjuncts(d)):
            known = [v for v in piece.variables() if 2 * v.index in old]
            if isinstance(piece, Exclusion):  # which has an order even where it is violated
                yield from piece.among(known).implicant(old.__getitem__)
            elif len(known) < len(piece.variables()) or piece.differences:
                continue  # a delay may as well pass a hole
            elif not any(True for _ in _violated(piece, old.__getitem__)):
                yield from piece.implicant(old.__getitem__)

    def _nearest(self, lags: Iterable[Lag]) -> _Times | None:
        """Under the bounds and some lags: as little before the old times as can be, then after."""
        check_deadline()
        try:
            self.stn.assume(lags)
            return self._toward_old_times(self.stn) if self.stn.propagate() else None
        finally:
            self.stn.forget_assumptions()

    def _toward_old_times(self, stn: StnAdapter) -> _Times:
        negated_latest = paths.least_times(stn, {0: (0, 0)}, paths.BACKWARD)
        floors = self.old.copy()
        for node, (value, tiny) in negated_latest.items():
            if node in floors:
                floors[node] = min(floors[node], (-value, -tiny))
        times = paths.least_times(stn, floors)
        nodes = [node for variable in self.variables for node in variable.nodes]
        if len(times) > len(nodes):
            return times
        return with_floating_nodes(stn, times, nodes, True)  # new tasks start with the old plan

    def _put_back(self, loose: list[Variable]) -> _Times:
        """A solution in which the others stay, and no more of these could."""
        is_loose = set(loose)
        touching = [c for c in paced(self.constraints) if not is_loose.isdisjoint(c.variables())]
        copy, olds = self._copy(is_loose.union(variables_of(touching)), touching)
        twins = dict(zip(copy.originals, copy.variables, strict=True))
        staying = [_pin(twins[v], olds) for v in twins if v not in is_loose]
        known = [twins[v] for v in twins if v in is_loose and 2 * v.index in self.old]
        known.sort(key=lambda twin: olds[2 * twin.index])
        # A task that has to move is rather late than early: its old time may be now.
        preferred = [_pin(twin, olds) for twin in known] + [_floor(twin, olds) for twin in known]
        part = Subproblem(self.problem, [*copy.constraints, *staying])
        found = tasks.prefer(part, preferred, lambda node: olds.get(node, (0, 0)))
        return self._settled(self._read(copy, found, [*part.constraints, *preferred]))

    def _copy(
        self, variables: Iterable[Variable], constraints: list[Constraint]
    ) -> tuple[CanonicalCopy, _Times]:
        """A canonical copy, and the old times of its nodes."""
        copy, old = CanonicalCopy(variables, constraints), self.old
        return copy, {
            copy.local.node(n): old[n] for v in copy.originals for n in v.nodes if n in old
        }

    def _read(self, copy: CanonicalCopy, found: Model, solved: list[Constraint]) -> _Times:
        """The old times, with those found for a copy. A variable in no constraint lies anywhere."""
        mentioned = set(variables_of(solved))
        return self.old | {
            node: found(copy.local.node(node)) if twin in mentioned else (node & 1, 0)
            for variable, twin in zip(copy.originals, copy.variables, strict=True)
            for node in variable.nodes
        }

    def _settled(self, times: _Times) -> _Times:
        """A solution with the same order and unmoved variables, and the others near their times."""
        kept = (n for v in self.variables if self._stays(v, times) for n in v.nodes)
        pins = [lag for n in kept for lag in lags_at(n, self.old[n][0])]
        nearest = self._nearest([*pins, *implicant(self.disjunctions, times.__getitem__)])
        assert nearest is not None
        return nearest


def _pin(variable: Variable, times: _Times) -> Constraint:
    return assumed_times(variable, ((node, times[node][0]) for node in variable.nodes))


def _floor(variable: Variable, times: _Times) -> Constraint:
    start = 2 * variable.index
    return assumed_differences(ORIGIN, variable, (0, start, (((times[start][0], 0), TOP, None),)))


def _violated(constraint: Constraint, model: Model) -> Iterator[list[Lag]]:
    for earlier, later, allowed in constraint.differences:
        inside, below, above = spans.locate(allowed, cut_at(difference(model, earlier, later)))
        if not inside:
            yield list(lags_between(earlier, later, above, below))
    if isinstance(constraint, Cumulative):  # an overload is left to the serial schedule
        yield from [[]] if constraint.is_overloaded(model) else []
    elif not constraint.differences and (clause := violated_clause(constraint, model)):
        yield clause


def _least_delays(clauses: list[list[Lag]], model: Model) -> Iterator[Lag]:
    """Of each clause, the lag that the shortest delay would satisfy. The origin has none."""
    for clause in clauses:
        if delays := [lag for lag in clause if lag.later]:
            yield min(delays, key=lambda lag: lag.gap - difference(model, *lag[:2])[0])
