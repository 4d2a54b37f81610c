"""Loading an `STNPlan` of unified-planning, which is never imported."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.uncertain_actions import Row, split


def from_stn_plan(
    plan: Any,
    *,
    name: Callable[[Any], Hashable] | None = None,
    contingent: bool | Callable[[Any], bool | tuple[Any, Any] | None] = False,
) -> KnowledgeBase:
    """A base with a point for each node of the plan, and the plan's start at time 0.

    A point is named by its `STNPlanNode`, or by `name(node)`. Actions are not made intervals,
    since they may take no time. The world picks the duration of each action instance for which
    `contingent` is true, within the bounds that the plan gives it, or within the `(min, max)`
    that it returns.

    >>> from unified_planning.model import TimepointKind
    >>> from unified_planning.plans import STNPlan, STNPlanNode
    >>> first, last = STNPlanNode(TimepointKind.GLOBAL_START), STNPlanNode(TimepointKind.GLOBAL_END)
    >>> print(from_stn_plan(STNPlan([(first, 5, 8, last)])).when(last))
    [5, 8]
    """
    if getattr(getattr(plan, "kind", None), "name", None) != "STN_PLAN":
        raise InvalidInput(
            f"expected an STNPlan, not a {type(plan).__name__}; "
            "plan.convert_to(PlanKind.STN_PLAN, problem) makes one"
        )
    rows = [(a, *rest) for a, arcs in plan.get_constraints().items() for rest in arcs]
    nodes = dict.fromkeys(node for a, _, _, b in rows for node in (a, b))
    points = {node: name(node) if name else node for node in nodes}
    kb = KnowledgeBase()
    for node, point in points.items():
        if point in kb:
            raise InvalidInput(f"two nodes of the plan would both be named {point!r}")
        kb.point(point)
        if node.kind.name == "GLOBAL_START":
            kb.at(point, 0)
    links: list[Row] = []
    if contingent:
        rows, links = split(rows, nodes, contingent if callable(contingent) else lambda _: True)
    # The package documents `lower <= a - b <= upper`, but its plans hold these bounds on `b - a`.
    for a, lower, upper, b in rows:
        if lower is not None and upper is not None and lower > upper:  # one fact cannot say this
            kb.gap(points[a], points[b], min=lower)
            kb.gap(points[a], points[b], max=upper)
        else:
            kb.gap(points[a], points[b], min=lower, max=upper)
    for a, least, most, b in links:
        kb.contingent(points[a], points[b], min=least, max=most)
    return kb
