"""The rows of a column block, put into the working time of a calendar."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from heapq import merge
from itertools import count
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from reasoner.algebra.durations import DAY
from reasoner.algebra.values import Exact, Unit
from reasoner.algebra.work_calendar import WorkCalendar, clock_of, wall_time
from reasoner.facts.at import AT
from reasoner.model.constraint import FIRST_INDEX
from reasoner.store.column_block import ColumnBlock, Stated
from reasoner.store.columns import Integers
from reasoner.store.record import Record

# Each asserts a row, and comes with the number of a block's rows that precede it.
Others: TypeAlias = Iterable[tuple[int, Callable[[], object]]]

_QUARTER = 900  # since 1980, clocks have changed only on quarters of an hour
_YEAR_1980 = 315532800


def in_working_time(
    record: Record, calendar: WorkCalendar, block: ColumnBlock, others: Others
) -> tuple[ColumnBlock, Others]:
    """The block and the other rows. An interval with no working time contradicts, so it is one."""
    places = np.arange(len(block))
    meant = block = replace(block, serials=places, ids=places)
    stays = np.zeros(len(block), bool)
    is_recent = len(block) and int(block.starts.min()) >= _YEAR_1980 * block.scale
    if block.unit is Unit.NAIVE or (block.unit is Unit.AWARE and is_recent):
        starts, ends = (_worked(calendar, block, times) for times in (block.starts, block.ends))
        stated = Stated(block.starts, block.ends, block.unit)
        meant = replace(block, starts=starts, ends=ends, unit=Unit.NAIVE, stated=stated)
        stays = (starts < ends) | (block.starts == block.ends)
    leaving: Others = (
        (row, partial(_assert_row, record, block, row)) for row in places[~stays].tolist()
    )
    preceding = np.concatenate([[0], np.cumsum(stays)])
    merged = merge(others, leaving, key=itemgetter(0))
    return meant.with_only(places[stays]), ((int(preceding[n]), call) for n, call in merged)


def _assert_row(record: Record, block: ColumnBlock, row: int) -> None:
    ((variable, facts, description),) = block.items([row], count(FIRST_INDEX))
    record.declared(variable.name, variable.is_point)
    for fact in facts:
        record.state(AT, tuple(fact.arguments.values()), None, fact.source, 1)
    if description is not None:
        record.describe(variable.name, description.properties)


def _worked(calendar: WorkCalendar, block: ColumnBlock, times: Integers) -> Integers:
    clock, scale = clock_of(calendar), block.scale
    if block.unit is Unit.AWARE:
        quarters = np.unique(times // scale // _QUARTER).tolist()
        corners = {(quarter + n) * _QUARTER for quarter in quarters for n in (0, 1)}
        times = _interpolated(partial(wall_time, calendar), corners, times, scale)
    days = {day + n for day in np.unique(times // scale // DAY).tolist() for n in (-1, 0, 1)}
    corners = {
        day * DAY + t for day in days for shift in [(0,), *clock.shifts_on(day)] for t in shift
    }
    return _interpolated(clock.worked, corners, times, scale)


def _interpolated(
    clock: Callable[[Exact], Exact], corners: set[int], times: Integers, scale: int
) -> Integers:
    """What a clock shows at some times, if it runs or stands from each corner to the next."""
    ordered = sorted(corners)
    at, shown = (np.array(x, np.int64) * scale for x in (ordered, list(map(clock, ordered))))
    last = at.searchsorted(times, "right") - 1
    found: Integers = np.minimum(shown[last] + (times - at[last]), shown[last + 1])
    return found
