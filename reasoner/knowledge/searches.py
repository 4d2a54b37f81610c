"""The methods that look through a base's variables, or keep an eye on a pair."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any, cast

from reasoner.algebra.ranges import Ranges, between, spans_of, unit_of
from reasoner.algebra.relation import Relation, RelationLike, as_relation
from reasoner.algebra.values import Exact
from reasoner.errors import InvalidInput
from reasoner.knowledge.state import State
from reasoner.queries.find import Finder
from reasoner.queries.match import Matcher, PatternLike
from reasoner.queries.watches import Watch
from reasoner.solver.constraint import has_holes
from reasoner.solver.deadline import Deadline
from reasoner.store import clocks
from reasoner.store.names import Endpoint

if TYPE_CHECKING:
    from reasoner.queries.time_index import TimeIndex

_MEANT_AS_TIME = re.compile(r"\s*(?:[\[(].*|[-+0-9][-+0-9/.:TZ ]*)")


class Searches(State):
    """`find`, `match` and `watch`."""

    _time_index: tuple[int, TimeIndex] | None = None  # with the solver's version when it was built

    def find(
        self, relation: RelationLike, b: Any, *, certain: bool = True, timeout: float | None = None
    ) -> list[Hashable]:
        """The other variables that must, or may, stand in the relation to `b`.

        `b` is a variable or an endpoint. Failing that, in a base with numbers, it is a time, or a
        range of times as a pair or as text. A `Ranges` is always a time.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("call", 0, 10, duration=8), kb.window("tea", 0, 10, duration=1)
        >>> kb.find("contains", 5), kb.find("contains", 5, certain=False)
        (['call'], ['call', 'tea'])
        """
        with self._lock:
            relation, times = as_relation(relation), self._as_times(b)
            target = self._record.term(b) if times is None else None
            deadline = self._consistent_by(timeout)
            finder = Finder(self._solver, relation, certain, deadline)
            if target:
                return [variable.name for variable in finder.related_to(target)]
            assert times
            found = finder.related_to_time(*times, self._index(deadline))
            return [variable.name for variable in found]

    def _as_times(self, b: Any) -> tuple[Exact, Exact] | None:
        """The two ends of the time that `b` gives, or None if it is a name."""
        if not isinstance(b, Ranges | list) and (
            isinstance(b, Endpoint) or self._record.find(b) or not self._solver.has_numbers
        ):
            return None
        pair = b if isinstance(b, tuple | list) and len(b) == 2 else None
        try:
            ranges = between(*pair) if pair else Ranges(cast(Any, b))
        except InvalidInput:
            words = b if isinstance(b, tuple) else [b]
            if any(isinstance(word, str) and not _MEANT_AS_TIME.fullmatch(word) for word in words):
                return None
            raise
        allowed = spans_of(ranges)
        if allowed and not has_holes(allowed):
            (start, _), (end, _), _ = allowed[0]
            if not isinstance(start, float) and not isinstance(end, float):
                clocks.shared(self._record.clocks, clocks.AS_TIME[unit_of(ranges)])
                return start, end
        raise InvalidInput(f"find needs a variable, a time or one bounded range, not {ranges}")

    def _index(self, deadline: Deadline) -> TimeIndex:
        from reasoner.queries.time_index import TimeIndex

        if self._time_index is None or self._time_index[0] != self._solver.version:
            index = TimeIndex(self._solver.variables.values(), self._solver.witness(deadline))
            self._time_index = self._solver.version, index
        return self._time_index[1]

    def match(
        self,
        patterns: str | Iterable[PatternLike],
        *,
        certain: bool = True,
        timeout: float | None = None,
    ) -> list[dict[str, Hashable]]:
        """Bindings of the `?placeholders` under which all the patterns hold.

        A certain match holds in every solution. A possible match holds *jointly*: one solution
        satisfies all of its patterns. A placeholder never stands for the other side of its own
        pattern. Patterns are script text, or triples `(a, relation, b)`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("tea", "during", "shift"), ("shift", "before", "home")])
        >>> kb.match([("?x", "during", "shift"), ("?x", "before", "?y")])
        [{'x': 'tea', 'y': 'home'}]
        """
        if isinstance(patterns, str):
            from reasoner.formats.script import parse_patterns

            patterns = parse_patterns(patterns)
        with self._lock:
            deadline = self._consistent_by(timeout)
            return Matcher(self._record, patterns, certain, deadline).matches()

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
        if not callable(callback):
            raise InvalidInput(f"a callback must be callable, and {callback!r} is not")
        with self._lock:
            relation = self._watched_relation(a, b)
            return Watch(self._watches.active, (a, b), callback, relation, len(self._history.marks))
