"""When each method applies. A condition takes the arguments of its task, and changes nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from reasoner.model import constraint as classes
from reasoner.model.compound import Exclusion, conjuncts
from reasoner.model.constraint import ARBITRARY, ORIGIN, Constraint, Term, Variable, has_steps
from reasoner.model.cumulative import Cumulative
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.components import Component
from reasoner.solver.engines.relation_network import RelationNetwork
from reasoner.solver.engines.stn import ENDLESS
from reasoner.solver.methods.local_search import step_limit
from reasoner.solver.methods.projection import terminal_limit
from reasoner.solver.methods.qualitative import count_hard_relations
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem

if TYPE_CHECKING:
    from reasoner.solver.engines.cdcl import CdclAdapter
    from reasoner.solver.methods.hitting.family import Overlapping

# Of a whole problem


def is_qualitative_and_narrow(problem: Problem) -> bool:
    return not problem.metric_count and len(problem.constraints) < problem.too_wide_from


def has_a_label_to_spare(problem: Problem, *_: Any) -> bool:
    """A label does not show what it rests on, which a watch needs to know."""
    return problem.traced is None and is_qualitative_and_narrow(problem)


def has_labels_to_propagate(problem: Problem) -> bool:
    return any(problem.class_counts[: ARBITRARY + 1]) and not problem.is_simple_temporal()


def has_more_than_labels(problem: Problem) -> bool:
    is_too_wide = problem.chordal is not None and bool(problem.chordal.wide)
    return bool(problem.metric_count or problem.compounds or is_too_wide)


def has_hard_disjunctions(problem: Problem) -> bool:
    return problem.has_hard_disjunctions()


def is_not_searched(problem: Problem) -> bool:
    """Whether the local search has not just given up on the witness."""
    return problem.stn is None or not problem.stn.has_given_up


def is_a_large_plan(problem: Problem) -> bool:
    return step_limit(problem) < ENDLESS


def is_stuck_in_a_large_plan(problem: Problem) -> bool:
    return is_a_large_plan(problem) and not problem.stn_adapter().is_out_of_steps()


def has_numbers_or_a_period(problem: Problem, a: Term, b: Term) -> bool:
    return bool(problem.metric_count or not (a[0].index and b[0].index))


def has_only_relations_of_points(problem: Problem, *_: Any) -> bool:
    counts = problem.class_counts
    return counts[classes.CONVEX] + counts[classes.POINTISABLE] == len(problem.constraints)


def has_only_masks(problem: Problem, *_: Any) -> bool:
    return not (problem.metric_count or problem.compounds)


def are_many(problem: Problem, variables: list[Variable], target: Term) -> bool:
    return len(variables) > tuning.FEW_CANDIDATES


def is_convex_among_numbers(problem: Problem, scratch: Problem, constraint: Constraint) -> bool:
    return problem.metric_count > 0 and not constraint.is_disjunctive


# Of a component with disjunctions


def has_few_terminals(problem: Problem, component: Component, *_: Any) -> bool:
    """Whether it is large, and its disjunctions have few variables."""
    limit, disjunctions = terminal_limit(problem), component.disjunctions.values()
    return (
        component.size > tuning.SMALL_COMPONENT
        and len(disjunctions) <= limit * limit
        and all(len(constraint.variables()) <= limit for constraint in disjunctions)
        and len(variables_of(disjunctions)) <= limit
    )


def has_many_terminals(problem: Problem, component: Component, *_: Any) -> bool:
    """A watch on such an answer is asked again at every commit, so it needs a larger component."""
    smallest = tuning.SMALL_COMPONENT if problem.traced is None else tuning.LARGEST_FOOTPRINT
    is_large = problem.is_lasting and component.size > smallest
    return is_large and not has_few_terminals(problem, component)


# Of a subproblem


def is_all_relations(part: Subproblem) -> bool:
    return all(constraint.class_ <= ARBITRARY for constraint in part.constraints)


def is_mostly_relations(part: Subproblem) -> bool:
    others = sum(constraint.class_ > ARBITRARY for constraint in part.constraints)
    hard = count_hard_relations(part.constraints) if others else 0
    leads = hard >= max(tuning.SMALL_MATRIX, tuning.RELATIONS_PER_OTHER * others)
    return bool(others) and (leads or _suits_the_matrix(hard, len(part.variables)))


def has_holes_and_is_not_tractable(part: Subproblem, *_: Any) -> bool:
    has_holes = any(c.class_ >= classes.DOMAIN_WITH_HOLES for c in part.constraints)
    is_reducible = has_holes and (has_steps(part.constraints) or _is_of_points(part))
    return is_reducible and not part.points.is_tractable


def has_domains_or_is_tractable(part: Subproblem, *_: Any) -> bool:
    has_domains = any(c.class_ == classes.DOMAIN_WITH_HOLES for c in part.constraints)
    return _is_of_points(part) and (has_domains or part.points.is_tractable)


def is_dated(part: Subproblem) -> bool:
    return any(constraint.first is ORIGIN for constraint in part.constraints)


def is_a_time_in_a_tractable_class(part: Subproblem) -> bool:
    return part.terms[0][0] is ORIGIN and not part.is_reduced and part.points.is_tractable


def is_not_reduced(part: Subproblem) -> bool:
    return not part.is_reduced


def has_stepped_times_alone(part: Subproblem, *_: Any) -> bool:
    return part.has_stepped_times_alone


def has_few_choices(part: Subproblem, *_: Any) -> bool:
    """Whether its implicants are short, and a refutation for each node would cost much."""
    members = sum(len(constraint.variables()) for constraint in part.disjunctions)
    is_costly = len(part.variables) > tuning.SMALL_COMPONENT or has_steps(part.constraints)
    return is_costly and members <= tuning.MOST_TERMINALS


def has_many_members(part: Subproblem) -> bool:
    """Whether its exclusions have enough to be worth a look at which are fixed."""
    pieces = (piece for constraint in part.disjunctions for piece in conjuncts(constraint))
    members = sum(len(piece.members) for piece in pieces if isinstance(piece, Exclusion))
    return members >= tuning.FEWEST_BOOKINGS and is_dated(part)


def is_dated_and_led_by_numbers(part: Subproblem, *_: Any) -> bool:
    return is_dated(part) and not is_mostly_relations(part)


def is_a_time_among_numbers(part: Subproblem) -> bool:
    return part.terms[0][0] is ORIGIN and is_dated_and_led_by_numbers(part)


def has_resources(part: Subproblem, search: CdclAdapter, *_: Any) -> bool:
    return search.has_resources and not search.has_unlisted_holes


def has_a_capacity_or_many_tasks(part: Subproblem, search: CdclAdapter) -> bool:
    if search.has_unlisted_holes:
        return False
    is_large = search.has_resources and len(part.variables) >= tuning.LARGE_SCHEDULE
    return is_large or any(isinstance(constraint, Cumulative) for constraint in part.constraints)


def _is_of_points(part: Subproblem) -> bool:
    """Whether its disjunctions are on one difference each."""
    beyond = classes.HORN, ARBITRARY, classes.COMPOUND, classes.METRIC_COMPOUND
    return all(c.class_ not in beyond for c in part.constraints)


# Of a network of relations


def is_small(network: RelationNetwork) -> bool:
    return network.size <= tuning.SMALL_MATRIX


def is_nearly_solved(network: RelationNetwork) -> bool:
    return network.count_broken() <= tuning.NEARLY_SOLVED * len(network.masks)


def is_sparse(network: RelationNetwork) -> bool:
    return len(network.masks) <= tuning.DENSEST_PLACEMENT * network.size


def is_dense(network: RelationNetwork) -> bool:
    hard = count_hard_relations(network.constraints)
    return _suits_the_matrix(hard, network.size) and network.count_broken() > 0


def _suits_the_matrix(hard_relations: int, size: int) -> bool:
    return size <= tuning.LARGEST_MATRIX and hard_relations >= tuning.DENSE * size


# Of overlapping conflicts


def are_few(conflicts: Overlapping) -> bool:
    return not conflicts.rounds and len(conflicts.sets) <= tuning.FEW_SETS
