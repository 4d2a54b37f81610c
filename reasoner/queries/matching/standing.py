"""Standing queries, whose certain matches are kept up to date.

A certain match holds in the solver's solution. So the bindings that do hold there are kept, each
with its verdict and what that rests on. Any other can come to hold only if one of its variables
moves or is described anew. An absence can come to fail only if a variable comes or is described
anew, or a fact goes; one that has failed rests on the binding that spoils it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from operator import attrgetter
from typing import Any

from reasoner.algebra.endpoints import START
from reasoner.deadline import paced
from reasoner.model.constraint import ORIGIN, Variable
from reasoner.queries.footprints import Footprints
from reasoner.queries.matching import solving
from reasoner.queries.matching.alarms import Alarms
from reasoner.queries.matching.conditions import Match
from reasoner.queries.matching.match import FEW_ROWS, ROWS_PER_LOOKUP, join_for
from reasoner.queries.matching.nested_loops import NestedLoopJoin, holds_in_witness, in_order
from reasoner.queries.matching.query import PatternLike, Query
from reasoner.queries.watches import Question, Watches
from reasoner.solver.solver import Modality, Touched
from reasoner.store.record import Record

_INDEX = attrgetter("index")


class StandingQueries:
    """All the standing queries of one base. It tells each of the changes that can concern it."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.members: set[Standing] = set()
        self.footprints: Footprints[tuple[Standing, Match]] = Footprints()
        self.alarms: Alarms[Standing] = Alarms(record)
        self.by_anchor: Footprints[Standing] = Footprints()
        self.with_absences: set[Standing] = set()

    def concerned(self, touched: Touched | None, altered: list[Variable]) -> set[Question]:
        """Note what each has to look at, and return those that have anything."""
        if touched is None or not self.members:
            return self._restart(self.members)
        changed = {*touched.moved, *altered}
        restarting = self.by_anchor.reached_by(map(_INDEX, changed))
        concerned = self._restart(restarting) if restarting else set()
        reached = self.footprints.reached_by(touched.keys)
        indexes = set(map(_INDEX, altered)) if reached else ()
        for standing, binding in reached:
            # More facts leave a certain match certain.
            is_safe = not touched.has_retractions and binding in standing.matches
            if not is_safe or any(variable.index in indexes for variable in binding):
                standing.doubtful.add(binding)
                concerned.add(standing)
        for standing in self.with_absences if altered or touched.has_retractions else ():
            standing.newcomers.update(altered)
            standing.is_loosened |= touched.has_retractions
            concerned.add(standing)
        for variable in changed:
            if self.record.holds(variable):
                for standing in self.alarms.raised_by(variable, touched.witness):
                    standing.seeds.add(variable)
                    concerned.add(standing)
        return concerned

    def _restart(self, some: set[Standing]) -> set[Question]:
        for standing in some:
            standing.must_restart = True
        return set(some)


