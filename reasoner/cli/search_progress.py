"""A line on a terminal that shows how an optimisation or a repair is getting on."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from reasoner.errors import Timeout
from reasoner.progress import listening

_T = TypeVar("_T")


def with_progress(work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, with its best value and its bound on standard error if that is a terminal.

    The last of these becomes a note of a `Timeout`, on a terminal or not.
    """
    latest = ""

    def draw(text: str) -> None:
        if (text or latest) and sys.stderr is not None and sys.stderr.isatty():
            click.echo(f"\r{text:{len(latest)}}\r{text}", nl=False, err=True)

    def listen(best: str | None, bound: str | None) -> None:
        nonlocal latest
        known = {"best so far": best, "proved bound": bound}
        text = ", ".join(f"{what} {value}" for what, value in known.items() if value is not None)
        draw(text)
        latest = text

    try:
        return listening(listen, work, *arguments)
    except Timeout as timeout:
        if latest:
            timeout.add_note(f"note: {latest}")
        raise
    finally:
        draw("")
