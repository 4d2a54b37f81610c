"""Summary tasks, as convex facts.

A summary starts with the first of its children, which is a disjunction. Holding them all inside it
is enough for links to its start and from its end. Where the links show which child is first or
last, that end of the summary is the child's.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from typing import Any

from reasoner.algebra.values import Extended
from reasoner.formats.events import Call
from reasoner.formats.notes import listed
from reasoner.formats.plans.forward_pass import Dates, bound
from reasoner.formats.plans.roll_up import as_parent
from reasoner.formats.plans.tasks import END, START, Link, Task

# By whether a child shares the start of its summary, and the end.
_INSIDE = {
    (False, False): "starts|during|finishes|equals",
    (True, False): "starts|equals",
    (False, True): "finishes|equals",
    (True, True): "equals",
}


class Summaries:
    """Fits the links of some tasks, which are in the outline's order, to their summaries."""

    def __init__(self, tasks: list[Task], dates: Dates) -> None:
        self._dates = dates
        self._upwards = [task for task in reversed(tasks) if task.children]
        self._outermost = [self._candidates(tasks, side) for side in (START, END)]
        self._guessed: dict[Hashable, None] = {}
        for summary in self._upwards:
            # An interval cannot have no length. As a point, it stands at its last milestone.
            has_span = bool(dates) and dates[summary][START] != dates[summary][END]
            summary.is_point = not has_span and all(child.is_point for child in summary.children)
        for task in tasks if self._upwards else ():
            self._fit_links(task)
        for summary in self._upwards:
            self._raise_common_links(summary)

    def _candidates(self, tasks: list[Task], side: int) -> dict[Task, list[Task]]:
        """The children of each summary that can be its first, or its last."""
        # The depth of the innermost summary in which another task is at least as far out.
        covered = dict.fromkeys(tasks, -1)
        for task in tasks if self._upwards else ():
            for link in task.links:
                if link.source and link.lag >= 0 and (link.to_side, link.from_side)[side] == side:
                    inner = (task, link.source)[side]
                    covered[inner] = max(covered[inner], _common_depth(task, link.source))
        found = {}
        for summary in self._upwards:
            found[summary] = [c for c in summary.children if covered[c] < summary.depth]
            covered[summary] = max(
                covered[summary], min(map(covered.__getitem__, summary.children))
            )
        return found

    def _shares(self, child: Task, side: int) -> bool:
        assert child.parent
        return self._outermost[side][child.parent] == [child]

    def _fit_links(self, task: Task) -> None:
        links, task.links = task.links, []
        for link in links:
            is_from_start = link.source and link.from_side == START
            fitted = link._replace(source=self._at(link.source, START)) if is_from_start else link
            if link.to_side == END:
                self._at(task, END).links.append(fitted)
            else:
                for each in task.children if task.is_point and task.children else [task]:
                    each.links.append(fitted)

    def _at(self, task: Any, side: int) -> Task:
        """The task that a link must take for an end which a summary only bounds."""
        stand_in: Task = task
        while task.children:
            choices = self._outermost[side][task] or task.children
            chosen = (min, max)[side](choices, key=lambda c: self._dates.get(c, (0, 0))[side])
            if len(choices) > 1:
                self._guessed[task.name] = None
            if len(choices) > 1 or task.is_point:
                stand_in = chosen
            task = chosen
        return stand_in

    def _raise_common_links(self, summary: Task) -> None:
        """What all of its first children wait for, a summary waits for too."""
        firsts = [self._waits(child) for child in self._outermost[START][summary]]
        if len(firsts) > 1 and not summary.is_point:
            own = self._waits(summary)
            for key in firsts[0]:
                if key not in own and all(key in waits for waits in firsts):
                    summary.links.append(min((w[key] for w in firsts), key=lambda link: link.lag))

    def _waits(self, task: Task) -> dict[tuple[Task | None, int], Link]:
        links = list(task.links)
        while len(self._outermost[START].get(task, ())) == 1:
            (task,) = self._outermost[START][task]
            links += task.links
        return {(link.source, link.from_side): link for link in links if link.to_side == START}

    def calls(self, child: Task) -> Iterator[Call]:
        """The facts that hold a task inside its summary."""
        if (summary := child.parent) is None:
            return
        shared = self._shares(child, START), self._shares(child, END)
        if not child.is_point:
            yield "relate", {"a": child.name, "relation": _INSIDE[shared], "b": summary.name}
            return
        for side in (END,) if summary.is_point else (START, END):
            relation = "=" if shared[side] else (">=", "<=")[side]
            yield "relate", {"a": child.name, "relation": relation, "b": summary.end(side)}

    def notes(self) -> Iterator[str]:
        """Where a link is tied to one child of several, and where a start is only bounded."""
        if loose := list(self._starting_loosely()):
            yield (
                "no link shows which task opens these summaries, so `earliest` of their start is "
                f"only a bound; `reasoner times` and `schedule` give their dates: {listed(loose)}"
            )
        if self._guessed:
            yield (
                "a link from the start of a summary, or to its end, is tied to the task that is "
                f"now its first, or its last: {listed(self._guessed)}"
            )

    def _starting_loosely(self) -> Iterator[Hashable]:
        """The summaries that the facts let start before all of their tasks."""
        floors: dict[Task | None, Extended] = {None: -math.inf}
        for summary in reversed(self._upwards) if self._dates else ():
            links = self._waits(summary).values()
            floors[summary] = max([floors[summary.parent], *(bound(k, self._dates) for k in links)])
            has_rivals = len(self._outermost[START][summary]) != 1 and not summary.is_point
            if has_rivals and floors[summary] < self._dates[summary][START]:
                yield summary.name


def drop_links_to_own_summaries(tasks: list[Task]) -> list[str]:
    """No task can follow or precede what spans it. Gives a note if there were such links."""
    names = []
    for task in tasks:
        kept = [link for link in task.links if not _are_nested(task, link.source)]
        names += [task.name] * (len(kept) < len(task.links))
        task.links = kept
    note = f"links between a summary and its own tasks are left out: {listed(names)}"
    return [note] * bool(names)


def _are_nested(one: Task, other: Task | None) -> bool:
    if other is None or one.depth == other.depth:
        return False
    outer, inner = (one, other) if one.depth < other.depth else (other, one)
    while inner.parent and inner.depth > outer.depth:
        inner = inner.parent
    return inner is outer


def _common_depth(one: Task | None, other: Task | None) -> int:
    """That of the innermost summary over both."""
    one, other = one and one.parent, other and other.parent
    while one and other and one is not other:
        one, other = (one.parent, other) if one.depth > other.depth else (one, other.parent)
    return one.depth if one and other else -1


def outline_properties(task: Task) -> dict[str, Any]:
    """`parent` and `summary`, where they apply."""
    parent = {"parent": as_parent(task.parent.name)} if task.parent else {}
    return parent | ({"summary": True} if task.children else {})
