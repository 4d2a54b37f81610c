"""`RangeIndex`: the rows that have a key and lie within bounds, for many probes at once."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reasoner.deadline import check_deadline

Array: TypeAlias = NDArray[Any]
_FAN_OUT = 8  # runs of rows that make up one of the next size
_BATCH = 1 << 15  # ranges that are split at once, which bounds the memory


class Bound(NamedTuple):
    """`column[row] >= values[probe]` if it is a lower bound, and `<=` if not."""

    column: Array
    is_lower: bool
    values: Array

    def holds(self, probes: Array, cells: Array) -> Array:
        """Whether some cells are within the bounds of their probes."""
        return cells >= self.values[probes] if self.is_lower else cells <= self.values[probes]


class Quota(NamedTuple):
    """A search for any rows: it follows so many runs a probe, and marks those that had more."""

    runs: int
    is_cut_short: Array


class RangeIndex:
    """Rows sorted by key and by one column, with the extremes of other columns in each run of rows.

    Binary search gives each probe a range, and the extremes pass over the runs in it that hold no
    answer. With one more bound that is a priority search, whose cost follows what it finds.
    """

    def __init__(self, rows: Array, keys: Array, column: Array | None) -> None:
        """`keys` has an integer from 0 up for each of `rows`, which are places in `column`."""
        self._column, self.examined = column, 0
        cells = np.zeros(len(rows), np.int64) if column is None else column[rows]
        self._distinct, ranks = np.unique(cells, return_inverse=True)
        codes = keys * (len(self._distinct) + 1) + ranks
        order = codes.argsort()
        self._rows, self._codes = rows[order], codes[order]
        self._extremes: dict[tuple[int, bool, int], Array] = {}

    def search(
        self, probes: Array, keys: Array, bounds: list[Bound], quota: Quota | None = None
    ) -> Iterator[tuple[Array, Array]]:
        """Batches of probes, each with a row. `keys` has one for each probe, or -1 for none."""
        least, most = np.zeros(len(probes), np.int64), np.full(len(probes), len(self._distinct))
        for column, is_lower, values in bounds:
            if column is self._column:
                ranks = self._distinct.searchsorted(values[probes], "left" if is_lower else "right")
                least, most = (
                    (np.maximum(least, ranks), most)
                    if is_lower
                    else (least, np.minimum(most, ranks))
                )
        first, last = (
            self._codes.searchsorted(keys * (len(self._distinct) + 1) + r) for r in (least, most)
        )
        self.examined += len(probes)
        kept = first < last
        longest, size = (last - first).max(initial=0), 1
        while size * _FAN_OUT < longest:
            size *= _FAN_OUT
        others = [bound for bound in bounds if bound.column is not self._column]
        yield from self._descend(probes[kept], first[kept], last[kept], size, others, quota)

    def _descend(
        self,
        probes: Array,
        first: Array,
        last: Array,
        size: int,
        bounds: list[Bound],
        quota: Quota | None,
    ) -> Iterator[tuple[Array, Array]]:
        """Split each range into runs of a size, and go on with those that may hold an answer."""
        for at in range(0, len(probes), _BATCH):
            check_deadline()
            some, low, high = (array[at : at + _BATCH] for array in (probes, first, last))
            counts = (high - 1) // size - low // size + 1
            owners = np.repeat(np.arange(len(some)), counts)
            runs = np.arange(len(owners)) + (low // size - counts.cumsum() + counts)[owners]
            self.examined += len(runs)
            for bound in bounds:
                kept = bound.holds(some[owners], self._extreme(bound, size)[runs])
                owners, runs = owners[kept], runs[kept]
            if quota is not None:
                asking = some[owners]
                kept = np.arange(len(asking)) - asking.searchsorted(asking) < quota.runs
                quota.is_cut_short[asking[~kept]] = True
                owners, runs = owners[kept], runs[kept]
            if size == 1:
                yield some[owners], self._rows[runs]
                continue
            low, high = (
                np.maximum(low[owners], runs * size),
                np.minimum(high[owners], (runs + 1) * size),
            )
            yield from self._descend(some[owners], low, high, size // _FAN_OUT, bounds, quota)

    def _extreme(self, bound: Bound, size: int) -> Array:
        """For each run of a size, the cell that comes nearest to satisfying such a bound."""
        key = id(bound.column), bound.is_lower, size
        if key not in self._extremes:
            if size == 1:
                self._extremes[key] = bound.column[self._rows]
            else:
                finer = self._extreme(bound, size // _FAN_OUT)
                choose = np.maximum if bound.is_lower else np.minimum
                self._extremes[key] = choose.reduceat(finer, np.arange(0, len(finer), _FAN_OUT))
        return self._extremes[key]
