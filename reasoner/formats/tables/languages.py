"""Dates, durations and links that are written in another language, or loosely, in plain English."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from functools import lru_cache

from reasoner.formats.tables.known_words import HALVES_OF_DAYS, LINK_TYPES, MONTHS, UNITS, WEEKDAYS

_WEEKDAY, _HALF, _UNIT, _LINK_TYPE = (
    {word: english for english, words in table.items() for word in words.split()}
    for table in (WEEKDAYS, HALVES_OF_DAYS, UNITS, LINK_TYPES)
)
_BEGINNINGS = {
    (word[:length], english)
    for english, words in MONTHS.items()
    for word in words.split()
    for length in range(3, len(word) + 1)
}
_MEANINGS = Counter(word for word, _ in _BEGINNINGS)
_MONTH = {word: english for word, english in _BEGINNINGS if _MEANINGS[word] == 1}

_WORD = r"[^\W\d_]+"
_ACCENT = re.compile("(?<=[A-Za-z])[\u0300-\u036f]+")
_YEAR_FIRST = re.compile(
    r"([0-9]{4}) ?(?:[年년]|\. ) ?([0-9]{1,2}) ?[月월.] ?([0-9]{1,2})(?: ?[日일.])?"
)
_WEEKDAY_AFTER = re.compile(r"(?<=[0-9]) ?\((?:[^\W\d_]{1,3}|[A-Za-z]{3,6}day)\)")
_WEEKDAY_BEFORE = re.compile(
    rf"^({_WORD})(?:-feira)?\.?,? (?=[0-9]+(?:([/.-])\w+\2[0-9]|\.? {_WORD}))"
)
# As JavaScript and Notion write zones; and as the tools of process mining write times.
_ZONE_IN_BRACKETS = re.compile(r"(GMT[-+][0-9]{4}) \([^()]+\)$|\(((?:GMT|UTC)[-+:0-9]*)\)$")
_CLOCK_AFTER_COLON = re.compile(r"^([0-9]{2}-[0-9]{2}-[0-9]{4}):([0-9]{2})\.([0-9]{2})$")
_NAMED_MONTH = re.compile(
    rf"(?<![0-9:])([0-9]{{1,2}})(?:st|nd|rd|th|er)?\.?[ /-]?(?:de |of )?({_WORD})\.?,?[ /-]?"
    r"(?:del? )?([0-9]{4}|[0-9]{2}(?= [0-9]|$))(?![0-9])(?: ?\N{CYRILLIC SMALL LETTER GHE}\.)?"
)
_MONTH_THEN_DAY = re.compile(r"\b([A-Za-z]{3,9})\.? ?([0-9]{1,2})(?:st|nd|rd|th)? ?,([0-9]{4})\b")
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?"
_FRENCH_CLOCK = re.compile(r"(?<![^ ])([0-9]{1,2})h([0-5][0-9])$")
_HALF_AFTER = re.compile(rf"({_CLOCK}) ?({'|'.join(_HALF)}|[ap]\. m\.)$", re.IGNORECASE)
_HALF_BEFORE = re.compile(rf"({'|'.join(_HALF)}) ?({_CLOCK})$")
# A time clock's `09:09a`. Primavera's `09:09 A` marks an actual time.
_HALF_AS_LETTER = re.compile(rf"({_CLOCK}|^[0-9]{{1,2}}(?=[ap]))(?: ?([ap])|([AP]))$")
_NAMED_TIMES = {"noon": "12:00", "midnight": "0:00"}
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_LENGTH = re.compile(
    rf"~? ?({_NUMBER})(?: ?(?:[-\N{{EN DASH}}]|to) ?({_NUMBER}))? ?([^0-9]+?)\.?\??"
)
_PART = re.compile(rf"({_NUMBER}) ?({_WORD}(?:\(s\))?)\.?(?:,? (?:(?:&|\+|and) )?|$)")
_LINK = re.compile(rf"([0-9]+)({_WORD})?(?: ?([-+]) ?({_NUMBER}) ?({_WORD}|%)\.?\??)?")


def unaccented(text: str) -> str:
    """Latin letters without their marks, which people often leave out."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", text)))


