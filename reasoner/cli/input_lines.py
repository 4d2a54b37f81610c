"""Bytes from a pipe as numbered lines, in the batches in which they arrive."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from io import IncrementalNewlineDecoder
from itertools import chain, repeat
from typing import TypeAlias

from reasoner import limits
from reasoner.errors import InvalidInput

Line: TypeAlias = tuple[int, str]  # its number and its text

_UTF_16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_UNDECODED = re.compile("[\ud800-\udfff]")


def check_decoded(line: str) -> None:
    """Refuse a line whose bytes were no text."""
    if not line.isascii() and _UNDECODED.search(line):
        raise InvalidInput("the line is not valid UTF-8; convert the input to that")


def _decoded(chunks: Iterator[bytes]) -> Iterator[str]:
    """UTF-8, or UTF-16 if marked. Broken text becomes surrogates, so it spoils only its line."""
    opening = next(chunks, b"")
    if opening in (b"\xff", b"\xfe"):
        opening += next(chunks, b"")
    if opening.startswith(_UTF_16_MARKS):
        decoder = codecs.getincrementaldecoder("utf-16")("surrogatepass")
    else:
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    newlines = IncrementalNewlineDecoder(None, translate=True)
    for chunk in chain([opening], chunks):
        yield newlines.decode(decoder.decode(chunk))
    was_cut_short = bool(decoder.getstate()[0])
    yield "\udcff\n" if was_cut_short else "\n"


def batches(chunks: Iterable[bytes]) -> Iterator[list[Line]]:
    """The lines that each chunk completes, without the blank ones.

    A line past the limit is given as soon as that is known, and the rest of it is dropped.

    >>> list(batches([b"one\\r\\n\\ntw", b"o\\nthree"]))
    [[(1, 'one')], [(3, 'two')], [(4, 'three')]]
    """
    number, unfinished, is_dropping = 0, "", False
    for text in _decoded(iter(chunks)):
        *lines, unfinished = (unfinished + text).split("\n")
        if is_dropping and not lines:
            unfinished = ""
        elif is_dropping:
            lines, is_dropping = lines[1:], False
        if len(unfinished) > limits.LINE_LENGTH + 1:  # a byte-order mark does not count
            lines.append(unfinished)
            unfinished, is_dropping = "", True
        cleaned = map(str.removeprefix, lines, repeat("\N{BYTE ORDER MARK}"))
        batch = [
            (at, line)
            for at, line in enumerate(cleaned, number + 1)
            if line.strip() or len(line) > limits.LINE_LENGTH
        ]
        number += len(lines)
        if batch:
            yield batch
