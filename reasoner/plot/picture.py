"""`Picture`, and the colours and lettering that all pictures share."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from reasoner.errors import InvalidInput, StorageError
from reasoner.facts.names import format_name, quoted

INK, GREY, FAINT = "#1f2933", "#66717e", "#d5dae0"
BLUE, PALE_BLUE, AMBER, RED, PALE_RED = "#2563a8", "#cfe0f3", "#c2700a", "#c62828", "#fde3e1"
# Without these, a name with dollar signs would be set as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_PIXELS = 30_000_000


class Picture(Figure):
    """A matplotlib figure that needs no display, saves itself, and shows in a notebook."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write SVG or PNG, as the suffix says."""
        content = self.to_bytes(format_of(path))
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise StorageError(f"cannot write {path}: {error.strerror}") from None

    def to_bytes(self, format: str) -> bytes:
        """The content of an `"svg"` or a `"png"` file. The same picture gives the same bytes."""
        width, height = self.get_size_inches()
        buffer = BytesIO()
        settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "reasoner"}  # text stays text
        with matplotlib.rc_context(settings), warnings.catch_warnings():
            if format == "svg":  # whose viewer brings its own fonts
                warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(
                buffer,
                format=format,
                dpi=min(130, (_MOST_PIXELS / width / height) ** 0.5),
                facecolor="white",
                bbox_inches="tight",
                pad_inches=0.15,
                metadata={"Date": None} if format == "svg" else None,
            )
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png")


def format_of(path: str | PathLike[str]) -> str:
    """`"svg"` or `"png"`."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".svg", ".png"):
        raise InvalidInput(f"cannot draw into {path}; give a name that ends in .svg or .png")
    return suffix[1:]


def canvas(width: float, height: float) -> tuple[Picture, Any]:
    """A picture with axes of that many inches. Lettering around them enlarges it when saved."""
    picture = Picture(figsize=(width, height))
    return picture, picture.add_axes((0, 0, 1, 1))


def add_heading(axes: Any, title: str | None, key: list[Artist], clearance: float) -> None:
    """Put the key some inches above the axes, and the title above that."""
    height = axes.figure.get_figheight()
    if key:
        axes.legend(
            handles=key,
            loc="lower left",
            bbox_to_anchor=(0, 1 + clearance / height),
            ncols=len(key),
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            fontsize=8.5,
            labelcolor=GREY,
        )
    if title:
        style = {"size": 12, "weight": "bold", "color": INK, **LITERAL}
        top = 1 + (clearance + 0.3 * bool(key)) / height
        axes.text(0, top, label(title, 80), transform=axes.transAxes, va="bottom", **style)


def label(name: Hashable, longest: int) -> str:
    """A name on one line. A long one loses its middle, as names tend to differ at their ends."""
    if isinstance(name, str):
        text = name if name.strip() and name.isprintable() else quoted(name)
    else:
        text = format_name(name)
    if len(text) <= longest:
        return text
    tail = longest // 3
    return f"{text[: longest - tail - 1]}\N{HORIZONTAL ELLIPSIS}{text[-tail:]}"
