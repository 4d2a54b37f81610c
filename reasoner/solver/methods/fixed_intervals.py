"""Intervals that are already fixed need no search: they are holes in the times of their rivals."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter

from reasoner.algebra.values import Exact
from reasoner.deadline import paced
from reasoner.model.assumptions import assumed_choice, assumed_times
from reasoner.model.compound import Choice, DatedClauses, Exclusion, conjuncts
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.lags import Lag
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.witness import witness
from reasoner.solver.subproblem import Subproblem

_Busy = list[tuple[Exact, Exact]]  # stretches of time, in order and apart


def as_holes(part: Subproblem) -> Subproblem | None:
    """A problem of its own, with the same solutions for the variables that can move.

    None if few members of exclusions are fixed, or the holes would be more than they save.
    """
    stn, asked = witness(part.problem), {variable for variable, _ in part.terms}
    fixed = {v: t for v in paced(part.variables) if v not in asked and (t := _times(stn, v))}
    kept: list[Constraint] = []
    busy: dict[Variable, _Busy] = {}
    taken = holes = 0
    for constraint in paced(part.constraints):
        if all(variable in fixed for variable in constraint.variables()):
            continue
        pieces = list(conjuncts(constraint))
        for place, piece in enumerate(pieces):
            if isinstance(piece, Exclusion):
                bookings = _merged((fixed[v][0], fixed[v][1]) for v in piece.members if v in fixed)
                pieces[place] = piece.among(v for v in piece.members if v not in fixed)
                taken += len(piece.members) - len(pieces[place].variables())
                for member in pieces[place].variables() if bookings else ():
                    reached = _within_reach(stn, member, bookings)
                    busy.setdefault(member, []).extend(reached)
                    if (holes := holes + len(reached)) > tuning.HOLES_A_BOOKING * len(fixed):
                        return None
        kept.append(pieces[0] if len(pieces) == 1 else Choice(constraint.id, [pieces]))
    if taken < tuning.FEWEST_BOOKINGS:
        return None
    kept += (_clear_of(member, _merged(stretches)) for member, stretches in busy.items())
    kept += [
        assumed_times(v, zip(v.nodes, fixed[v], strict=True))
        for v in variables_of(kept)
        if v in fixed
    ]
    loose = (variable for variable in part.variables if variable not in fixed)
    return Subproblem(part.problem, kept, part.terms).apart(loose)


def _times(stn: StnAdapter, variable: Variable) -> list[Exact] | None:
    times = []
    for node in variable.nodes:
        time = stn.window(node, 0)[0]
        if isinstance(time, float) or time != stn.window(node, 1)[0]:
            return None
        times.append(time)
    return times


def _merged(stretches: Iterable[tuple[Exact, Exact]]) -> _Busy:
    merged: _Busy = []
    for start, end in sorted(stretches):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _within_reach(stn: StnAdapter, member: Variable, busy: _Busy) -> _Busy:
    (earliest, _), (latest, _) = (stn.window(node, node & 1) for node in member.nodes)
    first = bisect_right(busy, earliest, key=itemgetter(1))
    return busy[first : bisect_left(busy, latest, key=itemgetter(0))]


def _clear_of(member: Variable, busy: _Busy) -> Constraint:
    start, end = member.nodes
    clauses = ([Lag(end, 0, -first, False), Lag(0, start, last, False)] for first, last in busy)
    return assumed_choice([[DatedClauses(0, member, clauses)]])
