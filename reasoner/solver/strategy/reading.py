"""How to find what the solutions leave of one pair, or of one difference."""

from __future__ import annotations

from reasoner.algebra import allen, spans
from reasoner.algebra.endpoints import START, Part, project
from reasoner.algebra.spans import Cut, Spans
from reasoner.solver.constraint import ARBITRARY, ORIGIN, Constraint, Term, node_of
from reasoner.solver.fixed import Fixed
from reasoner.solver.lags import Tell
from reasoner.solver.methods import paths
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding
from reasoner.solver.trials import relation_in, trial_relation


def _label(problem: Problem, a: Term, b: Term) -> int | None:
    """What propagation has already left of a pair's relations, if it has looked at the pair."""
    if isinstance(a[0], Fixed) and isinstance(b[0], Fixed):
        return allen.between(*a[0].times, *b[0].times)
    if a[0] is b[0]:
        return project(allen.EQUALS, a[1], b[1])
    chordal = deciding.labelled(problem)
    label = chordal.engine.label(a[0].index, b[0].index) if chordal else None
    return None if label is None else project(label, a[1], b[1])


def refutation(problem: Problem, trials: list[Constraint]) -> set[int] | None:
    """Constraints that contradict the trials; or None, and the witness fits them."""
    chordal = deciding.labelled(problem)
    for trial in trials:
        if chordal and trial.grade <= ARBITRARY:
            pair = trial.first.index, trial.second.index
            label = chordal.engine.label(*pair)
            if label is not None and not label & trial.mask:
                return {trial.id, *chordal.engine.reasons(*pair, trial.mask)}
    return deciding.refutation(problem, trials)


def relations(problem: Problem, a: Term, among: int, b: Term, one_will_do: bool) -> int:
    """Those of some relations that a pair has in a solution. The problem must be consistent."""
    label = _label(problem, a, b)
    if label is not None:
        if label.bit_count() == 1 or not label & among or (one_will_do and not label & ~among):
            return label & among
        among &= label
    time = deciding.witness(problem).time
    found = relation_in(time, a, b) & among
    # Asking for any relation not yet seen needs one refutation in all, not one for each.
    while among & ~found and not (found and one_will_do):
        if not deciding.allows(problem, [trial_relation(a, among & ~found, b)]):
            break
        found |= relation_in(time, a, b)
    return found


def unrefuted(problem: Problem, a: Term, among: int, b: Term) -> int:
    """Those of some relations that propagation alone cannot rule out."""
    label = _label(problem, a, b)
    if label is not None:
        return label & among
    return allen.union(
        basic
        for basic in allen.bits(among)
        if deciding.bounds_allow(problem, [trial_relation(a, basic, b)])
    )


def hull(problem: Problem, p: Term, q: Term) -> Spans:
    """The values of `q - p` that the bounds leave."""
    feed = problem.endpoint_feed()
    return spans.plain([paths.extent(feed, node_of(p), node_of(q))]) if feed.propagate() else ()


def extent(problem: Problem, p: Term, q: Term) -> Spans:
    """The values of `q - p` in all solutions. The problem must be consistent."""
    deciding.witness(problem)
    nearby = problem.around([p[0], q[0]]) if problem.disjunctive_count else []
    if p == q or not any(constraint.is_disjunctive for constraint in nearby):
        return hull(problem, p, q)
    from reasoner.solver.strategy.extents import disjunctive_extent

    return disjunctive_extent(problem, p, q, nearby)


def bound(problem: Problem, point: Term, side: int, tell: Tell | None) -> Cut:
    """The cut below (side 0) or above (side 1) the feasible times of a point."""
    deciding.witness(problem)
    nearby = problem.around([point[0]]) if problem.disjunctive_count else []
    if not any(constraint.is_disjunctive for constraint in nearby):
        return hull(problem, (ORIGIN, START), point)[0][:2][side]
    from reasoner.solver.methods.optimum import extreme

    return extreme(problem, point, side, nearby, tell)


def times(problem: Problem) -> dict[int, Spans]:
    """The feasible times of every node."""
    return {
        node: extent(problem, (ORIGIN, START), (variable, Part(node & 1)))
        for variable in problem.variables.values()
        for node in variable.nodes
    }
