"""The starts that an RRULE gives, on the clock of its first."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, datetime, timedelta, tzinfo
from itertools import chain, islice, takewhile

from dateutil.rrule import rrulestr  # type: ignore[import-untyped, unused-ignore]

from reasoner.errors import InvalidInput
from reasoner.formats.calendars.times import day_of, in_zone, instant, moment_of, on_the_wall

_DAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_WITHIN_A_DAY = ("SECONDLY", "MINUTELY", "HOURLY")
_MARGIN = timedelta(hours=1)  # the usual jump of the clocks, within which starts are out of order
_DEFAULTS = (["RSCALE", "GREGORIAN"], ["SKIP", "OMIT"])


class Rule:
    """The library steps through the clock. Its ends, and the cases it gets wrong, are done here."""

    def __init__(self, text: str) -> None:
        self._shown = repr(text[:80])
        pairs = [part.split("=") for part in "".join(text.upper().split()).split(";") if part]
        if any(len(pair) != 2 for pair in pairs):
            raise self._refusal("is not of the form FREQ=WEEKLY;COUNT=3")
        kept = (pair for pair in pairs if pair not in _DEFAULTS and not pair[0].startswith("X-"))
        self._parts = parts = {"WKST": "MO"} | {key: value for key, value in kept if value}
        if "FREQ" not in parts:
            raise self._refusal("has no FREQ")
        if "RSCALE" in parts or "SKIP" in parts:
            raise self._refusal("has RSCALE or SKIP; list the days under RDATE")
        is_frequent = parts["FREQ"] in _WITHIN_A_DAY
        if int(parts.get("INTERVAL", 1)) < 1 or (is_frequent and "BYSETPOS" in parts):
            raise self._refusal("may never come round")
        self._until = moment_of(parts.pop("UNTIL"), "UNTIL") if "UNTIL" in parts else None
        self._count = max(int(parts.pop("COUNT", 0)), 0) or None  # 0 and -1 are written for none
        self.is_endless = self._until is None and self._count is None

    def _refusal(self, cause: str) -> InvalidInput:
        return InvalidInput(f"the rule {self._shown} {cause}")

    def starts(
        self, first: datetime, horizon: date, is_day: bool = False, home: tzinfo | None = None
    ) -> Iterator[datetime]:
        """`first` is one, unless the rule ends before it. Whole days are in `home`."""
        wall, zone = on_the_wall(first), first.tzinfo
        later = (start.replace(tzinfo=zone) for start in self._steps(wall, is_day) if start > wall)
        starts = islice(chain([first], later), self._count)
        until = horizon if self.is_endless else self._until
        if until is None:
            return starts
        if is_day or not isinstance(until, datetime):
            last_day = day_of(until, home)
            return takewhile(lambda start: start.date() <= last_day, starts)
        last = instant(in_zone(until, zone)) if zone else on_the_wall(until)
        near = takewhile(lambda start: instant(start) - last <= _MARGIN, starts)
        return (start for start in near if instant(start) <= last)

    def _steps(self, first: datetime, is_day: bool) -> Iterator[datetime]:
        parts = dict(self._parts)
        if is_day:
            if parts["FREQ"] in _WITHIN_A_DAY:
                raise self._refusal("repeats within a day, but its event has no time of day")
            for key in ("BYHOUR", "BYMINUTE", "BYSECOND"):
                parts.pop(key, None)
        is_weekly = parts["FREQ"] == "WEEKLY"
        if is_weekly or ("BYWEEKNO" in parts and not {"BYMONTHDAY", "BYYEARDAY"} & set(parts)):
            parts.setdefault("BYDAY", _DAYS[first.weekday()])
        if "BYDAY" in parts and parts["FREQ"] in ("MONTHLY", "YEARLY"):
            in_a_month = parts["FREQ"] == "MONTHLY" or "BYMONTH" in parts
            parts["BYDAY"] = _numbered_alike(parts["BYDAY"].split(","), 5 if in_a_month else 53)
        try:
            if is_weekly:  # or BYSETPOS would count from the middle of the first week
                first -= timedelta(days=(first.weekday() - _DAYS.index(parts["WKST"])) % 7)
            yield from rrulestr(";".join(map("=".join, parts.items())), dtstart=first)
        except (ValueError, IndexError) as error:
            raise self._refusal(f"cannot be followed: {str(error)[:100]!r}") from None


def _numbered_alike(days: list[str], most: int) -> str:
    """Of `1MO,FR` the library takes the days that are both, so each Friday gets its number."""
    if all(day in _DAYS for day in days):
        return ",".join(days)
    every = [str(number) for number in range(1, most + 1)]
    return ",".join(number + day for day in days for number in (every if day in _DAYS else [""]))
