"""Which search takes a part, or the share of one, that speaks of order alone."""

from __future__ import annotations

from reasoner.deadline import paced
from reasoner.model.cliques import keeps_apart
from reasoner.model.compound import has_few_clauses
from reasoner.model.constraint import ARBITRARY, COMPOUND, Constraint
from reasoner.model.lags import Model
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.methods.placing import place_intervals
from reasoner.solver.methods.relations import RelationNetwork
from reasoner.solver.problem import Problem


def ordinal_share(part: list[Constraint]) -> list[Constraint]:
    """What `solve_order` should take. Of a mixed part, nothing unless its relations lead."""
    others = sum(constraint.class_ > ARBITRARY for constraint in part)
    if not others:
        return part
    hard = _count_hard_relations(part)
    leads = hard >= max(tuning.FEWEST_LEADING, tuning.LEAD * others)
    if not (leads or _suits_the_matrix(hard, len(variables_of(part)))):
        return []
    limit = max(tuning.LISTED_CLAUSES, hard // others)
    return [
        c
        for c in paced(part)
        if c.class_ <= ARBITRARY or (c.class_ == COMPOUND and has_few_clauses(c, limit))
    ]


def solve_order(problem: Problem, share: list[Constraint]) -> Model | set[int]:
    """A solution, or the ids of constraints that contradict."""
    network = RelationNetwork(share)
    if network.size <= min(tuning.SMALL_MATRIX, tuning.MATRIX_LIMIT):
        return network.search_matrix(problem)
    guess = network.ranks(problem.endpoint_feed().time)
    if network.count_broken(guess) <= tuning.NEARLY_RIGHT * len(network.masks):
        return network.search_sparse(problem, guess)
    fits = False
    if len(network.masks) <= tuning.DENSEST_PLACING * network.size:
        guess, fits = place_intervals(network.size, network.masks)
    if fits and network.is_all_in_masks():
        return network.model(guess)
    if not fits and _suits_the_matrix(_count_hard_relations(share), network.size):
        return network.search_matrix(problem)
    return network.search_sparse(problem, guess)


def _suits_the_matrix(hard_relations: int, size: int) -> bool:
    return size <= tuning.MATRIX_LIMIT and hard_relations >= tuning.DENSE * size


def _count_hard_relations(part: list[Constraint]) -> int:
    """Those that keep two intervals apart do not count: they are better seen as resources."""
    relations = (constraint for constraint in paced(part) if constraint.class_ <= ARBITRARY)
    return sum(relation.is_disjunctive and not keeps_apart(relation) for relation in relations)
