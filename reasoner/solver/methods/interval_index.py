"""Candidates for a relation to a term, from the STN's indexes. There must be a solution.

What is certain holds in the witness, and what is possible fits the windows.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from reasoner.algebra.allen import AFTER, BEFORE
from reasoner.algebra.spans import BOTTOM, Piece
from reasoner.deadline import paced
from reasoner.model.constraint import Term, Variable, ends_of_all
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.components import components_of
from reasoner.solver.engines import bounds
from reasoner.solver.engines.witness import witness
from reasoner.solver.problem import Problem

Masks = tuple[int, int]  # the relation for intervals, and for points


class Modality(Enum):
    """In which solutions something is to hold."""

    CERTAIN = "all"
    POSSIBLE = "some"
    WITNESS = "the one that the solver has now"


class Located(NamedTuple):
    """For the start and then the end of each of some variables, times in units of `1 / scale`.

    A bound comes with whether it is strict, and a time in the witness with its infinitesimals.
    """

    scale: int
    known: list[int] | None  # if bounds leave each just one time; the rest is then empty
    earliest: Sequence[tuple[int, bool] | None] = ()
    negated_latest: Sequence[tuple[int, bool] | None] = ()
    witness: Sequence[tuple[int, int]] = ()
    components: Sequence[int] = ()  # a negative key for each variable
    has_disjunctions: Sequence[bool] = ()  # whether its component has any

    @property
    def largest(self) -> int:
        """The greatest distance of any of these times from zero."""
        if self.known is not None:
            return max(max(self.known, default=0), -min(self.known, default=0))
        times = (*self.earliest, *self.negated_latest, *self.witness)
        return max(abs(time[0]) for time in times if time)


def locate(problem: Problem, variables: list[Variable]) -> Located:
    """The windows of some variables, and their times in the witness."""
    if not variables:
        return Located(1, [])
    stn, nodes = witness(problem), ends_of_all(variables)
    gaps: list[list[tuple[int, bool] | None]] = [[None] * len(nodes)] * 2
    if problem.anchored_count:
        if (known := stn.reads().pinned_times(nodes)) is not None:
            return Located(stn.scale, known)
        gap = stn.reads().rooted_gap
        gaps = [[gap(0, side, node) for node in paced(nodes)] for side in (0, 1)]
    times = list(map(stn.engine.time, paced(nodes)))
    components = list(map(components_of(problem).component_of, paced(variables)))
    keys, are_disjunctive = [c.key for c in components], [bool(c.disjunctions) for c in components]
    return Located(stn.scale, None, gaps[0], gaps[1], times, keys, are_disjunctive)


def candidates(problem: Problem, masks: Masks, target: Term, modality: Modality) -> list[Variable]:
    """Every variable that stands in the relation to the target, and some more."""
    stn, mask = witness(problem), masks[0] | masks[1]
    if (
        modality is Modality.CERTAIN
        and not target[0].index
        and not problem.anchored_count
        and ~mask & (BEFORE | AFTER)
    ):
        return []
    bounds.scale_for(stn, target)
    start, end = ends = bounds.ends_of(stn, target)
    low, high = None if mask & BEFORE else start, None if mask & AFTER else end
    if modality is Modality.POSSIBLE:
        return _variables(problem, stn.finder().within_reach(low, high))
    # With numbers, all that floats freely lies at about the same time in the witness.
    if (
        modality is Modality.CERTAIN
        and target[0].index
        and problem.metric_count
        and ~mask & (BEFORE | AFTER)
    ):
        tied = _all_tied_to(problem, target[0])
        if tied is not None:
            return tied
    return _variables(problem, stn.finder().placed(low, high, ends, masks))


def near(problem: Problem, point: Term, offsets: Piece, modality: Modality) -> list[Variable]:
    """Every variable that touches a range of offsets from a point, and some more."""
    stn = witness(problem)
    finite = [None if isinstance(value, float) else value for value, _ in offsets]
    for value in filter(None, finite):
        stn.scaled(value)
    bounds.scale_for(stn, point)
    (node, shift), _ = bounds.ends_of(stn, point)
    low, high = (None if value is None else (node, shift + stn.scaled(value)) for value in finite)
    finder = stn.finder()
    if modality is Modality.POSSIBLE:
        return _variables(problem, finder.within_reach(low, high))
    return _variables(problem, finder.placed(low, high, None, (0, 0)))


def _variables(problem: Problem, indexes: list[int]) -> list[Variable]:
    return list(map(problem.variables.__getitem__, indexes))


def _all_tied_to(problem: Problem, variable: Variable) -> list[Variable] | None:
    """The few variables connected to one that floats freely in time: any other may be anywhere."""
    if problem.anchored_count and witness(problem).window(2 * variable.index, 0) != BOTTOM:
        return None
    ids = witness(problem).engine.facts_around([variable.index], tuning.FEW_CANDIDATES)
    if len(ids) >= tuning.FEW_CANDIDATES:
        return None
    constraints = [problem.constraints[id] for id in problem.among(ids)]
    if not all(constraint.first.index for constraint in constraints):
        return None
    return list(dict.fromkeys([variable, *variables_of(constraints)]))
