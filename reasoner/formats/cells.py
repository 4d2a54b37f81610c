"""Names, times and ranges in the cells of a table. No cell that is written is a formula."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.values import TimeLike, format_time
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint, end, format_name, quoted, start
from reasoner.language.scanner import Scanner, as_time

_ENDPOINT = re.compile(r"(.+)\.(start|end)", re.IGNORECASE | re.DOTALL)
_FIXED_SPACE = re.compile(r"[\xa0\u2007\u202f]")
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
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


def read_name(cell: str) -> Hashable:
    """A name or an endpoint. The cell is plain text, unless it is spelled as in a script.

    >>> [read_name(cell) for cell in ("load truck", "7", '"7"', "007", "(job, 1)", "my job.end")]
    ['load truck', 7, '7', '007', ('job', 1), end('my job')]
    """
    if cell.startswith(('"', "(")) or _INTEGER.fullmatch(cell):
        line = Scanner(cell)
        name = line.attempt(line.term)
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
    if isinstance(whole, str) and _is_plain(whole) and read_name(whole) == whole:
        return whole + side
    text = quoted(whole) if isinstance(whole, str) else format_name(whole)
    return (f"({text})" if side and text.startswith("-") else _defused(text)) + side


def read_note(cell: str) -> str:
    """Free text, such as a source."""
    line = Scanner(cell)
    text = line.attempt(line.string)
    return text if text is not None and line.at_end else cell


def write_note(text: str) -> str:
    """A cell that `read_note` reads back."""
    return text if _is_plain(text) else _defused(quoted(text))


def _is_plain(text: str) -> bool:
    starts_harmlessly = text[:1].isalnum() or text.startswith(("_", "/", "."))
    is_tidy = text.isprintable() and text == text.strip()
    return starts_harmlessly and is_tidy and not _FORMULA_AFTER_SEMICOLON.search(text)


def _defused(spelled: str) -> str:
    return _FORMULA_AFTER_SEMICOLON.sub(r"\\u003b", spelled)


def read_time(cell: str, delimiter: str = ",") -> TimeLike:
    """A number, a date or a duration, as a table with that delimiter would spell it.

    >>> read_time("1,5", ";"), read_time("1,234.5")
    (Fraction(3, 2), Fraction(2469, 2))
    """
    if cell.startswith("[") and cell.endswith("]"):
        return as_time(cell[1:-1])
    return as_time(_standard(cell, delimiter))


def read_weight(cell: str, delimiter: str = ",") -> TimeLike:
    """A weight. What is no number stays text, for the base to refuse as a weight."""
    text = _standard(cell.removeprefix("[").removesuffix("]"), delimiter)
    try:
        return as_time(text)
    except InvalidInput:
        return text


def read_ranges(cell: str, delimiter: str = ",") -> Ranges:
    """Ranges. Inside brackets, decimal commas need `; ` or `, ` between the two bounds."""
    if not _BRACKETED.search(cell):
        return Ranges("|".join(_standard(part.strip(), delimiter) for part in cell.split("|")))
    parts = _BRACKETED.split(_YEAR_FIRST.sub(r"\1-\3-\4", cell))
    for index, part in enumerate(parts):
        if index % 2 == 0 or ";" in part or ", " in part:
            standard = _WITH_COMMA.sub(lambda number: _standard(number[0], delimiter), part)
            parts[index] = standard.replace(";", ",")
    return Ranges("".join(parts))


def _standard(text: str, delimiter: str) -> str:
    """One value with a decimal point and no thousands separator."""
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
