"""Running the learning search on a part, with what it has learnt about that part before."""

from __future__ import annotations

from functools import partial

from reasoner.model.constraint import ORIGIN, Constraint
from reasoner.model.lags import Model
from reasoner.solver import tuning
from reasoner.solver.methods.portfolio import race
from reasoner.solver.problem import Problem
from reasoner.solver.searching import SearchFeed


def search_part(
    problem: Problem, part: list[Constraint], dead_ends: int | None, guess: Model
) -> tuple[bool, Model | set[int] | None]:
    """Whether the part is within the search's reach; and then a solution, a core, or None.

    None says that it takes more than `dead_ends`. Out of reach are numbers past 250 bits, and
    steps that the search creeps through.
    """
    feed = _feed_for(problem, part)
    try:
        feed.hold(part, guess)
        for _ in range(tuning.ROUNDS_OF_HOLES):
            solved = _run(
                problem, feed, tuning.DEAD_ENDS_BEFORE_UNDATING if dead_ends is None else dead_ends
            )
            if solved is None and dead_ends is None:
                if core := _undated_core(problem, feed, part):
                    return True, core
                solved = _run(problem, feed, None)
            if not solved:
                return True, None if solved is None else feed.explain()
            model = feed.model()
            if not feed.close_holes(model):
                return True, model
    except OverflowError:
        problem.searches.remove(feed)
    return False, None


def _feed_for(problem: Problem, part: list[Constraint]) -> SearchFeed:
    """Of the searches that are kept, the one that holds most of the part; or a new one."""

    def shared(feed: SearchFeed) -> int:
        return sum(constraint in feed.held for constraint in part)

    feed = max(problem.searches, key=shared, default=None)
    if feed is None or 2 * shared(feed) < len(part):
        feed = SearchFeed()
    others = [other for other in problem.searches if other is not feed]
    problem.searches = [feed, *others[: tuning.SEARCHES_KEPT - 1]]
    return feed


def _run(problem: Problem, feed: SearchFeed, dead_ends: int | None) -> bool | None:
    engine, before = feed.engine, feed.engine.work()
    # Most searches are over before a thread would have started.
    runners = problem.threads if dead_ends is None else 1
    engine.prepare(runners)
    try:
        return race([partial(engine.solve, runner, dead_ends) for runner in range(runners)])
    finally:
        problem.count({key: done - before[key] for key, done in engine.work().items()})


def _undated_core(problem: Problem, feed: SearchFeed, part: list[Constraint]) -> set[int]:
    """Look for an overload that holds whatever the date, which loose windows would hide."""
    if not feed.has_resources:
        return set()
    undated = [constraint for constraint in part if constraint.first is not ORIGIN]
    if len(undated) == len(part):
        return set()
    apart = SearchFeed()
    apart.hold(undated, problem.endpoint_feed().time)
    return (
        apart.explain()
        if _run(problem, apart, tuning.DEAD_ENDS_BEFORE_UNDATING) is False
        else set()
    )
