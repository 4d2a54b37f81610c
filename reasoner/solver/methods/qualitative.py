"""Solving a subproblem by its relations, and fitting the rest to the order that they take."""

from __future__ import annotations

from reasoner.deadline import paced
from reasoner.model.cliques import keeps_apart
from reasoner.model.compound import Compound
from reasoner.model.constraint import ARBITRARY, COMPOUND, Constraint, implicant
from reasoner.model.lags import Lag
from reasoner.solver import tasks, tuning
from reasoner.solver.engines.relation_network import RelationNetwork
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Answer


def search(part: Subproblem) -> Answer | None:
    """The answer for relations alone."""
    return tasks.search_relations(RelationNetwork(part.problem, part.constraints))


def relax_and_complete(part: Subproblem) -> Answer | None:
    """Solve what speaks of order alone; then the rest within that order, if that is quick."""
    others = sum(constraint.class_ > ARBITRARY for constraint in part.constraints)
    limit = max(tuning.LISTED_CLAUSES, count_hard_relations(part.constraints) // others)
    ordinal = [
        c
        for c in paced(part.constraints)
        if c.class_ <= ARBITRARY
        or (c.class_ == COMPOUND and isinstance(c, Compound) and c.has_few_clauses(limit))
    ]
    order = tasks.search_relations(RelationNetwork(part.problem, ordinal))
    if order is None or isinstance(order, set) or len(ordinal) == len(part.constraints):
        return order
    sides = implicant((constraint for constraint in ordinal if constraint.is_disjunctive), order)
    return part.solve_within([Lag(x, y, 0, strict) for x, y, _, strict in sides])


def count_hard_relations(constraints: list[Constraint]) -> int:
    """Those that keep two intervals apart do not count: they are better seen as resources."""
    relations = (c for c in paced(constraints) if c.class_ <= ARBITRARY)
    return sum(relation.is_disjunctive and not keeps_apart(relation) for relation in relations)
