"""`Problem`: the constraints held, and the engines that follow them. Only `solver` sees one."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from reasoner.containers import IdTable
from reasoner.deadline import paced
from reasoner.engine.endpoints import EndpointGraph
from reasoner.model.constraint import (
    CLASSES,
    COMPOUND,
    CONVEX,
    DOMAIN_WITH_HOLES,
    METRIC_COMPOUND,
    POINTISABLE,
    SIMPLE_BOUNDS,
    Constraint,
    Variable,
)
from reasoner.model.renumbering import Renumbering
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.chordal import ChordalAdapter
from reasoner.solver.engines.stn import StnAdapter

if TYPE_CHECKING:
    from reasoner.solver.engines.cdcl import CdclAdapter
    from reasoner.solver.engines.control import Control
    from reasoner.solver.profile import Profile

MODE = -1  # the key of what sorts of constraint there are; see `following`
ANYTHING = -(1 << 62)  # the key of an answer that any change could alter


class Problem:
    """The constraints are the truth. Each engine is built when needed, and can be built again."""

    def __init__(self, threads: int = 1) -> None:
        self.constraints: IdTable[Constraint] = IdTable()
        self.variables: IdTable[Variable] = IdTable()  # by index
        self.assumptions: list[Constraint] = []  # in `constraints`, but in none of the counts
        self.class_counts = [0] * CLASSES
        self.metric_count = self.disjunctive_count = self.anchored_count = 0
        self.compounds: dict[int, Constraint] = {}
        self.verdict: bool | None = True
        self.core: set[int] = set()  # constraints that contradict, while the verdict is False
        self.threads = threads
        self.is_lasting = True  # False for a subproblem, whose witness is never indexed
        self.chordal: ChordalAdapter | None = None
        self.too_wide_from = float("inf")  # the size from which deciding skips the chordal network
        self.stn: StnAdapter | None = None
        self.searches: list[CdclAdapter] = []  # of the last hard subproblems, the latest first
        self.is_optimised = False  # whether an extreme has been searched for, which it may recall
        self.z3_context: object = None  # of a subproblem's last call, as one is dear to make
        # These follow the changes too, each from the first time that it is needed.
        self.components: Backlog | None = None
        self.news: Backlog | None = None
        self.control: Control | None = None
        self.snapshot: Callable[[], Backlog | None] | None = None  # a weak reference
        self.traced: set[int] | None = None  # what the answer in hand rests on, if that is wanted
        self.past_work: dict[str, int] = {}
        self.profile: Profile | None = None

    def subproblem(self, constraints: Iterable[Constraint], local: Renumbering) -> Problem:
        """A problem of renumbered copies of some constraints, for passing use."""
        problem = Problem()
        problem.too_wide_from, problem.is_lasting, problem.profile = 0, False, self.profile
        for variable in local.variables:
            problem.declare(variable)
        for constraint in paced(constraints):
            problem.add(local.constraint(constraint))
        return problem

    def copy(self) -> Problem:
        """An independent copy that has nothing to propagate again."""
        twin = Problem(self.threads)
        twin.constraints, twin.variables = self.constraints.copy(), self.variables.copy()
        twin.class_counts, twin.verdict, twin.core = self.class_counts[:], self.verdict, self.core
        twin.metric_count, twin.disjunctive_count = self.metric_count, self.disjunctive_count
        twin.anchored_count, twin.compounds = self.anchored_count, self.compounds.copy()
        twin.too_wide_from, twin.is_optimised = self.too_wide_from, self.is_optimised
        twin.chordal = None if self.chordal is None else self.chordal.copy()
        twin.stn = None if self.stn is None else self.stn.copy()
        twin.searches = [search.copy() for search in self.searches]
        twin.control = None if self.control is None else self.control.copy()
        return twin

    # Changes

    def declare(self, variable: Variable) -> None:
        """Add a variable."""
        self.variables.put(variable.index, variable)
        self._note(variable, True)

    def forget(self, variable: Variable) -> None:
        """Remove a variable that no constraint mentions."""
        self.variables.pop(variable.index)
        self._note(variable, False)

    def add(self, constraint: Constraint) -> None:
        """Add a constraint."""
        self.constraints.put(constraint.id, constraint)
        self._tally(constraint, 1)
        if self.verdict:
            self.verdict = None
        self._note(constraint, True)

    def drop(self, constraint: Constraint) -> None:
        """Remove a constraint. The verdict stands unless it was among the culprits."""
        self.constraints.pop(constraint.id)
        self._tally(constraint, -1)
        if self.verdict is False and constraint.id in self.core:
            self.verdict = None
        self._note(constraint, False)

    def _tally(self, constraint: Constraint, change: int) -> None:
        class_ = constraint.class_
        if not constraint.first.index:
            self.anchored_count += change
        self.class_counts[class_] += change
        if class_ >= SIMPLE_BOUNDS:
            self.metric_count += change
        if class_ not in (CONVEX, SIMPLE_BOUNDS):
            self.disjunctive_count += change
            if class_ in (COMPOUND, METRIC_COMPOUND) and change > 0:
                self.compounds[constraint.id] = constraint
            elif self.compounds:
                self.compounds.pop(constraint.id, None)

    def _note(self, item: Item, came: bool) -> None:
        if self.chordal is not None:
            self.chordal.note(item, came)
        if self.stn is not None:
            self.stn.note(item, came)
        if self.components is not None:
            self.components.note(item, came)
        if self.news is not None:
            self.news.note(item, came)
        if self.control is not None:
            self.control.note(item, came)
        snapshot = None if self.snapshot is None else self.snapshot()
        if snapshot is not None:
            snapshot.note(item, came)

    def is_simple_temporal(self) -> bool:
        """Whether there are numbers and no disjunctions, so that the STN says all exactly."""
        return self.metric_count > 0 and not self.disjunctive_count

    def has_hard_disjunctions(self) -> bool:
        """Whether any are more than domains and `!=`, which alone may form a tractable class."""
        if not self.disjunctive_count:
            return False
        counts = self.class_counts
        return self.disjunctive_count > counts[POINTISABLE] + counts[DOMAIN_WITH_HOLES]

    # Assumptions

    def assume(self, assumptions: Iterable[Constraint]) -> None:
        """Put constraints in the STN alone, until `withdraw_assumptions`."""
        stn = self.stn_adapter()
        for assumption in assumptions:
            self.assumptions.append(assumption)
            self.constraints.put(assumption.id, assumption)
            stn.add(assumption)

    def withdraw_assumptions(self) -> None:
        """Take the assumptions out again."""
        while self.assumptions:
            assumption = self.assumptions.pop()
            self.constraints.pop(assumption.id)
            if self.stn is not None:
                self.stn.drop(assumption)

    # Engines

    def stn_adapter(self) -> StnAdapter:
        """The STN, up to date but not solved."""
        if self.stn is None:
            items: list[Item] = [*self.variables.values(), *self.constraints.values()]
            self.stn = StnAdapter(items, EndpointGraph(self.is_lasting))
        self.stn.catch_up()
        return self.stn

    def chordal_adapter(self) -> ChordalAdapter:
        """The chordal network, which may have changes to catch up with."""
        if self.chordal is None:
            self.chordal = ChordalAdapter(self.constraints.values())
        return self.chordal

    def discard_chordal(self) -> None:
        """Let go of the chordal network."""
        chordal, self.chordal = self.chordal, None
        if chordal is not None:
            self.count(chordal.work())

    def discard_stn(self) -> None:
        """Let go of the STN."""
        stn, self.stn = self.stn, None
        if stn is not None:
            self.count(stn.work())

    def recover(self) -> None:
        """Let go of all that an interrupt may have left half changed. This runs no Python code."""
        self.discard_chordal()
        self.discard_stn()
        self.searches = []
        self.withdraw_assumptions()
        self.components = self.news = self.control = self.traced = None

    def masks(self) -> array[int]:
        """The indexes of each constraint's two variables and its mask, one after the other."""
        masks = array("i", [0]) * (3 * len(self.constraints))
        cells, place = masks, 0  # compiled, these write without making Python integers
        for constraint in self.constraints.values():
            cells[place], cells[place + 1] = constraint.first.index, constraint.second.index
            cells[place + 2] = constraint.mask
            place += 3
        return masks

    def among(self, ids: Iterable[int]) -> set[int]:
        """Those of an engine's ids that are constraints."""
        return {id for id in ids if self.constraints.get(id) is not None}

    def around(self, variables: Iterable[Variable], limit: int = 1 << 60) -> list[Constraint]:
        """The constraints connected to some variables, or the nearest. Bounds must be in force."""
        nearby = self.stn_adapter().engine.facts_around([v.index for v in variables], limit)
        return [self.constraints[id] for id in paced(sorted(self.among(nearby)))]

    # Work

    def count(self, work: Mapping[str, int]) -> None:
        """Add work that was done on this problem's behalf."""
        for key, amount in work.items():
            self.past_work[key] = self.past_work.get(key, 0) + amount

    def work(self) -> dict[str, int]:
        """The work done so far."""
        total = self.past_work.copy()
        for adapter in (self.chordal, self.stn):
            for key, amount in adapter.work().items() if adapter else ():
                total[key] = total.get(key, 0) + amount
        return total
