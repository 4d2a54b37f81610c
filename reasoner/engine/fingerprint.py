"""A checksum of the engine's source, compiled in so that a stale build cannot run unnoticed."""

import zlib
from pathlib import Path


def fingerprint(folder: Path) -> int:
    """The checksum of the source files in `folder`, whatever their line ends."""
    sources = sorted(path for path in folder.iterdir() if path.suffix in (".py", ".pyx", ".h"))
    return zlib.crc32(b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)) >> 1
