"""The arithmetic of a cycle of bounds that cannot all hold, and its likely slips."""

from __future__ import annotations

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Exact, Unit, at_end, format_value
from reasoner.errors import InvalidInput
from reasoner.model.lags import Lag

_DATES = (Unit.NAIVE, Unit.AWARE)
_DAY = 86400


def shortfall(cycle: list[tuple[int, Lag]], unit: Unit, worst: Exact | None) -> str:
    """The remark on a conflict. `worst` is the greatest sum of any cycle of the base, if known."""
    lags = [lag for _, lag in cycle]
    total = sum(lag.gap for lag in lags)
    try:
        lines = [_sum_of(lags, total, unit, worst)] if any(lag.gap for lag in lags) else []
    except InvalidInput:  # a sum can pass the limits on numbers, and a bound the calendar's end
        lines = []
    ends_at_midnight = any(not lag.later and lag.gap % _DAY == 0 for lag in lags)
    if unit in _DATES and ends_at_midnight and 0 < total < _DAY:
        lines.append("A date with no time of day is the midnight at which that day begins.")
    if not total and any(_is_no_length(lag, lags) for lag in lags):
        lines.append("An interval has a length; declare a thing of no length as a point.")
        if unit.calendar and unit.is_dated:
            lines.append("Only working time counts, and these bounds leave the interval none.")
    return "\n".join(lines)


def _is_no_length(lag: Lag, cycle: list[Lag]) -> bool:
    """Whether it is an interval's own `start < end`, against bounds that make the two one time."""
    is_own = lag.strict and not lag.gap and lag.later == lag.earlier + 1 and lag.later & 1
    return bool(is_own) and all(node in (0, *lag[:2]) for other in cycle for node in other[:2])


def _sum_of(cycle: list[Lag], total: Exact, unit: Unit, worst: Exact | None) -> str:
    terms = " ".join(_signed(lag, unit) for lag in cycle if lag.gap).removeprefix("+ ")
    text = f"Sum of the bounds: {terms} = {format_value(total, step_unit(unit))}, "
    if not total:
        text += "no room for the strict bound."
    else:
        text += f"too tight by {'' if worst == total else 'at least '}that much."
    if worst is not None and worst != total:
        text += (
            f" With all its facts, the base is too tight by {format_value(worst, step_unit(unit))}."
        )
    return text


def _signed(lag: Lag, unit: Unit) -> str:
    if unit.is_dated and 0 in lag[:2]:
        is_deadline = lag.later == 0
        unit = at_end(unit) if is_deadline else unit
    else:
        is_deadline, unit = lag.gap < 0, step_unit(unit) or unit
    return (
        f"- {format_value(-lag.gap, unit)}" if is_deadline else f"+ {format_value(lag.gap, unit)}"
    )
