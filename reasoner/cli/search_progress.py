"""A line on a terminal that shows how a long query is getting on."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from reasoner.errors import Timeout
from reasoner.progress import counting, listening

_T = TypeVar("_T")


def with_progress(work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, with its best value and its bound on standard error if that is a terminal.

    The last of these becomes a note of a `Timeout`, on a terminal or not.
    """
    latest = drawn = ""

    def draw(text: str) -> None:
        nonlocal drawn
        if text != drawn and sys.stderr is not None and sys.stderr.isatty():
            click.echo(f"\r{text:{len(drawn)}}\r{text}", nl=False, err=True)
            drawn = text

    def count(done: int, total: int) -> None:
        if total > 1:
            draw(f"{done} of {total} times worked out")

    def listen(best: str | None, bound: str | None) -> None:
        nonlocal latest
        known = {"best so far": best, "proved bound": bound}
        text = ", ".join(f"{what} {value}" for what, value in known.items() if value is not None)
        draw(text)
        latest = text

    try:
        return listening(listen, lambda: counting(count, work, *arguments))
    except Timeout as timeout:
        if latest:
            timeout.add_note(f"note: {latest}")
        raise
    finally:
        draw("")
