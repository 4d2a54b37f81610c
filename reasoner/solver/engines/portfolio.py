"""Running a search alone, or as a race between differently seeded copies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

from reasoner.deadline import current_deadline

Poll: TypeAlias = Callable[[], None]
_T = TypeVar("_T")


class _RaceOver(Exception):
    """Stops a search that is no longer needed."""


def race(runners: Sequence[Callable[[Poll], _T]]) -> _T:
    """The result of the first to finish. Each must call its argument now and then."""
    deadline, is_over = current_deadline(), False

    def poll() -> None:
        if is_over:
            raise _RaceOver
        deadline.check()

    if len(runners) == 1:
        return runners[0](poll)
    from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

    with ThreadPoolExecutor(len(runners)) as pool:
        try:
            running = [pool.submit(runner, poll) for runner in runners]
            while True:  # in short waits, as Ctrl-C does not end a wait on every platform
                for winner in wait(running, 0.05, FIRST_COMPLETED).done:
                    return winner.result()
        finally:
            is_over = True
