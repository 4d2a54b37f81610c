"""A checksum of all compiled source, built in so that a stale build cannot run unnoticed."""

import zlib
from pathlib import Path

_SUFFIXES = (".py", ".pyx", ".pxi", ".h")


def fingerprint(package: Path) -> int:
    """The checksum of the engine and of each module with a .pxd file, whatever their line ends."""
    sources = [path for path in package.glob("engine/*") if path.suffix in _SUFFIXES]
    for layout in package.glob("*/*.pxd"):
        sources += [layout, layout.with_suffix(".py")]
    texts = (path.read_bytes().replace(b"\r", b"") for path in sorted(sources, key=Path.as_posix))
    return zlib.crc32(b"".join(texts))
