"""`Solver`: all that the rest of the package sees of solving."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from reasoner.algebra.spans import Cut, Piece, Spans
from reasoner.algebra.values import Exact
from reasoner.errors import ReasonerError
from reasoner.model.constraint import Constraint, Term, Variable
from reasoner.model.contingent import Threat
from reasoner.model.lags import Lag, Model, Tell
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver import following, tasks
from reasoner.solver.engines import witness
from reasoner.solver.engines.execution import Execution
from reasoner.solver.following import Touched
from reasoner.solver.methods import controllability
from reasoner.solver.methods.interval_index import Located, Masks, Modality
from reasoner.solver.methods.propagated_labels import min_fill_edges
from reasoner.solver.problem import Problem
from reasoner.solver.profile import Profile
from reasoner.solver.snapshot import Snapshot
from reasoner.solver.strategy import finding, networks, optima, pairs, table, times  # noqa: F401

if TYPE_CHECKING:
    from reasoner.model.scenario import Matrix
    from reasoner.solver.methods.hitting.family import Family
    from reasoner.solver.methods.triangles import Triangles

__all__ = [
    "Execution",
    "Located",
    "Modality",
    "Outcome",
    "Solver",
    "Touched",
    "min_fill_edges",
    "solver_of",
]
_T = TypeVar("_T")


class Outcome(NamedTuple):
    """A solution, valid until the solver's next call; or ids of constraints that contradict."""

    model: Model | None
    core: set[int]


