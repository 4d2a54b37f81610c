"""Where a date begins and ends in a line. Whether it is a good one is for `parse_value` to say."""

from __future__ import annotations

import re

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t(?:ember)?)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? +"
_ORDINAL = r"[0-9]{1,2}(?:st|nd|rd|th)?"
_ISO_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_DAY = (
    r"[0-9]{4}(?:-[0-9]{1,2}-|/[0-9]{1,2}/|\.[0-9]{1,2}\.)[0-9]{1,2}"
    rf"|(?:{_WEEKDAY})?(?:{_ORDINAL}[ -]+{_MONTH}|{_MONTH} +{_ORDINAL}),?[ -]+[0-9]{{4}}"
)
_HALF_DAY = r" ?[ap](?:\.m\.|m\b)"
_MINUTES = r":[0-9]{2}(?::[0-9]+(?:[.,/][0-9]+)?)?"
_CLOCK = rf"(?:t|,? +(?:at +)?)[0-9]{{1,2}}(?:{_MINUTES}(?:{_HALF_DAY})?|{_HALF_DAY})"
_COMPACT = r"[0-9]{8}t[0-9]{2,6}(?:[.,][0-9]+)?"
_OFFSET = r"[-+][0-9]{1,2}(?::?[0-9]{2}){0,2}"
_PLACE = r"[a-z]+(?:/[a-z][\w+-]*)+"
_ZONE = (
    rf"(?:z|{_OFFSET})(?:\[{_PLACE}\])?| ?\[{_PLACE}\]| [-+][0-9]{{2}}:?[0-9]{{2}}"
    rf"| +(?:{_PLACE}|(?:utc|gmt)(?:{_OFFSET})?|(?-i:[A-Z]{{2,3}}T))"
)
_ENDS = r"(?!\w|[-:/]\w|\.[0-9])"

# A day, with or without a time of day.
DATE = re.compile(
    rf"(?:(?:(?:{_DAY}){_CLOCK}|{_COMPACT})(?:{_ZONE})?|{_DAY}){_ENDS}", re.IGNORECASE
)
# A month or an ISO week. A year alone is a number.
MONTH_OR_WEEK = re.compile(rf"[0-9]{{4}}-w?[0-9]{{2}}{_ENDS}", re.IGNORECASE)
# What a declaration takes for one name: it has no blank, which would part two.
DATE_AS_NAME = re.compile(
    rf"(?:{_ISO_DAY}(?:t[0-9]{{2}}{_MINUTES}(?:z|{_OFFSET})?)?|[0-9]{{4}}-w?[0-9]{{2}}){_ENDS}",
    re.IGNORECASE,
)
