"""Tables, and the summaries in their cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from statistics import fmean, median_high, stdev
from typing import TypeAlias

Seeds: TypeAlias = Callable[[int], range]  # the seeds to use, given the full size of a sample


class Table:
    """Prints as Markdown."""

    def __init__(self, title: str, *columns: str) -> None:
        self._title = title
        self._rows: list[Sequence[object]] = [columns, ["---"] * len(columns)]

    def add(self, *cells: object) -> None:
        """Append a row."""
        self._rows.append(cells)

    def __str__(self) -> str:
        lines = (f"| {' | '.join(map(str, row))} |" for row in self._rows)
        return "\n".join([f"{self._title}:", "", *lines])


def mean_and_error(counts: Sequence[int]) -> str:
    """The mean, with its standard error if there is more than one count."""
    text = f"{fmean(counts):,.0f}"
    return f"{text} ± {stdev(counts) / math.sqrt(len(counts)):,.0f}" if len(counts) > 1 else text


def median_work(counts: Sequence[int | None]) -> str:
    """The median, in which a run that was cut off (None) ranks above all that finished."""
    middle = median_high(math.inf if count is None else count for count in counts)
    text = "unknown" if middle == math.inf else f"{middle:,}"
    return f"{text} ({counts.count(None)} cut off)" if None in counts else text
