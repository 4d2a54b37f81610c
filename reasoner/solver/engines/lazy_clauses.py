"""Lazy clause generation for compounds with too many to list: the STN gets those it violates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise

from reasoner.deadline import paced
from reasoner.model.compound import Exclusion, Resource, violated_clause
from reasoner.model.constraint import ORIGIN, Constraint
from reasoner.model.cumulative import Cumulative, Use, overloads, some_two_apart
from reasoner.model.lags import Lag, Model
from reasoner.solver import tuning

Position = Callable[[int], tuple[int, int]]  # of a node; unlike its time, the origin has no say
_Entry = tuple[tuple[int, int], int]  # the position of a member's start, and its index


class _Sequence:
    """The members of a resource in the order of their starts, when they were last seen."""

    def __init__(self) -> None:
        from sortedcontainers import SortedList  # which most commands never need

        self._order: SortedList[_Entry] = SortedList()
        self._starts: dict[int, tuple[int, int]] = {}
        self.clashed: set[int] | None = None  # members that have overlapped since a solution

    def update(self, moved: set[int], position: Position) -> None:
        """Take in where some members start now."""
        order, starts = self._order, self._starts
        if 8 * len(moved) > len(order):
            starts.update((index, position(2 * index)) for index in moved)
            order.clear()
            order.update((start, index) for index, start in starts.items())
        else:
            for index in moved:
                order.remove((starts[index], index))
                starts[index] = position(2 * index)
                order.add((starts[index], index))

    def clashes(self, moved: set[int], position: Position) -> Iterator[list[Lag]]:
        """A clause for each overlap of neighbours. The members that have not moved have none."""
        self.update(moved, position)
        for (_, first), (start, second) in self._neighbours(moved):
            a, b = 2 * first, 2 * second
            if position(a + 1) > start:
                if self.clashed is not None:
                    self.clashed |= {first, second}
                yield [Lag(a + 1, b, 0, False), Lag(b + 1, a, 0, False)]

    def _neighbours(self, moved: set[int]) -> Iterable[Sequence[_Entry]]:
        """In order, the successive pairs that may have a member that has moved."""
        order = self._order
        if 8 * len(moved) > len(order):
            return pairwise(order)
        places = {order.index((self._starts[index], index)) for index in moved}
        seconds = sorted(places | {place + 1 for place in places})
        return (order[place - 1 : place + 1] for place in seconds if 0 < place < len(order))

    def around(self, indexes: set[int], count: int) -> set[int]:
        """Those of some variables that are members, and so many neighbours on each side."""
        order, starts = self._order, self._starts
        near: set[int] = set()
        done = 0
        for place in sorted(order.index((starts[i], i)) for i in indexes if i in starts):
            near.update(index for _, index in order[max(done, place - count) : place + count + 1])
            done = place + count + 1
        return near


class _Load(_Sequence):
    """The same for a capacity, where a member may overlap others that are not next to it."""

    def __init__(self, resource: Cumulative) -> None:
        super().__init__()
        self._resource = resource
        self._uses = {use.start >> 1: use for use in resource.uses if use.start}
        self._longest = 0  # of the members so far, in the units of positions

    def overloads(self, moved: set[int], time: Model, position: Position) -> Iterator[list[Use]]:
        """Forbidden sets that overlap. Among the members that have not moved there are none."""
        uses, near = self._resource.uses, set[int]()
        moved = moved - {0} if 0 not in moved else set(self._uses)
        self.update(moved, position)
        spans = [(self._starts[index][0], position(2 * index + 1)[0]) for index in moved]
        self._longest = max([self._longest, *(end - start for start, end in spans)])
        if len(moved) <= tuning.MOVES_ON_A_CAPACITY:
            for start, end in spans:
                rivals = self._order.irange(((start - self._longest - 1, 0), 0), ((end + 1, 0), 0))
                near.update(index for _, index in rivals)
            uses = [*map(self._uses.__getitem__, near), *uses[len(self._uses) :]]
        for forbidden in overloads(uses, self._resource.capacity, time):
            if self.clashed is not None:
                self.clashed.update(use.start >> 1 for use in forbidden)
            yield forbidden


class LazyClauses:
    """Looks again only at what has moved since the last solution."""

    def __init__(self) -> None:
        self._by_id: dict[int, list[Constraint]] = {}
        self._ids: dict[Constraint, int] = {}
        self._at: dict[int, dict[Constraint, None]] = {}  # by the index of a variable
        self._unsettled: dict[Constraint, set[int]] = {}
        self._sequences: dict[Constraint, _Sequence] = {}
        self.overloaded: set[int] = set()  # the ids of capacities that a few clauses will not mend

    def __bool__(self) -> bool:
        return bool(self._by_id)

    def copy(self) -> LazyClauses:
        """The same compounds, with none of them checked yet."""
        twin = LazyClauses()
        for id, compounds in self._by_id.items():
            for compound in compounds:
                twin.add(id, compound)
        return twin

    def add(self, id: int, compound: Constraint) -> None:
        """Hold a compound, which is a constraint or a piece of one."""
        self._by_id.setdefault(id, []).append(compound)
        self._ids[compound] = id
        self._unsettled[compound] = _indexes(compound)
        for index in self._unsettled[compound]:
            self._at.setdefault(index, {})[compound] = None

    def drop(self, id: int) -> None:
        """Forget the compounds of a constraint, if it has any here."""
        for compound in self._by_id.pop(id, ()):
            del self._ids[compound]
            self._unsettled.pop(compound, None)
            self._sequences.pop(compound, None)
            self.overloaded.discard(id)
            for index in _indexes(compound):
                del self._at[index][compound]
                if not self._at[index]:
                    del self._at[index]

    def violated(
        self, moved: Iterable[int], time: Model, position: Position
    ) -> list[tuple[int, list[Lag]]]:
        """Some clauses that the times violate, with their ids. If none, the times are kept."""
        for node in moved:
            for compound in self._at.get(node >> 1, ()):
                self._unsettled.setdefault(compound, set()).add(node >> 1)
        clauses = (
            (self._ids[compound], clause)
            for compound, indexes in paced(self._unsettled.items())
            for clause in self._violated(compound, indexes, time, position)
        )
        found = list(islice(clauses, tuning.LISTED_CLAUSES))
        if not found and not self.overloaded:
            for compound in self._unsettled.keys() & self._sequences.keys():
                self._sequences[compound].clashed = set()
            self._unsettled.clear()
        return found

    def resources(self) -> list[list[int]]:
        """The indexes of the members of each exclusion."""
        return [list(compound.indexes) for compound in self._ids if isinstance(compound, Exclusion)]

    def focus(self, constraint: Constraint, trouble: set[int], count: int) -> Constraint:
        """Of a resource, the stretch around the members that have clashed or are in trouble.

        Any other constraint is returned whole.
        """
        sequence = self._sequences.get(constraint)
        if sequence is None or sequence.clashed is None:
            return constraint
        near = sequence.around(trouble | sequence.clashed, count)
        if not near or 2 * len(near) >= len(constraint.variables()):
            return constraint
        assert isinstance(constraint, Resource)
        return constraint.among(v for v in constraint.members if v.index in near)

    def _violated(
        self, compound: Constraint, moved: set[int], time: Model, position: Position
    ) -> Iterator[list[Lag]]:
        if isinstance(compound, Exclusion):
            yield from self._sequences.setdefault(compound, _Sequence()).clashes(moved, position)
        elif isinstance(compound, Cumulative):
            load = self._sequences.get(compound)
            if not isinstance(load, _Load):
                load = self._sequences[compound] = _Load(compound)
            for forbidden in load.overloads(moved, time, position):
                if max(len(moved), len(forbidden) ** 2) > tuning.MOVES_ON_A_CAPACITY:
                    self.overloaded.add(self._ids[compound])
                    if load.clashed is None:  # it has had no solution, so all of it is at stake
                        return
                else:
                    yield some_two_apart(forbidden)
        elif (clause := violated_clause(compound, time)) is not None:
            yield clause


def _indexes(compound: Constraint) -> set[int]:
    indexes = {variable.index for variable in compound.variables()}
    return indexes | {0} if compound.first is ORIGIN else indexes
