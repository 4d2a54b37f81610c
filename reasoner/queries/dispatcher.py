"""`Dispatcher`: what to do when, as a plan is carried out and the world is seen."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from reasoner.algebra.endpoints import Part
from reasoner.algebra.ranges import Ranges, from_spans
from reasoner.algebra.values import Exact, Time, TimeLike, Unit, format_value, read_value, to_time
from reasoner.algebra.working_time import worked, working_unit
from reasoner.deadline import paced
from reasoner.errors import Inconsistent, InvalidInput
from reasoner.facts import clocks
from reasoner.facts.fact import constraint_of
from reasoner.facts.names import Endpoint, format_name
from reasoner.model.constraint import Term, node_of
from reasoner.model.contingent import Contingent
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.control import point_at, require_fit, why_uncontrollable
from reasoner.queries.explanation import Explanation, labels_in, with_labels
from reasoner.queries.milestones import unit_at
from reasoner.queries.times import variable_point
from reasoner.solver.solver import Execution
from reasoner.store.record import Record


class Progress(NamedTuple):
    """How far a run has got."""

    recorded: int  # how many points
    now: Exact
    clocks: int


class Dispatcher:
    """Carries out a controllable base. `KnowledgeBase.dispatcher` makes one.

    It never changes the base. When the base changes, it goes on from what has been recorded, with
    the facts then held. Times are recorded in order.
    """

    def __init__(self, ask: Callable[..., Any], now: TimeLike | None) -> None:
        self._ask = ask  # puts a query to the base's record, under its lock
        self._run: _Run = ask(_Run, now)

    def next(self) -> tuple[Time, list[Hashable]] | None:
        """A time and the points to carry out then, unless something is seen sooner.

        `None` if there is only waiting, or all is done.
        """
        step: tuple[Time, list[Hashable]] | None = self._ask(self._run.next)
        return step

    def record(self, point: Hashable, time: TimeLike) -> None:
        """Say that a point was carried out, or seen.

        A time that the plan does not allow raises `Inconsistent`, and changes nothing. Once the
        facts of its `conflict` are retracted, the call can be made again.
        """
        self._ask(self._run.record, point, time)

    def advance(self, time: TimeLike) -> None:
        """Say that nothing more has happened by a time. Past `deadline`, it raises as `record`."""
        self._ask(self._run.advance, time)

    def window(self, point: Hashable) -> Ranges:
        """The times at which a point can safely be the next to happen. They may be none."""
        window: Ranges = self._ask(self._run.window, point)
        return window

    @property
    def deadline(self) -> Time | None:
        """The time by which something must be done or seen, if there is one."""
        deadline: Time | None = self._ask(self._run.deadline)
        return deadline

    @property
    def done(self) -> bool:
        """Whether every point has its time."""
        return not self._ask(self._run.execution).remaining

    @property
    def now(self) -> Time:
        """The latest time that it was given."""
        now: Time = self._ask(lambda record: to_time(self._run.now, self._run.unit(record)))
        return now

    @property
    def times(self) -> dict[Hashable, Time]:
        """The time of each point that has happened."""
        times: dict[Hashable, Time] = self._ask(self._run.times)
        return times

    def _progress(self) -> Progress:
        return self._run.progress()

    def _return_to(self, progress: Progress) -> None:
        self._run.return_to(progress)


class _Run:
    """`now` and `_past` are the truth. The execution can be built again from them."""

    def __init__(self, record: Record, now: TimeLike | None) -> None:
        self._clocks = clocks.ANY_CLOCK  # those that the times given to it admit
        self._past: dict[Hashable, Exact] = {}
        self._state: object = None  # of the base, while the execution suits it
        self.now: Exact = 0
        require_fit(record)
        if now is not None:
            self.now, self._clocks = self._read(record, now)
            self._past = _fixed_before(record, self.now)
        elif self.unit(record).is_dated:
            record.materialise_all()
            if earliest := record.solver.execution({}, None):
                self._adopt(record, earliest)
                self.now = earliest.now
        self.execution(record)

    def __getstate__(self) -> dict[str, Any]:
        return {"_clocks": self._clocks, "_past": self._past, "now": self.now, "_state": None}

    def execution(self, record: Record) -> Execution:
        if self._state != _state_of(record):
            self._adopt(record, self._planned(record, self._past, self.now, None))
        return self._execution

    def _adopt(self, record: Record, execution: Execution) -> None:
        self._state, self._execution = None, execution
        self._variables = {variable.index: variable for variable in record.variables.values()}
        self._state = _state_of(record)

    def _planned(
        self, record: Record, past: dict[Hashable, Exact], now: Exact, event: str | None
    ) -> Execution:
        require_fit(record)
        record.materialise_all()
        if execution := record.solver.execution(_by_node(record, past), now):
            return execution
        if not past and not record.solver.is_controllable(False):
            reason = why_uncontrollable(record, False)
            raise Inconsistent(f"the plan cannot be dispatched. {reason}", lambda: reason)
        event = (
            event or f"{'going on' if past else 'starting'} as late as {self._text(record, now)}"
        )
        raise _breach(record, past, now, event)

    # Reading

    def next(self, record: Record) -> tuple[Time, list[Hashable]] | None:
        step = self.execution(record).next()
        if step is None:
            return None
        terms = [(self._variables[node >> 1], Part(node & 1)) for node in step[1]]
        terms.sort(key=lambda term: (term[0].serial, term[1]))
        return to_time(step[0], self.unit(record, terms[0])), [point_at(*term) for term in terms]

    def window(self, record: Record, point: Hashable) -> Ranges:
        term = variable_point(record, point)
        return from_spans(self.execution(record).window(node_of(term)), self.unit(record, term))

    def deadline(self, record: Record) -> Time | None:
        deadline = self.execution(record).deadline()
        return None if deadline is None else to_time(deadline[0], self.unit(record))

    def times(self, record: Record) -> dict[Hashable, Time]:
        return {
            point: to_time(self._past[point], self.unit(record, term))
            for point, term in _held(record, self._past).items()
        }

    # Going on. An interrupt leaves no `_state`, so the execution is then built again.

    def record(self, record: Record, point: Hashable, given: TimeLike) -> None:
        term = variable_point(record, point)
        point, (time, admitted) = point_at(*term), self._read(record, given)
        if point in self._past:
            if self._past[point] == time:
                return
            earlier = self._text(record, self._past[point])
            raise InvalidInput(f"{format_name(point)} has already happened, at {earlier}")
        is_current = self._state == _state_of(record)
        state = self._state
        if is_current and self._execution.allows(node_of(term), time):
            self._state = None
            self._execution.record(node_of(term), time)
            self._clocks, self.now, self._past[point], self._state = admitted, time, time, state
            return
        event = f"{format_name(point)} at {given}"
        self._replan(record, self._past | {point: time}, time, event)
        self._clocks = admitted

    def advance(self, record: Record, given: TimeLike) -> None:
        (time, admitted), state = self._read(record, given), self._state
        if state == _state_of(record) and self._execution.can_wait_until(time):
            self._state = None
            self._execution.advance(time)
            self._clocks, self.now, self._state = admitted, time, state
        else:
            self._replan(record, self._past, time, f"waiting until {given}")
            self._clocks = admitted

    def _replan(self, record: Record, past: dict[Hashable, Exact], time: Exact, event: str) -> None:
        """Take a step that the execution in hand does not vouch for, or say what it breaks."""
        execution = self._planned(record, past, max(time, self.now), event)
        if time < self.now:
            message = f"{event} is out of order: it is already {self._text(record, self.now)}"
            raise Inconsistent(message, Explanation)
        self._state, self._past, self.now = None, past, time
        self._adopt(record, execution)

    def progress(self) -> Progress:
        return Progress(len(self._past), self.now, self._clocks)

    def return_to(self, progress: Progress) -> None:
        if progress != self.progress():
            self._state = None
            recorded, self.now, self._clocks = progress
            while len(self._past) > recorded:
                self._past.popitem()

    # All that turns users' times into the solver's, and back

    def unit(self, record: Record, point: Term | None = None) -> Unit:
        unit = clocks.plainest(clocks.shared(record.clocks, self._clocks))
        if record.calendar is not None and unit is not Unit.NUMBER:
            unit = working_unit(unit, record.calendar) or unit
        return unit if point is None else unit_at(record, point, unit)

    def _read(self, record: Record, given: TimeLike) -> tuple[Exact, int]:
        """An exact time, and the clocks that it leaves."""
        value, unit = read_value(given)
        if record.calendar is not None:
            value, unit = worked(value, unit, record.calendar), working_unit(unit, record.calendar)
        if isinstance(value, float):
            raise InvalidInput(f"a dispatcher needs a finite time, not {given}")
        admitted = clocks.AS_TIME[unit and unit.plain]
        clocks.shared(clocks.shared(record.clocks, self._clocks), admitted)
        return value, self._clocks & admitted

    def _text(self, record: Record, time: Exact) -> str:
        return format_value(time, self.unit(record))


def _state_of(record: Record) -> tuple[Any, ...]:
    """What differs once a fact or a variable has come or gone."""
    newest = next(reversed(record.variables.values()), None)
    return record.fact_changes, record.variable_count, newest


def _held(record: Record, past: dict[Hashable, Exact]) -> dict[Hashable, Term]:
    """The terms of those points whose variables the base still has."""
    names = {point: point.interval if isinstance(point, Endpoint) else point for point in past}
    return {p: variable_point(record, p) for p in paced(past) if record.find(names[p]) is not None}


def _by_node(record: Record, past: dict[Hashable, Exact]) -> dict[int, Exact]:
    return {node_of(term): past[point] for point, term in _held(record, past).items()}


def _fixed_before(record: Record, now: Exact) -> dict[Hashable, Exact]:
    """The points that the facts fix before a time, and the running links that they end at it."""
    if not record.solver.is_consistent():
        return {}
    require_consistent_whole(record)
    fixed: dict[int, Any] = {
        node: values[0][0][0]
        for node, values in paced(record.solver.times().items())
        if values[0][0][0] == values[0][1][0] <= now
    }
    constraints = map(constraint_of, record.facts.values())
    links = (c.link for c in constraints if isinstance(c, Contingent) and record.is_admitted(c.id))
    seen = {link.contingent for link in links if fixed.get(link.activation, now) < now}
    return {
        point_at(variable, node): fixed[node]
        for variable in paced(record.variables.values())
        for node in variable.nodes
        if node in fixed and (fixed[node] < now or node in seen)
    }


def _breach(record: Record, past: dict[Hashable, Exact], now: Exact, event: str) -> Inconsistent:
    """The error that lists all facts to give up, so that one round of retractions is enough."""
    obstacles = record.solver.obstacles(_by_node(record, past), now)
    if not all(obstacles):
        return Inconsistent(
            f"{event} leaves an interval to end no later than it starts", Explanation
        )
    facts = [record.facts[id] for ids in sorted(map(sorted, obstacles)) for id in ids]
    count = "This fact" if len(facts) == 1 else f"These {len(facts)} facts"
    is_certain = len(facts) == len(obstacles)
    heading = f"{count} {'can no longer hold' if is_certain else 'can no longer all be ensured'}:"
    broken = with_labels(Explanation(facts, heading), labels_in(record, facts))
    return Inconsistent(f"{event} breaks the plan. {broken}", lambda: broken)
