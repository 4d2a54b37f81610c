"""The tasks of a plan, and the links between them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from reasoner.algebra.ranges import from_spans
from reasoner.algebra.spans import TOP
from reasoner.algebra.values import Exact, Unit
from reasoner.formats.events import Call, ends_of

_Row = TypeVar("_Row")
START, END = 0, 1


@dataclass(slots=True, eq=False)
class Task:
    """A variable, with its place in the outline. Times and lengths are in the base's own time."""

    name: Hashable
    is_point: bool = False
    line: int | None = None
    length: Exact = 0  # the least that it can have
    held_at: Exact | None = None  # a start that no link can move
    held_by: Exact | None = None  # one past which none can push it
    links: list[Link] = field(default_factory=list)  # those that lead to it
    parent: Task | None = None
    children: list[Task] = field(default_factory=list)
    depth: int = 0

    def end(self, side: int) -> Hashable:
        """Its start or its end, as a term."""
        return ends_of(self.name, self.is_point)[side]

    def adopt(self, child: Task) -> None:
        """Become the summary of a task."""
        child.parent = self
        self.children.append(child)


class Link(NamedTuple):
    """One end of a task is at least `lag` after one of `source`.

    With no source it is a date: `lag` is its time in the base, and `date` is what was stated.
    """

    source: Task | None
    from_side: int = END
    to_side: int = START
    lag: Exact = 0
    unit: Unit | None = None  # of the lag or the date; `None` if no lag is stated
    date: Exact = 0

    def call(self, task: Task) -> Call:
        """The fact that it states of a task."""
        later = task.end(self.to_side)
        if self.source is not None and not self.lag and self.unit in (None, Unit.NUMBER):
            return "relate", {"a": self.source.end(self.from_side), "relation": "<=", "b": later}
        least = self.date if self.source is None else self.lag
        allowed = from_spans((((least, 0), TOP, None),), self.unit)
        if self.source is None:
            return "at", {"p": later, "allowed": allowed}
        return "gap", {"p": self.source.end(self.from_side), "q": later, "allowed": allowed}


def summaries_by_level(levels: Iterable[tuple[_Row, int]]) -> Iterator[tuple[_Row, _Row]]:
    """Each row with the last one before it that has a lower level, if there is one."""
    above: list[tuple[_Row, int]] = []
    for row, level in levels:
        while above and above[-1][1] >= level:
            above.pop()
        if above:
            yield row, above[-1][0]
        above.append((row, level))


def in_outline_order(tasks: Iterable[Task]) -> Iterator[Task]:
    """Each summary and then all that is under it, with their depths set."""
    waiting = [task for task in tasks if task.parent is None][::-1]
    while waiting:
        task = waiting.pop()
        task.depth = task.parent.depth + 1 if task.parent else 0
        waiting += reversed(task.children)
        yield task
