"""`Subproblem`: the share of a problem that a method is given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from reasoner.caching import cached_property
from reasoner.model.constraint import Constraint, Term, Variable
from reasoner.model.lags import Lag, Model
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver import tuning
from reasoner.solver.engines.point_network import PointNetwork
from reasoner.solver.problem import Problem


class Subproblem:
    """Some constraints on the variables of `problem`, and the terms that are asked about."""

    def __init__(
        self, problem: Problem, constraints: list[Constraint], terms: Sequence[Term] = ()
    ) -> None:
        self.problem, self.profile = problem, problem.profile
        self.constraints, self.terms = constraints, terms
        self.copies: dict[Variable, Variable] = {}  # of the variables of the problem it came from
        self.is_reduced = False
        self._parent: Problem | None = None

    @cached_property
    def variables(self) -> list[Variable]:
        """Those of the terms, and then those of the constraints."""
        asked = [variable for variable, _ in self.terms if variable.index]
        return list(dict.fromkeys([*asked, *variables_of(self.constraints)]))

    @cached_property
    def disjunctions(self) -> list[Constraint]:
        """The constraints that bounds alone cannot say."""
        return [constraint for constraint in self.constraints if constraint.is_disjunctive]

    @cached_property
    def has_stepped_times_alone(self) -> bool:
        """Whether some times go in steps, and no gap does."""
        differences = (d for constraint in self.disjunctions for d in constraint.differences)
        return {x for x, _, allowed in differences if any(span[2] for span in allowed)} == {0}

    @cached_property
    def points(self) -> PointNetwork:
        """The constraints as arc consistency sees them."""
        return PointNetwork(self.constraints)

    def apart(self, more: Iterable[Variable] = ()) -> Subproblem:
        """The same in a problem of its own. A `with` block on it counts its work as this one's."""
        variables = list(dict.fromkeys([*more, *self.variables]))
        local = Renumbering(variables)
        problem = self.problem.subproblem(self.constraints, local)
        twin = Subproblem(problem, problem.constraints.values(), [*map(local.term, self.terms)])
        twin.copies, twin._parent = dict(zip(variables, local.variables, strict=True)), self.problem
        return twin

    def copy_of(self, node: int) -> int:
        """What stands here for a node of the problem that this was taken apart from."""
        assert self._parent is not None
        return node and 2 * self.copies[self._parent.variables[node >> 1]].index + (node & 1)

    def solve_within(self, lags: list[Lag]) -> Model | None:
        """A solution that keeps some lags, if a short local search finds one."""
        with self.apart() as small:
            stn = small.problem.stn_adapter()
            stn.assume(Lag(small.copy_of(x), small.copy_of(y), g, s) for x, y, g, s in lags)
            is_solved = stn.solve(tuning.BACKTRACKS)
        return (lambda node: stn.time(small.copy_of(node))) if is_solved else None

    def __enter__(self) -> Subproblem:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._parent is not None:
            self._parent.count(self.problem.work())
