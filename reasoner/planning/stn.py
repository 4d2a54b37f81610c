"""`SimpleTemporalNetwork`: unified-planning's `DeltaSimpleTemporalNetwork`, with retraction."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal
from types import GenericAlias
from typing import Any, Self, TypeAlias

from reasoner.algebra.values import INFINITY, Exact, Unit, read_value
from reasoner.errors import Inconsistent, InvalidInput, UnknownName, suggestion
from reasoner.planning.bounds import Bound, BoundBase, Event
from reasoner.planning.versions import Version
from reasoner.store.lock import Lock

Number: TypeAlias = Exact | float | Decimal
_PLAIN = 1 << 60  # whole numbers below this need no closer look


class UnknownEvent(UnknownName, KeyError):
    """The network has no such event. A `KeyError` too, as unified-planning raises that."""

    @property
    def message(self) -> str:
        return str(self.args[0])  # a KeyError would quote it


class SimpleTemporalNetwork:
    """Upper bounds on differences between events, which are any hashable values.

    A network and its copies share one solver, which moves to whichever is used, at a cost
    that follows their difference. They may be used from several threads, which then take turns.
    Arithmetic is exact, so `epsilon` is accepted and has no effect.

    >>> stn = SimpleTemporalNetwork()
    >>> _ = stn.insert_interval("load", "leave", left_bound=5)
    >>> branch = stn.copy_stn()
    >>> hurry = branch.add("leave", "load", 3)
    >>> stn.check_stn(), branch.check_stn()
    (True, False)
    >>> branch.conflict()
    [<Bound load - leave <= -5>, <Bound leave - load <= 3>]
    >>> branch.retract(hurry)
    >>> branch.get_stn_model("leave")
    5
    """

    __slots__ = ("__weakref__", "_base", "_distances", "_lock", "_verdict", "_version")

    def __init__(self, *, epsilon: Number = 0) -> None:
        self._base, self._lock = BoundBase(), Lock()
        self._version = Version(self._base.toggle)
        # Answers are remembered until the next change, as asking again might move the base.
        self._verdict: bool | None = True
        self._distances: dict[Hashable, Exact] | None = None

    def __class_getitem__(cls, number_type: type) -> GenericAlias:
        return GenericAlias(cls, number_type)

    # Changing

    def add(self, x: Hashable, y: Hashable, b: Number, *, label: object = None) -> Bound:
        """Require `x - y <= b`. The result is what `retract` takes and `conflict` gives."""
        b = _checked(b)
        with self._lock:
            self._prepare(x, y)
            return self._bound(x, y, b, label)

    def insert_interval(
        self,
        left_event: Hashable,
        right_event: Hashable,
        *,
        left_bound: Number | None = None,
        right_bound: Number | None = None,
        label: object = None,
    ) -> list[Bound]:
        """Require `left_bound <= right_event - left_event <= right_bound`: a `Bound` for each."""
        rows = []
        if left_bound is not None:
            rows.append((left_event, right_event, -_checked(left_bound, impossible=INFINITY)))
        if right_bound is not None:
            rows.append((right_event, left_event, _checked(right_bound)))
        with self._lock:
            self._prepare(*(rows[0][:2] if rows else (left_event, right_event)))
            return [self._bound(x, y, b, label) for x, y, b in rows]

    def _prepare(self, x: Hashable, y: Hashable) -> None:
        """Make this the network that changes, and give it two events."""
        try:
            hash((x, y))
        except TypeError:
            raise InvalidInput(f"events must be hashable, and one of {(x, y)!r} is not") from None
        self._version.make_real()
        self._verdict = self._distances = None
        if x not in self._base.points:
            self._version.toggle(Event(x))
        if y not in self._base.points:
            self._version.toggle(Event(y))

    def _bound(self, x: Hashable, y: Hashable, b: Number, label: object) -> Bound:
        self._base.last_serial += 1
        bound = Bound(x, y, b, label, self._base.last_serial)
        self._version.toggle(bound)
        return bound

    def retract(self, *bounds: Bound) -> None:
        """Withdraw bounds from this network, and from none of its copies. Their events stay."""
        with self._lock:
            self._version.make_real()
            for bound in bounds:
                if not isinstance(bound, Bound):
                    raise InvalidInput(f"retract takes bounds, one an argument, not {bound!r}")
                if bound not in self._base.constraints:
                    raise UnknownName(f"this network does not hold the bound `{bound}`")
            self._verdict = self._distances = None
            for bound in dict.fromkeys(bounds):
                self._version.toggle(bound)

    def copy_stn(self) -> Self:
        """An independent network with the same events and bounds, in constant time."""
        twin = object.__new__(type(self))
        with self._lock:
            twin._base, twin._lock, twin._version = self._base, self._lock, self._version.copy()
            twin._verdict, twin._distances = self._verdict, self._distances
        return twin

    # Asking

    def check_stn(self) -> bool:
        """Whether the bounds have a solution."""
        with self._lock:
            if self._verdict is None:
                self._version.make_real()
                self._verdict = self._base.is_consistent()
            return self._verdict

    def conflict(self) -> list[Bound]:
        """Bounds that contradict, oldest first and none superfluous; empty if there are none."""
        with self._lock:
            self._version.make_real()
            return _oldest_first(self._base.conflict())

    def get_stn_model(self, x: Hashable) -> Exact:
        """The time of an event when each is as early as possible, and none is before 0."""
        with self._lock:
            if self._distances and x in self._distances:
                return -self._distances[x]
            self._version.make_real()
            if x not in self._base.points:
                raise UnknownEvent(f"no event is named {x!r}{suggestion(x, self._base.points)}")
            if not self._verdict:
                self._refuse_if_inconsistent()
            return self._base.earliest(x)

    @property
    def distances(self) -> dict[Hashable, Exact]:
        """Each event with the negative of its `get_stn_model`, as a new dictionary."""
        with self._lock:
            if self._distances is None:
                self._version.make_real()
                self._refuse_if_inconsistent()
                self._distances = {x: -self._base.earliest(x) for x in self._base.points}
            return self._distances.copy()

    def _refuse_if_inconsistent(self) -> None:
        if not self.check_stn():
            conflict = self.conflict()
            shown = ", ".join(map(str, conflict[:10])) + ", ..." * (len(conflict) > 10)
            message = f"there is no model, as these bounds contradict each other: {shown}"
            raise Inconsistent(message, lambda: conflict)

    @property
    def bounds(self) -> list[Bound]:
        """The bounds now held, oldest first, including those that others subsume."""
        return self.__getstate__()[1]

    def get_constraints(self) -> dict[Hashable, list[tuple[Number, Hashable]]]:
        """For each `x`, the tightest `(b, y)` with `x - y <= b` for each `y`, newest first."""
        events, bounds = self.__getstate__()
        tightest: dict[Hashable, dict[Hashable, Bound]] = {event: {} for event in events}
        for bound in bounds:
            held = tightest[bound.x].get(bound.y)
            if held is None or read_value(bound.b)[0] < read_value(held.b)[0]:
                tightest[bound.x][bound.y] = bound
        return {
            x: [(bound.b, bound.y) for bound in reversed(_oldest_first(row.values()))]
            for x, row in tightest.items()
        }

    def __contains__(self, event: Hashable) -> bool:
        with self._lock:
            self._version.make_real()
            return event in self._base.points

    def __repr__(self) -> str:
        events, bounds = self.__getstate__()
        return f"<SimpleTemporalNetwork of {len(events)} events and {len(bounds)} bounds>"

    # Copying and pickling

    def __copy__(self) -> Self:
        return self.copy_stn()

    def __getstate__(self) -> tuple[list[Hashable], list[Bound]]:
        with self._lock:
            self._version.make_real()
            return list(self._base.points), _oldest_first(self._base.constraints)

    def __setstate__(self, state: tuple[list[Hashable], list[Bound]]) -> None:
        SimpleTemporalNetwork.__init__(self)
        events, bounds = state
        self._verdict = None
        self._base.last_serial = bounds[-1].serial if bounds else 0
        for event in events:
            self._version.toggle(Event(event))
        for bound in bounds:
            self._version.toggle(bound)


def _oldest_first(bounds: Iterable[Bound]) -> list[Bound]:
    return sorted(bounds, key=lambda bound: bound.serial)


def _checked(number: Any, impossible: float = -INFINITY) -> Exact | float:
    """The number, if the base will take it whenever a version that holds it becomes real."""
    if type(number) is int and -_PLAIN < number < _PLAIN:
        return number
    value, unit = read_value(number)
    if isinstance(number, str) or unit not in (None, Unit.NUMBER):
        raise InvalidInput(f"a bound is a plain number, not {number!r}")
    if value == impossible:
        raise InvalidInput(f"no two times can meet a bound of {number!r}")
    # Negating rounds a Decimal, and overflows a NumPy integer.
    return number if type(number) is float else value
