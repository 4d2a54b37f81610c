"""A partial-order planner for block stacking that finds a plan of least makespan.

The planner chooses moves and orders them; the knowledge base says whether the orderings fit before
the deadline. Each choice is made between `push` and `pop`. When one fails, the orderings in the
base's conflict are remembered as a nogood, and no later branch tries them together.

Run it with `python examples/block_stacking.py`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from reasoner import KnowledgeBase, end, start

TABLE = "table"
Stacking = dict[str, str]  # what each block stands on
Condition = tuple[str, ...]  # ("on", block, support) or ("clear", block)


@dataclass(frozen=True)
class Step:
    """An action. It is also the name of its interval in the base."""

    name: str
    needs: tuple[Condition, ...] = ()
    adds: tuple[Condition, ...] = ()
    deletes: tuple[Condition, ...] = ()


Ordering = tuple[Step, Step]  # the first ends before the second starts, or just as it does
Schedule = dict[Step, Any]  # the start and end of each move


class Link(NamedTuple):
    """One step provides a condition for another, and nothing may delete it in between."""

    producer: Step
    condition: Condition
    consumer: Step


@dataclass(frozen=True)
class PartialPlan:
    steps: tuple[Step, ...]
    unmet: tuple[tuple[Condition, Step], ...]
    links: tuple[Link, ...] = ()
    orderings: frozenset[Ordering] = frozenset()


Refinement = tuple[PartialPlan, list[Ordering]]


def move(block: str, origin: str, target: str) -> Step:
    """Take a clear block to the table or to another clear block. The table always has room."""
    frees, covers = ([("clear", place)] if place != TABLE else [] for place in (origin, target))
    return Step(
        f"move {block} from {origin} to {target}",
        needs=(("on", block, origin), ("clear", block), *covers),
        adds=(("on", block, target), *frees),
        deletes=(("on", block, origin), *covers),
    )


def useful_moves(initial: Stacking, goal: Stacking) -> list[Step]:
    """A block goes to its place either directly or by way of the table."""
    routes = (
        (block, origin, target)
        for block, home in goal.items()
        for origin, target in [(initial[block], home), (initial[block], TABLE), (TABLE, home)]
        if origin != target
    )
    return [move(*route) for route in dict.fromkeys(routes)]


def conditions(stacking: Stacking) -> tuple[Condition, ...]:
    """All that is true of a stacking."""
    clear = [("clear", block) for block in stacking if block not in stacking.values()]
    return (*(("on", block, support) for block, support in stacking.items()), *clear)


class Planner:
    """Plans for any number of arms. `durations` says in whole numbers how long each move takes."""

    def __init__(self, initial: Stacking, goal: Stacking, durations: dict[str, int]) -> None:
        self.first = Step("initial state", adds=conditions(initial))
        self.last = Step("goal", needs=tuple(("on", *pair) for pair in goal.items()))
        self.moves = useful_moves(initial, goal)
        self.nogoods: dict[Ordering, list[frozenset[Ordering]]] = {}  # under each of their members
        self.conflicts = self.pruned = 0
        self.kb = KnowledgeBase()
        self.kb.at(end(self.first), 0)
        self.kb.relate(self.first, "before|meets", self.last)
        for step in self.moves:
            _, block, _ = step.needs[0]
            self.kb.duration(step, durations[block])

    def shortest_plan(self) -> Schedule | None:
        """Find ever shorter plans. The deadline only tightens, so every nogood stays true."""
        unmet = tuple((condition, self.last) for condition in self.last.needs)
        empty, best = PartialPlan((self.first, self.last), unmet), None
        while self.kb.is_consistent() and (schedule := self.complete(empty)) is not None:
            best = schedule
            self.kb.at(start(self.last), max=makespan(best) - 1)
        return best

    def complete(self, plan: PartialPlan) -> Schedule | None:
        """Mend the flaw that has the fewest remedies, then the rest, depth first."""
        remedies = min(self.flaws(plan), key=len, default=None)
        if remedies is None:
            solution = self.kb.solve()
            return {step: solution[step] for step in plan.steps if step in self.moves}
        for refined, orderings in remedies:
            child = replace(refined, orderings=refined.orderings.union(orderings))
            if any(bad <= child.orderings for o in orderings for bad in self.nogoods.get(o, [])):
                self.pruned += 1
                continue
            self.kb.push()
            try:
                if self.impose(plan, orderings) and (schedule := self.complete(child)) is not None:
                    return schedule
            finally:
                self.kb.pop()
        return None

    def impose(self, plan: PartialPlan, orderings: list[Ordering]) -> bool:
        """Assert the orderings that are new to the plan. If they do not fit, learn why."""
        for earlier, later in dict.fromkeys(orderings):
            if (earlier, later) not in plan.orderings:
                self.kb.relate(earlier, "before|meets", later, name=(earlier, later))
        if self.kb.is_consistent():
            return True
        self.conflicts += 1
        # Durations and deadlines have no name. They are never retracted, so nogoods omit them.
        names: list[Any] = [fact.name for fact in self.kb.conflict() if fact.name]
        for ordering in names:
            self.nogoods.setdefault(ordering, []).append(frozenset(names))
        return False

    def flaws(self, plan: PartialPlan) -> Iterator[list[Refinement]]:
        """The remedies for each threat to a link, and for each unmet condition."""
        for producer, condition, consumer in plan.links:
            for step in plan.steps:
                if condition in step.deletes and step != consumer:
                    ways = [(step, producer), (consumer, step)]
                    if plan.orderings.isdisjoint(ways):
                        yield [(plan, [ordering]) for ordering in ways]
        for condition, consumer in plan.unmet:
            producers = [step for step in [self.first, *self.moves] if condition in step.adds]
            yield [self.linked(plan, Link(step, condition, consumer)) for step in producers]

    def linked(self, plan: PartialPlan, link: Link) -> Refinement:
        """The plan with one more link, and with its producer if that is new."""
        producer, steps = link.producer, plan.steps
        unmet = tuple(need for need in plan.unmet if need != (link.condition, link.consumer))
        orderings = [(producer, link.consumer)]
        if producer not in steps:
            steps += (producer,)
            unmet += tuple((condition, producer) for condition in producer.needs)
            orderings += [(self.first, producer), (producer, self.last)]
        return PartialPlan(steps, unmet, (*plan.links, link), plan.orderings), orderings


def makespan(schedule: Schedule) -> int:
    """When the last move ends."""
    return max((finish for _, finish in schedule.values()), default=0)


def main() -> None:
    # Sussman's anomaly, beside a pair of blocks that swap places meanwhile.
    initial = {"A": TABLE, "B": TABLE, "C": "A", "D": "E", "E": TABLE}
    goal = {"A": "B", "B": "C", "C": TABLE, "D": TABLE, "E": "D"}
    planner = Planner(initial, goal, durations={"A": 2, "B": 3, "C": 1, "D": 2, "E": 2})
    schedule = planner.shortest_plan() or {}
    for step, (begin, finish) in sorted(schedule.items(), key=lambda item: item[1]):
        print(f"{begin} to {finish}: {step.name}")
    print(f"{planner.conflicts} conflicts learnt, {planner.pruned} branches pruned by them")


if __name__ == "__main__":
    main()
