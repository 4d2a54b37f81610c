"""Bytes in, text out: the one place that decodes files as people save them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from os import PathLike, fspath
from typing import BinaryIO, NamedTuple

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, StorageError, TooLarge
from reasoner.facts.names import quoted

_CHUNK = 1 << 20
_MARKS = {  # UTF-32 comes first, as its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_SIGNATURES = {
    b"PK\x03\x04": "(a ZIP archive); if it is a workbook, use --format xlsx, or else unpack it",
    b"\xd0\xcf\x11\xe0": "(an old or encrypted Office file); save it as plain .xlsx or as .csv",
    b"SQLite format 3\0": "(a SQLite database); if it is a durable base, use --format sqlite",
    b"\x1f\x8b": "(a gzip archive); unpack it",
    b"PAR1\x15": "(a Parquet table); use --format parquet",
    b"%PDF-": "(a PDF document), which holds no facts to read",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_REMEDY = "save the file as UTF-8, or name its encoding (--encoding, in Python encoding=)"


class Text(NamedTuple):
    """A file's characters, with plain newlines, and what was assumed to get them."""

    content: str
    notes: tuple[str, ...] = ()


def read_text(path: str | PathLike[str], encoding: str | None = None) -> Text:
    """The text of a file."""
    return decode(read_bytes(path), fspath(path), encoding)


def read_stream(stream: BinaryIO, file: str, encoding: str | None = None) -> Text:
    """The text of a stream."""
    return decode(_all_of(stream, file), file, encoding)


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The bytes of a file."""
    with opened(path) as stream:
        return _all_of(stream, fspath(path))


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[BinaryIO]:
    """A file to read bytes from."""
    try:
        with open(path, "rb") as stream:
            yield stream
    except OSError as error:
        raise StorageError(f"cannot read it: {error.strerror}").at(fspath(path)) from None


def _all_of(stream: BinaryIO, file: str) -> bytes:
    """An endless line is refused before it fills the memory."""
    chunks: list[bytes] = []
    unbroken = 0
    while chunk := stream.read(_CHUNK):
        last_break = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        unbroken = unbroken + len(chunk) if last_break < 0 else len(chunk) - last_break - 1
        if unbroken > 4 * (limits.LINE_LENGTH + 2):  # no character takes more than four bytes
            raise _too_long().at(file, 1 + sum(earlier.count(b"\n") for earlier in chunks))
        chunks.append(chunk)
    return b"".join(chunks)


def binary_kind(data: bytes) -> str | None:
    """What to say after "a binary file" of one that begins so; `None` if it may be text."""
    if kind := next((k for mark, k in _SIGNATURES.items() if data.startswith(mark)), None):
        return kind
    opening = data[:4096]
    is_wide = _marked(data) or _wide(data)
    if is_wide or len(_CONTROL.findall(opening)) <= max(2, len(opening) // 50):
        return None
    return "of an unknown format"


def codec_of(data: bytes, encoding: str | None = None) -> str:
    """The codec by which `decode` read the bytes, in a form that keeps their byte-order mark."""
    marked = _marked(data)
    if marked and marked != "utf-8":
        return marked + ("-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be")
    named = marked or encoding or _wide(data) or _declared(data)
    return named or ("cp1252" if _unmarked(data).notes else "utf-8")


def decode(data: bytes, file: str, encoding: str | None = None) -> Text:
    r"""Text from bytes, by their byte-order mark, `encoding` or XML declaration, or else as UTF-8.

    What is not UTF-8 is read as Windows-1252, with a note, if it looks like Western text.

    >>> decode("café\r\n".encode("utf-16"), "menu.txt").content
    'café\n'
    """
    try:
        if encoding is None and (kind := binary_kind(data)):
            raise InvalidInput(f"this is not a text file but a binary file {kind}")
        encoding = _marked(data) or encoding or _wide(data) or _declared(data)
        text, notes = Text(_decoded(data, encoding)) if encoding else _unmarked(data)
        text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")  # DOS's end mark
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")  # joined files have several marks
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InvalidInput("this is not a text file: it holds a zero byte").at(None, line)
        check_line_lengths(text)
    except ReasonerError as error:
        error.at(file)
        raise
    return Text(text, notes)


def decoded_parts(parts: Iterable[bytes], encoding: str | None = None) -> Iterator[str]:
    """The text of a long file. As it is seen only once, what is not marked must be UTF-8."""
    decoder, line = None, 1
    for part in chain(parts, [b""]):
        if decoder is None:
            if encoding is None and (kind := binary_kind(part)):
                raise InvalidInput(f"this is not a text file but a binary file {kind}")
            encoding = _marked(part) or encoding or _wide(part) or _declared(part) or "utf-8"
            _decoded(b"\0" * 4, encoding)  # refuses what is no encoding of text
            decoder = codecs.getincrementaldecoder(encoding)()
            part = part.removeprefix(codecs.BOM_UTF8)  # noqa: PLW2901
        try:
            text = decoder.decode(part, final=not part)
        except UnicodeError as error:
            line += part.count(b"\n", 0, getattr(error, "start", 0))
            raise InvalidInput(f"this is not {encoding} text; {_REMEDY}").at(None, line) from None
        line += text.count("\n")
        yield text


def check_line_lengths(text: str) -> None:
    """Refuse text with a line past the limit."""
    start = 0
    while len(text) - start > limits.LINE_LENGTH:
        last_break = text.rfind("\n", start, start + limits.LINE_LENGTH + 1)
        if last_break < 0:
            raise _too_long().at(None, text.count("\n", 0, start) + 1)
        start = last_break + 1


def printable(text: str) -> str:
    """The text itself, or in quotes with escapes if it could steer a terminal."""
    return text if text.isprintable() else quoted(text)


def _too_long() -> TooLarge:
    return TooLarge(f"a line may have at most {limits.LINE_LENGTH} characters")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its ASCII characters."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), min(len(data), 4096) // 10):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _declared(data: bytes) -> str | None:
    match = _XML_ENCODING.match(data)
    name = match[1].decode().lower() if match else None
    # Editors save again without touching the declaration. Where that shows, the bytes are right.
    return None if name is None or name.startswith(("utf", "us-ascii", "ascii")) else name


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InvalidInput(f"this is not {encoding} text; {_REMEDY}").at(None, line) from None
    except (LookupError, ValueError):
        raise InvalidInput(f"unknown encoding {encoding[:60]!r}; try utf-8 or cp1252") from None


def _unmarked(data: bytes) -> Text:
    try:
        return Text(data.decode())
    except UnicodeDecodeError as error:
        position = error.start
    line = data.count(b"\n", 0, position) + 1
    # In a file of two encodings, one name would silently become two.
    if _UTF8_LETTER.search(data) or _NOT_WESTERN.search(data):
        raise InvalidInput(f"the byte {data[position]:#x} is not UTF-8; {_REMEDY}").at(None, line)
    text = data.decode("cp1252")
    note = (
        f"not UTF-8, so read as Windows-1252, in which line {line} has {text[position]!r}; "
        f"if that is wrong, {_REMEDY}"
    )
    return Text(text, (note,))
