"""`Lookup`: the rows of one placeholder that may extend some bindings, from range indexes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from reasoner.queries.matching.columnar.convex_pieces import MOST_PIECES, Piece, pieces_of
from reasoner.queries.matching.columnar.filters import SORT_SHIFT, Bindings, Filters
from reasoner.queries.matching.columnar.range_index import Array, Bound, Quota, RangeIndex
from reasoner.queries.matching.columnar.windows import EXACT
from reasoner.queries.matching.conditions import Side, Temporal, Tested, keeps_near, numbers_in
from reasoner.solver.solver import Modality
from reasoner.store.columns import ABSENT

# Which times bound the earlier and the later end of a lag
_Times = tuple[str, str]
_IN_THE_WITNESS, _IN_SOME_PLACE, _IN_ALL_PLACES = (
    ("witness", "witness"),
    ("earliest", "latest"),
    ("ceiling", "floor"),
)


class Lookup:
    """It gives each row once a binding, and among them all that satisfy the conditions.

    Two rows of different components are independent, so a convex condition is certain only if it
    holds all over their windows. Rows of one component are looked up apart, in the witness.
    """

    def __init__(
        self,
        filters: Filters,
        number: int,
        rows: Array,
        conditions: list[Temporal | Tested],
        modality: Modality,
    ) -> None:
        """The conditions are those that the placeholder completes."""
        self._filters, self._number, self._rows, self._modality = filters, number, rows, modality
        linking = [c for c in conditions if len(numbers_in(c)) == 2]
        tests = [c for c in linking if isinstance(c, Tested)]
        self._keys = [test for test in tests if test.symbol == "="]
        self._orders = [test for test in tests if test.symbol not in ("=", "!=")]
        self._unequal = [test for test in tests if test.symbol == "!="]
        temporal = [c for c in linking if not isinstance(c, Tested)]
        self._links = sorted(temporal, key=keeps_near, reverse=True)
        self._indexes: dict[tuple[int, bool, bool | None], tuple[RangeIndex, list[Array]]] = {}

    def __str__(self) -> str:
        keys = [
            test.key if test.a.number == self._number else test.other_key for test in self._keys
        ]
        ranges = ["time"] * bool(self._links)
        ranges += (t.key if t.a.number == self._number else t.other_key for t in self._orders)
        index = f"an index on {', '.join([*keys, *ranges])}" if keys or ranges else "a scan"
        return f"{index} of {len(self._rows):,} rows"

    @property
    def examined(self) -> int:
        """How many rows, and runs of rows, have been looked at."""
        return len(self._rows) + sum(index.examined for index, _ in self._indexes.values())

    def search(self, bindings: Bindings, quota: Quota | None) -> Iterator[tuple[Array, Array]]:
        """Batches of places among the bindings, each with a row."""
        filters, own = self._filters, Side(self._number)
        sides = [side for link in self._links for side in (link.a, link.b)]
        partners = [side for side in sides if side.number != self._number]
        own_kinds: list[bool | None] = [*filters.kinds(own)] if own in sides else [None]
        for (kinds, probes), own_kind in product(filters.by_kind(partners, bindings), own_kinds):
            is_point = dict.fromkeys(sides, True) | kinds | {own: bool(own_kind)}
            each = [pieces_of(link, is_point[link.a], is_point[link.b]) for link in self._links]
            count = max(
                n for n in range(len(each) + 1) if n < 2 or prod(map(len, each[:n])) <= MOST_PIECES
            )
            for times, by_component in self._passes(each):
                boxes = [
                    self._box(pieces, times, bindings) + side
                    for pieces in product(*each[:count])
                    for side in self._either_side(bindings)
                ]
                for place, box in enumerate(boxes):
                    found = self._within(box, probes, own_kind, by_component, bindings, quota)
                    for some, rows in found:
                        is_old = _in_any(boxes[:place], some, rows)  # a window can reach several
                        if times is _IN_ALL_PLACES:
                            is_old |= self._are_connected(bindings, some, rows)
                        yield some[~is_old], rows[~is_old]

    def _either_side(self, bindings: Bindings) -> list[list[Bound]]:
        """`!=` as `<` or `>`, unless time narrows the search already."""
        if not self._unequal or any(map(keeps_near, self._links)):
            return [[]]
        own, other = self._ranks(self._unequal[0], bindings)
        above = np.where(other == ABSENT, 1 << SORT_SHIFT, other + 1)
        below = [Bound(own, True, np.zeros_like(other)), Bound(own, False, other - 1)]
        return [below, [Bound(own, True, above)]]

    def _passes(self, each: list[list[Piece]]) -> list[tuple[_Times, bool]]:
        """For the first link: the times that bound it, and whether the component is a key."""
        if self._modality is Modality.POSSIBLE:
            return [(_IN_SOME_PLACE, False)]
        if self._modality is Modality.WITNESS or not each or len(each[0]) != 1:
            return [(_IN_THE_WITNESS, False)]
        if any(self._filters.windows(side).are_exact for side in self._ends(self._links[0])):
            return [(_IN_ALL_PLACES, False)]
        return [(_IN_ALL_PLACES, False), (_IN_THE_WITNESS, True)]

    def _ends(self, link: Temporal) -> tuple[Side, Side]:
        """This placeholder's side, and its partner."""
        return (link.a, link.b) if link.a.number == self._number else (link.b, link.a)

    def _components(self, bindings: Bindings) -> tuple[Array, Array]:
        """Across the first link: that of each row, and that of each binding's partner."""
        own, partner = self._ends(self._links[0])
        places = self._filters.places(partner, bindings)
        return self._filters.windows(own).component, self._filters.windows(partner).component[
            places
        ]

    def _are_connected(self, bindings: Bindings, probes: Array, rows: Array) -> Array:
        own, partner = self._ends(self._links[0])
        component = self._filters.windows(own).component[rows]
        places = self._filters.places(partner, bindings)[probes]
        is_shared: Array = component == self._filters.windows(partner).component[places]
        return is_shared & np.not_equal(component, EXACT)

    def _box(
        self, pieces: tuple[Piece, ...], first_times: _Times, bindings: Bindings
    ) -> list[Bound]:
        """The bounds that a piece of each link, and the comparisons of properties, put on a row."""
        filters, box = self._filters, []
        for place, (link, piece) in enumerate(zip(self._links, pieces, strict=False)):
            is_first = not place or first_times is _IN_SOME_PLACE
            earlier, later = first_times if is_first else _IN_THE_WITNESS
            sides, places = (link.a, link.b), filters.places(self._ends(link)[1], bindings)
            for x, y, value, is_strict in piece:
                first, second = (
                    filters.column(sides[x >> 1], earlier, x),
                    filters.column(sides[y >> 1], later, y),
                )
                gap = filters.timescale.gap(value, is_strict)
                if sides[y >> 1].number == self._number:
                    box.append(Bound(second, True, first[places] + gap))
                else:
                    box.append(Bound(first, False, second[places] - gap))
        for test in self._orders:
            own, other = self._ranks(test, bindings)
            is_lower, step = (
                (">" in test.symbol) == (test.a.number == self._number),
                "=" not in test.symbol,
            )
            least = other >> SORT_SHIFT << SORT_SHIFT  # of its sort of value
            box.append(
                Bound(own, True, np.where(other == ABSENT, 0, other + step if is_lower else least))
            )
            most = least + (1 << SORT_SHIFT) - 1 if is_lower else other - step
            box.append(Bound(own, False, np.where(other == ABSENT, ABSENT, most)))
        return box

    def _ranks(self, test: Tested, bindings: Bindings) -> tuple[Array, Array]:
        """Of the properties that a test compares: each row's, and each binding's partner's."""
        assert test.b
        first, second = self._filters.ranks(test)
        if test.a.number == self._number:
            return first, second[self._filters.places(test.b, bindings)]
        return second, first[self._filters.places(test.a, bindings)]

    def _within(
        self,
        box: list[Bound],
        probes: Array,
        kind: bool | None,
        by_component: bool,
        bindings: Bindings,
        quota: Quota | None,
    ) -> Iterator[tuple[Array, Array]]:
        if not len(probes):
            return
        keys = [self._ranks(test, bindings) for test in self._keys]
        if by_component:  # components count down from -1, and `EXACT` becomes `ABSENT`
            own, other = self._components(bindings)
            keys.append((-own - 1, -other - 1))
        # Bounds on a start and on an end can each be wide, and yet narrow together.
        by_time = box[: len(box) - 2 * len(self._orders)]
        column = _narrowest(by_time if any(map(keeps_near, self._links)) else box, probes)
        name = id(column), by_component, kind
        if name not in self._indexes:
            self._indexes[name] = self._index([own for own, _ in keys], column, kind)
        index, combinations = self._indexes[name]
        wanted = np.zeros(len(probes), np.int64)
        for (_, other), distinct in zip(keys, combinations, strict=True):
            pair = wanted << 31 | other[probes]  # negative if either is absent
            wanted = distinct.searchsorted(pair)
            wanted[distinct[wanted] != pair] = ABSENT
        yield from index.search(probes, wanted, box, quota)

    def _index(
        self, keys: list[Array], column: Array | None, kind: bool | None
    ) -> tuple[RangeIndex, list[Array]]:
        """The index, and for each key its distinct combinations with the keys before it."""
        rows = self._rows
        if kind is not None:
            rows = rows[self._filters.rows(self._number).is_point[rows] == kind]
        for key in keys:
            rows = rows[key[rows] != ABSENT]
        groups, combinations = np.zeros(len(rows), np.int64), []
        for key in keys:
            distinct, groups = np.unique(groups << 31 | key[rows], return_inverse=True)
            combinations.append(np.append(distinct, np.iinfo(np.int64).max))
        return RangeIndex(rows, groups, column), combinations


def _in_any(boxes: list[list[Bound]], probes: Array, rows: Array) -> Array:
    found = np.zeros(len(rows), bool)
    for box in boxes:
        found |= np.logical_and.reduce([bound.holds(probes, bound.column[rows]) for bound in box])
    return found


def _narrowest(box: list[Bound], probes: Array) -> Array | None:
    """The column to sort by: of those bounded on both sides, the one with the least room."""
    sample = probes[:: max(1, len(probes) // 32)]
    rooms = [
        (sorted((high.values[sample] - low.values[sample]).tolist())[len(sample) // 2], place)
        for (place, low), high in product(enumerate(box), box)
        if low.is_lower and not high.is_lower and low.column is high.column
    ]
    return box[min(rooms, default=(0, 0))[1]].column if box else None
