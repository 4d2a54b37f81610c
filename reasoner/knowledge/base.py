"""`KnowledgeBase`: each method documents a call, and hands it to the history or to a query."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from copy import deepcopy
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from reasoner.algebra.ranges import Ranges, RangesLike
from reasoner.algebra.relation import Relation, RelationLike
from reasoner.algebra.values import Exact, Time, TimeLike
from reasoner.algebra.work_calendar import WorkCalendar, as_calendar
from reasoner.deadline import Deadline, within
from reasoner.errors import InvalidInput
from reasoner.facts.at import AT
from reasoner.facts.contingent import CONTINGENT
from reasoner.facts.cumulative import CUMULATIVE
from reasoner.facts.duration import DURATION
from reasoner.facts.either import EITHER
from reasoner.facts.exclusive import EXCLUSIVE
from reasoner.facts.fact import Fact
from reasoner.facts.gap import GAP
from reasoner.facts.relate import RELATE
from reasoner.facts.window import WINDOW
from reasoner.queries import (
    all_pairs,
    conflicts,
    consistency,
    control,
    find,
    flexible,
    optimum,
    pairs,
    reasons,
    redundancy,
    repair,
    solution,
    suspension,
    times,
    watches,
)
from reasoner.queries.dispatcher import Dispatcher
from reasoner.queries.explanation import Explanation, Solution
from reasoner.queries.matching.match import count, match
from reasoner.queries.matching.query import PatternLike
from reasoner.queries.matching.standing import standing_question
from reasoner.queries.network import Network
from reasoner.queries.stats import Stats
from reasoner.queries.timetable import Timetable, timetable
from reasoner.queries.watches import Watch, Watches
from reasoner.solver.profile import Profile
from reasoner.solver.solver import Solver
from reasoner.store import lookup
from reasoner.store.descriptions import Value
from reasoner.store.history import Block, History
from reasoner.store.pickling import has_plain_names, restore_state, state_of
from reasoner.store.record import Record
from reasoner.store.tolerance import checked_preference, set_tolerance

if TYPE_CHECKING:
    import networkx as nx

Weight = Exact | float
_T = TypeVar("_T")
_SHOWN = 20  # facts in a notebook's table


class KnowledgeBase:
    """Facts about intervals and points, with exact answers that follow each change.

    With `strict`, an assertion that would contradict is refused. With `tolerant`, a fact is
    suspended while it contradicts heavier facts in force or, as `prefer` says, older or newer ones
    of its own weight. `timeout` is the default for every query. `threads` races that many
    differently seeded searches on hard Allen networks. With a `calendar`, a `WorkCalendar` or its
    text, time counts only while that works.

    A base may be shared between threads: each call, and each `with` block, holds its lock.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "before|meets", "drive"), kb.relate("call", "during", "drive")
    >>> kb.must("load", "before", "call")
    True
    """

    # Set by `reasoner.formats.files`, which lies above this package.
    _write_file: ClassVar[Callable[..., None]]

    def __init__(
        self,
        *,
        strict: bool = False,
        tolerant: bool = False,
        prefer: str = "older",
        timeout: float | None = None,
        threads: int = 1,
        calendar: WorkCalendar | str | None = None,
    ) -> None:
        Deadline(timeout)  # refuses a bad one now and not at the first query
        if not isinstance(threads, int) or not 1 <= threads <= 64:
            raise InvalidInput(f"threads must be a whole number from 1 to 64, not {threads!r}")
        record = Record(Solver(threads))
        set_tolerance(record, _preference(strict, tolerant, prefer))
        if calendar is not None:
            record.set_calendar(as_calendar(calendar))
            record.log.clear()
        self._set_up(record, strict, timeout)

    def _set_up(self, record: Record, strict: bool, timeout: float | None) -> None:
        self._record, self._strict, self._timeout = record, strict, timeout
        guard = None
        if strict:
            guard = partial(within, timeout, consistency.refuse_contradiction, record)
        self._history = History(record, guard)
        self._profile: Profile | None = None

    def _ask(self, timeout: float | None, query: Callable[..., _T], *arguments: Any) -> _T:
        """Put a query to the record, under the lock and against the clock."""
        if self._profile is not None:
            self._history.locked(self._profile._begin_call)
        if self._record.tolerance is not None:
            query = partial(_settled, query)
        seconds = self._timeout if timeout is None else timeout
        if seconds is None:
            return self._history.locked(query, self._record, *arguments)
        return self._history.locked(lambda: within(seconds, query, self._record, *arguments))

    def _set_calendar(self, calendar: WorkCalendar | str) -> None:
        """Give a base with no facts its calendar, as a change that a transaction can undo."""
        self._history.change(Record.set_calendar, as_calendar(calendar))

    # Changes. Each costs constant time; propagation waits for the next query.

    def interval(self, *names: Hashable) -> None:
        """Declare intervals. Declaring one again does nothing."""
        self._history.change(_declare, names, False)

    def point(self, *names: Hashable) -> None:
        """Declare points. Declaring one again does nothing."""
        self._history.change(_declare, names, True)

    def relate(
        self,
        a: Hashable,
        relation: RelationLike,
        b: Hashable,
        *,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that `a` stands in one of some basic relations to `b`.

        >>> kb = KnowledgeBase()
        >>> kb.relate("load", "before|meets", "drive", name="r1")
        <Fact 1: r1: load before|meets drive>
        >>> kb.relate(end("load"), "<=", "alarm")
        <Fact 2: load.end <= alarm>
        """
        return self._history.state(RELATE, (a, relation, b), name, source, weight)

    def gap(
        self,
        p: Hashable,
        q: Hashable,
        allowed: RangesLike | None = None,
        *,
        min: TimeLike | None = None,
        max: TimeLike | None = None,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that `q - p` lies in the ranges.

        >>> KnowledgeBase().gap("order", "delivery", min=2, max=5)
        <Fact 1: delivery - order in [2, 5]>
        """
        return self._history.state(GAP, (p, q, allowed, min, max), name, source, weight)

    def duration(
        self,
        i: Hashable,
        allowed: RangesLike | None = None,
        *,
        min: TimeLike | None = None,
        max: TimeLike | None = None,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that the length of an interval lies in the ranges."""
        return self._history.state(DURATION, (i, allowed, min, max), name, source, weight)

    def at(
        self,
        p: Hashable,
        allowed: RangesLike | None = None,
        *,
        min: TimeLike | None = None,
        max: TimeLike | None = None,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that the absolute time of a point lies in the ranges."""
        return self._history.state(AT, (p, allowed, min, max), name, source, weight)

    def window(
        self,
        i: Hashable,
        earliest: TimeLike | None,
        latest: TimeLike | None,
        *,
        duration: RangesLike | None = None,
        step: TimeLike | None = None,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that an interval lies inside `[earliest, latest]`.

        With `step`, it starts at `earliest + k * step`: a set of possible occurrences in TemPro.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("t1", 10, 15, duration=3, step=1)
        >>> print(kb.when(start("t1")))
        10 | 11 | 12
        """
        arguments = i, earliest, latest, duration, step
        return self._history.state(WINDOW, arguments, name, source, weight)

    def exclusive(
        self,
        names: Iterable[Hashable],
        *,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that no two of the intervals overlap. They may meet.

        >>> KnowledgeBase().exclusive(["drill", "mill", "polish"], name="bench")
        <Fact 1: bench: exclusive drill, mill, polish>
        """
        return self._history.state(EXCLUSIVE, (names,), name, source, weight)

    def cumulative(
        self,
        demands: Mapping[Any, Weight] | Iterable[Hashable],
        capacity: Weight,
        *,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that the intervals under way never demand more than the capacity.

        Those that meet do not overlap. `demands` maps names to positive numbers, or lists names
        that demand 1 each.

        >>> KnowledgeBase().cumulative({"dig": 2, "pour": 3, "paint": 1}, 4, name="crew")
        <Fact 1: crew: cumulative dig 2, pour 3, paint capacity 4>
        """
        return self._history.state(CUMULATIVE, (demands, capacity), name, source, weight)

    def contingent(
        self,
        p: Hashable,
        q: Hashable,
        *,
        min: TimeLike,
        max: TimeLike,
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that the world picks `q - p` within the bounds, and that `q` is seen at once.

        Only the questions of control tell it from `gap`.

        >>> KnowledgeBase().contingent("leave", "arrive", min=5, max=20)
        <Fact 1: contingent arrive - leave in [5, 20]>
        """
        return self._history.state(CONTINGENT, (p, q, min, max), name, source, weight)

    def either(
        self,
        *given: Sequence[Any],
        alternatives: Iterable[Sequence[Any]] = (),
        name: Hashable = None,
        source: str | None = None,
        weight: Weight = 1,
    ) -> Fact:
        """Assert that at least one alternative holds: a row as `add_all` takes it, or several.

        Here `(None, q, min, max)` bounds the time of `q`. `alternatives` gives them by keyword.

        >>> KnowledgeBase().either(("tea", "before", "call"), [(None, end("tea"), 17, None)])
        <Fact 1: either tea before call or tea.end in [17, inf)>
        """
        return self._history.state(EITHER, ((*given, *alternatives),), name, source, weight)

    def describe(self, name: Hashable, /, **properties: Value | None) -> None:
        """Set properties of a variable: text, numbers or booleans. `None` deletes one.

        >>> kb = KnowledgeBase()
        >>> kb.describe("e7", kind="rash", ward=3)
        >>> kb.properties("e7")
        {'kind': 'rash', 'ward': 3}
        """
        self._history.change(Record.describe, name, properties)

    def add_all(self, rows: Iterable[Iterable[Any]], *, source: str | None = None) -> list[Fact]:
        """Assert many facts, all or none, from an iterable or a NumPy array of rows.

        A row is `(a, relation, b)` for `relate`, or `(p, q, min, max)` for `gap`.

        >>> KnowledgeBase().add_all([("x", "meets", "y"), (end("y"), "z", 5, None)])
        [<Fact 1: x meets y>, <Fact 2: z - y.end in [5, inf)>]
        """
        if hasattr(rows, "tolist"):
            rows = rows.tolist()  # so that names are Python's integers and strings
        if not isinstance(rows, Iterable):
            raise InvalidInput(f"expected rows of facts, not {rows!r}")
        return self._history.state_rows(rows, source)

    def retract(self, fact: Fact | Hashable) -> None:
        """Withdraw a fact, given as itself, by name or by id. What depended on it is restored.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "before", "y"), kb.relate("y", "before", "x", name="slip")
        >>> kb.is_consistent(), kb.retract("slip"), kb.is_consistent()
        (False, None, True)
        """
        self._history.retract(fact)

    def remove(self, name: Hashable) -> None:
        """Drop a variable with its properties, and every fact that mentions it."""
        self._history.change(Record.remove, name)

    # Hypotheses

    def push(self) -> None:
        """Open a hypothesis, which `pop` undoes or `commit` keeps. Hypotheses nest."""
        self._history.push()

    def pop(self) -> None:
        """Undo every change since the matching `push`."""
        self._history.close(False)

    def commit(self) -> None:
        """Keep every change since the matching `push`."""
        self._history.close(True)

    @property
    def depth(self) -> int:
        """How many hypotheses are open."""
        return len(self._history.marks)

    def transaction(self) -> AbstractContextManager[Self]:
        """A `with` block whose changes are kept unless an exception leaves it."""
        return Block(self._history, self, True)

    def what_if(self) -> AbstractContextManager[Self]:
        """A `with` block whose changes are always undone.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "before", "y")
        >>> with kb.what_if():
        ...     _ = kb.relate("y", "meets", "x")
        ...     kb.is_consistent()
        False
        >>> kb.is_consistent()
        True
        """
        return Block(self._history, self, False)

    # Relations. Every answer is exact, unless `exact=False` asks for the propagated one.

    def is_consistent(self, *, exact: bool = True, timeout: float | None = None) -> bool:
        """Whether the facts have a solution. With `exact=False`: whether none was ruled out."""
        if timeout is None and self._timeout is None and self._profile is None:
            return self._history.is_consistent(exact)
        return self._ask(timeout, consistency.is_consistent, exact)

    def relation(
        self, a: Hashable, b: Hashable, *, exact: bool = True, timeout: float | None = None
    ) -> Relation:
        """The basic relations that `a` has to `b` in some solution.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "overlaps|starts", "y"), kb.relate("y", "meets", "z")
        >>> kb.relation("x", "z")
        Relation('before')
        """
        return self._ask(timeout, pairs.relation, a, b, exact)

    def may(
        self,
        a: Hashable,
        relation: RelationLike,
        b: Hashable,
        *,
        exact: bool = True,
        timeout: float | None = None,
    ) -> bool:
        """Whether the relation holds in some solution. With `exact=False`, only False is sure."""
        return self._ask(timeout, pairs.may, a, relation, b, exact)

    def must(
        self,
        a: Hashable,
        relation: RelationLike,
        b: Hashable,
        *,
        exact: bool = True,
        timeout: float | None = None,
    ) -> bool:
        """Whether the relation holds in every solution. With `exact=False`, only True is sure."""
        return self._ask(timeout, pairs.must, a, relation, b, exact)

    def closure(self, *, timeout: float | None = None) -> Network:
        """The path-consistent relations of all pairs, in cubic time and with no search.

        They may include infeasible ones, and `Inconsistent` is raised only if propagation finds
        the contradiction.
        """
        return self._ask(timeout, all_pairs.network, False)

    def minimal_network(self, *, exact: bool = True, timeout: float | None = None) -> Network:
        """The feasible relations of all pairs. With `exact=False`, the `closure`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([(x, "<=", y) for x, y in ["sv", "sw", "vt", "wt"]] + [("v", "!=", "w")])
        >>> kb.closure()["s", "t"], kb.minimal_network()["s", "t"]
        (Relation('before|equals'), Relation('before'))
        """
        return self._ask(timeout, all_pairs.network, exact)

    def scenario(self, *, timeout: float | None = None) -> Network:
        """One basic relation for every pair: those of `solve()`."""
        return self._ask(timeout, all_pairs.scenario)

    def scenarios(self, *, timeout: float | None = None) -> Iterator[Network]:
        """Every scenario of the facts now held, lazily and once. `timeout` is for each.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("p", "<=", "q")
        >>> [str(scenario) for scenario in kb.scenarios()]
        ['p < q', 'p = q']
        """
        return self._ask(
            timeout, all_pairs.scenarios, self._timeout if timeout is None else timeout
        )

    # Times

    def solve(
        self,
        *,
        minimize: Hashable = None,
        maximize: Hashable = None,
        near: Mapping[Any, Any] | None = None,
        timeout: float | None = None,
    ) -> Solution:
        """A time for each point and `(start, end)` for each interval.

        Each is as early as the chosen scenario allows; what has no lower bound starts at zero if
        it can. A strict bound is cleared by 1, or by the largest power of ten that fits.

        `minimize` or `maximize` names a point to put at that extreme. A `Timeout` then carries the
        best solution found so far as `best`.

        `near` is an earlier solution, to be changed little: no variable that moves could be put
        back while the unmoved ones stay, and no more move than if tasks were delayed in their old
        order. An extreme comes first, if one is asked for too.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("load", 8, 12, duration=2), kb.gap(end("load"), "leave", min=1)
        >>> kb.solve()
        {'load': (8, 10), 'leave': 11}
        >>> _ = kb.at(start("load"), min=9)
        >>> kb.solve(near={"load": (8, 10), "leave": 15})
        {'load': (9, 11), 'leave': 15}
        """
        if minimize is None and maximize is None:
            return self._ask(timeout, solution.solve, near)
        if minimize is not None and maximize is not None:
            raise InvalidInput("solve takes minimize or maximize, not both")
        point, side = (maximize, 1) if minimize is None else (minimize, 0)
        return self._ask(timeout, optimum.optimal_solution, point, side, near)

    def distance(
        self, p: Hashable, q: Hashable, *, exact: bool = True, timeout: float | None = None
    ) -> Ranges:
        """All feasible values of `q - p`. With `exact=False`, one range that holds them."""
        return self._ask(timeout, times.distance, p, q, exact)

    def when(self, p: Hashable, *, exact: bool = True, timeout: float | None = None) -> Ranges:
        """All feasible times of a point. With `exact=False`, one range that holds them.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("p", "[0, 10]"), kb.at("q", 4), kb.relate("p", "!=", "q")
        >>> print(kb.when("p"))
        [0, 4) | (4, 10]
        """
        return self._ask(timeout, times.when, p, exact)

    def earliest(self, p: Hashable, *, timeout: float | None = None) -> Time | None:
        """`when(p).lower`, without listing what lies between.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("load", 8, 12, duration=3)
        >>> kb.earliest(end("load")), kb.latest(start("load"))
        (11, 9)
        """
        return self._ask(timeout, times.extreme, p, 0)

    def latest(self, p: Hashable, *, timeout: float | None = None) -> Time | None:
        """`when(p).upper`, without listing what lies between."""
        return self._ask(timeout, times.extreme, p, 1)

    def times(self, *, timeout: float | None = None) -> Timetable:
        """A mapping from every variable to its feasible `start` and `end`, and its `slack`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("load", 8, 12, duration=3)
        >>> print(kb.times())
        load starts [8, 9], ends [11, 12], slack 1
        """
        return self._ask(timeout, timetable)

    # Explanations: lists of facts that print readably

    def conflict(self, *, timeout: float | None = None) -> Explanation:
        """Facts that contradict, none of them superfluous; empty if the base is consistent.

        The engine's reasons name the suspects, so the cost follows the conflict and not the base.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("p", min=4), kb.gap("p", "q", min=3), kb.at("q", max=5, name="due")
        >>> print(kb.conflict())
        These 3 facts are together impossible:
          p in [4, inf)
          q - p in [3, inf)
          due: q in (-inf, 5]
        Sum of the bounds: 4 + 3 - 5 = 2, too tight by that much.
        """
        return self._ask(timeout, conflicts.conflict)

    def why(
        self, a: Hashable, relation: RelationLike, b: Hashable, *, timeout: float | None = None
    ) -> Explanation:
        """Facts that force a relation, none of them superfluous.

        If it is not forced, the result is empty, with `forced` false and a `counterexample`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("x", "meets", "y"), ("w", "during", "y"), ("y", "meets", "z")])
        >>> print(kb.why("x", "before", "z"))
        x before z, because:
          x meets y
          y meets z
        """
        return self._ask(timeout, reasons.why, a, relation, b, self._history.locked)

    def why_earliest(self, p: Hashable, *, timeout: float | None = None) -> Explanation:
        """Facts that force the earliest time of a point, none superfluous: its critical path.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("order", min=8), kb.gap("order", "delivery", min=2), kb.at("delivery", min=9)
        >>> print(kb.why_earliest("delivery"))
        delivery is no earlier than 10, because:
          order in [8, inf)
          delivery - order in [2, inf)
        """
        return self._ask(timeout, reasons.why_extreme, p, 0)

    def why_latest(self, p: Hashable, *, timeout: float | None = None) -> Explanation:
        """Facts that force the latest time of a point, none superfluous, from it onwards."""
        return self._ask(timeout, reasons.why_extreme, p, 1)

    def repair(self, *, timeout: float | None = None) -> Explanation:
        """Facts of least total weight whose retraction restores consistency. Retracts nothing.

        Among equally light repairs it spares the oldest facts, and a fact of infinite weight is
        always spared. A `Timeout` carries the lightest repair found so far as `best`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "before", "y", weight=0.9), kb.relate("y", "meets", "x", weight=0.4)
        >>> kb.repair()
        [<Fact 2: y meets x weight 0.4>]
        """
        return self._ask(timeout, repair.lightest_repair)

    def redundant(self, *, timeout: float | None = None) -> Explanation:
        """Facts that can all be retracted together with no answer changing.

        No fact that remains follows from the rest. Of equivalent facts the heaviest remains, and
        then the oldest. The solutions stay the same, though `solve` may then pick another.
        """
        return self._ask(timeout, redundancy.redundant)

    # Contradictory facts

    def conflicts(self, *, timeout: float | None = None) -> Iterator[Explanation]:
        """Conflicts among the facts now held, lazily, until the other facts are consistent.

        Each is irreducible, and no two share a fact. `timeout` is for each.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("a", "<", "b"), ("b", "<", "a"), ("c", "<", "d"), ("d", "=", "c")])
        >>> sorted([fact.id for fact in conflict] for conflict in kb.conflicts())
        [[1, 2], [3, 4]]
        """
        seconds = self._timeout if timeout is None else timeout
        return self._ask(timeout, conflicts.disjoint_conflicts, seconds)

    @property
    def tolerant(self) -> bool:
        """Whether facts that contradict are suspended."""
        return self._record.tolerance is not None

    def suspended(self, *, timeout: float | None = None) -> list[Fact]:
        """The facts that are held but not in force, oldest first. Only a tolerant base has any.

        >>> kb = KnowledgeBase(tolerant=True)
        >>> _ = kb.relate("x", "before", "y", name="first"), kb.relate("y", "meets", "x")
        >>> kb.suspended(), kb.retract("first"), kb.suspended()
        ([<Fact 2: y meets x>], None, [])
        """
        return self._ask(timeout, Record.suspended)

    def why_suspended(self, fact: Fact | Hashable, *, timeout: float | None = None) -> Explanation:
        """Facts in force that outrank and contradict a fact, none of them superfluous.

        It is empty if the fact is in force, or impossible by itself.

        >>> kb = KnowledgeBase(tolerant=True)
        >>> _ = kb.at("p", min=4), kb.gap("p", "q", min=3), kb.at("q", max=5, name="due")
        >>> print(kb.why_suspended("due"))
        `due: q in (-inf, 5]` is suspended, as it contradicts:
          q - p in [3, inf)
          p in [4, inf)
        """
        return self._ask(timeout, suspension.why_suspended, fact)

    def watch_suspended(self, callback: Callable[[list[Fact], list[Fact]], object]) -> Watch:
        """Call `callback(suspended, restored)` with the facts whose standing a commit has changed.

        A suspended fact that is retracted is in neither list.
        """
        return self._watch(suspension.Suspensions(self._record), callback)

    # Uncertain durations. These take convex facts only.

    def is_controllable(self, strong: bool = False, *, timeout: float | None = None) -> bool:
        """Whether acting on what has been seen so far keeps all facts, whatever the world picks.

        With `strong`, whether times that are fixed beforehand do.

        >>> kb = KnowledgeBase()
        >>> _ = kb.contingent("leave", "arrive", min=5, max=20)
        >>> _ = kb.gap("arrive", "unload", min=0, max=2)
        >>> kb.is_controllable(), kb.is_controllable(strong=True)
        (True, False)
        """
        return self._ask(timeout, control.is_controllable, strong)

    def why_uncontrollable(
        self, strong: bool = False, *, timeout: float | None = None
    ) -> Explanation:
        """Facts that together are not controllable, none superfluous; empty if the base is.

        >>> kb = KnowledgeBase()
        >>> _ = kb.contingent("leave", "arrive", min=5, max=20), kb.gap("leave", "arrive", max=10)
        >>> len(kb.why_uncontrollable())
        2
        """
        return self._ask(timeout, control.why_uncontrollable, strong)

    def dispatcher(
        self, now: TimeLike | None = None, *, timeout: float | None = None
    ) -> Dispatcher:
        """Carries out the facts from `now`: by default 0, or the earliest date.

        What the facts fix at a time before a given `now` has happened. Raises `Inconsistent` if
        the rest is not controllable.

        >>> kb = KnowledgeBase()
        >>> _ = kb.contingent("leave", "arrive", min=5, max=20), kb.at("leave", min=3)
        >>> kb.dispatcher().next()
        (3, ['leave'])
        """
        return Dispatcher(partial(self._ask, timeout), now)

    # Finding and watching

    def find(
        self,
        relation: RelationLike,
        b: Any,
        *,
        certain: bool = True,
        where: Mapping[str, Value | None] | None = None,
        timeout: float | None = None,
    ) -> list[Hashable]:
        """The other variables that must, or may, stand in the relation to `b`.

        `b` is a variable or an endpoint. Failing that, in a base with numbers, it is a time, or a
        range of times as a pair or as text. A `Ranges` is always a time. `where` keeps only
        the variables with those properties.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("call", 0, 10, duration=8), kb.window("tea", 0, 10, duration=1)
        >>> kb.find("contains", 5), kb.find("contains", 5, certain=False)
        (['call'], ['call', 'tea'])
        """
        return self._ask(timeout, find.find, relation, b, certain, where)

    def match(
        self,
        patterns: str | Iterable[PatternLike],
        limit: int | None = None,
        *,
        certain: bool = True,
        timeout: float | None = None,
    ) -> list[dict[str, Hashable]]:
        """Bindings of the `?placeholders` under which all the patterns hold.

        A certain match holds in every solution. A possible match holds *jointly*: one solution
        satisfies all of its patterns. A placeholder never stands for the other side of its own
        pattern. Patterns are script text, which can also test properties and gaps, or rows as
        `either` takes them. Matches come in order of declaration; `limit` keeps the first so many.

        `not exists (patterns)` asks that no binding of the placeholders within makes those hold: in
        any solution for a certain match, and in the one solution of a possible match.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("tea", "during", "shift"), ("shift", "before", "home")])
        >>> kb.match([("?x", "during", "shift"), ("?x", "before", "?y")])
        [{'x': 'tea', 'y': 'home'}]
        """
        return self._ask(timeout, match, patterns, certain, limit)

    def count(
        self,
        patterns: str | Iterable[PatternLike],
        certain: bool = True,
        *,
        timeout: float | None = None,
    ) -> int:
        """How many matches there are. They are not listed, so there is no limit to them.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("tea", "before", "call"), ("call", "before", "home")])
        >>> kb.count("?x before ?y"), kb.count("?x before ?y, not exists (?y before ?z)")
        (3, 2)
        """
        return self._ask(timeout, count, patterns, certain)

    def watch(
        self, a: Hashable, b: Hashable, callback: Callable[[Relation, Relation], object]
    ) -> Watch:
        """Call `callback(old, new)` whenever a committed change alters the relation of a pair.

        While the base is inconsistent the relation is empty. An exception in the callback is
        logged to the `reasoner` logger, and the change stands.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("p", "<=", "q")
        >>> handle = kb.watch("p", "q", lambda old, new: print(old, "->", new))
        >>> _ = kb.relate("p", "!=", "q")
        before|equals -> before
        >>> handle.cancel()
        """
        return self._watch(watches.relation_question(self._record, a, b), callback)

    def watch_time(self, p: Hashable, callback: Callable[[Ranges, Ranges], object]) -> Watch:
        """As `watch`, for `when(p)`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("order", min=8), kb.gap("order", "delivery", min=2)
        >>> handle = kb.watch_time("delivery", lambda old, new: print(old, "->", new))
        >>> _ = kb.at("order", min=9)
        [10, inf) -> [11, inf)
        """
        return self._watch(watches.time_question(self._record, p), callback)

    def watch_match(
        self,
        patterns: str | Iterable[PatternLike],
        callback: Callable[[list[dict[str, Hashable]], list[dict[str, Hashable]]], object],
    ) -> Watch:
        """Call `callback(added, removed)` with the certain matches that a commit has changed.

        There are none while the base is inconsistent.

        >>> kb = KnowledgeBase()
        >>> kb.interval("stay")
        >>> handle = kb.watch_match('?x.kind = "rash", ?x during stay', print)
        >>> kb.describe("e7", kind="rash")
        >>> _ = kb.relate("e7", "during", "stay")
        [{'x': 'e7'}] []
        """
        question = self._history.locked(standing_question, self._watches(), self._record, patterns)
        return self._watch(question, callback)

    def _watch(self, question: watches.Question, callback: Callable[[Any, Any], object]) -> Watch:
        return self._history.locked(self._watches().add, question, callback)

    def _watches(self) -> Watches:
        return self._history.locked(Watches.of, self._history, self._record, self._timeout)

    # Looking inside

    @property
    def calendar(self) -> WorkCalendar | None:
        """The calendar whose working time it counts, if any.

        >>> kb = KnowledgeBase(calendar="Mon-Fri 09:00-17:00")
        >>> _ = kb.at(start("dig"), "2026-04-10T09:00"), kb.duration("dig", "2d")
        >>> print(kb.calendar, "|", kb.when(end("dig")))
        Mon-Fri 09:00-17:00 | 2026-04-13T17:00
        """
        return self._record.calendar

    @property
    def facts(self) -> list[Fact]:
        """The facts now held, oldest first, as a new list."""
        return self._history.locked(self._record.oldest_facts)

    @property
    def variables(self) -> dict[Hashable, str]:
        """Each name with its kind, `"interval"` or `"point"`, as a new dictionary."""
        return self._history.locked(lookup.kinds, self._record)

    def fact(self, name: Hashable) -> Fact:
        """The fact with that name or, failing that, with that id."""
        return self._history.locked(self._record.fact, name)

    def kind(self, name: Hashable) -> str:
        """`"interval"` or `"point"`."""
        return self._history.locked(lookup.kind, self._record, name)

    def properties(self, name: Hashable) -> dict[str, Value]:
        """The properties of a variable, as a new dictionary."""
        return self._history.locked(lookup.properties, self._record, name)

    def __contains__(self, name: Hashable) -> bool:
        return self._history.locked(lookup.is_declared, self._record, name)

    @property
    def graph(self) -> nx.MultiDiGraph[Any]:
        """A live, read-only view: a node for each variable, and an edge for each fact.

        Nodes carry `kind`. Edges are keyed by the fact's id and carry `fact`, and `relation` if it
        has one. A fact about one variable is a loop.
        """
        from reasoner.store.graph import graph_of

        return graph_of(self._record, self._history.locked)

    def triangulation(self, *, timeout: float | None = None) -> nx.Graph[Any]:
        """A copy of the chordal graph on which relations are propagated.

        An edge has `fill` set if no fact is on it, and the propagated `relation` of its `pair`.
        """
        from reasoner.queries.triangulation import chordal_graph

        return self._ask(timeout, chordal_graph)

    @property
    def stats(self) -> Stats:
        """The work done so far."""
        return Stats(**self._history.locked(self._record.solver.work))

    @contextmanager
    def profile(self) -> Iterator[Profile]:
        """A `with` block that lists the methods that this base's calls run, with their cost.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("load", 8, 12, duration=3)
        >>> with kb.profile() as steps:
        ...     _ = kb.when(start("load"))
        >>> [(step.method, step.variables) for step in steps]
        [('incremental STN', 1), ('longest paths', 1)]
        """
        outer, steps = self._profile, Profile()
        try:
            self._history.locked(self._use_profile, steps)
            yield steps
        finally:
            self._history.locked(self._use_profile, steps._close(outer))

    def _use_profile(self, profile: Profile | None) -> None:
        self._profile = self._record.solver.profile = profile

    def __repr__(self) -> str:
        variables, facts = self._record.variable_count, self._record.fact_count
        return f"<KnowledgeBase of {variables} variables and {facts} facts>"

    def _repr_html_(self) -> str:
        facts = self._history.locked(self._record.oldest_facts, _SHOWN)
        hidden = self._record.fact_count - len(facts)
        more = f"and {hidden} more" if hidden > 0 else ""
        return Explanation(facts, repr(self)[1:-1], more)._repr_html_()

    # Files and copies

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        read_only: bool = False,
        strict: bool = False,
        tolerant: bool = False,
        prefer: str = "older",
        timeout: float | None = None,
        threads: int = 1,
        calendar: WorkCalendar | str | None = None,
    ) -> Self:
        """A durable base in a SQLite file, made if it is missing. Every commit is on disk.

        A `calendar` is stored with a base that has no facts yet. Any other must have it already.
        """
        from reasoner.store.durable.journal import journal_of

        # A subclass's own `__init__` need not know of tolerance.
        tolerance: dict[str, Any] = {"tolerant": True, "prefer": prefer} if tolerant else {}
        checked_preference(prefer)
        wanted = None if calendar is None else as_calendar(calendar)
        kb = cls(strict=strict, timeout=timeout, threads=threads, **tolerance)
        journal = kb._history.journal = journal_of(path, read_only=read_only)
        try:
            journal.open(kb._record)
            if wanted is not None:
                kb._set_calendar(wanted)
            return kb
        except BaseException as error:
            kb.close()
            if isinstance(error, InvalidInput):
                error.at(str(path))
            raise

    def refresh(self) -> bool:
        """Have a read-only base take in later commits, as changes, so that its watches fire.

        Returns whether there were any. Every other base is up to date already.
        """
        return self._history.locked(self._history.catch_up)

    def close(self) -> None:
        """Release the file of a durable base. It still answers, and refuses to change."""
        self._history.locked(self._history.close_journal)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def group_commits(self) -> AbstractContextManager[Self]:
        """A `with` block whose commits reach the disk together, when the outermost ends.

        If that write fails, all of them are undone and `StorageError` is raised.
        """
        return Block(self._history, self, None)

    def save(
        self,
        path: str | PathLike[str],
        *,
        format: str | None = None,
        original: str | PathLike[str] | None = None,
    ) -> None:
        """Write the base in the format that the file's suffix, or else `format`, names.

        `original` is the TimeML document whose text is kept, if the base was not loaded from it.
        """
        self._history.locked(KnowledgeBase._write_file, self, path, format, original)

    def fork(self, *, tolerant: bool | None = None, prefer: str | None = None) -> Self:
        """An independent copy in memory, of the facts now held.

        Nothing is propagated again, unless `tolerant` or `prefer` gives the copy another setting.
        """
        record = self._history.locked(self._record.copy)
        if tolerant is not None or prefer is not None:
            tolerant = self.tolerant if tolerant is None else tolerant
            prefer = self._options().get("prefer", "older") if prefer is None else prefer
            set_tolerance(record, _preference(self._strict, tolerant, prefer))
        return self._twin(record)

    def flexible(
        self, solution: Mapping[Any, Any] | None = None, *, timeout: float | None = None
    ) -> Self:
        """A fork with orderings in the place of each disjunction and resource.

        They hold in the solution, by default that of `solve`, and suffice: every solution of the
        fork is one of this base. The source of each names the fact that it stands for. Suspended
        facts are left out.

        >>> kb = KnowledgeBase()
        >>> _ = kb.exclusive(["drill", "mill"], name="bench")
        >>> [(str(f), f.source) for f in kb.flexible({"drill": (2, 3), "mill": (0, 2)}).facts]
        [('mill before|meets drill', 'bench')]
        """
        return self._twin(self._ask(timeout, flexible.flexible_copy, solution)[0])

    def _orderings(
        self,
        solution: Mapping[Any, Any] | None = None,
        *,
        apply: bool = False,
        timeout: float | None = None,
        **objective: Any,
    ) -> list[Fact]:
        """The facts that `flexible` adds. With `apply`, this base itself is changed so."""
        if objective:
            if solution is not None:
                raise InvalidInput("flexible takes a solution or a point to optimise, not both")
            solution = self.solve(timeout=timeout, **objective)
        if apply:
            seconds = self._timeout if timeout is None else timeout
            stand_ins = within(seconds, self._history.change, flexible.make_flexible, solution)
        else:
            stand_ins = self._ask(timeout, flexible.flexible_copy, solution)[1]
        return [fact for facts in stand_ins.values() for fact in facts]

    def _twin(self, record: Record) -> Self:
        twin = type(self).__new__(type(self))
        twin._set_up(record, self._strict, self._timeout)
        return twin

    def __copy__(self) -> Self:
        return self.fork()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A fork, unless some name is an object, which is then copied too."""
        twin = memo[id(self)] = type(self).__new__(type(self))  # a name may refer to its base
        record = self._history.locked(self._record.copy)
        if has_plain_names(record):
            twin._set_up(record, self._strict, self._timeout)
        else:
            twin.__setstate__(deepcopy({"options": self._options(), **state_of(record)}, memo))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._history.locked(state_of, self._record)
        return type(self), (), {"options": self._options(), **state}

    def _options(self) -> dict[str, Any]:
        threads, tolerance = self._record.solver.threads, self._record.tolerance
        options: dict[str, Any] = {
            "strict": self._strict,
            "timeout": self._timeout,
            "threads": threads,
        }
        if self.calendar is not None:
            options["calendar"] = self.calendar
        if tolerance is None:
            return options
        return {**options, "tolerant": True, "prefer": tolerance.prefer}

    def __setstate__(self, state: dict[str, Any]) -> None:
        KnowledgeBase.__init__(self, **state["options"])
        restore_state(self._record, state)


def _preference(strict: bool, tolerant: bool, prefer: object) -> str | None:
    """Which facts a tolerant base prefers; None for any other."""
    if strict and tolerant:
        raise InvalidInput("a base cannot be both strict and tolerant")
    preference = checked_preference(prefer)
    return preference if tolerant else None


def _settled(query: Callable[..., _T], record: Record, *arguments: Any) -> _T:
    record.settle()
    return query(record, *arguments)


def _declare(record: Record, names: tuple[Hashable, ...], is_point: bool) -> None:
    for name in names:
        record.declared(name, is_point)
