"""The metric facts of a base as plain-number ranges on the distance between two points."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from enum import Enum
from itertools import islice

from reasoner.algebra import spans
from reasoner.algebra.ranges import Ranges, between, from_spans, spans_of, unit_of
from reasoner.algebra.values import TimeLike, Unit, read_value
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.facts.names import end, start
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.checks import LISTED_VALUES, check_size


class Clock(Enum):
    """The point from which absolute times count. No name of a user's is equal to it."""

    ORIGIN = "time zero"


ANY_TIME = from_spans(spans.EVERYTHING)


def distances(kb: KnowledgeBase) -> Iterator[tuple[Hashable, Hashable, Ranges]]:
    """Each `(p, q, ranges)` for which a fact says that `q - p` lies in the ranges."""
    for fact in kb.facts:
        for p, q, ranges in _distances_of(fact):
            yield p, q, from_spans(spans_of(ranges))


def _distances_of(fact: Fact) -> Iterator[tuple[Hashable, Hashable, Ranges]]:
    given = fact.arguments
    if fact.op in ("gap", "at"):
        points = (given["p"], given["q"]) if fact.op == "gap" else (Clock.ORIGIN, given["p"])
        yield *points, given["allowed"]
    elif fact.op in ("duration", "window"):
        first, last = start(given["i"]), end(given["i"])
        lengths = given["allowed" if fact.op == "duration" else "duration"]
        if lengths is not None:
            yield first, last, lengths
        if fact.op == "window":
            frame = between(given["earliest"], given["latest"])
            yield Clock.ORIGIN, last, frame
            yield Clock.ORIGIN, first, frame
            if given["step"] is not None:
                yield Clock.ORIGIN, first, _every_step(frame, given["step"])
    elif fact.op != "relate":
        raise InvalidInput(f"the papers have no constraint like `{fact}`")


def _every_step(frame: Ranges, step: TimeLike) -> Ranges:
    ((opening, closing, _),) = spans_of(frame)
    size, unit = read_value(step)
    assert not isinstance(size, float)
    return from_spans(spans.repeated([(opening, (opening[0], 1))], size, opening, closing), unit)


def unit_of_times(kb: KnowledgeBase) -> Unit | None:
    """What the base's times were given as: dates if any fact has one, else durations or numbers."""
    used = {unit_of(ranges) for fact in kb.facts for _, _, ranges in _distances_of(fact)}
    return next((unit for unit in (Unit.AWARE, Unit.NAIVE, Unit.DURATION) if unit in used), None)


def pieces_of(ranges: Ranges) -> list[spans.Piece]:
    """The unbroken ranges of a set. The papers list them, so there must be few enough."""
    pieces = list(islice(spans.pieces(spans_of(ranges)), LISTED_VALUES + 1))
    check_size(len(pieces), LISTED_VALUES, "separate ranges in one constraint")
    return pieces


def written_out(ranges: Ranges) -> Ranges:
    """The same set, with each step of a repeating pattern as a range of its own."""
    return from_spans(spans.plain(pieces_of(ranges)))
