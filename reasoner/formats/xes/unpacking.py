"""The text of a file that may be packed by gzip, a part at a time."""

from __future__ import annotations

import gzip
import os
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge
from reasoner.formats.options import ReadOptions
from reasoner.formats.text import decoded_parts

PART = 1 << 18  # bytes


def text_parts(stream: BinaryIO, file: str, options: ReadOptions) -> Iterator[str]:
    """The first bytes, and not the suffix, show whether it is packed."""
    size, what = os.fstat(stream.fileno()).st_size, f"reading {os.path.basename(file)}"
    parts = options.reported(_byte_parts(stream), what, size // 100, lambda _: stream.tell() // 100)
    return decoded_parts(parts, options.encoding)


def _byte_parts(stream: BinaryIO) -> Iterator[bytes]:
    is_packed = stream.peek(2).startswith(b"\x1f\x8b")  # type: ignore[attr-defined]
    source, total = gzip.GzipFile(fileobj=stream) if is_packed else stream, 0
    try:
        while part := source.read(PART):
            total += len(part)
            if total > limits.LOG_BYTES:
                raise TooLarge(f"an XES log may unpack to at most {limits.LOG_BYTES} bytes")
            yield part
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidInput(f"the gzip archive is damaged or cut short: {error}") from None
