"""What a method can be asked to do. `strategy/table.py` gives each task its methods.

A method that needs another calls a task, and so never knows which will run. A task that may return
None has only optional methods, or methods that may give up.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from reasoner.algebra.spans import Cut, Piece, Spans
from reasoner.algebra.values import Exact
from reasoner.model.constraint import Constraint, Term, Variable
from reasoner.model.contingent import Threat
from reasoner.model.lags import Lag, Model, Tell
from reasoner.solver.components import Component
from reasoner.solver.dispatch import Task
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem

if TYPE_CHECKING:
    from reasoner.model.scenario import Matrix
    from reasoner.solver.engines.bounds import Windows
    from reasoner.solver.engines.execution import Execution
    from reasoner.solver.engines.relation_network import RelationNetwork

Core: TypeAlias = set[int]  # the ids of constraints that contradict
Verdict: TypeAlias = Literal[True] | Core
Answer: TypeAlias = Model | Core
Constraints: TypeAlias = list[Constraint]
Variables: TypeAlias = list[Variable]
# Given a number of steps and a time that is good enough, it may find a better solution.
Improve: TypeAlias = Callable[[int, Exact], Model | None]
Edge: TypeAlias = tuple[Variable, Variable, int, bool]  # ends, relations, and whether it is fill

# Deciding
decide: Callable[[Problem], Verdict | None] = Task()
propagate: Callable[[Problem], Core | None] = Task()
repair_witness: Callable[[Problem], Verdict] = Task()
refute: Callable[[Problem, Constraints], Core | None] = Task()

# Solving a subproblem from scratch. False says that it takes more than the conflicts allowed.
solve_by_order: Callable[[Subproblem], Answer | None] = Task()
search_relations: Callable[[RelationNetwork], Answer | None] = Task()
solve: Callable[[Subproblem, int | None], Answer | Literal[False]] = Task()
schedule: Callable[[Subproblem, Any], Model | None] = Task()
refute_undated: Callable[[Subproblem], Core | None] = Task()

# Relations
narrow_pair: Callable[[Problem, Term, Term], int | None] = Task()
propagate_pair: Callable[[Problem, Term, Term], int] = Task()
test_pair: Callable[[Problem, Term, int, Term, bool], int] = Task()
triangulate: Callable[[Problem], tuple[list[Edge], bool]] = Task()
close: Callable[[Problem, Variables], memoryview | Literal[False]] = Task()
minimise_network: Callable[[Problem, Variables, memoryview], Matrix] = Task()
find_candidates: Callable[..., Variables] = Task()
locate: Callable[[Problem, Variables], Any] = Task()
find_near: Callable[..., Variables] = Task()
sweep: Callable[[Problem, Variables, Term], list[int] | None] = Task()

# Times
window: Callable[[Problem, Term, int], Cut] = Task()
hull: Callable[[Problem, Term, Term], Piece] = Task()
windows: Callable[[Problem], Windows] = Task()
ask_nearby: Callable[[Problem, Component, list[Term], Callable[..., Any]], Any] = Task()
project: Callable[[Problem, Component, list[Term]], Subproblem | None] = Task()
simplify: Callable[[Subproblem], Subproblem | None] = Task()
values: Callable[[Subproblem], Spans] = Task()
optimise: Callable[[Subproblem, int, Tell | None], Cut] = Task()
improve: Callable[[Subproblem, Any, int, int, Constraints], Improve | None] = Task()
all_times: Callable[[Subproblem, list[int], bool], Mapping[int, Spans] | None] = Task()
solution: Callable[[Problem, bool, Constraints], dict[int, Exact]] = Task()
solution_near: Callable[[Problem, Mapping[int, Exact], Constraints], dict[int, Exact]] = Task()
delay: Callable[[Subproblem, Constraints, Model], Model | None] = Task()
# A solution with each of some constraints that those before it allow
prefer: Callable[[Subproblem, Constraints, Model], Model] = Task()

# Control. `Past` has the time of each node that has happened.
Past: TypeAlias = Mapping[int, Exact]
control: Callable[[Problem], Threat | Literal[True]] = Task()
control_strongly: Callable[[Problem], Threat | Literal[True]] = Task()
minimise_threat: Callable[[Problem, Threat, bool], Threat] = Task()
execute: Callable[[Problem, Past, Exact | None], Execution | Literal[False]] = Task()
find_obstacles: Callable[[Problem, Past, Exact], list[list[int]]] = Task()

# Explanations and repairs
cycle: Callable[[Problem], tuple[list[tuple[int, Lag]], bool]] = Task()
minimise_core: Callable[[Problem, Constraints, Constraints], list[int]] = Task()
rotate_model: Callable[..., Literal[True] | None] = Task()
prune: Callable[[Problem, Constraints], list[int]] = Task()
can_fail: Callable[[Problem, Constraint], bool] = Task()
follows_by_a_path: Callable[[Problem, Problem, Constraint], bool | None] = Task()
more_conflicts: Callable[[Any, Constraints], list[Constraints] | None] = Task()
hit: Callable[[Any], bool] = Task()
relax: Callable[[Any], Any] = Task()
