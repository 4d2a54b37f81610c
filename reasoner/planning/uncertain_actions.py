"""The rows of an `STNPlan`, once the world picks the durations of some actions."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeAlias

from reasoner.errors import InvalidInput

Row: TypeAlias = tuple[Any, Any, Any, Any]  # `(a, lower, upper, b)` bounds `b - a`


def split(
    rows: list[Row], nodes: Collection[Any], mark: Callable[[Any], Any]
) -> tuple[list[Row], list[Row]]:
    """The rows that remain requirements, and a row for each contingent duration."""
    starts = {node.action_instance: node for node in nodes if node.kind.name == "START"}
    ends = {
        starts[node.action_instance]: node
        for node in nodes
        if node.kind.name == "END" and node.action_instance in starts
    }
    planned: dict[Any, list[Row]] = {begin: [] for begin in ends}
    others = []
    for row in rows:
        if ends.get(row[0]) == row[3]:
            planned[row[0]].append(row)
        elif ends.get(row[3]) == row[0]:
            planned[row[3]].append(_reversed(row))
        else:
            others.append(row)
    links, fixed, freed = [], {}, {}
    for begin, stated in planned.items():
        least = max([0, *(row[1] for row in stated if row[1] is not None)])
        most = min((row[2] for row in stated if row[2] is not None), default=None)
        if least == most:
            fixed[begin] = least
        marked = mark(begin.action_instance)
        if isinstance(marked, tuple | list):
            if len(marked) != 2:
                raise InvalidInput(f"{begin.action_instance} needs (min, max), not {marked!r}")
            if least == most and tuple(marked) != (least, most):
                freed[begin] = ends[begin]
            links.append((begin, *marked, ends[begin]))
        elif not marked:
            others += stated
        elif most is None or most < least:
            raise InvalidInput(
                f"the duration of {begin.action_instance} cannot be contingent, as the plan gives "
                + ("it no upper bound" if most is None else "it no possible value")
            )
        else:
            links.append((begin, least, most, ends[begin]))
    if links and all(least == most for _, least, most, _ in links):
        warnings.warn(
            "the plan fixes every marked duration, so the world has nothing to pick; "
            "let `contingent` return (min, max)",
            stacklevel=3,
        )
    return [new for row in others for new in _from_ends(row, fixed, freed)], links


def _reversed(row: Row) -> Row:
    a, lower, upper, b = row
    return b, upper and -upper, lower and -lower, a


def _from_ends(row: Row, fixed: dict[Any, Any], freed: dict[Any, Any]) -> Iterator[Row]:
    """A converted plan ties actions by their starts alone, with their durations worked in.

    `fixed` has those durations, and `freed` the ends of the actions that no longer keep theirs.
    """
    kinds = {row[0].kind.name, row[3].kind.name}
    if not freed.keys() & {row[0], row[3]} or not kinds <= {"START", "GLOBAL_START"}:
        yield row
        return
    for a, lower, _, b in row, _reversed(row):
        if lower is None:
            continue
        if a.kind.name == "GLOBAL_START" and lower <= 0:
            yield a, lower, None, b
        elif a.kind.name == b.kind.name and lower >= fixed.get(a, 0):
            yield (freed[a], lower - fixed[a], None, b) if a in freed else (a, lower, None, b)
        else:
            raise InvalidInput(
                f"the plan ties {a} to {b} without saying which of their ends it means, so their "
                "durations cannot change; state that bound on an END node if it is meant"
            )
