"""Partial ◇-consistency by a PC-2 queue on a chordal graph (Chmeiss and Condotta, 2011).

It decides ORD-Horn relations, and refutes many others.
"""

from __future__ import annotations

from math import inf

from reasoner.algebra.endpoints import project
from reasoner.model.constraint import ARBITRARY, COMPOUND, Term
from reasoner.solver import tuning
from reasoner.solver.engines.chordal import ChordalAdapter
from reasoner.solver.engines.wide_components import WideComponents
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Core, Verdict


def decide(problem: Problem) -> Verdict | None:
    """The verdict on constraints without numbers, if propagation gives it."""
    chordal = _while_cheap(problem)
    if chordal is None:
        return None
    core = chordal.refutation()
    if core is not None or problem.class_counts[ARBITRARY] or problem.class_counts[COMPOUND]:
        return core
    return True


def narrow_pair(problem: Problem, a: Term, b: Term) -> int | None:
    """The label of a pair that is an edge, in a consistent problem."""
    chordal = _while_cheap(problem)
    if chordal is None or chordal.refutation() is not None:
        return None
    label = chordal.engine.label(a[0].index, b[0].index)
    return None if label is None else project(label, a[1], b[1])


def propagate(problem: Problem) -> Core | None:
    """Constraints that contradict, if a label becomes empty."""
    return maintained(problem).refutation()


def maintained(problem: Problem) -> ChordalAdapter:
    """The chordal network of every component that is narrow enough, kept from now on."""
    chordal = problem.chordal_adapter()
    if chordal.wide is None:
        chordal.wide = WideComponents(chordal.engine)
    chordal.triangulate(tuning.FREE_EDGES, tuning.WIDTH)
    return chordal


def _while_cheap(problem: Problem) -> ChordalAdapter | None:
    """The chordal network of the whole problem, unless that costs more than the STN would."""
    chordal = problem.chordal_adapter()
    if (
        chordal.triangulate(tuning.FREE_EDGES, tuning.WIDTH)
        and not chordal.wide
        and chordal.engine.edges_added()
        <= tuning.FREE_EDGES + tuning.EDGES_ADDED_PER_FACT * chordal.facts_added
    ):
        problem.too_wide_from = inf
        return chordal
    if chordal.wide is None:
        problem.discard_chordal()
    problem.too_wide_from = len(problem.constraints) // 2
    return None
