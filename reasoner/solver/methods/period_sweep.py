"""All values of times and differences beside stepped windows: see `engines/stepped_network.py`.

It enumerates implicants that keep the steps. A solution with a new value shows the next one.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise

from reasoner import progress
from reasoner.algebra import spans, sums
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Piece, Spans
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, node_of
from reasoner.model.lags import Lag, Model, cut_at, difference, lags_between
from reasoner.solver import tasks
from reasoner.solver.engines.point_network import rigid_places
from reasoner.solver.engines.stepped_network import SteppedNetwork
from reasoner.solver.engines.witness import witness
from reasoner.solver.subproblem import Subproblem


def values(part: Subproblem) -> Spans | None:
    """Those of the second term minus the first; None if steps meet too seldom."""
    try:
        return _Implicants(part).differences(*map(node_of, part.terms))
    except TooLarge:
        return None


def times(part: Subproblem, nodes: list[int], is_hull: bool) -> dict[int, Spans] | None:
    """Those of some nodes, which also serve as hulls; None if steps meet too seldom."""
    places = rigid_places([d for c in part.constraints for d in c.differences], set())
    found: dict[int, Spans] = {}
    try:
        implicants = _Implicants(part)
        for node in nodes:
            progress.count(len(found), len(nodes))
            leader, offset = places.get(node, (node, 0))
            is_known = leader in found
            found[node] = (
                sums.moved(found[leader], offset) if is_known else implicants.differences(0, node)
            )
    except TooLarge:
        return None
    return found


class _Implicants:
    """Those found for one question are kept for the next."""

    def __init__(self, part: Subproblem) -> None:
        self.part = part
        self.owners = {variable.index: variable for variable in [ORIGIN, *part.variables]}
        self.networks = [self._network(witness(part.problem).time)]

    def differences(self, p: int, q: int) -> Spans:
        """All values of `q - p`."""
        earliest = min(self.networks, key=lambda network: network.window(q)[0])
        latest = max(self.networks, key=lambda network: network.window(q)[1])
        found = earliest.differences(p, q)
        if latest is not earliest:
            found = spans.combine(found, latest.differences(p, q), operator.or_)
        possible = self._stated(p, q)
        if p and q:  # a search among stepped gaps is slow, so it is left with as little as can be
            found = self._completed(p, q, found, lambda rest: _ends_of(spans.meet(possible, rest)))
            if any(span[2] for span in found):
                apart = sums.add(self.differences(0, q), spans.negated(self.differences(0, p)))
                possible = spans.meet(possible, apart)
        return sums.compact(self._completed(p, q, found, partial(spans.meet, possible)))

    def _stated(self, p: int, q: int) -> Spans:
        differences = (d for constraint in self.part.constraints for d in constraint.differences)
        return reduce(spans.meet, (d[2] for d in differences if d[:2] == (p, q)), EVERYTHING)

    def _completed(self, p: int, q: int, found: Spans, among: Callable[[Spans], Spans]) -> Spans:
        """Add values until no solution has one among some of the rest."""
        while sought := among(spans.combine(EVERYTHING, found, operator.gt)):
            asked = assumed_differences(self.owners[p >> 1], self.owners[q >> 1], (p, q, sought))
            model = tasks.solve(
                Subproblem(self.part.problem, [*self.part.constraints, asked]), None
            )
            assert model is not False
            if isinstance(model, set):
                break
            self.networks.append(self._network(model))
            found = spans.combine(found, self.networks[-1].differences(p, q), operator.or_)
        return found

    def _network(self, model: Model) -> SteppedNetwork:
        """The sides that a solution takes, with all the repeats of each step."""
        lags = [Lag(v.nodes[0], v.nodes[1], 0, True) for v in self.part.variables if not v.is_point]
        lattices: dict[int, Spans] = {}
        for constraint in self.part.constraints:
            if not constraint.differences:
                lags += constraint.implicant(model)
            for earlier, later, allowed in constraint.differences:
                cut = cut_at(difference(model, earlier, later))
                wide = allowed if earlier else _as_a_pattern(allowed)
                low, high, pattern = next(span for span in wide if cut < span[1])
                lags += lags_between(earlier, later, low, high)
                if pattern:
                    lattice = ((BOTTOM, TOP, pattern),)
                    lattices[later] = spans.meet(lattices.get(later, EVERYTHING), lattice)
        return SteppedNetwork(lags, lattices)


def _ends_of(values: Spans) -> Spans:
    """The same, but of each pattern only what lies near its ends."""
    pieces: list[Piece] = []
    for low, high, pattern in values:
        if pattern is None:
            pieces.append((low, high))
        else:
            for end in {low, high} - {BOTTOM, TOP}:
                pieces += spans.near(end, low, high, pattern)
    return spans.plain(pieces)


def _as_a_pattern(allowed: Spans) -> Spans:
    """A few steps are written out, and would each be an implicant."""
    if len(allowed) < 3 or any(span[2] for span in allowed):
        return allowed
    step = spans.length(allowed[0][0], allowed[1][0])
    if isinstance(step, float) or any(sums.moved((a,), step) != (b,) for a, b in pairwise(allowed)):
        return allowed
    ((_, _, pattern),) = spans.repeated([allowed[0][:2]], step, BOTTOM, TOP)
    return ((allowed[0][0], allowed[-1][1], pattern),)
