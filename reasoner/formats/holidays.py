"""The holidays of a working calendar, from an iCalendar file."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from datetime import date, datetime, timedelta
from pathlib import Path

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput, ReasonerError, StorageError
from reasoner.extras import require

_HORIZON = date(2099, 12, 31)  # of the holidays that repeat for ever
_HALF_A_DAY = timedelta(hours=12)


def holidays_in(path: str | os.PathLike[str]) -> list[tuple[date, date]]:
    """The first and the last day of each occurrence of each event."""
    require("icalendar", "ics")
    require("dateutil", "ics")
    file = os.fspath(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _holidays(Path(file).read_bytes(), file)
    except ReasonerError as error:
        error.at(file)
        raise
    except OSError as error:
        raise StorageError(f"cannot read the holidays: {error.strerror}").at(file) from None
    except Exception as error:  # the libraries meet damage with ValueError, KeyError and more
        raise InvalidInput(f"not iCalendar: {str(error)[:200]!r}").at(file) from None


def _holidays(data: bytes, file: str) -> list[tuple[date, date]]:
    from reasoner.formats.calendars.components import calendars_in
    from reasoner.formats.calendars.entries import entries_of
    from reasoner.formats.calendars.reader import unparted_text
    from reasoner.formats.calendars.recurrences import Expander
    from reasoner.formats.calendars.zones import Zones
    from reasoner.formats.options import PLAIN

    left_out: Counter[str] = Counter()
    calendars = calendars_in(unparted_text(data, file, PLAIN)[0])
    entries = [entry for own in calendars for entry in entries_of(own, Zones(own), left_out)]
    expander = Expander(entries, None, None, left_out)
    expander.horizon = max(expander.horizon, _HORIZON)
    return [_days(start, end) for _, start, end in expander.occurrences()]


def _days(start: datetime, end: datetime) -> tuple[date, date]:
    """The days whose noon it covers, as local days may be given in UTC; or else its own day."""
    first, last = (start + _HALF_A_DAY).date(), (end - _HALF_A_DAY).date()
    return (first, last) if first <= last else (start.date(), start.date())


WorkCalendar._read_holidays = holidays_in
