"""Mackworth's PC-2, on which Bessière, van Beek, Meiri and TemPro all build."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from itertools import combinations
from typing import TypeAlias

from reasoner.reference.agenda import Agenda
from reasoner.reference.checks import PATH_VARIABLES, check_size

Path: TypeAlias = tuple[int, int, int]  # (i, k, j): from i to j by way of k


class Revision(Enum):
    """What revising a path did to the label between its ends."""

    UNCHANGED = 0
    TIGHTENED = 1
    EMPTIED = 2


Revise: TypeAlias = Callable[[int, int, int], Revision]


def pc2(size: int, revise: Revise) -> bool:
    """Revise to a fixed point; False if a label empties.

    A path and its reverse do the same work, so only the one with the smaller end first is queued.
    """
    everything = (
        (i, k, j) for i, j in combinations(range(size), 2) for k in range(size) if i != k != j
    )

    def related(i: int, j: int) -> Iterator[Path]:
        for k in range(size):
            if i != k != j:
                yield (i, j, k) if i < k else (k, j, i)
                yield (k, i, j) if k < j else (j, i, k)

    return revise_paths(size, revise, everything, related)


def revise_paths(
    size: int, revise: Revise, first: Iterable[Path], related: Callable[[int, int], Iterable[Path]]
) -> bool:
    """Revise the first paths, and then those related to each label that changes."""
    check_size(size, PATH_VARIABLES, "variables, as it queues every path of length two")
    agenda = Agenda(first)
    for i, k, j in agenda:
        outcome = revise(i, k, j)
        if outcome is Revision.EMPTIED:
            return False
        if outcome is Revision.TIGHTENED:
            agenda.extend(related(i, j))
    return True


def pc_vb(size: int, revise: Revise) -> bool:
    """Van Beek's variant of PC-2, which may queue a path beside its reverse."""

    def related(i: int, j: int) -> Iterator[Path]:
        for k in range(size):
            if i != k != j:
                yield i, j, k
                yield k, i, j

    everything = (path for i, j in combinations(range(size), 2) for path in related(i, j))
    return revise_paths(size, revise, everything, related)