def month_number(word: str) -> int | None:
    """From 1, in any of the languages."""
    english = word.title() if word.title() in MONTHS else _MONTH.get(unaccented(word).lower())
    return [*MONTHS].index(english) + 1 if english else None


def unit_in_english(word: str) -> str:
    """`days` for `jours` or `working days`. Any other word stays as it is."""
    return _UNIT.get(re.sub(r" |\(s\)", "", unaccented(word).lower()), word)


@lru_cache(maxsize=1 << 12)
def date_in_english(cell: str) -> str:
    """The cell as it is, unless it has such a date or time of day.

    >>> date_in_english("lun. 6 avril 2026"), date_in_english("2026年4月6日 下午 5:00")
    ('Mon 6 Apr 2026', '2026-04-06 5:00 PM')
    """
    if len(cell) > 90:
        return cell
    given = " ".join(unaccented(cell).split())
    text = _YEAR_FIRST.sub(lambda m: f"{m[1]}-{m[2]:0>2}-{m[3]:0>2}", given)
    text = _ZONE_IN_BRACKETS.sub(r"\1\2", _WEEKDAY_AFTER.sub("", text))
    text = _CLOCK_AFTER_COLON.sub(r"\1 \2:\3", text)
    text = _WEEKDAY_BEFORE.sub(_weekday, text)
    text = _NAMED_MONTH.sub(_named_month, _MONTH_THEN_DAY.sub(r"\1 \2, \3", text))
    text = _FRENCH_CLOCK.sub(r"\1:\2", text)
    text = _HALF_AS_LETTER.sub(lambda m: f"{m[1]} {(m[2] or m[3]).upper()}M", text)
    text = _NAMED_TIMES.get(text.lower().removeprefix("12 "), text)
    text = _HALF_BEFORE.sub(lambda m: f"{m[2]} {_HALF[m[1]]}", text)
    text = _HALF_AFTER.sub(lambda m: f"{m[1]} {_HALF.get(m[2].lower(), m[2][0] + 'm')}", text)
    return text if text != given else cell


def _weekday(match: re.Match[str]) -> str:
    return f"{_WEEKDAY[word]} " if (word := match[1].lower()) in _WEEKDAY else match[0]


def _named_month(match: re.Match[str]) -> str:
    day, word, year = match.groups()
    month = month_number(word)
    is_plain = re.fullmatch(rf"{day}[ /-]{word}[ /-]{year}", match[0])
    if month is None or (is_plain and [*MONTHS.values()][month - 1].startswith(word.lower())):
        return match[0]
    return f"{day} {[*MONTHS][month - 1]} {year}"


def length_in_english(cell: str) -> str:
    """The cell as it is, unless it is a length in such a unit, or a sum or a range of lengths.

    >>> length_in_english("2,5 jours?"), length_in_english("2-3 weeks")
    ('2,5 days', '[2 weeks; 3 weeks]')
    """
    cell = _FRENCH_CLOCK.sub(r"\1:\2", re.sub(r"^(?=\.[0-9]+ ?[a-z])", "0", cell))
    if len(cell) < 100 and len(parts := _PART.findall(cell)) > 1 and not _PART.sub("", cell):
        return " ".join(f"{amount} {unit_in_english(unit)}" for amount, unit in parts)
    if not (match := _LENGTH.fullmatch(cell)):
        return cell
    least, most, unit = match[1], match[2], unit_in_english(match[3])
    if most:
        return f"[{least} {unit}; {most} {unit}]"
    return cell if unit == match[3] else f"{least} {unit}"


def links_in_english(cell: str) -> str:
    """The cell as it is, unless it cites only numbers, with such types or lags.

    >>> links_in_english("3CC+2 días;4")
    '3SS+2 days;4'
    """
    if _LINK.sub("", cell[:1000]).strip(",; "):
        return cell

    def link(match: re.Match[str]) -> str:
        number, kind, sign, lag, unit = match.groups("")
        kind = _LINK_TYPE.get(kind.lower(), kind)
        return f"{number}{kind}{sign}{lag} {unit_in_english(unit)}".rstrip()

    return _LINK.sub(link, cell)