class Solver:
    """Holds constraints and answers exactly. No question changes what it holds.

    Changes take constant time, and their work waits for a question. A question that times out keeps
    its progress; one that is interrupted loses the engines, which are then built again.

    | The problem | `declare`, `forget`, `add`, `drop`, `copy`, `snapshot`                        |
    | Deciding    | `is_consistent`; `check`, for a model or a core; `cycle`                      |
    | Explaining  | `irreducible`; `triangles` and `hitting_sets`, for repairs                    |
    | A pair      | `relations`, `may`; `extent`, `may_differ`, `bound`                           |
    | Variables   | `candidates`, `near`, `related`, `locate`                                     |
    | The whole   | `times`, `network`, `triangulation`, `implied`, `can_fail`                    |
    | Solutions   | `solution`, `optimum`, `solution_near`                                        |
    | Control     | `unfit`; `is_controllable`, `threat`; `execution`, `obstacles`                |
    | Following   | `traced`, for what an answer rests on; `touched`, for what changes have moved |
    """

    def __init__(self, threads: int = 1, problem: Problem | None = None) -> None:
        self._problem = problem or Problem(threads)

    # The problem

    def declare(self, variable: Variable) -> None:
        self._problem.declare(variable)

    def forget(self, variable: Variable) -> None:
        self._problem.forget(variable)

    def add(self, constraint: Constraint) -> None:
        self._problem.add(constraint)

    def drop(self, constraint: Constraint) -> None:
        self._problem.drop(constraint)

    def count_withheld_times(self, change: int) -> None:
        """Count exact times that are not added yet, so that methods are chosen as if they were."""
        self._problem.metric_count += change
        self._problem.anchored_count += change
        if change > 0 and self._problem.verdict:
            self._problem.verdict = None

    def copy(self) -> Solver:
        return Solver(problem=self._problem.copy())

    def discard_engines(self) -> None:
        """Let go of the engines, where building them again costs less than catching up."""
        self._problem.recover()

    def scratch(self) -> Solver:
        """A copy for a query to change, whose methods show in this solver's profile."""
        twin = self.copy()
        twin.profile = self.profile
        return twin

    # Deciding

    def is_consistent(self, exact: bool = True) -> bool:
        """Whether there is a solution; if not `exact`, whether propagation leaves that open."""
        if exact and self._problem.verdict is not None:
            return self._problem.verdict
        return self._ask(witness.is_consistent if exact else pairs.survives_propagation, ())

    def check(self, assumptions: Iterable[Constraint] = ()) -> Outcome:
        """A solution of the constraints and the assumptions, or some of both that contradict."""
        if not self.is_consistent():
            return Outcome(None, self._problem.core)
        core = self._ask(pairs.refutation, (list(assumptions),))
        return (
            Outcome(self._problem.stn_adapter().time, set())
            if core is None
            else Outcome(None, core)
        )

    def cycle(self) -> tuple[list[tuple[int, Lag]], bool]:
        """A cycle of lags that contradict, each with its id; and whether none do so by more."""
        return self._ask(tasks.cycle, ())

    # Explaining and repairing

    def irreducible(
        self, suspects: Iterable[Constraint], given: Iterable[Constraint] = ()
    ) -> list[int]:
        """The ids of an irreducible set of suspects that contradicts `given`. None need be held."""
        return tasks.minimise_core(self._problem, list(suspects), list(given))

    def triangles(self, constraints_on: Callable[[Variable], Iterable[Constraint]]) -> Triangles:
        """What finds the conflicts of two or three relations."""
        from reasoner.solver.methods.triangles import Triangles

        return Triangles(self._problem, constraints_on)

    def hitting_sets(self, weights: Mapping[int, Exact]) -> Family:
        """What finds the lightest ids that meet each of a growing family of conflicts."""
        from reasoner.solver.methods.hitting.family import Family

        return Family(weights, self.profile)

    # Reading. The constraints must be consistent, unless `exact` is false.

    def relations(self, a: Term, among: int, b: Term, exact: bool = True) -> int:
        """Those of some relations that a pair has in a solution."""
        if exact:
            return self._ask(pairs.relations, (a, among, b, False))
        return self._ask(pairs.propagated, (a, among, b))

    def may(self, a: Term, mask: int, b: Term) -> bool:
        """Whether a pair has any of some relations in a solution."""
        return bool(self._ask(pairs.relations, (a, mask, b, True)))

    def extent(self, p: Term, q: Term, exact: bool = True) -> Spans:
        """The values of `q - p` in all solutions."""
        return self._ask(times.extent if exact else times.hull, (p, q))

    def may_differ(self, p: Term, allowed: Spans, q: Term) -> bool:
        """Whether `q - p` has any of some values in a solution."""
        return self._ask(times.may_differ, (p, allowed, q))

    def bound(self, point: Term, side: int, tell: Tell | None = None) -> Cut:
        """The cut below (side 0) or above (side 1) the feasible times of a point."""
        if self._problem.anchored_count and not self._problem.disjunctive_count:
            return self._ask(tasks.window, (point, side))  # planners ask after every change
        return self._ask(times.bound, (point, side, tell))

    def times(self, is_hull: bool = False) -> Mapping[int, Spans]:
        """The feasible times of every node. In a hull only the extremes are exact."""
        return self._ask(times.all_times, (is_hull,))

    def candidates(self, masks: Masks, target: Term, modality: Modality) -> list[Variable]:
        """Every variable that stands in a relation to a term, and a few more."""
        return self._ask(tasks.find_candidates, (masks, target, modality))

    def near(self, point: Term, offsets: Piece, modality: Modality) -> list[Variable]:
        """Every variable that touches some offsets from a point, and a few more."""
        return self._ask(tasks.find_near, (point, offsets, modality))

    def related(
        self, variables: list[Variable], masks: Masks, target: Term, certain: bool
    ) -> list[Variable]:
        """Those of some variables that must, or may, stand in a relation to a term."""
        return self._ask(finding.related, (variables, masks, target, certain))

    def locate(self, variables: list[Variable]) -> Located:
        """The windows of some variables, and their times in the witness."""
        located: Located = self._ask(tasks.locate, (variables,))
        return located

    def implied(self, order: list[Constraint]) -> list[int]:
        """The ids of constraints that can go, each in its turn, with the solutions unchanged."""
        return self._ask(tasks.prune, (order,))

    def can_fail(self, constraint: Constraint) -> bool:
        """Whether some solution violates a constraint that is not held."""
        return self._ask(tasks.can_fail, (constraint,))

    def solution(self, is_dated: bool, assumptions: Iterable[Constraint] = ()) -> dict[int, Exact]:
        """An early time for each node, which depends on the constraints and assumptions alone."""
        return self._ask(tasks.solution, (is_dated, list(assumptions)))

    def optimum(
        self, point: Term, side: int, is_dated: bool, tell: Tell
    ) -> tuple[Cut, dict[int, Exact] | None]:
        """The `bound` of a point, and such a solution there if the search has come by one."""
        return self._ask(optima.optimum, (point, side, is_dated, tell))

    def solution_near(
        self, old: Mapping[int, Exact], assumptions: Iterable[Constraint] = ()
    ) -> dict[int, Exact]:
        """A solution that moves a minimal set of variables from the times that their nodes had."""
        return self._ask(tasks.solution_near, (old, list(assumptions)))

    def network(self, variables: list[Variable], exact: bool) -> Matrix | memoryview | None:
        """The lifted relations of all pairs; None on finding that there is no solution."""
        return self._ask(networks.network, (variables, exact))

    def triangulation(self) -> tuple[list[tasks.Edge], bool]:
        """The edges of the chordal graph, and whether no label on them is empty."""
        return self._ask(tasks.triangulate, ())

    # Control. All but the first need that no constraint is `unfit`.

    def unfit(self) -> list[Constraint]:
        """A disjunction; or else contingent links that end at one node, or that form a cycle."""
        return self._ask(controllability.unfit, ())

    def is_controllable(self, strong: bool) -> bool:
        """Whether a dynamic strategy, or if `strong` a fixed one, suits all that the world does."""
        return self._ask(tasks.control_strongly if strong else tasks.control, ()) is True

    def threat(self, strong: bool) -> Threat | None:
        """An irreducible set of constraints that is not controllable, if there is one."""
        found = self._ask(tasks.control_strongly if strong else tasks.control, ())
        return None if found is True else self._ask(tasks.minimise_threat, (found, strong))

    def execution(self, past: Mapping[int, Exact], now: Exact | None) -> Execution | None:
        """A way to go on after some nodes have had their times; None if no way is safe.

        With no `now`, it starts at the earliest absolute time, or as much sooner as it must.
        """
        return self._ask(tasks.execute, (past, now)) or None

    def obstacles(self, past: Mapping[int, Exact], now: Exact) -> list[list[int]]:
        """Irreducible sets of ids that share none, and without which there is an `execution`."""
        return self._ask(tasks.find_obstacles, (past, now))

    # Following. An answer stands until a change touches one of its keys; None is every key.

    def traced(self, question: Callable[[], _T]) -> tuple[_T, set[int] | None]:
        """The answer to some questions about pairs and times, and the keys that it rests on."""
        return self._ask(following.traced, (question,))

    def touched(self) -> Touched | None:
        """What changes have touched since the last call. A variable's key is its index."""
        return self._ask(following.touched, ())

    def snapshot(self) -> Callable[[], tuple[Solver, list[Variable]]]:
        """A way to get, later, a solver with what is held now, and its variables."""
        return partial(_restored, Snapshot.of(self._problem))

    # State

    @property
    def profile(self) -> Profile | None:
        """Where the methods that run are listed, if anywhere."""
        return self._problem.profile

    @profile.setter
    def profile(self, profile: Profile | None) -> None:
        self._problem.profile = profile

    @property
    def threads(self) -> int:
        return self._problem.threads

    @property
    def has_numbers(self) -> bool:
        return self._problem.metric_count > 0

    @property
    def has_disjunctions(self) -> bool:
        return self._problem.disjunctive_count > 0

    def work(self) -> dict[str, int]:
        return self._problem.work()

    def count(self, work: Mapping[str, int]) -> None:
        """Add work that was done on this solver's behalf."""
        self._problem.count(work)

    def check_invariants(self) -> None:
        for adapter in (self._problem.chordal, self._problem.stn, *self._problem.searches):
            if adapter is not None:
                adapter.engine.check_invariants()
        if self._problem.stn is not None and self._problem.stn.has_reads():
            self._problem.stn.reads().check_invariants()
        assert not self._problem.assumptions, "no assumption outlasts its question"

    def _ask(self, method: Callable[..., _T], arguments: tuple[Any, ...]) -> _T:
        """Every question passes here. It is compiled, so no interrupt comes between its lines."""
        problem = self._problem
        if problem.stn is not None and problem.traced is None and problem.stn.is_too_fine():
            problem.discard_stn()
        try:
            if len(arguments) == 2:  # as `bound` has, and this is faster than unpacking
                return method(problem, arguments[0], arguments[1])
            return method(problem, *arguments) if arguments else method(problem)
        except ReasonerError:  # raised only where the engines are sound
            raise
        except BaseException:
            problem.recover()
            raise


def solver_of(constraints: list[Constraint]) -> tuple[Solver, dict[int, Constraint]]:
    """A small solver of renumbered copies of some constraints, and those copies by id."""
    problem = Problem().subproblem(constraints, Renumbering(variables_of(constraints)))
    return Solver(problem=problem), {copy.id: copy for copy in problem.constraints.values()}


def _restored(snapshot: Snapshot) -> tuple[Solver, list[Variable]]:
    problem = snapshot.restored()
    return Solver(problem=problem), problem.variables.values()
