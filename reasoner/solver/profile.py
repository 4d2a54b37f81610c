"""`Profile`: the methods that some calls ran, and how long each took."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, TypeVar

_T = TypeVar("_T")


@dataclass
class Step:
    """The runs of one method, within one call of the base or within the step above it.

    `variables` is the size of the largest problem that it was given, and `seconds` includes the
    steps below it.
    """

    method: str
    depth: int = 0
    variables: int = 0
    seconds: float = 0
    runs: int = 0
    plan: str = ""  # of a join: its kind, and a line for each placeholder in the order of binding
    _below: dict[str, Step] = field(default_factory=dict, repr=False)

    def _descendants(self) -> Iterator[Step]:
        for step in self._below.values():
            yield step
            yield from step._descendants()


class Profile(Sequence[Step]):
    """Steps in the order in which they began. It prints as an indented table."""

    def __init__(self) -> None:
        self._calls: list[Step] = []
        self._current: Step | None = None
        self._is_open = True

    def __iter__(self) -> Iterator[Step]:
        return (step for call in self._calls for step in call._descendants())

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, index: Any) -> Any:
        return [*self][index]

    def __repr__(self) -> str:
        rows = [("method", "variables", "runs", "seconds")] + [
            ("  " * s.depth + s.method, f"{s.variables:,}", f"{s.runs:,}", f"{s.seconds:.6f}")
            for s in self
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = []
        for (name, *figures), step in zip(rows, [Step(""), *self], strict=True):
            lines.append("  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]))
            lines += (f"{'  ' * step.depth}  | {line}" for line in step.plan.splitlines())
        return "\n".join(lines)

    def _explain(self, plan: str) -> None:
        if self._is_open and self._current is not None:
            self._current.plan = plan

    def _begin_call(self) -> None:
        self._current = None

    def _close(self, outer: Profile | None) -> Profile | None:
        """Stop. The profile around this one gets its steps too, and goes on if it is still open."""
        self._is_open = False
        if outer is None or not outer._is_open:
            return None
        outer._calls += self._calls
        outer._begin_call()
        return outer

    def _record(
        self, method: str, variables: int, run: Callable[..., _T], arguments: tuple[Any, ...]
    ) -> _T:
        if not self._is_open:  # a lazy answer can outlast the block
            return run(*arguments)
        above = self._current
        if above is None:
            self._calls.append(above := Step("", -1))
        step = above._below.get(method) or Step(method, above.depth + 1)
        above._below[method] = step
        step.runs, step.variables = step.runs + 1, max(step.variables, variables)
        started = perf_counter()
        try:
            self._current = step
            return run(*arguments)
        finally:
            self._current = above
            step.seconds += perf_counter() - started
