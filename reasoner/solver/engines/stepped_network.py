"""The values of a time or of a difference, under lags and times that go in steps.

Such solutions are closed under pointwise min and max, so there is an earliest and a latest. Without
the lags at the origin they also recur every period, and any of those can be clamped between the
two. So it is enough to sweep one period, over just the nodes that can push back.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from reasoner.algebra import spans, sums
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Piece, Spans, shift
from reasoner.algebra.values import Exact
from reasoner.caching import cached_property
from reasoner.deadline import check_deadline
from reasoner.errors import TooLarge
from reasoner.model.lags import Lag
from reasoner.solver import tuning

_Floors = dict[int, Cut]


def _mirror(cut: Cut) -> Cut:
    return -cut[0], 1 - cut[1]


class _Direction:
    """The network as time runs one way. Backwards, times are negated."""

    def __init__(self, lags: Iterable[Lag], lattices: dict[int, Spans]) -> None:
        self.arcs: dict[int, list[Lag]] = defaultdict(list)
        for lag in lags:
            self.arcs[lag.earlier].append(lag)
        self.patterns = {node: span[2] for node, (span,) in lattices.items() if span[2]}
        self.moves = 0

    def reached(self, node: int) -> set[int]:
        """By paths that avoid the origin."""
        found, due = {node}, [node]
        while due:
            new = {lag.later for lag in self.arcs[due.pop()]} - found - {0}
            found |= new
            due += new
        return found

    def push(
        self, least: _Floors, floors: _Floors, among: Container[int], in_steps: bool = True
    ) -> _Floors:
        """Raise the least times of some nodes, to meet new floors."""
        check_deadline()
        due = {node: cut for node, cut in floors.items() if cut > least.get(node, BOTTOM)}
        while due:
            self.moves += 1
            if self.moves > tuning.MOVES_OF_A_SWEEP:
                raise TooLarge("these steps meet too seldom")
            cut = due.pop(node := next(iter(due)))
            if in_steps and node in self.patterns:
                cut = max(cut, spans.piece_from(cut, self.patterns[node])[0])
            value, side = least[node] = cut
            for _, later, gap, strict in self.arcs[node]:
                floor = value + gap, side | strict
                if later in among and floor > (due.get(later) or least.get(later, BOTTOM)):
                    due[later] = floor
        return least


class SteppedNetwork:
    """Lags, and for some nodes a pattern without ends. They must have a solution.

    Its methods raise `TooLarge` where steps meet too seldom to be followed.
    """

    def __init__(self, lags: list[Lag], lattices: dict[int, Spans]) -> None:
        self._nodes = {node for lag in lags for node in lag[:2]} - {0}
        mirrored = [Lag(later, earlier, gap, strict) for earlier, later, gap, strict in lags]
        self._ways = (
            _Direction(lags, lattices),
            _Direction(mirrored, {node: spans.negated(each) for node, each in lattices.items()}),
        )

    def window(self, node: int) -> Piece:
        """From its earliest time to its latest."""
        earliest, latest = (times.get(node, BOTTOM) for times in self._extremes)
        return earliest, _mirror(latest)

    def times(self, node: int) -> Spans:
        """All that a node can have."""
        low, high = self.window(node)
        for way in self._ways:
            way.moves = 0
        among = self._between(node, node)
        if not (period := self._period(among)):
            return ((low, high, None),)
        stretch, _ = self._stretches((low, high), period)[0]
        pieces = [piece for piece, _ in self._sweep(0, node, node, stretch, among)]
        return spans.repeated(pieces, period, low, high)

    def differences(self, p: int, q: int) -> Spans:
        """All values of `q - p`."""
        if not p:
            return self.times(q)
        if not q or spans.length(*self.window(q)) < spans.length(*self.window(p)):
            return spans.negated(self.differences(q, p))
        among = self._between(p, q) | self._between(q, p)
        if not among:
            return sums.add(self.times(q), spans.negated(self.times(p)))
        least, most = (w.push({}, {p: (0, 0)}, among, False).get(q, BOTTOM) for w in self._ways)
        return spans.meet(sums.union(self._terms(p, q, among)), ((least, _mirror(most), None),))

    @cached_property
    def _extremes(self) -> list[_Floors]:
        return [way.push({}, {0: (0, 0)}, self._nodes) for way in self._ways]

    def _between(self, first: int, last: int) -> set[int]:
        return self._ways[0].reached(first) & self._ways[1].reached(last)

    def _period(self, nodes: set[int]) -> Exact:
        """Their common period, or 0 if they have no steps."""
        periods = [each.period for node, each in self._ways[0].patterns.items() if node in nodes]
        return spans.common_period(periods) if periods else 0

    @staticmethod
    def _stretches(window: Piece, period: Exact) -> list[tuple[Piece, Piece]]:
        """As `sums.periods`, of any window."""
        is_long = spans.length(*window) > period
        return sums.periods(window, period) if is_long else [(window, ((0, 0), (0, 1)))]

    def _sweep(
        self, side: int, p: int, q: int, stretch: Piece, among: set[int]
    ) -> Iterator[tuple[Piece, Cut]]:
        """The times of `p` in ranges over which no node changes its step, with the least `q`."""
        way, back = self._ways[side], self._ways[1 - side]
        (start, end), least = stretch, _Floors()
        while start < end and (first := way.push(least, {p: start}, among)[p]) < end:
            ceilings = {
                node: _mirror(spans.piece_from(cut, way.patterns[node])[1])
                for node, cut in least.items()
                if node in way.patterns
            }
            start = min(end, _mirror(back.push({}, ceilings, least, False).get(p, BOTTOM)))
            yield (first, start), least.get(q, BOTTOM)

    def _cells(
        self, p: int, q: int, stretch: Piece, among: set[int]
    ) -> Iterator[tuple[Piece, Piece]]:
        """Ranges of times of `p`, each with the range to which the steps between confine `q`."""
        falling = list(self._sweep(1, p, q, (_mirror(stretch[1]), _mirror(stretch[0])), among))
        for (first, high), least in self._sweep(0, p, q, stretch, among):
            low = first
            while low < high:
                (last, _), most = falling[-1]
                if (end := min(high, _mirror(last))) == _mirror(last):
                    falling.pop()
                if low < end:
                    yield (low, end), (least, _mirror(most))
                    low = end

    def _terms(self, p: int, q: int, among: set[int]) -> list[Spans]:
        """Their union is `q - p`, but for the direct paths. `p` has the shorter window."""
        own_period, window = self._period(self._between(q, q)), self.window(q)
        period = self._period(among) or 1
        residues = EVERYTHING
        if own_period:
            one = self._sweep(0, q, q, ((0, 0), (own_period, 0)), self._between(q, q))
            residues = spans.repeated([piece for piece, _ in one], own_period, BOTTOM, TOP)
        # Cells that lie alike among the steps of `q` are subtracted together.
        alike: dict[Piece, list[Piece]] = defaultdict(list)
        for stretch, (nearest, furthest) in self._stretches(self.window(p), period):
            reach = sums.piece_sum(window, (_mirror(furthest), _mirror(nearest)))
            for (low, high), (least, most) in self._cells(p, q, stretch, among):
                assert not isinstance(low[0], float)
                back = low[0] % own_period - low[0] if own_period else -low[0]
                alike[shift(low, back), shift(high, back)].append(
                    (shift(max(least, reach[0]), back), shift(min(most, reach[1]), back))
                )
        return [
            sums.add(values, ((_mirror(high), _mirror(low), None),))
            for (low, high), ranges in alike.items()
            if (values := spans.meet(residues, spans.plain(ranges)))
        ]
