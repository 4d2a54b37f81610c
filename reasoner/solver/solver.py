"""`Solver`: the constraints now held, and exact answers to whether they have a solution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from reasoner.engine import ChordalNetwork
from reasoner.solver.constraint import (
    ARBITRARY,
    CONVEX,
    GAP_WITH_HOLES,
    HORN,
    SIMPLE_BOUNDS,
    Bound,
    Constraint,
    Renumbering,
    Variable,
    variables_of,
)
from reasoner.solver.deadline import Deadline
from reasoner.solver.follower import Item
from reasoner.solver.propagation import Propagation
from reasoner.solver.witness import ASSUMED, Witness

_PATIENCE = 60  # backtracks spent on repairing the witness before a part is solved from scratch
_FIRST_REACH = 3000  # how many constraints around the trouble make up that part at first


class Solver:
    """Keeps two engines in step with the constraints, each built when it is first needed.

    The chordal network decides ORD-Horn relations and refutes many others. The witness takes over
    where that cannot decide: with arbitrary relations, with numbers, and on a graph too wide to
    triangulate. It also answers what the constraints `allow`.
    """

    def __init__(self, *, triangulates: bool = True, threads: int = 1) -> None:
        self.constraints: dict[int, Constraint] = {}
        self.variables: dict[int, Variable] = {}
        self.core: set[int] = set()  # constraints that contradict, after a negative answer
        self.version = 0  # changes whenever the constraints do
        self.threads = threads
        self.grades = [0] * (GAP_WITH_HOLES + 1)
        self._metric_count = 0
        self._verdict: bool | None = True
        self._propagation: Propagation | None = None
        self._witness: Witness | None = None
        self._too_wide_from = float("inf") if triangulates else 0  # a number of constraints
        self._work: Counter[str] = Counter()

    @classmethod
    def of(cls, constraints: list[Constraint], local: Renumbering | None = None) -> Solver:
        """A small solver for renumbered copies of some constraints, for passing use."""
        local = local or Renumbering(variables_of(constraints))
        solver = cls(triangulates=False)
        for variable in local.variables:
            solver.declare(variable)
        for constraint in constraints:
            solver.add(local.constraint(constraint))
        return solver

    def copy(self) -> Solver:
        """An independent copy that has nothing to propagate again."""
        twin = Solver(threads=self.threads)
        twin.constraints, twin.variables = self.constraints.copy(), self.variables.copy()
        twin.core, twin.grades = self.core, self.grades.copy()
        twin._metric_count, twin._verdict = self._metric_count, self._verdict
        twin._too_wide_from = self._too_wide_from
        twin._propagation = self._propagation and self._propagation.copy()
        twin._witness = self._witness and self._witness.copy()
        return twin

    # The problem

    def declare(self, variable: Variable) -> None:
        """Add a variable."""
        self.variables[variable.index] = variable
        self._note_addition(variable)

    def forget(self, variable: Variable) -> None:
        """Remove a variable that no constraint mentions."""
        del self.variables[variable.index]
        self._note_removal(variable)

    def add(self, constraint: Constraint) -> None:
        """Add a constraint. The work waits for a query."""
        self.constraints[constraint.id] = constraint
        self.grades[constraint.grade] += 1
        self._metric_count += constraint.grade >= SIMPLE_BOUNDS
        if self._verdict:
            self._verdict = None
        self._note_addition(constraint)

    def discard(self, constraint: Constraint) -> None:
        """Remove a constraint. The verdict stands unless it was among the culprits."""
        del self.constraints[constraint.id]
        self.grades[constraint.grade] -= 1
        self._metric_count -= constraint.grade >= SIMPLE_BOUNDS
        if self._verdict is False and constraint.id in self.core:
            self._verdict = None
        self._note_removal(constraint)

    def _note_addition(self, item: Item) -> None:
        self.version += 1
        if self._propagation:
            self._propagation.added[item] = None
        if self._witness:
            self._witness.added[item] = None

    def _note_removal(self, item: Item) -> None:
        self.version += 1
        if self._propagation:
            self._propagation.discard(item)
        if self._witness:
            self._witness.discard(item)

    # Solving

    def is_consistent(self, deadline: Deadline) -> bool:
        """Whether there is a solution. If not, `core` holds constraints that contradict."""
        if self._verdict is None:
            network = None if self._metric_count else self.triangulated()
            if network and not self._propagate(deadline):
                self._verdict = False
            elif network and not self.grades[ARBITRARY]:
                self._verdict = True
            else:
                self._verdict = self._repair_witness(deadline)
        return self._verdict

    def survives_propagation(self, deadline: Deadline) -> bool:
        """False if a contradiction shows without a search."""
        if not self._metric_count and self.triangulated():
            survives = self._propagate(deadline)
        else:
            witness = self.endpoint_graph()
            survives = bool(witness.graph.enforce_bounds(deadline))
            if not survives:
                self._blame(witness.graph.culprits())
        if not survives:
            self._verdict = False
        return survives

    def witness(self, deadline: Deadline) -> Witness:
        """The endpoint graph with a solution in it. The constraints must be consistent."""
        solved = self._repair_witness(deadline)
        assert solved and self._witness
        return self._witness

    def allows(self, trials: list[Constraint], deadline: Deadline) -> bool:
        """Whether some solution satisfies the trials too; if so, it becomes the witness."""
        self.witness(deadline)
        with self.trying(trials):
            return self._repair_witness(deadline)

    @contextmanager
    def trying(self, trials: list[Constraint]) -> Iterator[Witness]:
        """Put constraints in the endpoint graph alone, for the length of a `with` block."""
        witness = self.endpoint_graph()
        try:
            for trial in trials:
                self.constraints[trial.id] = trial
                witness.add(trial)
            yield witness
        finally:
            for trial in trials:
                self.constraints.pop(trial.id, None)
                witness.drop(trial)

    # State

    @property
    def has_numbers(self) -> bool:
        """Whether any constraint is metric."""
        return self._metric_count > 0

    @property
    def has_disjunctions(self) -> bool:
        """Whether bounds alone cannot say the constraints."""
        return sum(self.grades) > self.grades[CONVEX] + self.grades[SIMPLE_BOUNDS]

    def triangulated(self) -> ChordalNetwork | None:
        """The chordal network, up to date but not propagated; None if the graph is too wide."""
        if len(self.constraints) >= self._too_wide_from:
            return None
        if not (self._propagation and self._propagation.is_intact):
            self._propagation = Propagation(self.constraints.values())
        if self._propagation.triangulate(len(self.constraints) + len(self.variables)):
            self._too_wide_from = float("inf")
            return self._propagation.network
        self._work.update(self._propagation.network.work())
        self._propagation, self._too_wide_from = None, len(self.constraints) // 2
        return None

    def labelled(self, deadline: Deadline) -> ChordalNetwork | None:
        """The propagated chordal network, where that is what decides these constraints."""
        network = None if self._metric_count else self.triangulated()
        return network if network and network.propagate(deadline.check) else None

    def endpoint_graph(self) -> Witness:
        """The endpoint graph, up to date but not solved."""
        if not (self._witness and self._witness.is_intact):
            self._witness = Witness([*self.variables.values(), *self.constraints.values()])
        self._witness.catch_up()
        return self._witness

    def around(self, variables: Iterable[Variable], limit: int = 1 << 60) -> list[Constraint]:
        """The constraints connected to some variables, or the nearest. Bounds must be in force."""
        nearby = self.endpoint_graph().graph.facts_around([v.index for v in variables], limit)
        return [self.constraints[id] for id in sorted(nearby) if id in self.constraints]

    def work(self) -> Counter[str]:
        """The work done so far."""
        total = self._work.copy()
        if self._propagation:
            total.update(self._propagation.network.work())
        if self._witness:
            total.update(self._witness.graph.work())
        return total

    def count(self, work: dict[str, int]) -> None:
        """Add work that was done on this solver's behalf."""
        self._work.update(work)

    def _blame(self, ids: set[int]) -> None:
        self.core = {id for id in ids if id in self.constraints}

    def _propagate(self, deadline: Deadline) -> bool:
        assert self._propagation
        if self._propagation.self_contradictions:
            self.core = {min(self._propagation.self_contradictions)}
        elif self._propagation.network.propagate(deadline.check):
            return True
        else:
            self.core = self._propagation.network.culprits()
        return False

    def _repair_witness(self, deadline: Deadline) -> bool:
        witness = self.endpoint_graph()
        grades = self.grades
        # Domains and != alone may be a tractable class, on which no search is to be spent.
        may_branch = grades[HORN] or grades[ARBITRARY] or grades[GAP_WITH_HOLES]
        patience = _PATIENCE + len(self.constraints) // 1000 if may_branch else 0
        outcome = witness.solve(deadline, patience)
        if outcome is None:
            try:
                return self._solve_by_parts(witness, deadline, patience)
            finally:
                witness.forget_assumptions()
                witness.graph.abandon_moves()  # a failed attempt must leave the last solution
        if not outcome:
            self._blame(witness.graph.culprits())
        return outcome

    def _solve_by_parts(self, witness: Witness, deadline: Deadline, patience: int) -> bool:
        """Solve the trouble's surroundings afresh and assume the result; widen until it fits."""
        from reasoner.solver.parts import PartSolver, independent_parts

        part_solver = PartSolver(self._work, deadline, self.threads)
        solved: dict[frozenset[int], list[Bound] | None] = {}
        troubled: set[int] = set()
        reach = _FIRST_REACH
        while True:
            troubled |= {id for id in witness.graph.culprits() if id in self.constraints}
            witness.forget_assumptions()
            witness.graph.enforce_bounds(deadline)
            seeds = variables_of(self.constraints[id] for id in sorted(troubled))
            for part in independent_parts(self.around(seeds, reach + len(troubled))):
                ids = frozenset(constraint.id for constraint in part)
                if ids not in solved:
                    solved[ids] = part_solver.solve(part)
                bounds = solved[ids]
                if bounds is None:
                    self.core = set(ids)
                    return False
                witness.assume(bounds)
            outcome = witness.solve(deadline, patience)
            if outcome:
                return True
            if outcome is False and ASSUMED not in witness.graph.culprits():
                self._blame(witness.graph.culprits())
                return False
            reach = min(2 * reach, 1 << 60)