class Standing:
    """One standing query."""

    def __init__(self, owner: StandingQueries, patterns: str | Iterable[PatternLike]) -> None:
        self._owner = owner
        is_listed = isinstance(patterns, Iterable) and not isinstance(patterns, str)
        self._patterns: Any = list(patterns) if is_listed else patterns
        self._query = Query(owner.record, self._patterns)
        self._query.check_spelling()
        self.matches: set[Match] = set()
        self._kept: set[Match] = (
            set()
        )  # the matches, and the other bindings that hold in the witness
        self._told: dict[Match, dict[str, Hashable]] | None = None
        self.must_restart = True
        self.doubtful: set[Match] = set()
        self.seeds: set[Variable] = set()
        self.newcomers: set[Variable] = set()  # which may spoil an absence
        self.is_loosened = False
        owner.members.add(self)
        if self._query.absences:
            owner.with_absences.add(self)

    def refresh(self) -> tuple[tuple[Any, Any] | None, set[int] | None]:
        """The matches that came and went since the last call, if any did."""
        record = self._owner.record
        restarts, self.must_restart = self.must_restart, True  # which stands if this is stopped
        many = FEW_ROWS + len(record.variables) // ROWS_PER_LOOKUP
        restarts |= max(len(self.seeds), len(self.newcomers)) > many
        if restarts or not all(map(record.holds, self._query.anchors)):
            self._query, restarts = Query(record, self._patterns), True
        if record.solver.is_consistent():
            doubtful = self._afresh() if restarts else self._near_the_changes()
        else:
            doubtful, restarts = set(self._kept), True
        for binding in paced(doubtful):
            self._review(binding)
        news = self._news(self.matches | (self._told or {}).keys() if restarts else doubtful)
        self.doubtful, self.seeds, self.newcomers, self.is_loosened = set(), set(), set(), False
        self.must_restart = not record.solver.is_consistent()
        return news, {variable.index for variable in self._query.anchors}

    def close(self) -> None:
        """Let go of all that was kept."""
        owner = self._owner
        owner.members.discard(self)
        owner.with_absences.discard(self)
        owner.alarms.discard(self)
        owner.by_anchor.discard(self)
        for binding in self._kept:
            owner.footprints.discard((self, binding))

    def __repr__(self) -> str:
        return repr(self._patterns)

    def _afresh(self) -> set[Match]:
        query, doubtful = self._query, set(self._kept)
        if query.record.has_rows_in_columns():
            _materialise_suiting_rows(query)
        if query.temporal:  # which builds the index of times now, and not at the first commit
            query.record.solver.near((ORIGIN, START), ((0, 0), (0, 1)), Modality.WITNESS)
        self._owner.alarms.set_for(self, query)
        self._owner.by_anchor.file(self, {0, *(variable.index for variable in query.anchors)})
        for binding in join_for(query, Modality.WITNESS).matches():
            doubtful.add(binding)
            solving.check_count(len(doubtful))
        return doubtful

    def _near_the_changes(self) -> set[Match]:
        query, doubtful = self._query, set(self.doubtful)
        seeds = list(filter(query.record.holds, self.seeds))
        for number in range(len(query.placeholders)):
            if suiting := query.suiting(number, seeds):
                found = NestedLoopJoin(query, Modality.WITNESS, seed=number).matches(suiting)
                doubtful.update(binding for binding in found if binding not in self._kept)
        solving.check_count(len(self._kept) + len(doubtful))
        return doubtful | (self.matches if self.is_loosened else self._near_the_newcomers())

    def _near_the_newcomers(self) -> set[Match]:
        """The matches that some new or newly described variable may spoil."""
        query, near = self._query, set[Match]()
        newcomers = list(filter(query.record.holds, self.newcomers)) if self.matches else []
        for absence in query.absences:
            for number in absence.own_numbers:
                if suiting := absence.suiting(number, newcomers):
                    join = NestedLoopJoin(
                        query.joined_with(absence), Modality.POSSIBLE, seed=number
                    )
                    near.update(found[: len(query.own_numbers)] for found in join.matches(suiting))
        return near & self.matches

    def _review(self, binding: Match) -> None:
        if not self._is_candidate(binding):
            self._owner.footprints.discard((self, binding))
            self.matches.discard(binding)
            self._kept.discard(binding)
            return
        self._kept.add(binding)
        solver = self._query.record.solver
        is_certain, keys = solver.traced(partial(self._is_certain, binding))
        own = {variable.index for variable in binding}
        if is_certain and (spoiler := self._spoiler(binding)):
            is_certain, keys = (
                False,
                None if keys is None or spoiler[1] is None else keys | spoiler[1],
            )
            own.update(variable.index for variable in spoiler[0] if variable)
        self._owner.footprints.file((self, binding), None if keys is None else keys | own)
        self.matches.add(binding) if is_certain else self.matches.discard(binding)

    def _is_candidate(self, binding: Match) -> bool:
        query, record = self._query, self._query.record
        return (
            record.solver.is_consistent()
            and all(record.holds(v) and query.suiting(n, [v]) for n, v in enumerate(binding))
            and all(test.holds(record, binding) for test in query.tests)
            and holds_in_witness(query, query.temporal, binding)
        )

    def _is_certain(self, binding: Match) -> bool:
        solver = self._query.record.solver
        return all(condition.holds(solver, binding, True) for condition in self._query.temporal)

    def _spoiler(self, binding: Match) -> tuple[Match, set[int] | None] | None:
        """A binding of an absence that may hold, and the keys that this rests on."""
        solver = self._query.record.solver
        for absence in self._query.absences:
            for found in NestedLoopJoin(absence, Modality.POSSIBLE).matches(outer=binding):
                claim = partial(solving.hold, solver, absence.temporal, found, False)
                keys = solver.traced(claim)[1]
                return found, keys
        return None

    def _news(self, reviewed: Iterable[Match]) -> tuple[Any, Any] | None:
        is_first, told = self._told is None, self._told or {}
        changed = in_order(b for b in reviewed if (b in self.matches) != (b in told))
        came = {binding: self._query.names(binding) for binding in changed if binding not in told}
        went = [told.pop(binding) for binding in changed if binding not in came]
        self._told = told
        told.update(came)
        # A variable that was removed and declared again is the same to those who know its name.
        both = {tuple(n.values()) for n in went} & {tuple(n.values()) for n in came.values()}
        added, removed = (
            [dict(n) for n in some if tuple(n.values()) not in both]
            for some in (came.values(), went)
        )
        return (added, removed) if not is_first and (added or removed) else None


def _materialise_suiting_rows(query: Query) -> None:
    """The indexes that follow each change know only variables."""
    from reasoner.queries.matching.columnar.rows import rows_in_columns

    for part in (query, *query.absences):
        for number in part.own_numbers:
            for block, rows in rows_in_columns(part, number).items():
                query.record.materialise(block, rows.tolist())


def standing_question(
    watches: Watches, record: Record, patterns: str | Iterable[PatternLike]
) -> Question:
    """A standing query among the watches of a base."""
    if not isinstance(watches.dispatcher, StandingQueries):
        watches.dispatcher = StandingQueries(record)
    return Standing(watches.dispatcher, patterns)
