"""The table of methods. A task tries its rows in order; docs/architecture.md has their gains.

A method has one name in all its rows, and `switched_off` skips those of them that are optional.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from operator import attrgetter
from typing import Any

from reasoner.solver import tasks
from reasoner.solver.dispatch import Method
from reasoner.solver.engines import witness
from reasoner.solver.engines.relation_network import RelationNetwork
from reasoner.solver.methods import (
    assumptions,
    chordal,
    closure,
    controllability,
    core_deletion,
    cycles,
    interval_index,
    local_search,
    longest_paths,
    projection,
    propagated_labels,
    qualitative,
)
from reasoner.solver.strategy import conditions as when

_Function = Callable[..., Any]


def _required(name: str, run: _Function | str, applies: _Function | None = None) -> Method:
    return Method(name, _lazy(run) if isinstance(run, str) else run, applies, False)


def _optional(name: str, run: _Function | str, applies: _Function | None = None) -> Method:
    return Method(name, _lazy(run) if isinstance(run, str) else run, applies, True)


def _lazy(path: str) -> _Function:
    """A `module:function` in `methods` that most commands never need, and so do not import."""
    module, name = f"reasoner.solver.methods.{path}".split(":")

    def run(*arguments: Any) -> Any:
        return attrgetter(name)(import_module(module))(*arguments)

    return run


TABLE: dict[Any, list[Method]] = {
    # Deciding
    tasks.decide: [_optional("chordal PC-2", chordal.decide, when.is_qualitative_and_narrow)],
    tasks.propagate: [
        _required("chordal PC-2", chordal.propagate, when.has_labels_to_propagate),
        _required("incremental STN", local_search.propagate, when.has_more_than_labels),
    ],
    tasks.repair_witness: [
        _optional("local search", local_search.with_backjumping, when.has_hard_disjunctions),
        _required("incremental STN", local_search.without_backtracking, when.is_not_searched),
        _optional(
            "subproblem repair", "subproblem_repair:while_small", when.is_stuck_in_a_large_plan
        ),
        _optional("greedy schedule", "greedy_schedule:repair", when.is_a_large_plan),
        _required("subproblem repair", "subproblem_repair:repair"),
    ],
    tasks.refute: [
        _optional("critical path", longest_paths.critical_path),
    ],
    # Solving a subproblem from scratch
    tasks.solve_by_order: [
        _optional("qualitative search", qualitative.search, when.is_all_relations),
        _optional(
            "qualitative relaxation", qualitative.relax_and_complete, when.is_mostly_relations
        ),
    ],
    tasks.search_relations: [
        _optional("matrix search", RelationNetwork.search_matrix, when.is_small),
        _optional("sparse search", RelationNetwork.search_sparse, when.is_nearly_solved),
        _optional("placement", "placement:place_intervals", when.is_sparse),
        _optional("matrix search", RelationNetwork.search_matrix, when.is_dense),
        _optional("sparse search", RelationNetwork.search_sparse),
    ],
    tasks.solve: [
        _optional(
            "series-parallel reduction", "reduction:solve", when.has_holes_and_is_not_tractable
        ),
        _optional("arc consistency", "arc_consistency:solve", when.has_domains_or_is_tractable),
        _optional("CDCL", "cdcl:solve"),
        _required("Z3", "smt:solve"),
    ],
    tasks.schedule: [
        _optional("serial schedule", "serial_schedule:schedule", when.has_a_capacity_or_many_tasks)
    ],
    tasks.refute_undated: [_optional("undated relaxation", "cdcl:refute_undated", when.is_dated)],
    # Relations
    tasks.narrow_pair: [
        _optional("four-point STN", longest_paths.four_point, when.has_numbers_or_a_period),
        _optional("chordal PC-2", chordal.narrow_pair, when.has_a_label_to_spare),
    ],
    tasks.test_pair: [_required("assumptions", assumptions.relations)],
    tasks.propagate_pair: [_required("propagated labels", propagated_labels.label)],
    tasks.triangulate: [_required("propagated labels", propagated_labels.triangulation)],
    tasks.close: [_required("path consistency", closure.path_consistent)],
    tasks.minimise_network: [
        _optional(
            "forbidden subgraphs",
            "matrices:tighten_forbidden_subgraphs",
            when.has_only_relations_of_points,
        ),
        _optional("minimal labels search", "matrices:search_each_component", when.has_only_masks),
        _required("assumptions", "matrices:try_each_relation"),
    ],
    tasks.find_candidates: [_required("interval index", interval_index.candidates)],
    tasks.locate: [_required("longest paths", interval_index.locate)],
    tasks.find_near: [_required("interval index", interval_index.near)],
    tasks.sweep: [_optional("STN sweep", longest_paths.sweep, when.are_many)],
    # Times
    tasks.window: [_required("longest paths", witness.window)],
    tasks.hull: [_required("longest paths", longest_paths.hull)],
    tasks.windows: [_required("longest paths", longest_paths.windows)],
    tasks.ask_nearby: [_optional("neighbourhood", "neighbourhood:answer", when.has_many_terminals)],
    tasks.project: [_optional("projection", projection.project, when.has_few_terminals)],
    tasks.simplify: [
        _optional("fixed intervals", "fixed_intervals:as_holes", when.has_many_members)
    ],
    tasks.values: [
        _optional(
            "arc consistency", "arc_consistency:minimal_domain", when.is_a_time_in_a_tractable_class
        ),
        _optional("series-parallel reduction", "reduction:values", when.is_not_reduced),
        _optional("partial-order harvest", "harvest:values", when.is_a_time_among_numbers),
        _optional("period sweep", "period_sweep:values", when.has_stepped_times_alone),
        _required("implicant enumeration", "implicants:values"),
    ],
    tasks.optimise: [_required("branch and bound", "optimum:extreme")],
    tasks.improve: [
        _optional("large neighbourhood search", "neighbourhood_search:start", when.has_resources)
    ],
    tasks.all_times: [
        _optional("period sweep", "period_sweep:times", when.has_stepped_times_alone),
        _optional("all implicants", "implicants:times_in_all", when.has_few_choices),
        _optional("partial-order harvest", "harvest:times", when.is_dated_and_led_by_numbers),
    ],
    tasks.solution: [_required("earliest solution", "earliest:earliest_solution")],
    tasks.solution_near: [_required("minimal perturbation", "perturbation:solution_near")],
    tasks.delay: [_required("serial schedule", "serial_schedule:delay")],
    tasks.prefer: [
        _optional("CDCL", "preferences:decide_them_first"),
        _required("assumptions", "preferences:try_each"),
    ],
    # Control
    tasks.control: [_required("back-propagation", controllability.dynamic)],
    tasks.control_strongly: [_required("worst-case STN", controllability.strong)],
    tasks.minimise_threat: [_required("core deletion", controllability.irreducible)],
    tasks.execute: [_required("back-propagation", "remaining_plan:execution")],
    tasks.find_obstacles: [_required("core deletion", "remaining_plan:obstacles")],
    # Explanations and repairs
    tasks.cycle: [_required("negative cycle", cycles.cycle)],
    tasks.minimise_core: [_required("core deletion", core_deletion.irreducible)],
    tasks.rotate_model: [_optional("model rotation", "model_rotation:rotate")],
    tasks.prune: [_required("assumptions", "redundancy:implied")],
    tasks.can_fail: [_required("assumptions", "redundancy:can_fail")],
    tasks.follows_by_a_path: [
        _optional("implying path", "redundancy:follows_by_a_path", when.is_convex_among_numbers)
    ],
    tasks.more_conflicts: [_optional("triangle conflicts", "triangles:Triangles.spreading_from")],
    tasks.hit: [
        _optional("exhaustive hitting set", "hitting.family:Overlapping.branch", when.are_few),
        _required("core-guided MaxSAT", "hitting.family:Overlapping.run_maxsat"),
    ],
    tasks.relax: [_optional("LP relaxation", "hitting.family:Overlapping.shares")],
}
for _task, _methods in TABLE.items():
    _task.methods = _methods

METHODS = [method for methods in TABLE.values() for method in methods]


@contextmanager
def switched_off(*names: str) -> Iterator[None]:
    """A `with` block in which no base uses some optional methods: for tests and ablations."""
    rows = [method for method in METHODS if method.name in names and method.is_optional]
    if unknown := set(names) - {method.name for method in rows}:
        raise ValueError(f"no optional method is named {min(unknown)!r}")
    rows = [method for method in rows if method.is_on]
    try:
        for method in rows:
            method.is_on = False
        yield
    finally:
        for method in rows:
            method.is_on = True
