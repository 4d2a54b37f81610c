"""The lightest set of facts to give up, by the implicit hitting set method.

Every repair takes a fact from every conflict. So the lightest choice from the conflicts known so
far is a lower bound, and is the lightest repair if it is a repair at all. If it is not, the
solver finds a conflict that it misses.
"""

from __future__ import annotations

from collections import Counter
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from reasoner import progress
from reasoner.algebra.values import Exact, format_number, simplest
from reasoner.deadline import check_deadline
from reasoner.errors import Inconsistent, Timeout
from reasoner.facts.fact import constraint_of
from reasoner.model.constraint import Constraint
from reasoner.queries.conflicts import Suspects, explain_conflict
from reasoner.queries.explanation import Explanation, labels_in
from reasoner.store.record import Record

_HARD_TO_SHRINK = 20  # disjunctions in one conflict


def lightest_repair(record: Record) -> Explanation:
    """The lightest facts whose retraction leaves a solution; of equals, the youngest."""
    search = None
    try:
        if record.solver.is_consistent():
            return Explanation((), "Nothing to repair.")
        search = _RepairSearch(record)
        search.run()
    except Timeout as timeout:
        timeout.bound = simplest(search.conflicts.bound) if search else 0
        if search and timeout.bound:
            timeout.args = (f"{timeout.message}. No repair weighs under {search.bound_text()}",)
        if search and search.best is not None:
            timeout.best = search.explanation("The lightest repair found in time retracts:")
        raise
    finally:
        if search:
            record.solver.count(search.solver.work())
    return search.explanation("The lightest repair retracts:")


def _brief(weight: Exact, rounding: str) -> str:
    """The weight, rounded if it is too long to read."""
    if max(weight.numerator, weight.denominator) < 10**18:
        return format_number(weight)
    return f"{Context(6, rounding).divide(weight.numerator, weight.denominator):g}"


class _RepairSearch:
    """Facts that say the same go or stay together, so the oldest of them stands for all."""

    def __init__(self, record: Record) -> None:
        self.record, self.solver = record, record.solver.scratch()
        self.triangles = self.solver.triangles(lambda v: map(constraint_of, record.facts_on(v)))
        self.twins: dict[int, list[Constraint]] = {}
        self.weights: dict[int, Exact] = {}  # of those that are not pinned
        self.conflicts = self.solver.hitting_sets(self.weights)
        self.aside: set[int] = set()  # what `solver` is without
        self.best: set[int] | None = None
        self.best_weight: Exact = 0
        self.is_hurried = False  # to reach a first repair, conflicts are taken as they come

    def explanation(self, heading: str) -> Explanation:
        ids = sorted(twin.id for id in self.best or () for twin in self.twins[id])
        return Explanation((self.record.facts[id] for id in ids), heading)

    def run(self) -> None:
        while True:
            self.complete()
            if self.conflicts.is_best:
                self.best = self.aside
                return
            self.keep_if_better()
            while not self.conflicts.improve(self.best_weight):
                self.report()

    def complete(self) -> None:
        """Set the chosen facts aside, and choose more until what is left has a solution."""
        for id in sorted(self.conflicts.chosen - self.aside):
            self.put_aside(id)
        for id in sorted(self.aside - self.conflicts.chosen):
            self.put_back(id)
        while not self.solver.is_consistent():
            self.learn()
            for id in self.conflicts.cover():
                self.put_aside(id)

    def report(self) -> None:
        progress.report(best=_brief(self.best_weight, ROUND_CEILING), bound=self.bound_text())

    def bound_text(self) -> str:
        return _brief(self.conflicts.bound, ROUND_FLOOR)

    def keep_if_better(self) -> None:
        """Make the present repair irreducible, heaviest first, and compare it with the best."""
        for id in sorted(self.aside, key=lambda id: (-self.weights[id], id)):
            check_deadline()
            if not self.conflicts.is_needed(id, self.aside):
                self.put_back(id)
                if not self.solver.is_consistent():
                    self.learn()
                    self.put_aside(id)
        weight = sum(self.weights[id] for id in self.aside)
        if self.best is None or weight < self.best_weight:
            self.best, self.best_weight = set(self.aside), weight
        self.is_hurried = False
        self.report()

    def learn(self) -> None:
        """Note the solver's conflict, and the small ones around it."""
        core = [constraint_of(self.record.facts[id]) for id in sorted(self.solver.check().core)]
        if not (self.is_hurried or _is_bare_cycle(core)):
            needed = set(self.solver.irreducible(core))
            core = [constraint for constraint in core if constraint.id in needed]
            if self.best is None and sum(c.is_disjunctive for c in core) > _HARD_TO_SHRINK:
                self.is_hurried = True
        self.note(core)
        for small in self.triangles.conflicts_around(core):
            self.note(small)

    def note(self, conflict: list[Constraint]) -> None:
        ids = [c.id if c.id in self.twins else self.oldest_twin(c) for c in conflict]
        if members := frozenset(filter(self.weights.__contains__, ids)):
            self.conflicts.add(members)
            return
        facts = (self.record.facts[twin.id] for id in ids for twin in self.twins[id])
        pinned = [fact for fact in facts if isinstance(fact.weight, float)]
        culprits = explain_conflict(
            Suspects(pinned, self.record.unit, labels_in(self.record, pinned))
        )
        raise Inconsistent(
            f"no repair exists, as pinned facts conflict. {culprits}", lambda: culprits
        )

    def oldest_twin(self, constraint: Constraint) -> int:
        twins = self.triangles.twins(constraint)
        id = twins[0].id
        if id not in self.twins:
            self.twins[id] = twins
            weights = [self.record.facts[twin.id].weight for twin in twins]
            finite = [weight for weight in weights if not isinstance(weight, float)]
            if len(finite) == len(weights):
                self.weights[id] = sum(finite)
        return id

    def put_aside(self, id: int) -> None:
        self.aside.add(id)
        for twin in self.twins[id]:
            self.solver.drop(twin)

    def put_back(self, id: int) -> None:
        self.aside.remove(id)
        for twin in self.twins[id]:
            self.solver.add(twin)


def _is_bare_cycle(core: list[Constraint]) -> bool:
    """Whether it is so thin that minimising would seldom drop anything."""
    mentions = Counter(variable for constraint in core for variable in constraint.variables())
    return max(mentions.values(), default=0) <= 2 and not any(c.is_disjunctive for c in core)
