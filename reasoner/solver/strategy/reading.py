"""How to find what the solutions leave of one pair, and why.

With relations alone, the pair's label settles much and trials in the endpoint graph the rest. With
numbers a trial may move a whole plan, so the paths between the two come first.
"""

from __future__ import annotations

from reasoner.algebra import allen
from reasoner.algebra.endpoints import project
from reasoner.model.assumptions import assumed_relation, relation_in
from reasoner.model.constraint import ARBITRARY, Constraint, Term
from reasoner.model.fixed import Fixed
from reasoner.model.lags import Lag
from reasoner.solver import tuning
from reasoner.solver.methods import bounds, paths
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding
from reasoner.solver.strategy.surroundings import disjunctive_island, part_around, terminals_of


def _label(problem: Problem, a: Term, b: Term) -> int | None:
    """What propagation has already left of a pair's relations, if it has looked at the pair."""
    if isinstance(a[0], Fixed) and isinstance(b[0], Fixed):
        return allen.between(*a[0].times, *b[0].times)
    if a[0] is b[0]:
        return project(allen.EQUALS, a[1], b[1])
    # A label does not show what it rests on.
    chordal = deciding.labelled(problem) if problem.traced is None else None
    label = chordal.engine.label(a[0].index, b[0].index) if chordal else None
    return None if label is None else project(label, a[1], b[1])


def _is_settled(possible: int, among: int, one_will_do: bool) -> bool:
    """Whether the answer is plain from a superset of the pair's relations."""
    is_single = not possible & (possible - 1)
    return is_single or not possible & among or (one_will_do and not possible & ~among)


def relations(problem: Problem, a: Term, among: int, b: Term, one_will_do: bool) -> int:
    """Those of some relations that a pair has in a solution. The problem must be consistent."""
    label = _label(problem, a, b)
    if label is not None:
        if _is_settled(label, among, one_will_do):
            return label & among
        among &= label
    if problem.metric_count or not (a[0].index and b[0].index):
        possible = bounds.relations(deciding.witness(problem), a, b)
        is_settled = _is_settled(possible, among, one_will_do)
        island = None if is_settled else disjunctive_island(problem, (a, b))
        among &= possible
        if island is None:
            return among
        if island.is_metric and terminals_of(problem, island):
            with part_around(problem, [a, b], island) as part:
                if part is None:
                    return among
                return _by_trials(part.problem, part.terms[0], among, part.terms[1], one_will_do)
    return _by_trials(problem, a, among, b, one_will_do)


def _by_trials(problem: Problem, a: Term, among: int, b: Term, one_will_do: bool) -> int:
    time = deciding.witness(problem).time
    found = relation_in(time, a, b) & among
    if problem.traced is not None:
        problem.traced.update((a[0].index, b[0].index))
    # Asking for any relation not yet seen needs one refutation in all, not one for each.
    while among & ~found and not (found and one_will_do):
        if not allows(problem, assumed_relation(a, among & ~found, b)):
            break
        found |= relation_in(time, a, b)
    return found


def allows(problem: Problem, trial: Constraint) -> bool:
    """Whether some solution satisfies a trial. If none does, the answer rests on the culprits."""
    core = deciding.refutation(problem, [trial])
    if problem.traced is not None:
        held = [trial, *filter(None, map(problem.constraints.get, core or ()))]
        problem.traced.update(v.index for constraint in held for v in constraint.variables())
    return core is None


def unrefuted(problem: Problem, a: Term, among: int, b: Term) -> int:
    """Those of some relations that propagation alone cannot rule out."""
    label = _label(problem, a, b)
    if label is not None:
        return label & among
    feed = problem.endpoint_feed()
    if not feed.propagate():
        return 0
    if problem.metric_count:
        return bounds.relations(feed, a, b) & among
    trials = ((basic, assumed_relation(a, basic, b)) for basic in allen.bits(among))
    return allen.union(basic for basic, trial in trials if deciding.bounds_allow(problem, [trial]))


def refutation(problem: Problem, trials: list[Constraint]) -> set[int] | None:
    """Constraints that contradict the trials; or None, and the witness fits them."""
    if not trials:
        deciding.witness(problem)
        return None
    chordal = deciding.labelled(problem)
    for trial in trials:
        if chordal and trial.class_ <= ARBITRARY:
            pair = trial.first.index, trial.second.index
            label = chordal.engine.label(*pair)
            if label is not None and not label & trial.mask:
                return {trial.id, *chordal.engine.reasons(*pair, trial.mask)}
        if not trial.first.index and (path := _path_against(problem, trial)):
            return {trial.id, *path}
    return deciding.refutation(problem, trials)


def _path_against(problem: Problem, trial: Constraint) -> set[int]:
    """The critical path that keeps a point from the times of a trial, if one does."""
    for earlier, node, allowed in trial.differences:
        if allowed and not earlier:
            feed = deciding.witness(problem)
            if allowed[-1][1] <= feed.window(node, 0):
                return problem.among(feed.reads().path(0, node))
            if allowed[0][0] >= feed.window(node, 1):
                return problem.among(feed.reads().path(1, node))
    return set()


def cycle(problem: Problem) -> tuple[list[tuple[int, Lag]], bool]:
    """Lags that contradict by their sum, and whether no others do so by more.

    The worst cycle costs the whole graph, so it is sought only if that is not far larger than the
    first one found.
    """
    feed = problem.endpoint_feed()
    if feed.propagate():
        return [], False
    found = paths.cycle(feed)
    if len(problem.constraints) > tuning.WORST_CYCLE_REACH + tuning.REACH_A_LAG * len(found):
        return found, False
    lags = [lag for _, lag in found]
    hub = min(lags, key=lambda lag: (lag.later != 0, lag.gap)).later
    worst = paths.worst_cycle(feed, hub)
    return worst or found, bool(worst) and not problem.disjunctive_count
