"""The methods that change a base: assertions, retractions and hypotheses."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Self

from reasoner.algebra.ranges import RangesLike
from reasoner.algebra.relation import RelationLike
from reasoner.algebra.values import Exact, TimeLike
from reasoner.errors import InvalidInput
from reasoner.knowledge.state import State
from reasoner.store import assertions
from reasoner.store.fact import Fact

Weight = Exact | float


@contextmanager
def _collector_paused() -> Iterator[None]:
    """New facts hold no cycles, yet looking for some takes a third of a bulk load."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Changes(State):
    """Each change costs constant time; propagation waits for the next query."""

    def interval(self, *names: Hashable) -> None:
        """Declare intervals. Declaring one again does nothing."""
        self._declare(names, False)

    def point(self, *names: Hashable) -> None:
        """Declare points. Declaring one again does nothing."""
        self._declare(names, True)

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
        return self._assert(assertions.relate, (a, relation, b), name, source, weight)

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
        return self._assert(assertions.gap, (p, q, allowed, min, max), name, source, weight)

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
        return self._assert(assertions.duration, (i, allowed, min, max), name, source, weight)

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
        return self._assert(assertions.at, (p, allowed, min, max), name, source, weight)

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
        return self._assert(assertions.window, arguments, name, source, weight)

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
        record, facts = self._record, []
        with self.transaction(), _collector_paused():
            for number, row in enumerate(rows, 1):
                try:
                    reading = assertions.row(record, row)
                    facts.append(assertions.hold(record, reading, None, source, 1))
                except InvalidInput as error:
                    raise type(error)(f"row {number}: {error}") from None
            if self._strict:
                self._refuse_if_inconsistent()
        return facts

    def retract(self, fact: Fact | Hashable) -> None:
        """Withdraw a fact, given as itself, by name or by id. What depended on it is restored.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "before", "y"), kb.relate("y", "before", "x", name="slip")
        >>> kb.is_consistent(), kb.retract("slip"), kb.is_consistent()
        (False, None, True)
        """
        with self._lock:
            self._record.leave(self._record.fact(fact))
            self._finish()

    def remove(self, name: Hashable) -> None:
        """Drop a variable with every fact that mentions it."""
        with self._lock:
            variable = self._record.variable(name)
            for fact in self._record.facts_on(variable):
                self._record.leave(fact)
            self._record.leave(variable)
            self._finish()

    def push(self) -> None:
        """Open a hypothesis, which `pop` undoes or `commit` keeps. Hypotheses nest."""
        with self._lock:
            self._history.push()

    def pop(self) -> None:
        """Undo every change since the matching `push`."""
        self._close(False)

    def commit(self) -> None:
        """Keep every change since the matching `push`."""
        self._close(True)

    @property
    def depth(self) -> int:
        """How many hypotheses are open."""
        return len(self._history.marks)

    def transaction(self) -> AbstractContextManager[Self]:
        """A `with` block whose changes are kept unless an exception leaves it."""
        return self._block(True)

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
        return self._block(False)

    @contextmanager
    def _block(self, keep: bool) -> Iterator[Self]:
        with self._lock:
            history = self._history
            history.push()
            outer_floor, history.floor = history.floor, len(history.marks)
            try:
                yield self
            except BaseException:
                keep = False
                raise
            finally:
                while len(history.marks) > history.floor:  # a push left open is a hypothesis
                    history.close(False)
                history.floor = outer_floor
                self._close(keep)

    def _close(self, keep: bool) -> None:
        with self._lock:
            self._history.close(keep)
            if self._watches.active:
                self._watches.leave_hypothesis(self.depth, keep, self._watched_relation)
            if keep:
                self._finish()

    def _declare(self, names: tuple[Hashable, ...], is_point: bool) -> None:
        with self._lock:
            mark = len(self._record.log)
            try:
                for name in names:
                    assertions.declared(self._record, name, is_point)
            except BaseException:
                self._record.undo(mark)
                raise
            self._finish()
