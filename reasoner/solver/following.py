"""What an answer rests on, and what a change has touched. There must be a solution.

Both are sets of keys: the indexes of variables, and negative ones for components and the mode. An
answer stands until a change touches one of its keys. In both, None stands for every key.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from reasoner.model.constraint import ORIGIN, Constraint, Variable
from reasoner.model.lags import Model
from reasoner.solver import tuning
from reasoner.solver.components import components_of
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.witness import witness
from reasoner.solver.problem import ANYTHING, MODE, Problem

_T = TypeVar("_T")


class Touched:
    """The keys, the variables that have moved in the witness, and whether anything was dropped."""

    def __init__(
        self, keys: set[int], moved: list[Variable], witness: Model, has_retractions: bool
    ) -> None:
        self.keys, self.moved, self.witness = keys, moved, witness
        self.has_retractions = has_retractions


class News(Backlog):
    """The variables of all that has come or gone."""

    def __init__(self) -> None:
        Backlog.__init__(self)
        self.keys: set[int] = set()
        self.has_retractions = False
        self.mode: tuple[bool, bool, bool] | None = None

    def add(self, item: Item) -> None:
        for variable in item.variables() if isinstance(item, Constraint) else (item,):
            self.keys.add(variable.index)

    def drop(self, item: Item) -> None:
        self.add(item)


def touched(problem: Problem) -> Touched | None:
    """What changes have touched since the last call; None if it may be anything."""
    stn = witness(problem)
    is_first = not isinstance(problem.news, News)
    if not isinstance(problem.news, News):
        problem.news = News()
    news = problem.news
    has_retractions, news.has_retractions = news.has_retractions or bool(news.removed), True
    news.catch_up()
    if stn.has_reads():
        stn.reads().catch_up()
    changed: set[int] | None = set()
    if problem.components is not None:
        components = components_of(problem)
        changed, components.changed = components.changed, set()
    reread, moved = stn.engine.take_touched()
    keys, news.keys = news.keys, set()
    mode = (
        problem.metric_count > 0,
        problem.anchored_count > 0,
        problem.disjunctive_count > 0 and problem.components is None,
    )
    if mode != news.mode or changed is None:  # components that are new have keys that are new
        keys.add(MODE)
        news.mode = mode
    news.has_retractions = False
    if is_first or reread is None or moved is None:
        return None
    variables = []
    for index in moved:
        variable = problem.variables.get(index) if index else ORIGIN
        if variable is not None:
            variables.append(variable)
    keys |= reread
    keys |= moved
    if changed:
        keys |= changed
    return Touched(keys, variables, stn.time, has_retractions)


def traced(problem: Problem, question: Callable[[], _T]) -> tuple[_T, set[int] | None]:
    """The answer to a question about a pair or a time, and the keys that it rests on."""
    stn = witness(problem)
    engine = stn.engine
    keys: set[int] = set()
    problem.traced = keys
    try:
        engine.start_trace()
        answer = question()
    finally:
        problem.traced = None
        if stn.lazy_clauses and engine.has_traced_moves():
            stn.forget_positions()
        read = engine.end_trace()
    if read is None or ANYTHING in keys or len(keys) + len(read) > tuning.LARGEST_FOOTPRINT:
        return answer, None
    keys |= read
    # A compound constraint on a variable that was moved may rest on any of its others.
    for constraint in problem.compounds.values():
        indexes = {variable.index for variable in constraint.variables()}
        if not indexes.isdisjoint(read):
            keys |= indexes | {constraint.first.index}
    return answer, keys
