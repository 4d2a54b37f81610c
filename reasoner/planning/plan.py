"""`schedule`: the plan that finishes first, with each task's slack in that order."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from reasoner import progress
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Exact, Extended, Time, Unit, at_end, format_value, to_time
from reasoner.caching import cached_property
from reasoner.deadline import within
from reasoner.errors import InvalidInput, Timeout
from reasoner.facts.fact import Fact, constraint_of
from reasoner.knowledge import KnowledgeBase
from reasoner.model.compound import Compound
from reasoner.planning.frame import FINISH, Frame
from reasoner.planning.left_shift import left_justified
from reasoner.queries.explanation import Solution
from reasoner.queries.flexible import StandIns, flexible_copy
from reasoner.queries.precedences import Precedences
from reasoner.store.tolerance import set_tolerance
from reasoner.store.uninterruptible import uncollected

Places: TypeAlias = dict[Hashable, tuple[Exact, Exact]]


@dataclass(frozen=True, repr=False, eq=False)
class Plan:
    """What `schedule` returns. `notes` say what had to be assumed, such as a start."""

    critical: frozenset[Hashable]
    is_optimal: bool
    notes: list[str]
    _unit: Unit
    _earliest: Places  # a solution, in which a summary may be wider than its tasks
    _places: Places
    _slack: dict[Hashable, Extended]
    _closing: set[Hashable]  # the points that are shown as ends
    _finish: Exact
    _bound: Extended
    _stand_ins: StandIns

    @cached_property
    def solution(self) -> Solution:
        """The times, as `solve` gives them: each as early as this order allows.

        A summary spans exactly its tasks.
        """
        ends = at_end(self._unit)
        return {
            name: to_time(first, ends if name in self._closing else self._unit)
            if first == last
            else (to_time(first, self._unit), to_time(last, ends))
            for name, (first, last) in self._places.items()
        }

    @cached_property
    def slack(self) -> dict[Hashable, Time]:
        """How much later each can start in this order, with the finish and every fact kept."""
        unit = step_unit(self._unit)
        return {name: to_time(slack, unit) for name, slack in self._slack.items()}  # type: ignore[arg-type]

    @property
    def finish(self) -> Time:
        """When all is over."""
        return to_time(self._finish, at_end(self._unit))

    @property
    def bound(self) -> Time | None:
        """No plan finishes before this; None if time ran out before any bound was proved."""
        return None if isinstance(self._bound, float) else to_time(self._bound, at_end(self._unit))

    def __str__(self) -> str:
        finish, bound = (format_value(t, at_end(self._unit)) for t in (self._finish, self._bound))
        if self.is_optimal:
            return f"the shortest plan finishes at {finish}"
        proved = "" if self.bound is None else f", and none can before {bound}"
        return f"the search was cut short: the best plan found finishes at {finish}{proved}"

    def __repr__(self) -> str:
        return f"<Plan of {len(self._places)} tasks: {self}>"


def schedule(kb: KnowledgeBase, *, timeout: float | None = None) -> Plan:
    """The plan of least makespan. A point that is held at one time, as a due date is, is no work.

    `timeout` is for the search, which then gives the best plan that it has, or raises `Timeout` if
    it has none.

    >>> kb = KnowledgeBase()
    >>> _ = kb.duration("dig", 3), kb.duration("pour", 2), kb.duration("paint", 1)
    >>> _ = kb.cumulative(["dig", "pour", "paint"], 2), kb.relate("dig", "before|meets", "pour")
    >>> plan = schedule(kb)
    >>> plan.finish, plan.solution["pour"], sorted(plan.critical)
    (5, (3, 5), ['dig', 'pour'])
    """
    if not isinstance(kb, KnowledgeBase):
        raise InvalidInput(f"schedule takes a base, such as load() gives, not {kb!r}")
    search = _Search(kb.fork())
    try:
        within(kb._timeout if timeout is None else timeout, search.run)
    except Timeout as error:
        if search.best is None:
            error.best = None
            raise
    return uncollected(search.plan)


def is_plan(facts: Iterable[Fact]) -> bool:
    """Whether the facts say how long some work takes."""
    return any(
        fact.op in ("duration", "contingent")
        or (fact.op == "window" and fact.arguments["duration"] is not None)
        for fact in facts
    )


class _Search:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb
        self.best: Solution | None = None
        self._is_done, self._bound = False, ""

    def run(self) -> None:
        kb = _in_force(self._kb)
        self._frame = frame = Frame(kb)
        if not frame.give_start(frame.relaxed_starts()):
            raise InvalidInput("nothing says when the plan starts; give it a date")
        frame.give_finish(_last_tasks(frame))
        if frame.has_choices:
            self._optimise(kb)
        else:
            frame.extreme(FINISH, 0)  # which refuses facts that contradict
        self._is_done = True

    def _optimise(self, kb: KnowledgeBase) -> None:
        outer = copy_context()

        def listen(best: str | None, bound: str | None) -> None:
            self._bound = bound or self._bound
            outer.run(progress.report, best=best, bound=bound)

        try:
            self.best = progress.listening(listen, partial(kb.solve, minimize=FINISH))
        except Timeout as timeout:
            self.best = timeout.best
            raise

    def plan(self) -> Plan:
        frame = self._frame
        stand_ins: StandIns = {}
        if self.best is not None:
            best = left_justified(frame.kb, self.best)
            record, stand_ins = frame.kb._ask(None, flexible_copy, best)
            frame.go_on_in(frame.kb._twin(record))
        finish = frame.extreme(FINISH, 0)
        assert not isinstance(finish, float)
        windows = frame.finishing_by(finish)
        places = frame.earliest_places(windows)
        slack = frame.slack(windows)
        bound = finish if self._is_done else frame.read(self._bound) if self._bound else -math.inf
        return Plan(
            frozenset(name for name in slack if not slack[name]),
            bound >= finish,
            frame.notes,
            frame.unit,
            places,
            frame.outline.rolled_up(places),
            slack,
            frame.closing_points(),
            finish,
            min(bound, finish),
            stand_ins,
        )


def _in_force(fork: KnowledgeBase) -> KnowledgeBase:
    """A plain base with no timeout, so that facts which are tried suspend none of the user's."""
    for fact in fork.suspended():
        fork.retract(fact)
    set_tolerance(fork._record, None)
    fork._set_up(fork._record, False, None)
    return fork


def _last_tasks(frame: Frame) -> list[Hashable]:
    """Those that may end last. One that precedes another cannot."""
    precedences = Precedences(map(constraint_of, frame.facts))
    followed = {node for nodes in precedences.before.values() for node in nodes}
    dates = set(filter(None, map(_held_node, frame.facts)))
    variables = frame.variables
    last = [v for v in variables if 2 * v.index not in (dates if v.is_point else followed)]
    return [variable.name for variable in last or variables]


def _held_node(fact: Fact) -> int | None:
    constraint = constraint_of(fact)
    if not isinstance(constraint, Compound):
        for first, second, allowed in constraint.differences:
            if not first and allowed and allowed[0][0][0] == allowed[-1][1][0]:
                return second
    return None
