"""The lightest set of facts to give up, by the implicit hitting set method."""

from __future__ import annotations

from reasoner.algebra.values import Exact
from reasoner.errors import Inconsistent, Timeout
from reasoner.facts.fact import constraint_of
from reasoner.queries.conflicts import explain_conflict, irreducible
from reasoner.queries.explanation import Explanation
from reasoner.solver.methods.parts import connected
from reasoner.store.record import Record


def lightest_repair(record: Record) -> Explanation:
    """Every repair hits every conflict, so a lightest hitting set that repairs is a best repair."""
    if record.solver.is_consistent():
        return Explanation((), "Nothing to repair.")
    search = _RepairSearch(record)
    try:
        search.run()
    except Timeout as timeout:
        if search.best is not None:
            timeout.best = search.explanation("The lightest repair found in time retracts:")
        raise
    finally:
        record.solver.count(search.solver.work())
    return search.explanation("The lightest repair retracts:")


class _RepairSearch:
    def __init__(self, record: Record) -> None:
        self.record, self.solver = record, record.solver.copy()
        self.conflicts: list[frozenset[int]] = []  # without their pinned facts
        self.weights: dict[int, Exact] = {}
        self.hitting_sets: dict[frozenset[frozenset[int]], set[int]] = {}
        self.aside: set[int] = set()
        self.best: set[int] | None = None

    def explanation(self, heading: str) -> Explanation:
        return Explanation((self.record.facts[id] for id in sorted(self.best or ())), heading)

    def cost(self, ids: set[int]) -> tuple[Exact, list[int]]:
        """Ties go against retracting the oldest, so that there is one best repair."""
        return sum(self.weights[id] for id in ids), [-id for id in sorted(ids)]

    def lightest(self, ids: frozenset[int]) -> int:
        return min(ids, key=lambda id: (self.weights[id], -id))

    def set_aside(self, ids: set[int]) -> None:
        for id in sorted(self.aside - ids):
            self.solver.add(constraint_of(self.record.facts[id]))
            self.aside.remove(id)
        for id in ids - self.aside:
            self.put_aside(id)

    def put_aside(self, id: int) -> None:
        self.solver.drop(constraint_of(self.record.facts[id]))
        self.aside.add(id)

    def run(self) -> None:
        lower_bound: set[int] = set()
        while lower_bound != self.best:
            self.set_aside(lower_bound)
            while not self.solver.is_consistent():
                self.conflicts.append(self.next_conflict())
                self.put_aside(self.lightest(self.conflicts[-1]))
            if self.best is None or self.cost(self.aside) < self.cost(self.best):
                self.best = set(self.aside)
            lower_bound = {
                id for group in connected(self.conflicts, iter) for id in self.hit(group)
            }

    def next_conflict(self) -> frozenset[int]:
        suspects = (self.record.facts[id] for id in self.solver.check().core)
        ids = irreducible(map(constraint_of, suspects), self.solver)
        facts = [self.record.facts[id] for id in ids]
        weights = {fact.id: fact.weight for fact in facts if not isinstance(fact.weight, float)}
        if not weights:
            conflict = explain_conflict(facts, self.record.unit)
            raise Inconsistent(
                f"no repair exists, as pinned facts conflict. {conflict}", lambda: conflict
            )
        self.weights |= weights
        return frozenset(weights)

    def hit(self, group: list[frozenset[int]]) -> set[int]:
        """A lightest hitting set of conflicts that overlap."""
        if len(group) == 1:
            return {self.lightest(group[0])}
        key = frozenset(group)
        if key not in self.hitting_sets:
            from reasoner.solver.methods.smt import lightest_hitting_set

            self.solver.count({"z3_calls": 1})
            self.hitting_sets[key] = lightest_hitting_set(group, self.weights)
        return self.hitting_sets[key]
