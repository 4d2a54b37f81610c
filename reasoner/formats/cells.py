"""Names, times and ranges in the cells of a table. No cell that is written is a formula."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

from reasoner.algebra.dates import not_a_day
from reasoner.algebra.ranges import Ranges
from reasoner.algebra.values import TimeLike, format_time
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint, end, format_name, quoted, start
from reasoner.facts.periods import Period
from reasoner.language.properties import format_property, property_value
from reasoner.language.scanner import PERIOD, Scanner, as_time
from reasoner.store.descriptions import Value
from reasoner.store.descriptions import property_value as kept_value

_ENDPOINT = re.compile(r"(.+)\.(start|end)", re.IGNORECASE | re.DOTALL)
_FIXED_SPACE = re.compile(r"[\xa0\u2007\u202f]")
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
_WORKBOOK_ESCAPE = re.compile(r"_(?=x00[01][0-9A-Fa-f]_)")  # which is read as a control character
_FORMULA_AFTER_SEMICOLON = re.compile(r";(?=[\s\"\\]*[-+=@])")  # a new cell in much of Europe
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_LEADING_VALUE = re.compile(r"^-[^ ]+|^[0-9]+/[0-9]+$")  # taken for a formula; for a date

_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_WITH_COMMA = re.compile(r"(?<![0-9.])[0-9.]++(?:,[0-9][0-9.]*+)+")
_BRACKETED = re.compile(r"([\[(][^\[\]()]*[\])])")
_UNCLEAR_GROUP = re.compile(r"([-+]?[1-9][0-9]{0,2}([.,])[0-9]{3})(?: ?[a-z]+)?")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9][0-9]{0,2}(?P<mark>[., '\u2019\xa0\u202f])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<fraction>[0-9]+))?"
)
_YEAR_FIRST = re.compile(r"\b([0-9]{4})([/.])([0-9]{2})\2([0-9]{2})(?![0-9])")
MONTH_WITH_SLASH = re.compile(
    r"(?:0?[1-9]|1[0-2])/(?:1[89]|2[01])[0-9]{2}|(?:1[89]|2[01])[0-9]{2}/(?:0?[1-9]|1[0-2])"
)
_LIST_TOKEN = re.compile(r'"(?>(?:[^"\\]|\\.)*)"|[(),]')
_AMOUNT = re.compile(r"[-+]?(?:0|[1-9][0-9]*+)(?>(?:[.,][0-9]++)*)(?:[eE][-+]?[0-9]++)?")


def read_name(cell: str) -> Hashable:
    """A name or an endpoint. The cell is plain text, unless it is spelled as in a script.

    >>> [read_name(cell) for cell in ("load truck", "7", '"7"', "007", "(job, 1)", "my job.end")]
    ['load truck', 7, '7', '007', ('job', 1), end('my job')]
    """
    if cell.isascii() and cell[:1].isalpha() and "." not in cell:
        return cell
    if len(cell) < 19 and _INTEGER.fullmatch(cell):
        return int(cell)
    if cell.startswith(('"', "(")) or _INTEGER.fullmatch(cell):
        line = Scanner(cell)
        name = line.attempt(line.label)
        if name is not None and line.at_end and (cell[0] != "(" or _is_tuple(cell, name)):
            return name
    if match := _ENDPOINT.fullmatch(cell):
        whole = match[1]
        interval = read_name(whole) if not _ENDPOINT.fullmatch(whole) else whole
        return end(interval) if match[2].lower() == "end" else start(interval)
    return unicodedata.normalize("NFC", _FIXED_SPACE.sub(" ", cell))


def _is_tuple(cell: str, name: Hashable) -> bool:
    """False for mere brackets, as in `(draft)`, except those that `write_name` puts."""
    whole = name.interval if isinstance(name, Endpoint) else name
    return isinstance(whole, tuple) or cell.startswith("(-")


def write_name(name: Hashable) -> str:
    """A cell that `read_name` reads back.

    >>> print(*map(write_name, ["load truck", "=1+1", "7", start(-1)]))
    load truck "=1+1" "7" (-1).start
    """
    whole, side = (name.interval, f".{name.side}") if isinstance(name, Endpoint) else (name, "")
    if isinstance(whole, Period):
        return format_name(name)
    is_plain = isinstance(whole, str) and _is_plain(whole) and not PERIOD.match(whole)
    if is_plain and read_name(str(whole)) == whole:
        return f"{whole}{side}"
    text = quoted(whole) if isinstance(whole, str) else format_name(whole)
    return (f"({text})" if side and text.startswith("-") else defused(text)) + side


def split_list(cell: str) -> Iterator[str]:
    """The members of a list: the parts between the commas that are outside quotes and brackets."""
    depth = begin = 0
    for token in _LIST_TOKEN.finditer(cell + ","):
        depth = max(0, depth + (token[0] == "(") - (token[0] == ")"))
        if token[0] == "," and (not depth or token.start() == len(cell)):
            if member := cell[begin : token.start()].strip():
                yield member
            begin = token.end()


def write_list(names: Iterable[Hashable]) -> str:
    """A cell whose members `read_name` reads back."""
    members = (
        defused(quoted(name))
        if isinstance(name, str) and re.search('[(),"]', name)
        else write_name(name)
        for name in names
    )
    return re.sub("^-[0-9]+", r"(\g<0>)", ", ".join(members))


def read_property(cell: Any, delimiter: str = ",") -> Value:
    """The value of a property: a number, a boolean, or else the text of the cell.

    >>> [read_property(cell) for cell in ("3", "2.50", "[1/3]", "TRUE", "007", "1/3", '"3"')]
    [3, 2.5, Fraction(1, 3), True, '007', '1/3', '3']
    """
    if not isinstance(cell, str):
        with suppress(InvalidInput):
            return kept_value("", float(str(cell)) if "float" in type(cell).__name__ else cell)
        is_time = isinstance(cell, date | timedelta)
        return format_time(cell).removesuffix("T00:00") if is_time else str(cell)
    return _text_property(cell, delimiter)


@lru_cache(maxsize=1 << 12)  # a column repeats a few values many times
def _text_property(cell: str, delimiter: str) -> Value:
    if len(cell) < 19 and _INTEGER.fullmatch(cell):
        return int(cell)
    if cell[0].isalpha():
        return {"true": True, "false": False}.get(cell.lower(), unicodedata.normalize("NFC", cell))
    is_shielded = re.fullmatch(r"\[-?[0-9][-+0-9./e]*\]", cell) and ("/" in cell or cell[1] == "-")
    if is_shielded or _AMOUNT.fullmatch(cell):
        with suppress(InvalidInput):
            has_list = delimiter != ";" and "," in cell  # `1,2` may well be two things
            line = Scanner(
                cell.strip("[]") if is_shielded or has_list else standard(cell, delimiter)
            )
            number = property_value(line)
            if line.at_end and number is not None:
                return number
    return read_note(cell)


def write_property(value: Value) -> str:
    """A cell that `read_property` reads back with the same type."""
    if not isinstance(value, str):
        text = format_property(value)
        return f"[{text}]" if isinstance(value, Fraction) else _shielded(text)
    is_plain = _is_plain(value) and read_property(value) == value
    return value if is_plain else defused(quoted(value))


def read_note(cell: str) -> str:
    """Free text, such as a source."""
    line = Scanner(cell)
    text = line.attempt(line.string)
    return text if text is not None and line.at_end else cell


def write_note(text: str) -> str:
    """A cell that `read_note` reads back."""
    return text if _is_plain(text) else defused(quoted(text))


def _is_plain(text: str) -> bool:
    starts_harmlessly = text[:1].isalnum() or text.startswith(("_", "/", "."))
    is_tidy = text.isprintable() and text == text.strip() and not _WORKBOOK_ESCAPE.search(text)
    return starts_harmlessly and is_tidy and not _FORMULA_AFTER_SEMICOLON.search(text)


def defused(spelled: str) -> str:
    """Text in the script's spelling, with no semicolon that would begin a formula."""
    return _FORMULA_AFTER_SEMICOLON.sub(r"\\u003b", _WORKBOOK_ESCAPE.sub(r"\\u005f", spelled))


