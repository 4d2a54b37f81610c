"""The line on a terminal that shows how far a command has come."""

from __future__ import annotations

import sys
from collections.abc import Callable

import click

from reasoner.formats.text import printable

_BAR = 30  # characters


class _Line:
    """The last line of standard error, which is drawn on only if that is a terminal."""

    def __init__(self) -> None:
        self._width = 0

    def draw(self, text: str) -> None:
        if _is_terminal():
            click.echo(f"\r{text:{self._width}}", nl=False, err=True)
            self._width = max(self._width, len(text))

    def wipe(self) -> None:
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", nl=False, err=True)
            self._width = 0


_line = _Line()
wipe = _line.wipe  # makes room for other output


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def show_count(done: int, total: int, what: str) -> None:
    """Draw `3 of 7 files checked`, if there are several."""
    if total > 1:
        _line.draw(f"{done} of {total} {what}")


def show_search(best: str | None, bound: str | None) -> None:
    """Draw how a search for the lightest repair is getting on."""
    known = {"best so far": best, "proved bound": bound}
    _line.draw(", ".join(f"{what} {value}" for what, value in known.items() if value is not None))


def loading_bar() -> Callable[[str, float], None] | None:
    """What draws the share of a long file that is loaded; `None` if nobody would see it."""
    return _draw_share if _is_terminal() else None


def _draw_share(what: str, share: float) -> None:
    if share >= 1:
        wipe()
    else:
        bar = "#" * int(share * _BAR)
        _line.draw(f"{printable(what)[:38]} [{bar:-<{_BAR}}] {share:.0%}")
