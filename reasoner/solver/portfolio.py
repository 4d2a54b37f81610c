"""Running the search on Allen relations, alone or as a race between differently seeded copies."""

from __future__ import annotations

from collections import Counter

from reasoner.engine import AllenSearch
from reasoner.solver.deadline import Deadline


class _RaceOver(Exception):
    """Stops a search that is no longer needed."""


def search_allen(
    size: int,
    masks: dict[tuple[int, int], int],
    deadline: Deadline,
    threads: int,
    work: Counter[str],
) -> list[int] | None:
    """The position of each endpoint in a solution, or None."""
    is_over = False

    def poll() -> None:
        if is_over:
            raise _RaceOver
        deadline.check()

    searches = [AllenSearch(size, masks, poll, seed=seed) for seed in range(threads)]
    try:
        if threads == 1:
            return searches[0].solve()
        from concurrent.futures import ThreadPoolExecutor, as_completed

        with ThreadPoolExecutor(threads) as pool:
            try:
                return next(as_completed([pool.submit(s.solve) for s in searches])).result()
            finally:
                is_over = True
    finally:
        for search in searches:
            work.update(search.work())
