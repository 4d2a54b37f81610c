"""A solution with a point at its extreme, which does not depend on the problem's history.

It is the first that reaches the extreme when a canonical copy is optimised. That one search also
gives the proof. Once a problem has learnt clauses of its own to go on from, it proves the extreme
itself, and the copy stops as soon as it gets there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context
from functools import partial

from reasoner.algebra.spans import Cut
from reasoner.algebra.values import Exact
from reasoner.errors import Timeout
from reasoner.model.constraint import Term, implicant, node_of
from reasoner.model.lags import Tell, lags_at
from reasoner.solver.canonical import CanonicalCopy
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.methods.earliest import earliest_times
from reasoner.solver.problem import Problem
from reasoner.solver.strategy.times import bound

_Times = dict[int, Exact]


class _Reached(Exception):
    """Stops a search whose extreme is known."""


def optimum(
    problem: Problem, point: Term, side: int, is_dated: bool, tell: Tell
) -> tuple[Cut, _Times | None]:
    """The cut beyond all times of a point, and a solution at it if a search has come by one."""
    extreme = None
    if problem.is_optimised or problem.threads > 1 or not problem.has_hard_disjunctions():
        extreme = bound(problem, point, side, tell)
        if not problem.has_hard_disjunctions() or not _is_reached(extreme, side):
            return extreme, None
    copy = CanonicalCopy(problem.variables.values(), problem.constraints.values())
    twin = copy.local.term(point)
    node, last = node_of(twin), list[Callable[[], _Times]]()

    def listen(best: Exact, proved: Exact | None, find: Callable[[], _Times]) -> None:
        last[:] = [find]
        if extreme is None:
            tell(best, proved, partial(Context().run, shown, find))  # maybe past the deadline
        elif best == extreme[0] and find()[node] == best:
            raise _Reached

    def shown(find: Callable[[], _Times]) -> _Times:
        with _adopted(fresh, find(), node) as stn:
            return copy.original_times(earliest_times(stn, copy, is_dated))

    def keep_the_best() -> None:
        with _adopted(problem, copy.original_times(last[0]()), node_of(point)):
            pass

    with copy.problem_for(problem) as fresh:
        try:
            with suppress(_Reached):
                extreme = bound(fresh, twin, side, listen)
        except Timeout:
            if last and extreme is None:  # so that the next question starts from the best
                Context().run(keep_the_best)
            raise
        finally:
            problem.is_optimised = True
        assert extreme is not None
        return extreme, shown(last[0]) if last and _is_reached(extreme, side) else None


def _is_reached(extreme: Cut, side: int) -> bool:
    return extreme[1] == side and not isinstance(extreme[0], float)


@contextmanager
def _adopted(problem: Problem, times: _Times, node: int) -> Iterator[StnAdapter]:
    """Give the witness the order of a solution, and its time for one node, which a block holds."""
    stn, exact = problem.stn_adapter(), {0: (0, 0), **{n: (time, 0) for n, time in times.items()}}
    pin = lags_at(node, times[node])
    disjunctions = (c for c in problem.constraints.values() if c.is_disjunctive)
    try:
        stn.assume([*implicant(disjunctions, exact.__getitem__), *pin])
        is_solved = stn.solve(0)
        assert is_solved
        stn.forget_assumptions()
        stn.assume(pin)
        yield stn
    finally:
        stn.forget_assumptions()
