"""The grammar of the lines that carry a plan out."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from reasoner.algebra.ranges import Ranges
from reasoner.language.scanner import Scanner

DISPATCHER = "dispatcher"  # the op that begins a run; `dispatcher.next` and so on are its members
BREAKS = "dispatcher.breaks"
REPORTS = {
    "dispatch": "dispatch [from TIME]",
    "record": "record P at TIME",
    "advance": "advance to TIME",
}


class Advice(NamedTuple):
    """What an `expect` says of `next`. With no points, it is that there is only waiting."""

    points: list[Hashable]
    time: Ranges


def is_execution(op: str) -> bool:
    """Whether the op is for a dispatcher, and not for the base."""
    return op.partition(".")[0] == DISPATCHER


def report(word: str, line: Scanner) -> tuple[str, dict[str, Any]]:
    """The op and the arguments of what follows one of the `REPORTS`."""
    hint = f"write `{REPORTS[word]}`"
    if word == "dispatch":
        call = DISPATCHER, {} if line.at_end else {"now": _time_after("from", line, hint)}
    elif word == "record":
        if line.at_end:
            raise line.expected("a point", hint)
        call = "dispatcher.record", _happening(line, hint)
    else:
        call = "dispatcher.advance", {"time": _time_after("to", line, hint)}
    line.finish(hint)
    return call


def event(line: Scanner) -> dict[str, Any]:
    """`arrive at 30`, or `until 30` for waiting so long."""
    hint = "write `breaks P at TIME` or `breaks until TIME`"
    if line.can_read(lambda line: line.keyword("until") and not line.keyword("at") and line.time()):
        return {"time": _time_after("until", line, hint)}
    return _happening(line, hint)


def advice(line: Scanner) -> Advice:
    """`load, drive.start at 5`, or `none`."""
    if line.rest.lower() == "none":
        line.keyword("none")
        return Advice([], Ranges("{}"))
    points = [line.term()]
    while line.sign(","):
        points.append(line.term())
    return Advice(points, Ranges(_time_after("at", line, "write `a, b at 5`, or `none`")))


def _happening(line: Scanner, hint: str) -> dict[str, Any]:
    return {"point": line.term(), "time": _time_after("at", line, hint)}


def _time_after(word: str, line: Scanner, hint: str) -> str:
    if not line.keyword(word):
        raise line.expected(f"`{word}` and a time", hint)
    return line.time()
