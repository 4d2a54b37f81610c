"""Zones as Windows shows them to people: `(UTC+01:00) Amsterdam, Berlin, Bern`."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

_DISPLAYED = re.compile(r"\((?:UTC|GMT) ?(?:([+-])([0-9]{1,2})[:.]?([0-5][0-9])?)?\) ?(.+)")
_YEARS = (2025, 2012, 2005)  # a name may be as old as an offset that its zone has since left
# The names that are not those of a zone's own city.
_REGIONS = {
    "eastern time": "America/New_York",
    "central time": "America/Chicago",
    "mountain time": "America/Denver",
    "pacific time": "America/Los_Angeles",
    "atlantic time": "America/Halifax",
    "central america": "America/Guatemala",
    "indiana": "America/Indiana/Indianapolis",
    "brasilia": "America/Sao_Paulo",
    "west central africa": "Africa/Lagos",
    "abu dhabi": "Asia/Dubai",
    "beijing": "Asia/Shanghai",
    "wellington": "Pacific/Auckland",
}


def displayed_zone(name: str) -> tzinfo | None:
    """The zone of a place in the name that has its offset. The offset alone knows no summer."""
    match = _DISPLAYED.fullmatch(name.replace("\\", ""))
    if match is None:
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    offset *= -1 if match[1] == "-" else 1
    places = [place.strip() for place in re.split(r"[,;/:()]", match[4].lower())]
    if places[0] == "coordinated universal time" and not offset:
        return UTC
    zones = [ZoneInfo(_zones_by_place()[place]) for place in places if place in _zones_by_place()]
    suiting = (zone for year in _YEARS for zone in zones if _standard(zone, year) == offset)
    return next(suiting, None)


def _standard(zone: ZoneInfo, year: int) -> timedelta:
    return min(zone.utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7))


@cache
def _zones_by_place() -> dict[str, str]:
    names = sorted(name for name in available_timezones() if "/" in name)
    return {name.rpartition("/")[2].replace("_", " ").lower(): name for name in names} | _REGIONS
