"""Chronological backtracking, which four of the papers use, on a stack of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from reasoner.deadline import Deadline
from reasoner.errors import InvalidInput, Timeout

State = TypeVar("State")
Choice = TypeVar("Choice")


class Search:
    """Counts its nodes, and raises `Timeout` past `max_nodes` of them or `timeout` seconds."""

    def __init__(self, timeout: float | None, max_nodes: int | None) -> None:
        if max_nodes is not None and (not isinstance(max_nodes, int) or max_nodes < 0):
            raise InvalidInput(f"max_nodes must be a whole number from 0 up, not {max_nodes!r}")
        self.deadline, self._max_nodes = Deadline(timeout), max_nodes
        self.nodes = 0

    def leaves(
        self,
        root: State,
        choices: Callable[[State], Iterable[Choice] | None],
        extend: Callable[[State, Choice], State | None],
    ) -> Iterator[State]:
        """Each complete state below `root`, depth first.

        `choices` gives None for a complete state. `extend` gives a new state, or None at a dead
        end; it leaves the old one as it was, so that there is nothing to undo.
        """
        stack: list[Iterator[State]] = [iter([root])]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif (options := choices(state)) is None:
                yield state
            else:
                stack.append(self._children(state, options, extend))

    def _children(
        self,
        state: State,
        options: Iterable[Choice],
        extend: Callable[[State, Choice], State | None],
    ) -> Iterator[State]:
        for option in options:
            self.deadline.check()
            if self.nodes == self._max_nodes:
                raise Timeout(f"undecided after {self.nodes} nodes; allow a larger max_nodes")
            self.nodes += 1
            if (child := extend(state, option)) is not None:
                yield child
