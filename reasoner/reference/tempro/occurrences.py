"""The sets of possible occurrences (SOPOs) that the metric facts of a base describe."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from itertools import product
from typing import TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.values import Exact
from reasoner.errors import InvalidInput
from reasoner.facts.names import end, start
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.bounds import ANY_TIME, Clock, distances, pieces_of
from reasoner.reference.checks import LISTED_VALUES, check_size

Occurrence: TypeAlias = tuple[Exact, Exact]
Domains: TypeAlias = list[list[Occurrence]]


def occurrences(kb: KnowledgeBase) -> Domains:
    """For each variable, where it may take place, earliest start first."""
    allowed: dict[tuple[Hashable, Hashable], Ranges] = defaultdict(lambda: ANY_TIME)
    for p, q, ranges in distances(kb):
        allowed[p, q] &= ranges
    domains = []
    for name, kind in kb.variables.items():
        if kind == "point":
            raise InvalidInput(f"TemPro's events are intervals, and {name!r} is a point")
        starts = _values(name, allowed[Clock.ORIGIN, start(name)])
        lengths = _values(name, allowed[start(name), end(name)])
        check_size(len(starts) * len(lengths), LISTED_VALUES, "occurrences of one event")
        ends = allowed[Clock.ORIGIN, end(name)]
        domains.append([(s, s + d) for s, d in product(starts, lengths) if d > 0 and s + d in ends])
    return domains


def _values(name: Hashable, ranges: Ranges) -> list[Exact]:
    values = []
    for (low, _), (high, _) in pieces_of(ranges):
        if isinstance(low, float) or low != high:
            raise InvalidInput(
                f"TemPro needs finitely many occurrences of {name!r}; give it a window with "
                "both ends, a fixed duration and a step"
            )
        values.append(low)
    return values
