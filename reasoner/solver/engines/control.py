"""`Control`: the contingent links of a problem, and the engines that say if it is controllable."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from reasoner.model.constraint import Constraint
from reasoner.model.contingent import Contingent
from reasoner.solver.engines.backlog import Item
from reasoner.solver.engines.stnu import StnuAdapter
from reasoner.solver.engines.worst_case import WorstCaseAdapter

Checker: TypeAlias = StnuAdapter | WorstCaseAdapter


def new_checker(items: Iterable[Item], strong: bool) -> Checker:
    """What decides whether some constraints and variables are controllable."""
    return WorstCaseAdapter(items) if strong else StnuAdapter(items)


class Control:
    """Follows a problem's changes, from the first question of control on."""

    def __init__(self, constraints: Iterable[Constraint] = ()) -> None:
        self.links: dict[int, tuple[Contingent, ...]] = {}  # by their contingent nodes
        self.checkers: dict[bool, Checker] = {}  # by whether they are for strong controllability
        self.drops = 0
        self._unchecked: set[int] = set()  # nodes at which a link has come to end
        for constraint in constraints:
            if isinstance(constraint, Contingent):
                self.note(constraint, True)

    def copy(self) -> Control:
        """An independent copy that has nothing to check again."""
        twin = Control()
        twin.links, twin._unchecked = self.links.copy(), self._unchecked.copy()
        twin.checkers = {strong: checker.copy() for strong, checker in self.checkers.items()}
        twin.drops = self.drops
        return twin

    def note(self, item: Item, came: bool) -> None:
        """Note an addition or a removal."""
        for checker in self.checkers.values():
            checker.note(item, came)
        self.drops += not came
        if isinstance(item, Contingent):
            node = item.link.contingent
            others = tuple(link for link in self.links.pop(node, ()) if link is not item)
            if came or others:
                self.links[node] = (*others, item) if came else others
            if came:
                self._unchecked.add(node)

    def senseless_links(self) -> list[Constraint]:
        """Links that end at one node, or that form a cycle; none if all make sense."""
        for node in self._unchecked:
            if len(self.links.get(node, ())) > 1:
                return list(self.links[node])
        rooted: set[int] = set()
        for last in self._unchecked:
            node = last
            chain: dict[int, Constraint] = {}
            while node in self.links and node not in rooted:
                if node in chain:
                    return list(chain.values())[list(chain).index(node) :]
                chain[node] = link = self.links[node][0]
                node = link.link.activation
            rooted.update(chain)
        self._unchecked.clear()
        return []
