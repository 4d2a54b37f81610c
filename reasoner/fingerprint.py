"""A checksum of all compiled source, built in so that a stale build cannot run unnoticed."""

import zlib
from importlib import import_module
from pathlib import Path

PACKAGE = Path(__file__).parent
_REBUILD = "run `pip install -e .` in the checkout"


def layouts() -> list[Path]:
    """The .pxd files, each of which has the module beside it compiled."""
    folders = [".", "algebra", "facts", "model", "solver", "store"]
    folders += ["solver/engines", "solver/methods", "solver/strategy"]
    return sorted(layout for folder in folders for layout in (PACKAGE / folder).glob("*.pxd"))


def source_of(layout: Path) -> Path:
    """The module that a .pxd file lays out."""
    plain = layout.with_suffix(".py")
    return plain if plain.exists() else layout.with_suffix(".pyx")


def fingerprint() -> int:
    """The checksum of the engine and of each module with a .pxd file, whatever their line ends."""
    engine = [*PACKAGE.glob("engine/*.*"), *PACKAGE.glob("engine/[a-z]*/*.*")]
    sources = [path for path in engine if path.suffix in (".py", ".pyx", ".pxi", ".h")]
    sources += (path for layout in layouts() for path in (layout, source_of(layout)))
    texts = (path.read_bytes().replace(b"\r", b"") for path in sorted(sources, key=Path.as_posix))
    return zlib.crc32(b"".join(texts))


def check_build() -> None:
    """Refuse compiled modules that are missing, or older than their source."""
    try:
        stamp = import_module("reasoner._stamp")
    except ImportError as error:
        raise ImportError(f"the engine is not compiled; {_REBUILD}") from error
    if fingerprint() != stamp.FINGERPRINT:
        raise ImportError(f"the compiled engine is older than its source; {_REBUILD}")
