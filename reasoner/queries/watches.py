"""Standing questions, each asked again only when a commit has touched what its answer rests on."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from itertools import count
from operator import attrgetter
from typing import Any, Protocol

from reasoner.algebra.ranges import from_spans, spans_of
from reasoner.algebra.spans import EVERYTHING
from reasoner.algebra.values import Unit
from reasoner.deadline import within
from reasoner.errors import InvalidInput, ReasonerError, TooLarge, UnknownName
from reasoner.facts.arguments import point_term
from reasoner.model.constraint import Variable
from reasoner.queries import pairs, times
from reasoner.queries.footprints import Footprints
from reasoner.solver.solver import Touched
from reasoner.store.history import History
from reasoner.store.record import Listener, Record

_serials = count()


class Question(Protocol):
    """What a watch keeps asking."""

    def refresh(self) -> tuple[tuple[Any, Any] | None, set[int] | None]:
        """Ask again. The callback's arguments if the answer is new, and what it now rests on."""

    def close(self) -> None:
        """It will not be asked again."""


class Watch:
    """The handle that `watch` and its like return. Call `cancel`, or use it in a `with` block."""

    def __init__(
        self, watches: Watches, question: Question, callback: Callable[[Any, Any], object]
    ) -> None:
        self._watches, self._question, self._callback = watches, question, callback
        self._serial = next(_serials)

    @property
    def active(self) -> bool:
        """False once it is cancelled, or one of its variables is removed."""
        return self in self._watches.active

    def cancel(self) -> None:
        """Stop the callbacks."""
        self._watches.cancel(self)

    __call__ = cancel

    def __enter__(self) -> Watch:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()


class _Value:
    """A question with one answer: the relation of a pair, or the times of a point."""

    def __init__(
        self,
        record: Record,
        names: tuple[Hashable, ...],
        ask: Callable[..., Any],
        nothing: Callable[..., Any],
    ) -> None:
        self._record, self._names, self._ask, self._nothing = record, names, ask, nothing
        self._answer: Any = None

    def refresh(self) -> tuple[tuple[Any, Any] | None, set[int] | None]:
        record, old = self._record, self._answer
        own = {record.term(name)[0].index for name in self._names}
        keys: set[int] | None = set()
        if record.solver.is_consistent():
            new, keys = record.solver.traced(partial(self._ask, record, *self._names, True))
        else:
            new = self._nothing(record, *self._names)
        self._answer = new
        news = None if old is None or self._is_same(old, new) else (old, new)
        return news, None if keys is None else keys | own

    def _is_same(self, old: Any, new: Any) -> bool:
        return bool(old == new)

    def close(self) -> None:
        """Nothing is held."""

    def __repr__(self) -> str:
        return repr(self._names if len(self._names) > 1 else self._names[0])


class _Times(_Value):
    """The times of a point. They are given in the base's unit, which any fact can change."""

    def _is_same(self, old: Any, new: Any) -> bool:
        values = spans_of(new)
        if not values or values == EVERYTHING:  # these read alike in every unit
            return values == spans_of(old)
        return bool(old == new)


def relation_question(record: Record, a: Hashable, b: Hashable) -> Question:
    """The relation of a pair, which is empty while the facts contradict."""
    return _Value(record, (a, b), pairs.relation, _no_relation)


def time_question(record: Record, p: Hashable) -> Question:
    """The times of a point, of which there are none while the facts contradict."""
    return _Times(record, (p,), times.when, _no_time)


def _no_relation(record: Record, a: Hashable, b: Hashable) -> object:
    return pairs.as_relation_of(record.term(a), 0, record.term(b))


def _no_time(record: Record, p: Hashable) -> object:
    point_term(record.term(p))
    return from_spans((), record.unit)


class Dispatcher(Protocol):
    """Knows of questions that a variable can come to concern, though no answer rested on it."""

    def concerned(self, touched: Touched | None, altered: list[Variable]) -> set[Question]:
        """Tell them what has changed, and return those that must be asked again.

        The keys that are touched include those of the altered variables.
        """


