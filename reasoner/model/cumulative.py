"""A resource that several intervals can use at once, up to its capacity."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import accumulate, permutations
from typing import Any, NamedTuple

from reasoner.algebra.values import Exact
from reasoner.caching import cached_property
from reasoner.deadline import check_deadline, paced
from reasoner.model.compound import CopyOf, Resource
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.lags import Lag, Model, Moment

Reservation = tuple[Exact, Exact, int]  # a fixed start and end, and the demand between them


class Use(NamedTuple):
    """A demand from `start + start_offset` to `end + end_offset`. Those two are nodes."""

    start: int
    end: int
    demand: int
    start_offset: Exact = 0
    end_offset: Exact = 0

    def span(self, model: Model) -> tuple[Moment, Moment]:
        """Where it starts and ends in a model."""
        (start, start_tiny), (end, end_tiny) = model(self.start), model(self.end)
        return (start + self.start_offset, start_tiny), (end + self.end_offset, end_tiny)

    def before(self, other: Use) -> Lag:
        """The lag under which it is over when the other starts."""
        return Lag(self.end, other.start, self.end_offset - other.start_offset, False)


class Cumulative(Resource):
    """At no time do the intervals under way, and the reservations, demand more than the capacity.

    Amounts are whole numbers: a fact scales its own by their common denominator.
    """

    def __init__(
        self,
        id: int,
        demands: Iterable[tuple[Variable, int]],
        capacity: int,
        reservations: Iterable[Reservation] = (),
    ) -> None:
        self.demands, self.capacity = dict(demands), capacity
        self.reservations = tuple(reservations)
        super().__init__(id, self.demands, bool(self.reservations), bool(self.reservations))

    @cached_property
    def uses(self) -> list[Use]:
        """Those of the members, and then those of the reservations."""
        members = [Use(2 * v.index, 2 * v.index + 1, amount) for v, amount in self.demands.items()]
        return members + [Use(0, 0, amount, start, end) for start, end, amount in self.reservations]

    def clauses(self) -> Iterator[list[Lag]]:
        """One for each minimal forbidden set. There can be exponentially many."""
        uses = sorted(self.uses, key=lambda use: -use.demand)
        rest = [*reversed([*accumulate(use.demand for use in reversed(uses))]), 0]
        stack: list[tuple[int, int, tuple[Use, ...]]] = [(0, 0, ())]
        while stack:
            check_deadline()
            place, load, chosen = stack.pop()
            if load > self.capacity:
                yield some_two_apart(chosen)
            elif load + rest[place] > self.capacity:
                stack.append((place + 1, load, chosen))
                stack.append((place + 1, load + uses[place].demand, (*chosen, uses[place])))

    def has_few_clauses(self, limit: int) -> bool:
        """A clause has a lag for each two of its set, so a large resource counts as having many."""
        return len(self.uses) ** 2 <= limit and super().has_few_clauses(limit)

    def is_overloaded(self, model: Model) -> bool:
        """Whether the model violates it."""
        return any(overloads(self.uses, self.capacity, model))

    def violated_clause(self, model: Model) -> list[Lag] | None:
        forbidden = next(overloads(self.uses, self.capacity, model), None)
        return None if forbidden is None else some_two_apart(forbidden)

    def implicant(self, model: Model) -> Iterator[Lag]:
        return self.chained(model, lambda start: ())

    def chained(self, model: Model, predecessors: Callable[[int], Iterable[int]]) -> Iterator[Lag]:
        """Chaining (Policella and others): each use takes over units from those that are over.

        It takes first from its `predecessors`, by the nodes of their starts, which needs no lag.
        Then it takes the units that have been free for longest, which leaves most slack.
        """
        free: OrderedDict[Use | None, int] = OrderedDict({None: self.capacity})  # by last user
        running: list[tuple[Moment, int, Use]] = []
        members = {use.start: use for use in self.uses if use.start}

        def taken(giver: Use | None, needed: int) -> int:
            units = min(needed, free[giver])
            free[giver] -= units
            if not free[giver]:
                del free[giver]
            return units

        for (start, end), place, use in paced(_by_start(self.uses, model)):
            while running and running[0][0] <= start:
                *_, over = heappop(running)
                free[over] = free.get(over, 0) + over.demand
            needed = use.demand
            for earlier in predecessors(use.start):
                if needed and earlier in members and members[earlier] in free:
                    needed -= taken(members[earlier], needed)
            while needed:
                giver = next(iter(free))
                needed -= taken(giver, needed)
                if giver is not None and (giver.end or use.start):
                    yield giver.before(use)
            heappush(running, (end, place, use))

    def constants(self) -> Iterator[Exact]:
        return (time for start, end, _ in self.reservations for time in (start, end))

    def among(self, members: Iterable[Variable]) -> Cumulative:
        demands = ((member, self.demands[member]) for member in members)
        return Cumulative(self.id, demands, self.capacity, self.reservations)

    def moved(self, id: int, copy_of: CopyOf) -> Constraint:
        demands = ((copy_of(member.index), amount) for member, amount in self.demands.items())
        return Cumulative(id, demands, self.capacity, self.reservations)

    def shape(self) -> str:
        return f"cumulative {self.capacity} {sorted(self.uses)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Cumulative, (self.id, list(self.demands.items()), self.capacity, self.reservations)


def overloads(uses: Iterable[Use], capacity: int, model: Model) -> Iterator[list[Use]]:
    """Minimal sets of uses that overlap in a model and pass the capacity, the earliest first."""
    running: list[tuple[Moment, int, Use]] = []
    load = 0
    for (start, end), place, use in _by_start(uses, model):
        while running and running[0][0] <= start:
            load -= heappop(running)[2].demand
        if load + use.demand > capacity:
            yield _fewest([use, *(other for *_, other in running)], capacity)
        else:
            heappush(running, (end, place, use))
            load += use.demand


def _by_start(uses: Iterable[Use], model: Model) -> list[tuple[tuple[Moment, Moment], int, Use]]:
    """Ties go by the order given, which unlike that of nodes owes nothing to the base's history."""
    return sorted((use.span(model), place, use) for place, use in enumerate(uses))


def _fewest(uses: list[Use], capacity: int) -> list[Use]:
    uses.sort(key=lambda use: -use.demand)
    loads = enumerate(accumulate(use.demand for use in uses), 1)
    return uses[: next(count for count, load in loads if load > capacity)]


def some_two_apart(uses: Iterable[Use]) -> list[Lag]:
    """The clause against a forbidden set: intervals that overlap in pairs all share a time."""
    return [a.before(b) for a, b in permutations(uses, 2)] or [Lag(0, 0, 0, True)]
