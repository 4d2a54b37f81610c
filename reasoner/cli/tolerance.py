"""`--tolerant` and `--prefer`: answering from the facts that agree."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import click

from reasoner.cli.console import complain, counted
from reasoner.knowledge import KnowledgeBase

Tolerance: TypeAlias = dict[str, Any]  # keywords for a base; empty if it is not to be tolerant

_FLAGS = (
    click.option(
        "--tolerant", is_flag=True, help="Leave out facts that contradict, and answer all the same."
    ),
    click.option(
        "--prefer",
        type=click.Choice(["older", "newer"], case_sensitive=False),
        help="With --tolerant: which of two facts of equal weight stands.  [default: older]",
    ),
)


def add_tolerance_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command both flags, as one `Tolerance` named `tolerance`."""

    @wraps(command)
    def with_tolerance(*, tolerant: bool, prefer: str | None, **others: Any) -> None:
        if tolerant and others.get("strict"):
            raise click.UsageError(
                "choose one of --strict, which refuses a fact that contradicts, "
                "and --tolerant, which keeps it suspended"
            )
        command(tolerance=tolerance_of(tolerant, prefer), **others)

    decorated: Callable[..., None] = with_tolerance
    for option in reversed(_FLAGS):
        decorated = option(decorated)
    return decorated


def tolerance_of(tolerant: bool, prefer: str | None) -> Tolerance:
    """The keywords that the flags stand for."""
    if prefer is not None and not tolerant:
        raise click.UsageError("--prefer needs --tolerant")
    return {"tolerant": True, "prefer": prefer or "older"} if tolerant else {}


def report_suspended(
    kb: KnowledgeBase, place: str | None = None, timeout: float | None = None
) -> None:
    """Say on standard error how many facts the answers leave out, if any."""
    if kb.tolerant and (count := len(kb.suspended(timeout=timeout))):
        complain(left_out(count, place))


def left_out(count: int, place: str | None = None) -> str:
    """The note on suspended facts.

    >>> left_out(1, "ward.csv")
    'note: ward.csv: left out 1 fact that contradicts others'
    """
    where = "" if place is None else f"{place}: "
    verb = "contradicts" if count == 1 else "contradict"
    return f"note: {where}left out {counted(count, 'fact')} that {verb} others"


def retract_suspended(
    kb: KnowledgeBase, tolerance: Tolerance, place: str, timeout: float | None
) -> None:
    """Leave a plain base with the facts that a tolerant one would keep in force, and say so.

    This is for work that tries facts of its own, which must not suspend those of the user.
    """
    if tolerance and (suspended := kb.fork(**tolerance).suspended(timeout=timeout)):
        with kb.transaction():
            for fact in suspended:
                kb.retract(fact)
        complain(left_out(len(suspended), place))
