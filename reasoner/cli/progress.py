"""A line on a terminal that counts the files done."""

from __future__ import annotations

import sys

import click


class Progress:
    """Draws on standard error, and only if that is a terminal and there are several files."""

    def __init__(self, total: int) -> None:
        self._total, self._width = total, 0
        self._is_shown = total > 1 and sys.stderr is not None and sys.stderr.isatty()

    def show(self, done: int) -> None:
        """Draw the count."""
        if self._is_shown:
            text = f"{done} of {self._total} files checked"
            self._width = len(text)
            click.echo(f"\r{text}", nl=False, err=True)

    def clear(self) -> None:
        """Wipe the count, to make room for other output."""
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", nl=False, err=True)
            self._width = 0
