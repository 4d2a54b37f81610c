"""`Picture`, and the frame and heading that all pictures share."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from reasoner.errors import InvalidInput
from reasoner.extras import require
from reasoner.plot.page import Page, write
from reasoner.plot.style import GREY, INK
from reasoner.plot.words import label

# Without these, a name with dollar signs would be set as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
VISIBLE = " "  # opens a label of the key, which matplotlib would hide if it began with `_`
_MOST_PIXELS = 30_000_000


class Picture(Figure):
    """A matplotlib figure that needs no display, saves itself, and shows in a notebook."""

    _page: Callable[[], Page]  # set by whatever drew it

    def page(self) -> Page:
        """The same as an interactive page, which also shows itself in a notebook."""
        require("bokeh", "plot")
        return self._page()

    def save(self, path: str | PathLike[str]) -> None:
        """Write SVG, PNG or the HTML of the page, as the suffix says."""
        write(path, self.to_bytes(format_of(path)))

    def to_bytes(self, format: str) -> bytes:
        """The content of an `"svg"`, `"png"` or `"html"` file.

        The same picture gives the same SVG or PNG.
        """
        if format == "html":
            return self.page().html.encode()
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
    """`"svg"`, `"png"` or `"html"`."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".svg", ".png", ".html"):
        raise InvalidInput(f"cannot draw into {path}; give a name that ends in .html, .svg or .png")
    return suffix[1:]


def canvas(width: float, height: float) -> tuple[Picture, Any]:
    """A picture with axes of that many inches. Lettering around them enlarges it when saved."""
    picture = Picture(figsize=(width, height))
    return picture, picture.add_axes((0, 0, 1, 1))


def add_heading(
    axes: Any, title: str | None, key: list[Artist], clearance: float, headline: str = ""
) -> None:
    """Put the key some inches above the axes, the headline above that, and the title on top."""
    width, height = axes.figure.get_size_inches()
    if key:
        columns = _columns([len(str(entry.get_label())) for entry in key], width)
        legend = axes.legend(
            handles=key,
            loc="lower left",
            bbox_to_anchor=(0, 1 + clearance / height),
            ncols=columns,
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            fontsize=8.5,
            labelcolor=GREY,
        )
        for text, entry in zip(legend.get_texts(), key, strict=True):
            text.set(text=str(entry.get_label()).removeprefix(VISIBLE), **LITERAL)
        clearance += 0.1 + 0.185 * math.ceil(len(key) / columns)
    style = {"color": INK, "va": "bottom", "transform": axes.transAxes, **LITERAL}
    if headline:
        axes.text(0, 1 + clearance / height, headline, size=10.5, **style)
        clearance += 0.27
    if title:
        axes.text(0, 1 + clearance / height, label(title, 80), size=12, weight="bold", **style)


def _columns(lengths: list[int], inches: float) -> int:
    """Those of a key with texts of so many letters: as few lines as fit into a width."""
    for lines in range(1, len(lengths)):
        widest = [max(lengths[at : at + lines]) for at in range(0, len(lengths), lines)]
        if sum(0.55 + 0.062 * letters for letters in widest) <= inches:
            return len(widest)
    return 1
