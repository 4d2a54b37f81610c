"""Running the search on Allen relations, alone or as a race between differently seeded copies."""

from __future__ import annotations

from collections.abc import Callable

from reasoner.deadline import current_deadline
from reasoner.engine.allen import AllenSearch


class _RaceOver(Exception):
    """Stops a search that is no longer needed."""


def search_allen(
    size: int,
    masks: dict[tuple[int, int], int],
    threads: int,
    count: Callable[[dict[str, int]], None],
) -> list[int] | None:
    """The position of each endpoint in a solution, or None."""
    deadline, is_over = current_deadline(), False

    def poll() -> None:
        if is_over:
            raise _RaceOver
        deadline.check()

    searches = [AllenSearch(size, masks, poll, seed=seed) for seed in range(threads)]
    try:
        if threads == 1:
            return searches[0].solve()
        from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

        with ThreadPoolExecutor(threads) as pool:
            try:
                running = [pool.submit(search.solve) for search in searches]
                while True:  # in short waits, as Ctrl-C does not end a wait on every platform
                    for winner in wait(running, 0.05, FIRST_COMPLETED).done:
                        return winner.result()
            finally:
                is_over = True
    finally:
        for search in searches:
            count(search.work())