class Watches:
    """The watches of one base, as the observer of its history."""

    def __init__(self, history: History, record: Record, timeout: float | None) -> None:
        self._marks, self._locked = history.marks, history.locked
        self._record, self._timeout = record, timeout
        self.active: dict[Watch, None] = {}
        self.dispatcher: Dispatcher | None = None
        self._by_question: dict[Question, Watch] = {}
        self._footprints: Footprints[Watch] = Footprints()
        self._due: set[Watch] = set()
        self._supposed: dict[Watch, int] = {}  # those set in a hypothesis, with its depth
        self._was_consistent: bool | None = None  # None if what was touched is not known
        self._unit: Unit | None = None  # that of all the watched times; None if they may differ
        self._altered: Listener = {}
        record.listeners.append(self._altered)

    @staticmethod
    def of(history: History, record: Record, timeout: float | None) -> Watches:
        """The history's watches. A base that has never had one pays nothing for them."""
        if not isinstance(history.observer, Watches):
            history.observer = Watches(history, record, timeout)
        return history.observer

    def add(self, question: Question, callback: Callable[[Any, Any], object]) -> Watch:
        """Ask a question now, and from now on."""
        try:
            if not callable(callback):
                raise InvalidInput(f"a callback must be callable, and {callback!r} is not")
            if not self.active:  # nothing that was touched so far matters
                within(self._timeout, self._collect)
            _, keys = self._ask(question)
        except BaseException:
            question.close()
            raise
        watch = self._by_question[question] = Watch(self, question, callback)
        self._footprints.file(watch, keys)
        if self._marks:
            self._supposed[watch] = len(self._marks)
            self._due.add(watch)  # the hypothesis may be consistent where the commit is not
        elif self._was_consistent != self._record.solver.is_consistent():
            self._due.add(watch)
        self.active[watch] = None
        return watch

    def cancel(self, watch: Watch) -> None:
        """Stop a watch."""
        self._locked(self._forget, watch)

    def _forget(self, watch: Watch) -> None:
        self.active.pop(watch, None)
        self._by_question.pop(watch._question, None)
        self._supposed.pop(watch, None)
        self._footprints.discard(watch)
        watch._question.close()

    def after_commit(self) -> None:
        """Call back where an answer changed."""
        if not self.active:
            self._altered.clear()
            return
        try:
            self._collect() if self._timeout is None else within(self._timeout, self._collect)
        except ReasonerError:
            _log("the watches are undecided, and are looked at again after the next change")
            return
        for watch in sorted(self._due, key=attrgetter("_serial")) if self._due else ():
            news = self._refresh(watch)
            if news:
                try:
                    watch._callback(*news)
                except Exception:
                    _log("the callback that watches %r failed", watch._question)

    def after_hypothesis(self, depth: int, was_kept: bool) -> None:
        """A watch that was set inside a dropped hypothesis must forget what it saw there."""
        for watch, own_depth in list(self._supposed.items()) if self._supposed else ():
            if own_depth > depth:
                self._supposed[watch] = depth
                if not depth:
                    del self._supposed[watch]
                if not was_kept:
                    self._was_consistent = None
                    if self.dispatcher:
                        self.dispatcher.concerned(None, [])
                    self._refresh(watch)
                    self._due.add(watch)

    def _collect(self) -> None:
        """Add to `_due` the watches whose answers may have changed."""
        was_consistent, self._was_consistent = self._was_consistent, None
        self._record.settle()
        solver = self._record.solver
        is_consistent = solver.is_consistent()
        touched = solver.touched() if is_consistent else None
        altered: list[Any] = list(self._altered)
        self._altered.clear()
        if is_consistent != was_consistent or None in altered or (is_consistent and not touched):
            keys = touched = None
        else:
            keys = touched.keys if touched else set()
            for variable in altered:
                keys.add(variable.index)
        self._due |= self._footprints.reached_by(keys)
        if self.dispatcher and (touched or keys is None):
            for question in self.dispatcher.concerned(touched, altered):
                if question in self._by_question:
                    self._due.add(self._by_question[question])
        if self._record.unit is not self._unit:
            self._due.update(w for w in self.active if isinstance(w._question, _Times))
            self._unit = self._record.unit
        self._was_consistent = is_consistent

    def _ask(self, question: Question) -> tuple[tuple[Any, Any] | None, set[int] | None]:
        if self._record.unit is not self._unit:  # it may be back by the next `_collect`
            self._unit = None
        return within(self._timeout, self._settled_answer, question)

    def _settled_answer(self, question: Question) -> tuple[tuple[Any, Any] | None, set[int] | None]:
        self._record.settle()
        return question.refresh()

    def _refresh(self, watch: Watch) -> tuple[Any, Any] | None:
        news = None
        try:
            if watch in self.active:
                news, keys = self._ask(watch._question)
                self._footprints.file(watch, keys)
        except ReasonerError as error:
            if isinstance(error, TooLarge) or not isinstance(error, UnknownName | InvalidInput):
                _log(
                    "the watch on %r is undecided, and is looked at again after the next change",
                    watch._question,
                )
                return None
            self._forget(watch)  # a variable is gone, or came back as another kind
        self._due.discard(watch)
        return news


def _log(message: str, *arguments: object) -> None:
    # The change is already committed, so raising would report a call as failed that was not.
    import logging

    logging.getLogger("reasoner").exception(message, *arguments)
