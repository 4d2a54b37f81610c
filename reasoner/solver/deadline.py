"""The time that a query has left."""

from __future__ import annotations

import math
from datetime import timedelta
from time import monotonic

from reasoner.errors import InvalidInput, Timeout


class Deadline:
    """Long computations call `check` every few milliseconds."""

    def __init__(self, seconds: float | timedelta | None = None) -> None:
        if isinstance(seconds, timedelta):
            seconds = seconds.total_seconds()
        try:
            self._seconds = math.inf if seconds is None else float(seconds)
        except (TypeError, ValueError, OverflowError):
            self._seconds = math.nan
        if not self._seconds >= 0:
            raise InvalidInput(f"timeout must be a number of seconds from 0 up, not {seconds!r}")
        self._end = monotonic() + self._seconds

    def check(self) -> None:
        """Raise `Timeout` if the time has run out."""
        if monotonic() >= self._end:
            raise Timeout(f"undecided after {self._seconds:g} s; allow a longer timeout")


NO_DEADLINE = Deadline()
