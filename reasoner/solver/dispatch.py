"""A task goes to the first of its methods that applies and has an answer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython


class Method:
    """A row of the table of methods. `applies` and `run` take the arguments of the task.

    `run` returns None to leave the task to the next row. An optional method only saves time.
    """

    def __init__(
        self,
        name: str,
        run: Callable[..., Any],
        applies: Callable[..., object] | None,
        is_optional: bool,
    ) -> None:
        self.name, self.run, self.applies = name, run, applies
        self.is_optional, self.is_on = is_optional, True


class Task:
    """Its first argument is what it works on, which has `variables` and a `profile`."""

    def __init__(self) -> None:
        self.methods: list[Method] = []

    @cython.locals(method=Method)
    def __call__(self, *arguments: Any) -> Any:
        profile = arguments[0].profile
        for method in self.methods:
            if method.is_on and (method.applies is None or call(method.applies, arguments)):
                if profile is None:
                    answer = call(method.run, arguments)
                else:
                    size = len(arguments[0].variables)
                    answer = profile._record(method.name, size, method.run, arguments)
                if answer is not None:
                    return answer
        return None


def call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """`function(*arguments)`. Compiled, a fixed number of arguments is passed faster."""
    if len(arguments) == 1:
        return function(arguments[0])
    if len(arguments) == 3:
        return function(arguments[0], arguments[1], arguments[2])
    return function(*arguments)
