"""The forward pass of the critical path method, as planning tools make it.

The base works out all dates. A reader needs these only to see what the tool has overruled.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

from reasoner.algebra.values import Extended
from reasoner.formats.plans.tasks import END, START, Link, Task

Dates: TypeAlias = dict[Task, tuple[Extended, Extended]]
_Step: TypeAlias = Task | tuple[Task]  # the dates of a task, or the floor that a summary hands down


def early_dates(tasks: list[Task], begin: Extended = -math.inf) -> Dates:
    """The earliest start and end of each task; none if the links run in a circle."""
    dates: Dates = {}
    floors: dict[Task | None, Extended] = {None: begin}
    try:
        steps = list(TopologicalSorter(dict(_needs(tasks))).static_order())
    except CycleError:
        return dates
    for step in steps:
        task = step[0] if isinstance(step, tuple) else step
        if step is task and task.children:
            starts, ends = zip(*map(dates.__getitem__, task.children), strict=True)
            dates[task] = min(starts), max(ends)
            continue
        start = floors[task.parent]
        for link in task.links:
            if link.to_side == START or not task.children:
                start = max(start, bound(link, dates) - task.length * (link.to_side == END))
        if task.children:
            floors[task] = start
        else:
            start = start if task.held_by is None else min(start, task.held_by)
            start = start if task.held_at is None else task.held_at
            dates[task] = start, start + task.length
    return dates


def bound(link: Link, dates: Dates) -> Extended:
    """The time before which a link does not let its end be."""
    return link.lag + (0 if link.source is None else dates[link.source][link.from_side])


def _needs(tasks: list[Task]) -> Iterator[tuple[_Step, list[_Step]]]:
    for task in tasks:
        earlier: list[_Step] = [link.source for link in task.links if link.source]
        if task.parent:
            earlier.append((task.parent,))
        if task.children:
            yield task, [*task.children]
        yield (task,) if task.children else task, earlier