def read_time(cell: str, delimiter: str = ",") -> TimeLike:
    """A number, a date or a duration, as a table with that delimiter would spell it.

    >>> read_time("1,5", ";"), read_time("1,234.5")
    (Fraction(3, 2), Fraction(2469, 2))
    """
    if cell.startswith("[") and cell.endswith("]"):
        return as_time(cell[1:-1])
    return as_time(standard(cell, delimiter))


def read_weight(cell: str, delimiter: str = ",") -> TimeLike:
    """A weight. What is no number stays text, for the base to refuse as a weight."""
    text = standard(cell.removeprefix("[").removesuffix("]"), delimiter)
    try:
        return as_time(text)
    except InvalidInput:
        return text


def read_ranges(cell: str, delimiter: str = ",") -> Ranges:
    """Ranges. Inside brackets, decimal commas need `; ` or `, ` between the two bounds."""
    if not _BRACKETED.search(cell):
        return Ranges("|".join(standard(part.strip(), delimiter) for part in cell.split("|")))
    parts = _BRACKETED.split(_YEAR_FIRST.sub(r"\1-\3-\4", cell))
    for index, part in enumerate(parts):
        if index % 2 == 0 or ";" in part or ", " in part:
            plain = _WITH_COMMA.sub(lambda number: standard(number[0], delimiter), part)
            parts[index] = plain.replace(";", ",")
    return Ranges("".join(parts))


def standard(text: str, delimiter: str) -> str:
    """One value with a decimal point and no thousands separator."""
    if MONTH_WITH_SLASH.fullmatch(text):
        raise InvalidInput(f"{not_a_day(text).message}, or a fraction as [{text.lstrip('0')}]")
    if match := _UNCLEAR_GROUP.fullmatch(text):
        number, mark = match.groups()
        if mark != ("," if delimiter == ";" else "."):
            raise InvalidInput(
                f"the number {number!r} is ambiguous; write {number.replace(mark, '')} if the mark "
                f"groups thousands, or {number}0 if it begins decimals"
            )
    elif match := _GROUPED.fullmatch(text):
        return f"{match['whole'].replace(match['mark'], '')}.{match['fraction'] or 0}"
    return _DECIMAL_COMMA.sub(".", _YEAR_FIRST.sub(r"\1-\3-\4", text))


def write_time(time: TimeLike) -> str:
    """A cell that `read_time` reads back."""
    return _shielded(format_time(time))


def write_ranges(ranges: Ranges) -> str:
    """A cell that `read_ranges` reads back."""
    return _shielded(str(ranges))


def _shielded(text: str) -> str:
    """Brackets keep a spreadsheet from working out `-1/3`, and from taking `1/3` for a date."""
    return text if _PLAIN_NUMBER.fullmatch(text) else _LEADING_VALUE.sub(r"[\g<0>]", text)
