"""Loading an `STNPlan` of unified-planning, which is never imported."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.knowledge import KnowledgeBase


def from_stn_plan(
    plan: Any,
    *,
    name: Callable[[Any], Hashable] | None = None,
    contingent: bool | Callable[[Any], bool] = False,
) -> KnowledgeBase:
    """A base with a point for each node of the plan, and the plan's start at time 0.

    A point is named by its `STNPlanNode`, or by `name(node)`. Actions are not made intervals,
    since they may take no time. The world picks the duration of each action instance for which
    `contingent` is true, within the bounds that the plan gives it.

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
    is_uncertain = contingent if callable(contingent) else lambda _: contingent
    durations: dict[tuple[Any, Any], list[tuple[Any, Any]]] = {}
    starts = {node.action_instance: node for node in nodes if node.kind.name == "START"}
    for node in nodes:
        action = node.action_instance
        if node.kind.name == "END" and action in starts and is_uncertain(action):
            durations[starts[action], node] = []
    # The package documents `lower <= a - b <= upper`, but its plans hold these bounds on `b - a`.
    for a, lower, upper, b in rows:
        if (a, b) in durations:
            durations[a, b].append((lower, upper))
        elif (b, a) in durations:
            durations[b, a].append((upper and -upper, lower and -lower))
        elif lower is not None and upper is not None and lower > upper:  # one fact cannot say this
            kb.gap(points[a], points[b], min=lower)
            kb.gap(points[a], points[b], max=upper)
        else:
            kb.gap(points[a], points[b], min=lower, max=upper)
    for (a, b), bounds in durations.items():
        least = max([0, *(lower for lower, _ in bounds if lower is not None)])
        most = min((upper for _, upper in bounds if upper is not None), default=None)
        if most is None or most < least:
            raise InvalidInput(
                f"the duration of {a.action_instance} cannot be contingent, as the plan gives it "
                + ("no upper bound" if most is None else "no possible value")
            )
        kb.contingent(points[a], points[b], min=least, max=most)
    return kb
